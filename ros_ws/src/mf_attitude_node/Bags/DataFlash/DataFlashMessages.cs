using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Bags;

/// <summary>
/// Turns ArduPilot's records (https://ardupilot.org/copter/docs/logmessages.html) into ROS messages, on topics of the same names.
/// Its body is forward, right and down in a world of north, east and down, and theirs forward, left and up in east, north and up.
/// </summary>
internal sealed class DataFlashMessages(TopicCatalog catalog)
{
    private const string Frame = "base_link";
    private const double TeslaPerMilligauss = 1e-7;
    private const int Fix3D = 3;

    private readonly CdrEncoder _encoder = new();
    private readonly Imu _imu = new() { Header = { FrameId = Frame }, OrientationCovariance = { [0] = -1 } };
    private readonly MagneticField _field = new() { Header = { FrameId = Frame } };
    private readonly TwistWithCovarianceStamped _velocity = new();
    private readonly QuaternionStamped _attitude = new();
    private readonly Dictionary<string, BagTopic> _topics = [];

    /// <summary>The first value of each of the autopilot's parameters that matter here, all in radians.</summary>
    private readonly Dictionary<string, double> _parameters = [];

    /// <summary>Sentences on what the parameters mean for a replay.</summary>
    public IEnumerable<string> Notes
    {
        get
        {
            if (Trim != (0, 0))
            {
                yield return "IMU and MAG are turned into the vehicle's axes by AHRS_TRIM, as ATT is: "
                    + $"{double.RadiansToDegrees(Trim.Roll):F1}° of roll and {double.RadiansToDegrees(Trim.Pitch):F1}° of pitch.";
            }

            if (_parameters.GetValueOrDefault("COMPASS_DEC") is not 0 and double declination)
            {
                yield return $"ATT counts from true north. For the same from the compass, add --ros-args -p declination:={declination:F4}";
            }
        }
    }

    private (double Roll, double Pitch) Trim =>
        (_parameters.GetValueOrDefault("AHRS_TRIM_X"), _parameters.GetValueOrDefault("AHRS_TRIM_Y"));

    /// <summary>Only the first sensor of a kind is read. The others have another name, as IMU2, or an instance above 0.</summary>
    public void Add(DataFlashFormat format, ReadOnlySpan<byte> record, IMessageSink sink)
    {
        if (format.Name == "PARM")
        {
            KeepParameter(format.Text(record, "Name"), format.Number(record, "Value"));
        }

        bool isRead = format.Name is "IMU" or "MAG" or "GPS" or "ATT" && !(format.Number(record, "I") > 0);
        if (!isRead || StampNs(format, record) is not { } stampNs)
        {
            return;
        }

        (IMessage? message, Header header) = format.Name switch
        {
            "IMU" => (FillImu(format, record), _imu.Header),
            "MAG" => (FillField(format, record), _field.Header),
            "GPS" => (FillVelocity(format, record), _velocity.Header),
            _ => ((IMessage?)FillAttitude(format, record), _attitude.Header),
        };
        if (message is null)
        {
            return;
        }

        header.Stamp.TotalNs = stampNs;
        BagTopic topic = _topics.GetValueOrDefault(format.Name)
            ?? (_topics[format.Name] = catalog.GetOrAdd(format.Name, message.TypeName, "cdr"));
        if (sink.Offer(topic, stampNs, (ulong)record.Length))
        {
            sink.Add(topic, stampNs, _encoder.Encode(message));
        }
    }

    /// <summary>Time since the start. In an old GPS record that is T, as its TimeMS is the time of the week.</summary>
    private static long? StampNs(DataFlashFormat format, ReadOnlySpan<byte> record)
    {
        double microseconds = format.Has("TimeUS")
            ? format.Number(record, "TimeUS")
            : 1000 * format.Number(record, format.Name == "GPS" ? "T" : "TimeMS");
        return microseconds is >= 0 and < int.MaxValue * 1e6 ? 1000 * (long)microseconds : null;
    }

    private void KeepParameter(string name, double value)
    {
        if (name is "AHRS_TRIM_X" or "AHRS_TRIM_Y" or "COMPASS_DEC" && Math.Abs(value) <= Math.PI)
        {
            _parameters.TryAdd(name, value);
        }
    }

    private Imu FillImu(DataFlashFormat format, ReadOnlySpan<byte> record)
    {
        Fill(_imu.AngularVelocity, format.Number(record, "GyrX"), format.Number(record, "GyrY"), format.Number(record, "GyrZ"));
        Fill(_imu.LinearAcceleration, format.Number(record, "AccX"), format.Number(record, "AccY"), format.Number(record, "AccZ"));
        return _imu;
    }

    private MagneticField? FillField(DataFlashFormat format, ReadOnlySpan<byte> record)
    {
        Fill(_field.Field, format.Number(record, "MagX"), format.Number(record, "MagY"), format.Number(record, "MagZ"), TeslaPerMilligauss);
        return format.Number(record, "Health") == 0 ? null : _field;
    }

    /// <summary>Turns a reading of the board by the trim, Ry(pitch)·Rx(roll), and then from right and down to left and up.</summary>
    private void Fill(Vector3 vector, double x, double y, double z, double scale = 1)
    {
        (double roll, double pitch) = Trim;
        (double sin, double cos) = Math.SinCos(roll);
        (y, z) = ((cos * y) - (sin * z), (sin * y) + (cos * z));
        (sin, cos) = Math.SinCos(pitch);
        (x, z) = ((cos * x) + (sin * z), (cos * z) - (sin * x));
        (vector.X, vector.Y, vector.Z) = (scale * x, -scale * y, -scale * z);
    }

    /// <summary>From the speed and the course over ground, and the speed downward. NaN without a 3D fix.</summary>
    private TwistWithCovarianceStamped FillVelocity(DataFlashFormat format, ReadOnlySpan<byte> record)
    {
        bool hasFix = format.Number(record, "Status") >= Fix3D;
        double speed = hasFix ? format.Number(record, "Spd") : double.NaN;
        (double east, double north) = double.SinCosPi(format.Number(record, "GCrs") / 180);
        Vector3 velocity = _velocity.Twist.Twist.Linear;
        (velocity.X, velocity.Y, velocity.Z) = (speed * east, speed * north, hasFix ? -format.Number(record, "VZ") : double.NaN);
        return _velocity;
    }

    /// <summary>The change of both frames keeps roll, reverses pitch, and makes yaw 90° less the heading.</summary>
    private QuaternionStamped FillAttitude(DataFlashFormat format, ReadOnlySpan<byte> record)
    {
        (double sinRoll, double cosRoll) = double.SinCosPi(format.Number(record, "Roll") / 360);
        (double sinPitch, double cosPitch) = double.SinCosPi(-format.Number(record, "Pitch") / 360);
        (double sinYaw, double cosYaw) = double.SinCosPi((90 - format.Number(record, "Yaw")) / 360);
        Quaternion q = _attitude.Quaternion;
        q.X = (sinRoll * cosPitch * cosYaw) - (cosRoll * sinPitch * sinYaw);
        q.Y = (cosRoll * sinPitch * cosYaw) + (sinRoll * cosPitch * sinYaw);
        q.Z = (cosRoll * cosPitch * sinYaw) - (sinRoll * sinPitch * cosYaw);
        q.W = (cosRoll * cosPitch * cosYaw) + (sinRoll * sinPitch * sinYaw);
        return _attitude;
    }
}
