using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

internal sealed class AttitudeSourceKind : SensorKind
{
    public const string TfType = "tf2_msgs/msg/TFMessage";

    private const string DefaultSource = "absolute";

    public static readonly Parameter<string[]> Names = Parameter.Names("attitude_sources", [DefaultSource],
        "The names of sensors that measure a whole attitude. Each has the parameters of an attitude source.");

    public static readonly Parameter<string> Topic = Parameter.Text("topic", "imu/absolute_attitude",
        "Its topic. The type TFMessage always reads /tf.");

    public static readonly Parameter<string> Type = Parameter.Choice("type",
        [
            "geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/PoseWithCovarianceStamped", "geometry_msgs/msg/QuaternionStamped",
            "geometry_msgs/msg/TransformStamped", "nav_msgs/msg/Odometry", "sensor_msgs/msg/Imu", "mf_msgs/msg/AttitudeEstimate", TfType,
            "px4_msgs/msg/VehicleAttitude", "px4_msgs/msg/VehicleOdometry",
        ],
        "Its message type. TFMessage follows the chain of transforms from fixed_frame.");

    public static readonly Parameter<double?> Stddev = Parameter.OptionalNumber("stddev", 1e-5, 1e3,
        "Its noise in radians about each axis. With neither this nor noise_f, the message's own uncertainty counts, "
        + "or 0.035 if it has none.").Live();

    public static readonly Parameter<double[]?> NoiseF = Parameter.Numbers(
        "noise_f", null, [9], -FilterParameters.LargestFElement, FilterParameters.LargestFElement,
        "Its noise as the paper's F_Z, row-major, which may be biased.").Live();

    public static readonly Parameter<string> Frame = Parameter.Text("frame", "",
        "The frame whose attitude it gives. Empty means the one that the message names, or else the body.");

    public static readonly Parameter<bool> Inverse = Parameter.Flag("inverse", false,
        "It gives the pose of a fixed thing as seen from the robot, as a camera on the robot does of a marker on a wall.");

    public static readonly Parameter<string> QuaternionOrder = Parameter.Choice("quaternion_order", SourceConvention.Orders,
        "What its quaternion's x, y, z and w hold, for a driver that fills them in the wrong order.");

    public static readonly Parameter<string> WorldAxes = AxesParameter.Declare("world_axes",
        "Which axes of its world, with a sign, are x, y and z. For a world with y up, x,-z,y; for NED, y,x,-z.");

    public static readonly Parameter<bool> Calibrate = Parameter.Flag("calibrate", false,
        "Learn how it is turned against the body, and how late its stamps are, up to 0.3 s either way. The IMU then defines both.");

    public static readonly Parameter<double[]?> Mounting = Parameter.Numbers("mounting", new double[3], [3], -7, 7,
        "Roll, pitch and yaw in radians of what it really tracks, in the frame that it names. A calibration saves it.");

    public static readonly SourceGroup Group = new(
        "Each attitude source",
        Names,
        [Topic, Type, Stddev, NoiseF, Frame, Inverse, QuaternionOrder, WorldAxes, Calibrate, Mounting, Delay, Optional]);

    public override SourceGroup Sources => Group;

    public static string TopicOf(NodeSettings settings, string name) =>
        settings.Arguments.Resolve(settings.Get(Type.Of(name)) == TfType ? "/tf" : settings.Get(Topic.Of(name)));

    /// <summary>Most robots lack the default source, so it is not missed while it has its default topic.</summary>
    public static bool IsExpected(NodeSettings settings, string name) =>
        name != DefaultSource || settings.Get(Topic.Of(name)) != (string?)Topic.Default;

    public override bool IsCalibration(string name) =>
        name.Split('.') is [_, string member] && (member == Mounting.Name || member == Delay.Name);

    public override IEnumerable<AidingSensor> Create(SensorContext context, int earlierSources) =>
        context.Settings.Get(Names).Select((name, index) => new AttitudeSource(context, name, earlierSources + index));

    public override void Check(NodeSettings settings)
    {
        InputException.ThrowUnless(
            settings.Get(Names).Count(name => settings.Get(Calibrate.Of(name))) <= Limits.CalibratingSources,
            $"At most {Limits.CalibratingSources} sources can have calibrate set. Calibrate them in turns, and load what is saved.");
        foreach (string name in settings.Get(Names))
        {
            bool hasBoth = settings.IsGiven(Stddev.Of(name)) && settings.IsGiven(NoiseF.Of(name));
            InputException.ThrowUnless(!hasBoth, $"Give {name}.stddev or {name}.noise_f, not both.");
            InputException.ThrowUnless(
                settings.GetAxes(WorldAxes.Of(name)).IsRightHanded,
                $"{name}.world_axes must be a rotation, but {settings.GetAxes(WorldAxes.Of(name))} is a mirror. Reverse x or y.");
        }
    }

    public override bool ReadsTf(NodeSettings settings) => settings.Get(Names).Any(name => settings.Get(Type.Of(name)) == TfType);
}
