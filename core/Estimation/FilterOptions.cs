namespace MfAttitude;

/// <summary>Which estimator runs.</summary>
public enum FilterKind
{
    /// <summary>Also learns the sensors' errors and noise, and rejects disturbances.</summary>
    Full,

    /// <summary>The paper's filter, with fixed noise and nothing added.</summary>
    Basic,
}

/// <summary>What the full filter may assume of the body's translation.</summary>
public enum MotionModel
{
    /// <summary>Velocity does not keep growing.</summary>
    General,

    /// <summary>In flight, the force across the thrust axis is rotor drag.</summary>
    Multirotor,

    /// <summary>Velocity lies along the body's forward axis.</summary>
    GroundVehicle,
}

/// <summary>The settings of an <see cref="AttitudeFilter"/>. The defaults need no tuning.</summary>
public sealed record FilterOptions
{
    /// <summary>Which estimator runs.</summary>
    public FilterKind Kind { get; init; } = FilterKind.Full;

    /// <summary>How the belief is carried along the gyro's rotation.</summary>
    public Propagator Propagator { get; init; } = Propagator.FirstOrder;

    /// <summary>What the full filter may assume of the body's translation.</summary>
    public MotionModel MotionModel { get; init; } = MotionModel.General;

    /// <summary>The IMU's mounting, by which the motion models find the vehicle's forward (x) and up (z) axes.</summary>
    public Rotation VehicleFromImu { get; init; } = Rotation.Identity;

    /// <summary>
    /// Gyro noise per axis in rad/s/√Hz: G = diag(density²). Without one, full learns it and basic takes a typical value.
    /// </summary>
    public Vec3? GyroNoiseDensity { get; init; }

    /// <summary>
    /// Noise on the accelerometer in m/s²/√Hz. Without one, each filter takes a typical value. Full allows for motion on top.
    /// </summary>
    public double? AccelNoiseDensity { get; init; }

    /// <summary>
    /// Noise on the field's direction in rad/√Hz. Without one, each filter takes a typical value. Full adds to it as the field strays.
    /// </summary>
    public double? MagNoiseDensity { get; init; }

    /// <summary>
    /// In rad/s: how far the gyro's bias may be from <see cref="InitialCalibration"/>'s at the start. The full filter keeps to it.
    /// Without one, it takes a typical value, and widens that for a gyro that proves worse.
    /// </summary>
    public double? GyroBiasDeviation { get; init; }

    /// <summary>How fast the gyro's bias drifts, in rad/s²/√Hz. Without one, the full filter takes a typical value.</summary>
    public double? GyroRandomWalk { get; init; }

    /// <summary>How fast the accelerometer's bias drifts, in m/s³/√Hz. Without one, the full filter takes a typical value.</summary>
    public double? AccelRandomWalk { get; init; }

    /// <summary>F at the first IMU sample. Zero is the uniform distribution.</summary>
    public Mat3 InitialF { get; init; }

    /// <summary>The sensor errors that the full filter starts from, as saved from <see cref="AttitudeFilter.Calibration"/>.</summary>
    public Calibration InitialCalibration { get; init; }

    /// <summary>
    /// The full filter eases each correction into its outputs over this long, up to 10 s. With 0 it is applied at once. A jump is never eased.
    /// </summary>
    public double CorrectionSeconds { get; init; } = 0.2;

    /// <summary>How late a measurement may be and still be applied at its own stamp, up to 60 s.</summary>
    public double HistorySeconds { get; init; } = 1;

    /// <summary>A longer step between IMU samples is a gap: it widens the belief and is not integrated.</summary>
    public double MaxStepSeconds { get; init; } = 0.5;

    /// <summary>A known hard iron that the caller takes off the field itself.</summary>
    internal Vec3 RemovedHardIron { get; init; }

    /// <summary>The inverse of that iron's covariance in the IMU's axes, if the calibration says how well it is known.</summary>
    internal Mat3? HardIronInformation { get; init; }

    internal void Validate()
    {
        Require(
            Enum.IsDefined(Kind) && Enum.IsDefined(Propagator) && Enum.IsDefined(MotionModel),
            "Kind, Propagator and MotionModel must be named values");
        Require(Math.Abs(VehicleFromImu.Dot(VehicleFromImu) - 1) < 1e-6, "VehicleFromImu must be a rotation");
        Require(
            GyroNoiseDensity is null or { X: >= 0 and <= 1e3, Y: >= 0 and <= 1e3, Z: >= 0 and <= 1e3 },
            "GyroNoiseDensity must be from 0 to 1000");
        Require(AccelNoiseDensity is null or (>= 1e-6 and <= 1e3), "AccelNoiseDensity must be from 1e-6 to 1000");
        Require(MagNoiseDensity is null or (>= 1e-6 and <= 1e3), "MagNoiseDensity must be from 1e-6 to 1000");
        Require(GyroBiasDeviation is null or (>= 1e-9 and <= 1), "GyroBiasDeviation must be from 1e-9 to 1");
        Require(GyroRandomWalk is null or (>= 0 and <= 1), "GyroRandomWalk must be from 0 to 1");
        Require(AccelRandomWalk is null or (>= 0 and <= 1), "AccelRandomWalk must be from 0 to 1");
        Require(InitialF.Norm <= Limits.LargestF, "InitialF must be finite, with a norm of at most 1e12");
        Require(InitialCalibration.GyroBias.Length <= 10, "InitialCalibration.GyroBias must be finite, and at most 10 rad/s");
        Require(InitialCalibration.GyroScaleError.Norm <= 1, "InitialCalibration.GyroScaleError must be finite, with a norm of at most 1");
        Require(InitialCalibration.HardIron.Length <= Limits.LargestField, "InitialCalibration.HardIron must be finite, and at most 1e20");
        Require(InitialCalibration.SoftIron.Norm <= 0.9, "InitialCalibration.SoftIron must be finite, with a norm of at most 0.9");
        Require(InitialCalibration.AccelBias.Length <= 20, "InitialCalibration.AccelBias must be finite, and at most 20 m/s²");
        Require(InitialCalibration.AccelScaleError.Length <= 0.9, "InitialCalibration.AccelScaleError must be finite, and at most 0.9");
        Require(CorrectionSeconds is >= 0 and <= 10, "CorrectionSeconds must be from 0 to 10");
        Require(HistorySeconds is >= 0 and <= 60, "HistorySeconds must be from 0 to 60");
        Require(MaxStepSeconds is > 0 and <= 60, "MaxStepSeconds must be above 0 and at most 60");
    }

    private static void Require(bool holds, string rule)
    {
        if (!holds)
        {
            throw new ArgumentException($"Filter options: {rule}.");
        }
    }
}
