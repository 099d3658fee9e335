namespace MfAttitude.Ros.Messages;

internal sealed class Imu : IMessage
{
    public readonly Header Header = new();
    public readonly Quaternion Orientation = new();
    public readonly double[] OrientationCovariance = new double[9];
    public readonly Vector3 AngularVelocity = new();
    public readonly double[] AngularVelocityCovariance = new double[9];
    public readonly Vector3 LinearAcceleration = new();
    public readonly double[] LinearAccelerationCovariance = new double[9];

    public string TypeName => "sensor_msgs/msg/Imu";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Nested("orientation", Orientation);
        visitor.FixedArray("orientation_covariance", OrientationCovariance);
        visitor.Nested("angular_velocity", AngularVelocity);
        visitor.FixedArray("angular_velocity_covariance", AngularVelocityCovariance);
        visitor.Nested("linear_acceleration", LinearAcceleration);
        visitor.FixedArray("linear_acceleration_covariance", LinearAccelerationCovariance);
    }
}

internal sealed class MagneticField : IMessage
{
    public readonly Header Header = new();
    public readonly Vector3 Field = new();
    public readonly double[] FieldCovariance = new double[9];

    public string TypeName => "sensor_msgs/msg/MagneticField";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Nested("magnetic_field", Field);
        visitor.FixedArray("magnetic_field_covariance", FieldCovariance);
    }
}

internal sealed class NavSatStatus : IMessage
{
    /// <summary>From Jazzy on, a status that the driver did not set is -2, which may well be a fix.</summary>
    public const sbyte NoFix = -1;

    public sbyte Status;
    public ushort Service;

    public string TypeName => "sensor_msgs/msg/NavSatStatus";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("status", ref Status);
        visitor.Field("service", ref Service);
    }
}

internal sealed class NavSatFix : IMessage
{
    public readonly Header Header = new();
    public readonly NavSatStatus Status = new();
    public double Latitude;
    public double Longitude;
    public double Altitude;
    public readonly double[] PositionCovariance = new double[9];
    public byte PositionCovarianceType;

    public string TypeName => "sensor_msgs/msg/NavSatFix";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Nested("status", Status);
        visitor.Field("latitude", ref Latitude);
        visitor.Field("longitude", ref Longitude);
        visitor.Field("altitude", ref Altitude);
        visitor.FixedArray("position_covariance", PositionCovariance);
        visitor.Field("position_covariance_type", ref PositionCovarianceType);
    }
}
