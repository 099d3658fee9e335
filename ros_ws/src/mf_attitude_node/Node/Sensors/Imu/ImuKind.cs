using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>The gyro and the accelerometer, which come in one message.</summary>
internal sealed class ImuKind : SensorKind
{
    public const string Input = "imu/data_raw";
    public const string GyroName = "gyro";
    public const string AccelerometerName = "accelerometer";

    public static readonly Parameter<bool> UseAccel = Parameter.Flag("use_accel", true, "Take tilt from the accelerometer.");

    public static readonly Parameter<double> GyroScale = Parameter.Number("gyro_scale", 1, -1e6, 1e6,
        "Multiplies incoming rates. For degrees per second, 0.0174533.").Live();

    public static readonly Parameter<string> GyroAxes = AxesParameter.Declare("gyro_axes",
        "Which of the rate's axes, with a sign, is the frame's x, y and z. For a reversed yaw rate, x,y,-z.");

    public static readonly Parameter<string> AccelAxes = AxesParameter.Declare("accel_axes",
        "The same for the acceleration, which at rest must point up. For gravity of the wrong sign, -x,-y,-z.");

    public static readonly Parameter<string> AccelTopic = Parameter.Text("accel_topic", "",
        "A second sensor_msgs/Imu topic that carries the acceleration, for drivers that send it apart from the rate.");

    public static readonly Parameter<double[]?> GyroNoiseDensity = Parameter.Numbers("gyro_noise_density", null, [1, 3], 0, 1e3,
        "Gyro noise in rad/s/√Hz, for all axes or for each. Unset, full learns it and basic takes a typical value.").Live();

    public static readonly Parameter<double?> AccelNoiseDensity = Parameter.OptionalNumber("accel_noise_density", 1e-6, 1e3,
        "Accelerometer noise in m/s²/√Hz. Unset, each filter takes a typical value. full allows for motion on top of it.").Live();

    public static readonly Parameter<double?> GyroBiasStddev = Parameter.OptionalNumber("gyro_bias_stddev", 1e-9, 1,
        "How far the bias may be from gyro_bias at the start, in rad/s, as a data sheet gives it. full keeps to it. Unset, it is learnt.");

    public static readonly Parameter<double?> GyroRandomWalk = Parameter.OptionalNumber("gyro_random_walk", 0, 1,
        "How fast the gyro's bias drifts, in rad/s²/√Hz, as Kalibr gives it. Unset, full takes a typical value.").Live();

    public static readonly Parameter<double?> AccelRandomWalk = Parameter.OptionalNumber("accel_random_walk", 0, 1,
        "How fast the accelerometer's bias drifts, in m/s³/√Hz, as Kalibr gives it. Unset, full takes a typical value.").Live();

    public static readonly Parameter<double[]?> GyroBias = Parameter.Numbers("gyro_bias", new double[3], [3], -5, 5,
        "The gyro bias in rad/s from which full starts to learn.");

    public static readonly Parameter<double[]?> GyroScaleError = Parameter.Numbers("gyro_scale_error", new double[9], [9], -0.3, 0.3,
        "The gyro's scale error and misalignment from which full starts to learn, row-major.");

    public static readonly Parameter<double[]?> AccelBias = Parameter.Numbers("accel_bias", new double[3], [3], -10, 10,
        "The accelerometer's bias in m/s² from which full starts to learn.");

    public static readonly Parameter<double[]?> AccelScaleError = Parameter.Numbers("accel_scale_error", new double[3], [3], -0.3, 0.3,
        "The scale error of each of the accelerometer's axes from which full starts to learn.");

    public override string[] FixedNames => [GyroName, AccelerometerName];

    public override Parameter[] Switches => [UseAccel];

    public override Parameter[] ReadingParameters => [GyroScale, GyroAxes, AccelAxes, AccelTopic];

    public override Parameter[] NoiseParameters => [GyroNoiseDensity, AccelNoiseDensity, GyroBiasStddev, GyroRandomWalk, AccelRandomWalk];

    public override Parameter[] CalibrationParameters => [GyroBias, GyroScaleError, AccelBias, AccelScaleError];

    public static string Topic(NodeSettings settings) => settings.InputTopic(Input);

    public static string ForceTopic(NodeSettings settings) =>
        settings.Get(AccelTopic) is { Length: > 0 } name ? settings.Arguments.Resolve(name) : Topic(settings);

    public override void Check(NodeSettings settings)
    {
        InputException.ThrowUnless(settings.Get(GyroScale) != 0, "gyro_scale must not be 0.");
        settings.GetAxes(GyroAxes);
        settings.GetAxes(AccelAxes);
    }

    public override FilterOptions Configure(FilterOptions options, NodeSettings settings) => options with
    {
        GyroNoiseDensity = settings.Get(GyroNoiseDensity) is { } density ? FilterParameters.ToVector(density) : null,
        AccelNoiseDensity = settings.Get(AccelNoiseDensity),
        GyroBiasDeviation = settings.Get(GyroBiasStddev),
        GyroRandomWalk = settings.Get(GyroRandomWalk),
        AccelRandomWalk = settings.Get(AccelRandomWalk),
        InitialCalibration = options.InitialCalibration with
        {
            GyroBias = FilterParameters.ToVector(settings.Get(GyroBias)!),
            GyroScaleError = Mat3.FromRowMajor(settings.Get(GyroScaleError)),
            AccelBias = FilterParameters.ToVector(settings.Get(AccelBias)!),
            AccelScaleError = FilterParameters.ToVector(settings.Get(AccelScaleError)!),
        },
    };

    public override IEnumerable<(string Label, Vec3 Value)> Show(Calibration learnt) =>
        [("gyro bias (rad/s)", learnt.GyroBias), ("accelerometer bias (m/s^2)", learnt.AccelBias)];
}
