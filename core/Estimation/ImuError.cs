namespace MfAttitude;

/// <summary>
/// The belief in one of an IMU's errors, with the prior that it rests on. They are listed as the gyro's b and S, row-major, and the accelerometer's b and s.
/// </summary>
/// <param name="Value">The estimate.</param>
/// <param name="Offset">The estimate less the prior's centre.</param>
/// <param name="PriorVariance">The prior's variance.</param>
/// <param name="Covariances">With each error of the list.</param>
internal sealed record ImuError(double Value, double Offset, double PriorVariance, double[] Covariances);
