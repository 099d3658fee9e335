namespace MfAttitude.Ros.Messages;

// The layouts of PX4 1.14 and later. Stamps are in microseconds, bodies are forward-right-down, and quaternions are w, x, y, z.

internal sealed class SensorCombined : IMessage
{
    /// <summary>The relative stamp of a reading that is not there.</summary>
    public const int InvalidRelativeStamp = int.MaxValue;

    public ulong Timestamp;
    public readonly float[] GyroRad = new float[3];
    public uint GyroIntegralDt;
    public int AccelerometerTimestampRelative;
    public readonly float[] AccelerometerMS2 = new float[3];
    public uint AccelerometerIntegralDt;
    public byte AccelerometerClipping;
    public byte GyroClipping;
    public byte AccelCalibrationCount;
    public byte GyroCalibrationCount;

    public string TypeName => "px4_msgs/msg/SensorCombined";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("timestamp", ref Timestamp);
        visitor.FixedArray("gyro_rad", GyroRad);
        visitor.Field("gyro_integral_dt", ref GyroIntegralDt);
        visitor.Field("accelerometer_timestamp_relative", ref AccelerometerTimestampRelative);
        visitor.FixedArray("accelerometer_m_s2", AccelerometerMS2);
        visitor.Field("accelerometer_integral_dt", ref AccelerometerIntegralDt);
        visitor.Field("accelerometer_clipping", ref AccelerometerClipping);
        visitor.Field("gyro_clipping", ref GyroClipping);
        visitor.Field("accel_calibration_count", ref AccelCalibrationCount);
        visitor.Field("gyro_calibration_count", ref GyroCalibrationCount);
    }
}

internal sealed class VehicleMagnetometer : IMessage
{
    public ulong Timestamp;
    public ulong TimestampSample;
    public uint DeviceId;
    public readonly float[] MagnetometerGa = new float[3];
    public byte CalibrationCount;

    public string TypeName => "px4_msgs/msg/VehicleMagnetometer";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("timestamp", ref Timestamp);
        visitor.Field("timestamp_sample", ref TimestampSample);
        visitor.Field("device_id", ref DeviceId);
        visitor.FixedArray("magnetometer_ga", MagnetometerGa);
        visitor.Field("calibration_count", ref CalibrationCount);
    }
}

internal sealed class VehicleAttitude : IMessage
{
    public ulong Timestamp;
    public ulong TimestampSample;
    public readonly float[] Q = new float[4];
    public readonly float[] DeltaQReset = new float[4];
    public byte QuatResetCounter;

    public string TypeName => "px4_msgs/msg/VehicleAttitude";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("timestamp", ref Timestamp);
        visitor.Field("timestamp_sample", ref TimestampSample);
        visitor.FixedArray("q", Q);
        visitor.FixedArray("delta_q_reset", DeltaQReset);
        visitor.Field("quat_reset_counter", ref QuatResetCounter);
    }
}

internal sealed class VehicleOdometry : IMessage
{
    public const byte UnknownFrame = 0;
    public const byte NedFrame = 1;
    public const byte LevelFrame = 2;
    public const byte BodyFrame = 3;

    public ulong Timestamp;
    public ulong TimestampSample;
    public byte PoseFrame;
    public readonly float[] Position = new float[3];
    public readonly float[] Q = new float[4];
    public byte VelocityFrame;
    public readonly float[] Velocity = new float[3];
    public readonly float[] AngularVelocity = new float[3];
    public readonly float[] PositionVariance = new float[3];
    public readonly float[] OrientationVariance = new float[3];
    public readonly float[] VelocityVariance = new float[3];
    public byte ResetCounter;
    public sbyte Quality;

    public string TypeName => "px4_msgs/msg/VehicleOdometry";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("timestamp", ref Timestamp);
        visitor.Field("timestamp_sample", ref TimestampSample);
        visitor.Field("pose_frame", ref PoseFrame);
        visitor.FixedArray("position", Position);
        visitor.FixedArray("q", Q);
        visitor.Field("velocity_frame", ref VelocityFrame);
        visitor.FixedArray("velocity", Velocity);
        visitor.FixedArray("angular_velocity", AngularVelocity);
        visitor.FixedArray("position_variance", PositionVariance);
        visitor.FixedArray("orientation_variance", OrientationVariance);
        visitor.FixedArray("velocity_variance", VelocityVariance);
        visitor.Field("reset_counter", ref ResetCounter);
        visitor.Field("quality", ref Quality);
    }
}
