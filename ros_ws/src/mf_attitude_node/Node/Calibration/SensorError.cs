using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>One kind of a sensor's errors. Its sizes are deviations in its unit, and for hard iron shares of the field's strength.</summary>
/// <param name="Label">What it is called.</param>
/// <param name="Parameters">Those that hold its values, in order.</param>
/// <param name="Spread">What a raw sensor may have: the prior against which the readings are judged.</param>
/// <param name="Limit">A value is learnt once it is known this well.</param>
/// <param name="Floor">What the models leave out, so that no value is known better.</param>
/// <param name="Tolerance">How far it may move from one start to the next on the same sensor.</param>
internal sealed record SensorError(string Label, Parameter[] Parameters, double Spread, double Limit, double Floor, double Tolerance)
{
    /// <summary>In a list of uncertainties, as in a ROS covariance.</summary>
    public const double NotLearnt = -1;

    public static readonly SensorError GyroBias = new("gyro bias", [ImuKind.GyroBias], Spread: 0.1, Limit: 0.003, Floor: 1e-4, Tolerance: 0.02)
    {
        Uncertainty = Companion("gyro_bias", 3),
    };

    public static readonly SensorError GyroScale = new("gyro scale error", [ImuKind.GyroScaleError], Spread: 0.03, Limit: 0.005, Floor: 5e-4, Tolerance: 0.01)
    {
        Uncertainty = Companion("gyro_scale_error", 9),
    };

    public static readonly SensorError AccelBias = new("accelerometer bias", [ImuKind.AccelBias], Spread: 0.5, Limit: 0.1, Floor: 0.01, Tolerance: 0.3)
    {
        Uncertainty = Companion("accel_bias", 3),
    };

    public static readonly SensorError AccelScale = new("accelerometer scale error", [ImuKind.AccelScaleError], Spread: 0.03, Limit: 0.01, Floor: 0.001, Tolerance: 0.02)
    {
        Uncertainty = Companion("accel_scale_error", 3),
    };

    public static readonly SensorError HardIron = new(
        "hard iron", [MagnetometerKind.BiasX, MagnetometerKind.BiasY, MagnetometerKind.BiasZ], Spread: 0.5, Limit: 0.05, Floor: 0.003, Tolerance: 0.03)
    {
        Uncertainty = Companion("mag_bias", 3),
    };

    public static readonly SensorError SoftIron = new("soft iron", [MagnetometerKind.SoftIron], Spread: 0.15, Limit: 0.02, Floor: 0.003, Tolerance: 0.03)
    {
        Uncertainty = Companion("mag_soft_iron", 9),
    };

    /// <summary>In the order of <see cref="ImuError"/>.</summary>
    public static readonly SensorError[] OfImu = [GyroBias, GyroScale, AccelBias, AccelScale];
    public static readonly SensorError[] OfCompass = [HardIron, SoftIron];
    public static readonly SensorError[] All = [.. OfImu, .. OfCompass];

    /// <summary>The parameter that says how well each value is known.</summary>
    public required Parameter<double[]?> Uncertainty { get; init; }

    public int Count => Uncertainty.Lengths[0];

    private static Parameter<double[]?> Companion(string name, int count) => Parameter.Numbers($"{name}_uncertainty", null, [count], NotLearnt, 1e20,
        $"The standard deviation of each value of {name}, as a calibration saves it. -1 is not learnt.");
}
