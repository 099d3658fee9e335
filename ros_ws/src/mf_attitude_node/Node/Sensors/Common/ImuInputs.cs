using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>Whether the IMU itself says that a sample's readings were clipped.</summary>
internal readonly record struct Clips(bool Rate, bool Force);

/// <summary>Subscribes to the IMU and the field in the types that imu_type asks for. The handlers always get sensor_msgs.</summary>
internal static class ImuInputs
{
    private const double TeslaPerGauss = 1e-4;

    public static string FieldType(NodeSettings settings) =>
        InputParameters.ReadsPx4(settings) ? new VehicleMagnetometer().TypeName : new MagneticField().TypeName;

    public static void SubscribeToImu(SensorContext context, string topic, Action<Imu> handler, Action<Clips> beforeSample)
    {
        (NodeSettings settings, Endpoints endpoints) = (context.Settings, context.Endpoints);
        if (!InputParameters.ReadsPx4(settings))
        {
            endpoints.Subscribe(topic, handler);
            return;
        }

        var imu = new Imu { Header = { FrameId = Px4Frames.ImuFrame }, OrientationCovariance = { [0] = -1 } };
        endpoints.Subscribe<SensorCombined>(topic, message =>
        {
            bool hasForce = message.AccelerometerTimestampRelative != SensorCombined.InvalidRelativeStamp;
            imu.Header.Stamp.TotalNs = Px4Frames.StampNs(message.Timestamp);
            imu.AngularVelocity.Value = Px4Frames.FluFromFrd(message.GyroRad);
            imu.LinearAcceleration.Value = hasForce ? Px4Frames.FluFromFrd(message.AccelerometerMS2) : default;
            imu.LinearAccelerationCovariance[0] = hasForce ? 0 : -1;
            beforeSample(new(message.GyroClipping != 0, message.AccelerometerClipping != 0));
            handler(imu);
        });
    }

    public static void SubscribeToField(NodeSettings settings, Endpoints endpoints, string topic, Action<MagneticField> handler)
    {
        if (!InputParameters.ReadsPx4(settings))
        {
            endpoints.Subscribe(topic, handler);
            return;
        }

        var field = new MagneticField { Header = { FrameId = Px4Frames.ImuFrame } };
        endpoints.Subscribe<VehicleMagnetometer>(topic, message =>
        {
            field.Header.Stamp.TotalNs = Px4Frames.StampNs(message.Timestamp, message.TimestampSample);
            field.Field.Value = TeslaPerGauss * Px4Frames.FluFromFrd(message.MagnetometerGa);
            handler(field);
        });
    }
}
