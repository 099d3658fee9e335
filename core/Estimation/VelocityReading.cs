namespace MfAttitude;

/// <summary>The axes of a velocity: the IMU's; east, north and up; or level ones whose heading is fixed but unknown.</summary>
internal enum VelocityFrame
{
    Body,
    World,
    Level,
}

/// <summary>The velocity in m/s of a point that lies a lever arm from the IMU.</summary>
internal readonly record struct VelocityReading(VelocityFrame Frame, Vec3 Velocity, Mat3 Covariance, Vec3 LeverArm);

/// <summary>What was learnt of a velocity source on top of its stamps, in seconds, and of its lever arm, in metres and the IMU's axes.</summary>
internal readonly record struct VelocityErrors(double Delay, double DelayVariance, Vec3 LeverArm, Mat3 LeverArmCovariance);
