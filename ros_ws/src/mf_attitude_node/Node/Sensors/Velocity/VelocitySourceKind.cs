using MfAttitude.Ros;

namespace MfAttitude.Node;

internal sealed class VelocitySourceKind : SensorKind
{
    private const string OdometryType = "nav_msgs/msg/Odometry";
    private const string FixType = "sensor_msgs/msg/NavSatFix";
    private const string Px4Type = "px4_msgs/msg/VehicleOdometry";

    public static readonly Parameter<string[]> Names = Parameter.Names("velocity_sources", [],
        "The names of sensors that measure velocity, as odometry and GNSS do. Each has the parameters of a velocity source.");

    public static readonly Parameter<string?> Topic = Parameter.OptionalText("topic", "Its topic. Required.");

    public static readonly Parameter<string> Type = Parameter.Choice("type",
        [
            OdometryType, "geometry_msgs/msg/TwistStamped", "geometry_msgs/msg/TwistWithCovarianceStamped",
            "geometry_msgs/msg/Vector3Stamped", FixType, Px4Type,
        ],
        "Its message type. NavSatFix gives the velocity between successive fixes. A replay goes by its bag.");

    public static readonly Parameter<string?> Axes = Parameter.OptionalChoice("axes", ["body", "world"],
        "Whether the velocity is along its own frame's axes, or east, north and up. Unset, body for Odometry and world for the others.");

    public static readonly Parameter<double[]?> Stddev = Parameter.Numbers("stddev", null, [1, 3], 1e-4, 1e30,
        "Its noise in m/s, for all axes or for each; 1000 or more leaves an axis out. Unset, the message's covariance counts, "
        + "or 0.2 if it has none.").Live();

    public static readonly Parameter<string> WorldAxes = AxesParameter.Declare("world_axes",
        "Which axes of a velocity in the world, with a sign, are east, north and up. For NED, y,x,-z.");

    public static readonly Parameter<double> Scale = Parameter.Number("scale", 1, -1e6, 1e6, "Multiplies its velocity. For km/h, 0.2778.");

    public static readonly Parameter<double[]?> LeverArm = Parameter.Numbers("lever_arm", null, [3], -100, 100,
        "Its place in the body, in metres, where /tf_static has none. What is learnt comes on top, as it does of delay.");

    public override SourceGroup Sources { get; } = new("Each velocity source", Names, [Topic, Type, Axes, WorldAxes, Scale, Delay, LeverArm, Stddev, Optional]);

    public static string TopicOf(NodeSettings settings, string name) => settings.Arguments.Resolve(settings.Get(Topic.Of(name))!);

    public static bool HasBodyAxes(NodeSettings settings, string name) =>
        settings.Get(Axes.Of(name)) is { } axes ? axes == "body" : settings.Get(Type.Of(name)) == OdometryType;

    /// <summary>False for a type whose definition settles the axes.</summary>
    public static bool TakesAxes(NodeSettings settings, string name) => settings.Get(Type.Of(name)) is not (FixType or Px4Type);

    public override IEnumerable<AidingSensor> Create(SensorContext context, int earlierSources) =>
        context.Settings.Get(Names).Select((name, index) => new VelocitySource(context, name, index));

    public override void Check(NodeSettings settings)
    {
        string[] names = settings.Get(Names);
        InputException.ThrowUnless(
            names.Length <= AttitudeFilter.MaxVelocitySources,
            $"velocity_sources names {names.Length} sources, and the limit is {AttitudeFilter.MaxVelocitySources}.");
        foreach (string name in names)
        {
            InputException.ThrowUnless(settings.Get(Topic.Of(name)) is { Length: > 0 }, $"The velocity source {name} needs {name}.topic.");
            InputException.ThrowUnless(settings.Get(Scale.Of(name)) != 0, $"{name}.scale must not be 0.");
            settings.GetAxes(WorldAxes.Of(name));
        }
    }
}
