using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Bags;

/// <summary>Turns readings into the messages of a ROS driver, on the node's own topics.</summary>
internal sealed class TableMessages
{
    private const string Frame = "imu_link";

    private readonly CdrEncoder _encoder = new();
    private readonly Imu _imu = new() { Header = { FrameId = Frame }, OrientationCovariance = { [0] = -1 } };
    private readonly MagneticField _field = new() { Header = { FrameId = Frame } };
    private readonly QuaternionStamped _truth = new();
    private readonly BagTopic _imuTopic;
    private readonly BagTopic? _fieldTopic;
    private readonly BagTopic? _truthTopic;
    private readonly SensorTally _rates;
    private readonly bool _hasForces;

    /// <summary>Otherwise rates and forces go in messages of their own, which the node joins as it does a RealSense's.</summary>
    private readonly bool _joinsPairs;

    private readonly Dictionary<Quantity, (double X, double Y, double Z)> _scales;
    private TableReading? _force;
    private long? _latestNs;
    private long _recordNs;

    /// <param name="catalog">Gets the topics.</param>
    /// <param name="survey">What there is to play.</param>
    /// <param name="scales">What turns each sensor's readings into SI, along ROS's axes.</param>
    public TableMessages(TopicCatalog catalog, TableSurvey survey, Dictionary<Quantity, (double X, double Y, double Z)> scales)
    {
        BagTopic? Add(string name, IMessage message, long count)
        {
            BagTopic? topic = count > 0 ? catalog.GetOrAdd(name, message.TypeName, "cdr") : null;
            topic?.MessageCount = count;
            return topic;
        }

        _scales = scales;
        _rates = survey[Quantity.Rate];
        long forces = survey[Quantity.Force].Count;
        _hasForces = forces > 0;
        _joinsPairs = survey.Pairs >= 0.99 * Math.Max(_rates.Count, forces);
        _imuTopic = Add("/imu/data_raw", _imu, _rates.Count)!;
        _fieldTopic = Add("/imu/mag", _field, survey[Quantity.Field].Count);
        _truthTopic = Add("/truth", _truth, survey[Quantity.Attitude].Count);
    }

    public void Restart() => (_force, _latestNs) = (null, null);

    public void Add(in TableReading reading, IMessageSink sink)
    {
        TableReading? force = _force;
        bool isPair = _joinsPairs && reading.Quantity == Quantity.Rate && force?.StampNs == reading.StampNs;
        _force = reading.Quantity == Quantity.Force ? reading : null;
        if (force is { } lone && !isPair && lone.StampNs <= _rates.LatestNs)
        {
            SendImu(lone.StampNs, null, lone, sink);
        }

        switch (reading.Quantity)
        {
            case Quantity.Rate:
                SendImu(reading.StampNs, reading, isPair ? force : null, sink);
                break;
            case Quantity.Field:
                Fill(_field.Field, reading);
                Send(_fieldTopic, _field, _field.Header, reading.StampNs, sink);
                break;
            case Quantity.Attitude:
                (_truth.Quaternion.X, _truth.Quaternion.Y, _truth.Quaternion.Z) = (reading.X, reading.Y, reading.Z);
                _truth.Quaternion.W = reading.W;
                Send(_truthTopic, _truth, _truth.Header, reading.StampNs, sink);
                break;
        }
    }

    private void SendImu(long stampNs, in TableReading? rate, in TableReading? force, IMessageSink sink)
    {
        Fill(_imu.AngularVelocity, rate);
        Fill(_imu.LinearAcceleration, force);
        _imu.AngularVelocityCovariance[0] = rate is null ? -1 : 0;
        _imu.LinearAccelerationCovariance[0] = force is null && _hasForces ? -1 : 0;
        Send(_imuTopic, _imu, _imu.Header, stampNs, sink);
    }

    private void Fill(Vector3 vector, in TableReading? reading)
    {
        (vector.X, vector.Y, vector.Z) = (0, 0, 0);
        if (reading is { } given)
        {
            (double x, double y, double z) = _scales[given.Quantity];
            (vector.X, vector.Y, vector.Z) = (x * given.X, y * given.Y, z * given.Z);
        }
    }

    /// <summary>Record time never goes back, so rows keep their order and the node sees what the stamps do.</summary>
    private void Send(BagTopic? topic, IMessage message, Header header, long stampNs, IMessageSink sink)
    {
        long recordNs = _latestNs is { } latestNs ? _recordNs + Math.Max(stampNs - latestNs, 0) : stampNs;
        _recordNs = Math.Clamp(recordNs, 0, int.MaxValue * 1_000_000_000L);
        _latestNs = stampNs;
        header.Stamp.TotalNs = stampNs;
        if (topic is not null && sink.Offer(topic, _recordNs, 0))
        {
            sink.Add(topic, _recordNs, _encoder.Encode(message));
        }
    }
}
