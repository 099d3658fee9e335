using MfAttitude.Ros.Messages;

namespace MfAttitude.Bags;

/// <summary>How one of a ULog's topics becomes ROS messages. Only the fields that the node reads are filled.</summary>
/// <param name="Topic">The name under which they appear.</param>
/// <param name="Message">Is filled anew for each record.</param>
/// <param name="Fill">False if the record holds no such message.</param>
internal sealed record ULogTranslation(string Topic, IMessage Message, Func<ULogRecord, bool> Fill)
{
    private const int Fix3D = 3;

    /// <summary>None for a topic that is of no use to the node.</summary>
    public static ULogTranslation[] Of(string name, ULogLayout layout) => name switch
    {
        // Early releases log the field with the IMU.
        "sensor_combined" when layout.Fields.ContainsKey("magnetometer_ga") =>
            [As<SensorCombined>(name, FillImu), As<VehicleMagnetometer>("vehicle_magnetometer", FillFieldFromImu)],
        "sensor_combined" => [As<SensorCombined>(name, FillImu)],
        "vehicle_magnetometer" => [As<VehicleMagnetometer>(name, FillField)],
        "vehicle_attitude" or "vehicle_attitude_groundtruth" or "external_ins_attitude" => [As<VehicleAttitude>(name, FillAttitude)],
        "vehicle_odometry" or "vehicle_visual_odometry" or "vehicle_mocap_odometry" =>
            [As<VehicleOdometry>(name, layout.Fields.ContainsKey("vx") ? FillOldOdometry : FillOdometry)],
        "vehicle_gps_position" or "sensor_gps" => [Gnss(name, "vel_e_m_s", "vel_n_m_s", "vel_d_m_s", "s_variance_m_s")],
        "sensor_gnss" or "vehicle_gnss" => [Gnss(name, "vel_east", "vel_north", "vel_down", "speed_accuracy")],
        _ => [],
    };

    private static ULogTranslation As<T>(string topic, Func<ULogRecord, T, bool> fill)
        where T : IMessage, new()
    {
        var message = new T();
        return new(topic, message, record => fill(record, message));
    }

    private static bool FillImu(ULogRecord record, SensorCombined message)
    {
        message.Timestamp = record.Microseconds("timestamp");
        message.AccelerometerTimestampRelative = (int)record.Number("accelerometer_timestamp_relative");
        message.GyroClipping = (byte)(record.Number("gyro_clipping") > 0 ? 1 : 0);
        message.AccelerometerClipping = (byte)(record.Number("accelerometer_clipping") > 0 ? 1 : 0);
        record.CopyTo("gyro_rad", message.GyroRad);
        record.CopyTo("accelerometer_m_s2", message.AccelerometerMS2);
        return true;
    }

    private static bool FillField(ULogRecord record, VehicleMagnetometer message)
    {
        message.Timestamp = record.Microseconds("timestamp");
        message.TimestampSample = record.Microseconds("timestamp_sample");
        record.CopyTo("magnetometer_ga", message.MagnetometerGa);
        return true;
    }

    private static bool FillFieldFromImu(ULogRecord record, VehicleMagnetometer message)
    {
        double relativeUs = record.Number("magnetometer_timestamp_relative");
        FillField(record, message);
        message.TimestampSample = (ulong)(message.Timestamp + relativeUs);
        return relativeUs != SensorCombined.InvalidRelativeStamp;
    }

    private static bool FillAttitude(ULogRecord record, VehicleAttitude message)
    {
        message.Timestamp = record.Microseconds("timestamp");
        message.TimestampSample = record.Microseconds("timestamp_sample");
        record.CopyTo("q", message.Q);
        return true;
    }

    private static bool FillOdometry(ULogRecord record, VehicleOdometry message)
    {
        message.Timestamp = record.Microseconds("timestamp");
        message.TimestampSample = record.Microseconds("timestamp_sample");
        message.VelocityFrame = (byte)record.Number("velocity_frame");
        record.CopyTo("q", message.Q);
        record.CopyTo("orientation_variance", message.OrientationVariance);
        record.CopyTo("velocity", message.Velocity);
        record.CopyTo("velocity_variance", message.VelocityVariance);
        return true;
    }

    /// <summary>Up to PX4 1.13, its frames count from 0 for NED, and its covariances are the upper triangles of 6 × 6 matrices.</summary>
    private static bool FillOldOdometry(ULogRecord record, VehicleOdometry message)
    {
        FillOdometry(record, message);
        message.VelocityFrame = record.Number("velocity_frame") switch
        {
            0 or double.NaN => VehicleOdometry.NedFrame,
            1 or 2 => VehicleOdometry.LevelFrame,
            3 => VehicleOdometry.BodyFrame,
            _ => VehicleOdometry.UnknownFrame,
        };
        ReadOnlySpan<int> diagonal = [0, 6, 11, 15, 18, 20];
        ReadOnlySpan<string> speeds = ["vx", "vy", "vz"];
        for (int axis = 0; axis < 3; axis++)
        {
            message.Velocity[axis] = (float)record.Number(speeds[axis]);
            message.VelocityVariance[axis] = (float)record.Number("velocity_covariance", diagonal[axis]);
            message.OrientationVariance[axis] = (float)record.Number("pose_covariance", diagonal[3 + axis]);
        }

        return true;
    }

    /// <summary>px4_msgs/SensorGps changes with each release, so this is what a ROS driver would send: east, north and up.</summary>
    private static ULogTranslation Gnss(string topic, string east, string north, string down, string deviation) =>
        As<TwistWithCovarianceStamped>(topic, (record, message) =>
        {
            ULogRecord receiver = record.Inner("receiver");
            bool hasFix = receiver.Number("fix_type") >= Fix3D && receiver.Number("vel_ned_valid") != 0;
            ulong sampledUs = record.Microseconds("timestamp_sample");
            message.Header.Stamp.TotalNs = ULogFile.ToNs(sampledUs > 0 ? sampledUs : record.Microseconds("timestamp"));
            Vector3 velocity = message.Twist.Twist.Linear;
            velocity.X = hasFix ? receiver.Number(east) : double.NaN;
            velocity.Y = hasFix ? receiver.Number(north) : double.NaN;
            velocity.Z = hasFix ? -receiver.Number(down) : double.NaN;

            // Despite its name, s_variance_m_s is a standard deviation too.
            double stddev = receiver.Number(deviation);
            double[] covariance = message.Twist.Covariance;
            covariance[0] = covariance[7] = covariance[14] = stddev > 0 ? stddev * stddev : 0;
            return true;
        });
}
