namespace MfAttitude;

/// <summary>A kind of sensor. Attitude and heading sources share their numbers.</summary>
public enum SensorType
{
    /// <summary>The IMU's rate.</summary>
    Gyro,

    /// <summary>The IMU's specific force.</summary>
    Accelerometer,

    /// <summary>The magnetic field.</summary>
    Magnetometer,

    /// <summary>An attitude or heading source.</summary>
    Source,

    /// <summary>A velocity source.</summary>
    VelocitySource,
}

/// <summary>What can be wrong with a sensor. Later releases may add to these.</summary>
public enum SensorFault
{
    /// <summary>It contradicts the others, and nothing here explains that.</summary>
    Unexplained,

    /// <summary>It needs <see cref="SensorFinding.Axes"/>; for a source, in its world. A heading that needs y,x,-z counts clockwise.</summary>
    Axes,

    /// <summary>Its readings need the factor <see cref="SensorFinding.Value"/>.</summary>
    Scale,

    /// <summary>Its stamps are late by the value, in seconds.</summary>
    Delay,

    /// <summary>It is turned against the IMU by the rotation vector <see cref="SensorFinding.Vector"/>.</summary>
    Mounting,

    /// <summary>Its lever arm needs the vector added, in metres.</summary>
    LeverArm,

    /// <summary>An attitude is inverted, or a velocity is in the body's axes and given as in the world's, or the other way round.</summary>
    Frame,

    /// <summary>Its north is clockwise of another sensor's by the value, in radians.</summary>
    North,

    /// <summary>A speed has no sign.</summary>
    NoSign,

    /// <summary>It reads exactly zero while the body moves.</summary>
    Zero,

    /// <summary>It repeats a noisy reading to the bit.</summary>
    Frozen,

    /// <summary>It reads exactly zero at rest, and is noisy otherwise.</summary>
    DeadBand,

    /// <summary>A lone reading was wild.</summary>
    Spike,

    /// <summary>The readings alternate between two IMUs.</summary>
    MixedStreams,

    /// <summary>Gravity has been taken out of the force.</summary>
    NoGravity,

    /// <summary>The force lacks ω × v, as from some simulators.</summary>
    NoCentripetal,

    /// <summary>A multirotor's vibration reads as a slow sway, of the value in m/s².</summary>
    Aliasing,
}

/// <summary>A fault of one sensor, with the value that mends it.</summary>
/// <param name="Sensor">Its kind.</param>
/// <param name="Fault">What is wrong.</param>
/// <param name="Value">As the fault defines it.</param>
public readonly record struct SensorFinding(SensorType Sensor, SensorFault Fault, double Value = 0)
{
    /// <summary>The number of a source.</summary>
    public int Source { get; init; }

    /// <summary>Which of its axes, with a sign, are x, y and z, such as y,x,-z.</summary>
    public string? Axes { get; init; }

    /// <summary>In the IMU's axes, as the fault defines it.</summary>
    public Vec3 Vector { get; init; }
}
