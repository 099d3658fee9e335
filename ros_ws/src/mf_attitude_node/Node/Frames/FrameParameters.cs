using MfAttitude.Ros;

namespace MfAttitude.Node;

internal static class FrameParameters
{
    public static readonly Parameter<string> WorldFrame = Parameter.Choice("world_frame", ["enu", "nwu", "ned"],
        "The axes of the published world.").AlwaysLogged();

    public static readonly Parameter<double> YawOffset = Parameter.Number("yaw_offset", 0, -1e3, 1e3, "Radians added to yaw.");

    public static readonly Parameter<double> Declination = Parameter.Number("declination", 0, -1e3, 1e3,
        "Radians taken from yaw: the magnetic declination, positive east for enu and nwu, positive west for ned.");

    public static readonly Parameter<string> BodyFrame = Parameter.Text("body_frame", "",
        "The frame whose attitude is published, found through /tf_static. Empty means the IMU's.");

    public static readonly Parameter<string> FixedFrame = Parameter.Text("fixed_frame", "odom",
        "The name of the world, in TF and in imu/attitude.");

    public static readonly Parameter<double[]?> ImuMounting = Parameter.Numbers("imu_mounting", null, [3], -7, 7,
        "Roll, pitch and yaw in radians of the IMU in body_frame, where /tf_static has none. An empty body_frame then means base_link.");

    public static readonly Parameter<string> FramePrefix = Parameter.Text("frame_prefix", "",
        "Put before every frame that the node publishes, unless it begins so already, as in robot_state_publisher. For example, robot1/.");

    public static readonly Parameter[] All = [WorldFrame, YawOffset, Declination, BodyFrame, ImuMounting, FixedFrame, FramePrefix];

    /// <summary>The axes that world_frame names, without the offsets.</summary>
    public static Rotation AxesFromEnu(NodeSettings settings) => settings.Get(WorldFrame) switch
    {
        "nwu" => Rotation.Exp(new(0, 0, -Math.PI / 2)),
        "ned" => Rotation.FromQuaternion(1, 1, 0, 0),
        _ => Rotation.Identity,
    };

    public static void Check(NodeSettings settings) =>
        InputException.ThrowUnless(FrameTree.Plain(settings.Get(FixedFrame)).Length > 0, "fixed_frame must not be empty.");
}
