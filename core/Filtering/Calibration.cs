namespace MfAttitude;

/// <summary>The errors of an IMU, in its own frame. The default is a perfect one.</summary>
/// <param name="GyroBias">b in rad/s, where the true rate is (I − S)(reading − b).</param>
/// <param name="GyroScaleError">S: scale errors on the diagonal, and misalignment off it.</param>
/// <param name="HardIron">The magnetometer's offset, in the unit of its readings.</param>
public readonly record struct Calibration(Vec3 GyroBias, Mat3 GyroScaleError, Vec3 HardIron);
