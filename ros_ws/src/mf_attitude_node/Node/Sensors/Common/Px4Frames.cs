using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>Converts PX4's forward-right-down body, north-east-down world and microseconds into the node's.</summary>
internal sealed class Px4Frames(NodeSettings settings)
{
    /// <summary>PX4's messages name no frame. This is what mavros calls the same axes.</summary>
    public const string ImuFrame = "base_link";

    /// <summary>The most that a ROS stamp holds.</summary>
    private const ulong LatestUs = int.MaxValue * 1_000_000UL;

    private static readonly Rotation EnuFromNed = Rotation.FromQuaternion(1, 1, 0, 0);
    private static readonly Rotation FrdFromFlu = Rotation.FromQuaternion(1, 0, 0, 0);

    private readonly Rotation _worldFromNed = FrameParameters.AxesFromEnu(settings) * EnuFromNed;

    /// <summary>The frame that PX4's estimates are of. Beside another IMU it is empty, which means the body.</summary>
    public string Body { get; } = InputParameters.ReadsPx4(settings) ? ImuFrame : "";

    /// <summary>The time of the sample, or that of publishing where a message has no other.</summary>
    public static long StampNs(ulong publishedUs, ulong sampledUs = 0) =>
        1000 * (long)Math.Min(sampledUs > 0 ? sampledUs : publishedUs, LatestUs);

    public static Vec3 FluFromFrd(float[] vector) => new(vector[0], -vector[1], -vector[2]);

    public static Vec3 EnuOf(float[] ned) => new(ned[1], ned[0], -ned[2]);

    /// <summary>From forward-left-up into the axes of world_frame; null if the quaternion is no rotation.</summary>
    public Rotation? Attitude(float[] wxyz) =>
        MessageGeometry.ToRotation(wxyz[1], wxyz[2], wxyz[3], wxyz[0]) is { } nedFromFrd ? _worldFromNed * nedFromFrd * FrdFromFlu : null;
}
