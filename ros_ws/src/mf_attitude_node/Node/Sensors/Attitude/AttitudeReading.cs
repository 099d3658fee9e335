using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>An attitude as any of the supported messages gives it, unchecked.</summary>
/// <param name="StampNs">Its time.</param>
/// <param name="Attitude">Null if the quaternion is no rotation.</param>
/// <param name="WorldFrame">The frame that it rotates into; empty if the message does not say.</param>
/// <param name="SensorFrame">The frame that it rotates from; empty if the message does not say.</param>
/// <param name="Covariance">About the world's axes. Zeros are unknown.</param>
/// <param name="F">The whole belief, from a message that has one.</param>
/// <param name="IsMarkedAbsent">Whether its covariance starts with −1.</param>
internal readonly record struct AttitudeReading(
    long StampNs,
    Rotation? Attitude,
    string WorldFrame,
    string SensorFrame,
    Mat3 Covariance = default,
    Mat3? F = null,
    bool IsMarkedAbsent = false)
{
    /// <summary>Radians about each axis, where nobody says.</summary>
    public const double DefaultStddev = 0.035;

    /// <summary>As it was sent, whatever roll and pitch have.</summary>
    public double YawVariance { get; init; } = Covariance.Row2.Z;

    /// <summary>Zero is unknown, not perfect. So is the 1e-12 that drivers write to mean "good", as no stamp is exact enough for that.</summary>
    public static double Believable(double variance) => variance < 1e-8 ? DefaultStddev * DefaultStddev : variance;

    /// <summary>The same as below, for TF too, which gives the attitude of a frame.</summary>
    public static void Subscribe(SensorContext context, string type, string topic, string tfFrame, Action<AttitudeReading> handler)
    {
        if (type == AttitudeSourceKind.TfType)
        {
            context.Endpoints.Subscribe<TFMessage>(topic, new TfChain(context.Frames, tfFrame, handler).OnTransforms);
        }

        Subscribe(context.Settings, context.Endpoints, type, topic, handler);
    }

    public static void Subscribe(NodeSettings settings, Endpoints endpoints, string type, string topic, Action<AttitudeReading> handler)
    {
        void As<T>(Func<T, AttitudeReading> read)
            where T : class, IMessage, new()
        {
            if (type == new T().TypeName)
            {
                endpoints.Subscribe<T>(topic, message => handler(read(message)));
            }
        }

        As<PoseStamped>(message => Of(message.Header, message.Pose.Orientation));
        As<QuaternionStamped>(message => Of(message.Header, message.Quaternion));
        As<TransformStamped>(message => Of(message.Header, message.Transform.Rotation, message.ChildFrameId));
        As<PoseWithCovarianceStamped>(message => Of(message.Header, message.Pose, ""));
        As<Odometry>(message => Of(message.Header, message.Pose, message.ChildFrameId));
        As<AttitudeEstimate>(message => Of(message.Header, message.Mean, message.ChildFrameId) with { F = Mat3.FromRowMajor(message.F) });
        As<Imu>(Of);

        var px4 = new Px4Frames(settings);
        As<VehicleAttitude>(message => Of(px4, Px4Frames.StampNs(message.Timestamp, message.TimestampSample), message.Q));
        As<VehicleOdometry>(message => Of(px4, message));
    }

    private static AttitudeReading Of(Px4Frames px4, long stampNs, float[] q) => new(stampNs, px4.Attitude(q), "", px4.Body);

    /// <summary>Its variances are about the body's axes, and NaN where unknown.</summary>
    private static AttitudeReading Of(Px4Frames px4, VehicleOdometry message)
    {
        float[] variances = message.OrientationVariance;
        double Variance(int axis) => variances[axis] > 0 ? variances[axis] : DefaultStddev * DefaultStddev;

        AttitudeReading reading = Of(px4, Px4Frames.StampNs(message.Timestamp, message.TimestampSample), message.Q);
        Mat3 worldFromBody = (reading.Attitude ?? Rotation.Identity).ToMatrix();
        return reading with { Covariance = EulerAxes.Transform(worldFromBody, Mat3.Diagonal(Variance(0), Variance(1), Variance(2))), YawVariance = Variance(2) };
    }

    private static AttitudeReading Of(Header header, Quaternion attitude, string sensorFrame = "") =>
        new(header.Stamp.TotalNs, attitude.ToRotation(), header.FrameId, sensorFrame);

    private static AttitudeReading Of(Header header, PoseWithCovariance pose, string sensorFrame)
    {
        double[] c = pose.Covariance;
        return Of(header, pose.Pose.Orientation, sensorFrame) with
        {
            Covariance = Mat3.FromRowMajor(c[21], c[22], c[23], c[27], c[28], c[29], c[33], c[34], c[35]),
            YawVariance = c[35],
            IsMarkedAbsent = c[21] == -1,
        };
    }

    private static AttitudeReading Of(Imu message)
    {
        Rotation? attitude = message.Orientation.ToRotation();
        bool isMarked = message.OrientationCovariance[0] == -1;
        Mat3 aboutEulerAxes = Mat3.FromRowMajor(message.OrientationCovariance);
        Mat3 covariance = isMarked ? default : EulerAxes.ToWorld(aboutEulerAxes, attitude ?? Rotation.Identity);
        return new(message.Header.Stamp.TotalNs, attitude, "", message.Header.FrameId, covariance, IsMarkedAbsent: isMarked) { YawVariance = aboutEulerAxes.Row2.Z };
    }
}
