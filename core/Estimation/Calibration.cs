namespace MfAttitude;

/// <summary>The errors of an IMU, in its own frame. The default is a perfect one.</summary>
/// <param name="GyroBias">b in rad/s, where the true rate is (I − S)(reading − b).</param>
/// <param name="GyroScaleError">S: scale errors on the diagonal, and misalignment off it.</param>
/// <param name="HardIron">The magnetometer's offset, in the unit of its readings.</param>
public readonly record struct Calibration(Vec3 GyroBias, Mat3 GyroScaleError, Vec3 HardIron)
{
    /// <summary>S, where the true field is (I − S)(reading − <see cref="HardIron"/>).</summary>
    public Mat3 SoftIron { get; init; }

    /// <summary>b in m/s², where the true specific force on each axis is (1 − s)(reading − b).</summary>
    public Vec3 AccelBias { get; init; }

    /// <summary>s on each axis.</summary>
    public Vec3 AccelScaleError { get; init; }

    /// <summary>An exact zero comes from a driver's dead band, and has no bias.</summary>
    internal Vec3 CorrectRate(in Vec3 reading) => reading == default ? reading : (Mat3.Identity - GyroScaleError) * (reading - GyroBias);

    internal Vec3 CorrectForce(in Vec3 reading) => (reading - AccelBias).Times(Vec3.Ones - AccelScaleError);
}
