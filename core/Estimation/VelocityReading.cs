namespace MfAttitude;

/// <summary>The velocity in m/s of a point that lies a lever arm from the IMU, in the world's axes or in the IMU's.</summary>
internal readonly record struct VelocityReading(bool IsInWorld, Vec3 Velocity, Mat3 Covariance, Vec3 LeverArm);
