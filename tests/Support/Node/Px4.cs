using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>Makes the messages that PX4 would send of a simulated robot.</summary>
internal static class Px4
{
    public static SensorCombined Imu(RobotSample sample)
    {
        var message = new SensorCombined { Timestamp = (ulong)sample.StampNs / 1000 };
        Frd(sample.Rate).CopyTo(message.GyroRad, 0);
        Frd(sample.SpecificForce).CopyTo(message.AccelerometerMS2, 0);
        return message;
    }

    public static VehicleMagnetometer Field(RobotSample sample)
    {
        var message = new VehicleMagnetometer { TimestampSample = (ulong)sample.StampNs / 1000 };
        message.Timestamp = message.TimestampSample + 5000;
        Frd(1e4 * sample.Field).CopyTo(message.MagnetometerGa, 0);
        return message;
    }

    public static float[] Frd(Vec3 flu) => [(float)flu.X, (float)-flu.Y, (float)-flu.Z];

    public static float[] Ned(Vec3 enu) => [(float)enu.Y, (float)enu.X, (float)-enu.Z];

    /// <summary>By way of the angles, so as not to share the node's formula: pitch is nose up, and yaw clockwise from north.</summary>
    public static float[] Quaternion(Rotation enuFromFlu)
    {
        (double roll, double pitch, double yaw) = enuFromFlu.ToRollPitchYaw();
        var q = Rotation.FromRollPitchYaw(roll, -pitch, (Math.PI / 2) - yaw);
        return [(float)q.W, (float)q.X, (float)q.Y, (float)q.Z];
    }

    /// <summary>Sends an instant as PX4's messages in place of sensor_msgs.</summary>
    public static void SendAsPx4(this Instant instant)
    {
        instant.Px4Imu = Imu(instant.Sample);
        instant.Px4Mag = Field(instant.Sample);
        instant.Imu = null;
        instant.Mag = null;
    }
}
