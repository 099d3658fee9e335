using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>What a message of any type says of a velocity, before it is checked.</summary>
/// <param name="StampNs">When it was measured.</param>
/// <param name="Velocity">In m/s.</param>
/// <param name="Covariance">Zero where the message has none.</param>
/// <param name="IsInBody">Whether it is along the axes of the sensor's frame, and not the world's.</param>
/// <param name="SensorFrame">The frame whose origin moves so. Empty means the body.</param>
/// <param name="WorldFrame">The frame that a world velocity may be given in.</param>
internal readonly record struct SentVelocity(
    long StampNs,
    Vec3 Velocity,
    Mat3 Covariance,
    bool IsInBody,
    string SensorFrame,
    string WorldFrame)
{
    /// <summary>The time that it is a mean over.</summary>
    public double MeanOverSeconds { get; init; }

    /// <summary>False for a world that is level, but may be turned any way.</summary>
    public bool HasNorth { get; init; } = true;

    /// <summary>Subscribes to any type that holds a velocity as it is, which NavSatFix does not.</summary>
    public static void Subscribe(NodeSettings settings, Endpoints endpoints, string name, Action<SentVelocity> handler)
    {
        bool isInBody = VelocitySourceKind.HasBodyAxes(settings, name);
        string px4Body = new Px4Frames(settings).Body;

        SentVelocity Of(Header header, Vector3 velocity, in Mat3 covariance = default) =>
            new(header.Stamp.TotalNs, velocity.Value, covariance, isInBody, header.FrameId, header.FrameId);

        SentVelocity OfTwist(Header header, TwistWithCovariance twist) => Of(header, twist.Twist.Linear, LinearBlock(twist.Covariance));

        void As<T>(Func<T, SentVelocity> read)
            where T : class, IMessage, new()
        {
            if (new T().TypeName == settings.Get(VelocitySourceKind.Type.Of(name)))
            {
                endpoints.Subscribe<T>(VelocitySourceKind.TopicOf(settings, name), message => handler(read(message)));
            }
        }

        As<Odometry>(message => OfTwist(message.Header, message.Twist) with { SensorFrame = message.ChildFrameId });
        As<TwistWithCovarianceStamped>(message => OfTwist(message.Header, message.Twist));
        As<TwistStamped>(message => Of(message.Header, message.Twist.Linear));
        As<Vector3Stamped>(message => Of(message.Header, message.Vector));
        As<VehicleOdometry>(message => OfPx4(message, px4Body));
    }

    private static Mat3 LinearBlock(double[] c) => new(new(c[0], c[1], c[2]), new(c[6], c[7], c[8]), new(c[12], c[13], c[14]));

    private static SentVelocity OfPx4(VehicleOdometry message, string body)
    {
        long stampNs = Px4Frames.StampNs(message.Timestamp, message.TimestampSample);
        float[] variances = message.VelocityVariance;
        if (message.VelocityFrame == VehicleOdometry.BodyFrame)
        {
            Mat3 covariance = Mat3.Diagonal(variances[0], variances[1], variances[2]);
            return new(stampNs, Px4Frames.FluFromFrd(message.Velocity), covariance, IsInBody: true, body, "");
        }

        Vec3 velocity = message.VelocityFrame == VehicleOdometry.UnknownFrame ? double.NaN * Vec3.UnitX : Px4Frames.EnuOf(message.Velocity);
        return new(stampNs, velocity, Mat3.Diagonal(variances[1], variances[0], variances[2]), IsInBody: false, body, "")
        {
            HasNorth = message.VelocityFrame != VehicleOdometry.LevelFrame,
        };
    }
}
