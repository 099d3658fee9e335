using MfAttitude.Node.Messages;

namespace MfAttitude.Node.Parameters;

internal sealed record ParameterGroup(string Title, string Prefix, Parameter[] Members);

/// <summary>Every parameter of the node. To add one, declare it here and list it in a group.</summary>
internal static class ParameterTable
{
    public const string DefaultSource = "absolute";
    public const string TfType = "tf2_msgs/msg/TFMessage";

    /// <summary>Nine such numbers stay within the norm that the filter takes.</summary>
    public const double LargestFElement = 1e11;

    public static readonly Parameter<string> Filter = Choice("filter", ["full", "basic"],
        "full also learns sensor errors and rejects disturbances. basic is the paper's filter, with fixed noise and nothing added.").Live();
    public static readonly Parameter<string> Propagator = Choice("propagator", ["first_order", "unscented"],
        "How the belief is carried along the gyro's rotation.").Live();
    public static readonly Parameter<string> MotionModel = Choice("motion_model", ["general", "multirotor", "ground_vehicle"],
        "What full may assume of the motion. The body's x must point forward and its z up, so set body_frame if the IMU's do not.").Live();
    public static readonly Parameter<double[]?> GyroNoiseDensity = Numbers("gyro_noise_density", null, [1, 3], 0, 1e3,
        "Gyro noise in rad/s/√Hz, for all axes or for each. Unset, full learns it and basic takes a typical value.").Live();
    public static readonly Parameter<double?> AccelNoiseDensity = OptionalNumber("accel_noise_density", 1e-6, 1e3,
        "Accelerometer noise in m/s²/√Hz. Unset, each filter takes a typical value. full allows for motion on top of it.").Live();
    public static readonly Parameter<double?> MagNoiseDensity = OptionalNumber("mag_noise_density", 1e-6, 1e3,
        "Noise on the field's direction in rad/√Hz. Unset, each filter takes a typical value. full adds to it as the field strays.").Live();
    public static readonly Parameter<double[]?> InitialF = Numbers("initial_f", new double[9], [9], -LargestFElement, LargestFElement,
        "F at the first IMU sample, row-major, in the published frames. Zeros is the uniform distribution.");

    public static readonly Parameter<bool> UseAccel = Flag("use_accel", true, "Take tilt from the accelerometer.");
    public static readonly Parameter<bool> UseMag = Flag("use_mag", true, "Take heading from imu/mag. The node also runs while none comes.");
    public static readonly Parameter<double> GyroScale = Number("gyro_scale", 1, -1e6, 1e6,
        "Multiplies incoming rates. For degrees per second, 0.0174533.").Live();
    public static readonly Parameter<string> AccelTopic = Text("accel_topic", "",
        "A second sensor_msgs/Imu topic that carries the acceleration, for drivers that send it apart from the rate.");
    public static readonly Parameter<bool> UseAbsentFields = Flag("use_absent_fields", false,
        "Use a rate, acceleration or orientation even if its covariance starts with -1, which marks it absent.");
    public static readonly Parameter<double> ConstantDt = Number("constant_dt", 0, 0, 30,
        "If positive, the step in seconds between IMU samples, whatever their stamps say.");
    public static readonly Parameter<double> MaxStepSeconds = Number("max_step_seconds", 0.5, 0.001, 60,
        "A longer step between IMU stamps is a gap, which is not integrated. As long a step backward is a restart.");
    public static readonly Parameter<double> HistorySeconds = Number("history_seconds", 1, 0, 60,
        "How late a measurement may come and still be applied at its own stamp.");
    public static readonly Parameter<string[]> AttitudeSources = new("attitude_sources", ParameterType.StringArray, new[] { DefaultSource },
        "The names of sensors that measure a whole attitude. Each has the parameters of an attitude source.");
    public static readonly Parameter<string[]> DirectionSources = new("direction_sources", ParameterType.StringArray, Array.Empty<string>(),
        "The names of sensors that measure one known direction, as a sun sensor does. Each has the parameters of a direction source.");

    public static readonly Parameter<double[]?> GyroBias = Numbers("gyro_bias", new double[3], [3], -5, 5,
        "The gyro bias in rad/s from which full starts to learn.");
    public static readonly Parameter<double[]?> GyroScaleError = Numbers("gyro_scale_error", new double[9], [9], -0.3, 0.3,
        "The gyro's scale error and misalignment from which full starts to learn, row-major.");
    public static readonly Parameter<double> MagBiasX = MagBias('x');
    public static readonly Parameter<double> MagBiasY = MagBias('y');
    public static readonly Parameter<double> MagBiasZ = MagBias('z');
    public static readonly Parameter<string> SaveCalibrationTo = Text("save_calibration_to", "",
        "A file that gets the learnt values of this group when the node or a replay ends, and at a call of ~/save_calibration. Load it with --params-file.");

    public static readonly Parameter<string> WorldFrame = Choice("world_frame", ["enu", "nwu", "ned"], "The axes of the published world.");
    public static readonly Parameter<double> YawOffset = Number("yaw_offset", 0, -1e3, 1e3, "Radians added to yaw.");
    public static readonly Parameter<double> Declination = Number("declination", 0, -1e3, 1e3,
        "Radians taken from yaw: the magnetic declination, positive east for enu and nwu, positive west for ned.");
    public static readonly Parameter<string> BodyFrame = Text("body_frame", "",
        "The frame whose attitude is published, found through /tf_static. Empty means the IMU's.");
    public static readonly Parameter<string> FixedFrame = Text("fixed_frame", "odom", "The name of the world, in TF and in imu/attitude.");
    public static readonly Parameter<bool> PublishTf = Flag("publish_tf", true, "Broadcast the attitude from fixed_frame to the body.");
    public static readonly Parameter<bool> ReverseTf = Flag("reverse_tf", false, "Broadcast its inverse instead, with fixed_frame as the child.");
    public static readonly Parameter<double> OrientationStddev = Number("orientation_stddev", 0, 0, 1e3,
        "If positive, imu/data reports this deviation in radians about each axis, in place of the filter's covariance.").Live();
    public static readonly Parameter<bool> RemoveGravityVector = Flag("remove_gravity_vector", false, "Take gravity out of the acceleration in imu/data.");
    public static readonly Parameter<bool> Stateless = Flag("stateless", false, "Publish the attitude of the latest acceleration and field alone, unfiltered.");
    public static readonly Parameter<bool> PublishDebugTopics = Flag("publish_debug_topics", false, "Also publish imu/rpy/filtered and imu/rpy/raw.");

    public static readonly Parameter<string> Transport = Choice("transport", ["auto", "rcl", "dds"],
        "rcl is rcldotnet, and dds the built-in Cyclone DDS. auto takes rcl where the workspace has it.");
    public static readonly Parameter<bool> UseSimTime = Flag("use_sim_time", false, "Take the node's own time from /clock. The filter always goes by the stamps.");
    public static readonly Parameter<double?> Gain = Unneeded("gain");
    public static readonly Parameter<double?> Zeta = Unneeded("zeta");

    public static readonly Parameter<string> SourceTopic = Text("topic", "imu/absolute_attitude", "Its topic. The type TFMessage always reads /tf.");
    public static readonly Parameter<string> SourceType = Choice("type",
        [
            "geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/PoseWithCovarianceStamped", "geometry_msgs/msg/QuaternionStamped",
            "geometry_msgs/msg/TransformStamped", "nav_msgs/msg/Odometry", "sensor_msgs/msg/Imu", "mf_msgs/msg/AttitudeEstimate", TfType,
        ],
        "Its message type. TFMessage follows the chain of transforms from fixed_frame.");
    public static readonly Parameter<double?> SourceStddev = OptionalNumber("stddev", 1e-5, 1e3,
        "Its noise in radians about each axis. With neither this nor noise_f, the message's own uncertainty counts, or 0.035 if it has none.").Live();
    public static readonly Parameter<double[]?> SourceNoiseF = Numbers("noise_f", null, [9], -LargestFElement, LargestFElement,
        "Its noise as the paper's F_Z, row-major, which may be biased.").Live();
    public static readonly Parameter<string> SourceFrame = Text("frame", "",
        "The frame whose attitude it gives. Empty means the one that the message names, or else the body.");
    public static readonly Parameter<bool> SourceInverse = Flag("inverse", false,
        "It gives the pose of a fixed thing as seen from the robot, as a camera on the robot does of a marker on a wall.");

    public static readonly Parameter<string?> DirectionTopic = new("topic", ParameterType.String, null, "Its geometry_msgs/Vector3Stamped topic. Required.");
    public static readonly Parameter<double[]?> DirectionReference = Numbers("reference", null, [3], -1e20, 1e20,
        "The direction in the published world, of any length but zero. Required.");
    public static readonly Parameter<double?> DirectionConcentration = OptionalNumber("concentration", 0, LargestFElement,
        "The paper's b, which is 1/σ² for σ radians of noise. Required.").Live();
    public static readonly Parameter<double[]?> DirectionBias = Numbers("bias", null, [9], -1.001, 1.001, "The paper's B: a rotation matrix, row-major.");

    public static readonly Parameter<string> QosReliability = Choice("reliability", ["system_default", "reliable", "best_effort"], "system_default keeps the node's choice.");
    public static readonly Parameter<string> QosDurability = Choice("durability", ["system_default", "volatile", "transient_local"], "system_default keeps the node's choice.");
    public static readonly Parameter<string> QosHistory = Choice("history", ["system_default", "keep_last"], "Always keep_last, so that memory stays bounded.");
    public static readonly Parameter<long?> QosDepth = new("depth", ParameterType.Integer, null, "How many messages may wait.") { Range = (1, 1e4) };

    public static readonly ParameterGroup AttitudeSource = new("Each attitude source", "NAME.",
        [SourceTopic, SourceType, SourceStddev, SourceNoiseF, SourceFrame, SourceInverse]);
    public static readonly ParameterGroup DirectionSource = new("Each direction source", "NAME.",
        [DirectionTopic, DirectionReference, DirectionConcentration, DirectionBias]);
    public static readonly ParameterGroup QosOverride = new("QoS, where END is publisher or subscription", "qos_overrides./TOPIC.END.",
        [QosReliability, QosDurability, QosHistory, QosDepth]);

    public static readonly ParameterGroup[] Groups =
    [
        new("Filter", "", [Filter, Propagator, MotionModel, GyroNoiseDensity, AccelNoiseDensity, MagNoiseDensity, InitialF]),
        new("Inputs", "", [UseAccel, UseMag, GyroScale, AccelTopic, UseAbsentFields, ConstantDt, MaxStepSeconds, HistorySeconds, AttitudeSources, DirectionSources]),
        AttitudeSource,
        DirectionSource,
        new("Calibration", "", [GyroBias, GyroScaleError, MagBiasX, MagBiasY, MagBiasZ, SaveCalibrationTo]),
        new("Frames and outputs", "", [WorldFrame, YawOffset, Declination, BodyFrame, FixedFrame, PublishTf, ReverseTf, OrientationStddev, RemoveGravityVector, Stateless, PublishDebugTopics]),
        new("Node", "", [Transport, UseSimTime, Gain, Zeta]),
        QosOverride,
    ];

    /// <summary>The parameters that exist whatever the sources are.</summary>
    public static IEnumerable<Parameter> Fixed => Groups.Where(group => group.Prefix.Length == 0).SelectMany(group => group.Members);

    private static Parameter<T> Live<T>(this Parameter<T> parameter) => parameter with { ChangesWhileRunning = true };

    private static Parameter<bool> Flag(string name, bool value, string description) => new(name, ParameterType.Bool, value, description);

    private static Parameter<string> Text(string name, string value, string description) => new(name, ParameterType.String, value, description);

    /// <summary>The first choice is the default.</summary>
    private static Parameter<string> Choice(string name, string[] choices, string description) => Text(name, choices[0], description) with { Choices = choices };

    private static Parameter<double> Number(string name, double value, double min, double max, string description) =>
        new(name, ParameterType.Double, value, description) { Range = (min, max) };

    private static Parameter<double?> OptionalNumber(string name, double min, double max, string description) =>
        new(name, ParameterType.Double, null, description) { Range = (min, max) };

    private static Parameter<double[]?> Numbers(string name, double[]? value, int[] lengths, double min, double max, string description) =>
        new(name, ParameterType.DoubleArray, value, description) { Lengths = lengths, Range = (min, max) };

    private static Parameter<double> MagBias(char axis) =>
        new Parameter<double>($"mag_bias_{axis}", ParameterType.Double, 0.0, $"Taken from the field's {axis}, in the unit of its readings.").Live();

    private static Parameter<double?> Unneeded(string name) =>
        new Parameter<double?>(name, ParameterType.Double, null, "Accepted from imu_filter_madgwick's files, and not needed.").Live();
}
