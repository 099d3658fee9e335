using System.Runtime.InteropServices;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Bags;

/// <summary>Turns readings into the messages of a ROS driver, on the node's own topics.</summary>
internal sealed class TableMessages
{
    private const string Frame = "imu_link";

    /// <summary>A sensor's x, y and z in a message are followed by nine numbers of covariance.</summary>
    private const int NumbersPerSensor = 12;

    private readonly Output _imu;
    private readonly Output _field;
    private readonly Output _truth;
    private readonly SensorTally _rates;
    private readonly bool _hasForces;

    /// <summary>Otherwise rates and forces go in messages of their own, which the node joins as it does a RealSense's.</summary>
    private readonly bool _joinsPairs;

    private readonly (double X, double Y, double Z)[] _scales;
    private TableReading _previous;
    private long? _latestNs;
    private long _recordNs;

    /// <param name="catalog">Gets the topics.</param>
    /// <param name="survey">What there is to play.</param>
    /// <param name="scales">What turns each sensor's readings into SI, along ROS's axes.</param>
    public TableMessages(TopicCatalog catalog, TableSurvey survey, Dictionary<Quantity, (double X, double Y, double Z)> scales)
    {
        Output Add(string name, IMessage message, Quantity quantity)
        {
            BagTopic? topic = survey[quantity].Count > 0 ? catalog.GetOrAdd(name, message.TypeName, "cdr") : null;
            topic?.MessageCount = survey[quantity].Count;
            return new(topic, new CdrEncoder().Encode(message).ToArray());
        }

        _scales = Array.ConvertAll(Enum.GetValues<Quantity>(), scales.GetValueOrDefault);
        _rates = survey[Quantity.Rate];
        long forces = survey[Quantity.Force].Count;
        _hasForces = forces > 0;
        _joinsPairs = survey.Pairs >= 0.99 * Math.Max(_rates.Count, forces);
        _imu = Add("/imu/data_raw", new Imu { Header = { FrameId = Frame }, OrientationCovariance = { [0] = -1 } }, Quantity.Rate);
        _field = Add("/imu/mag", new MagneticField { Header = { FrameId = Frame } }, Quantity.Field);
        _truth = Add("/truth", new QuaternionStamped(), Quantity.Attitude);
    }

    public void Restart() => (_previous, _latestNs) = (default, null);

    /// <summary>A force waits for the next reading, which may be the rate of its stamp.</summary>
    public void Add(in TableReading reading, IMessageSink sink)
    {
        bool forceWaits = _previous.Quantity == Quantity.Force;
        bool isPair = _joinsPairs && forceWaits && reading.Quantity == Quantity.Rate && _previous.StampNs == reading.StampNs;
        if (forceWaits && !isPair && _previous.StampNs <= _rates.LatestNs)
        {
            SendImu(_previous.StampNs, default, _previous, sink);
        }

        switch (reading.Quantity)
        {
            case Quantity.Rate:
                SendImu(reading.StampNs, reading, isPair ? _previous : default, sink);
                break;
            case Quantity.Field:
                Fill(_field.LastNumbers(NumbersPerSensor), reading);
                Send(_field, reading.StampNs, sink);
                break;
            case Quantity.Attitude:
                Span<double> xyzw = _truth.LastNumbers(4);
                Fill(xyzw, reading);
                xyzw[3] = reading.W;
                Send(_truth, reading.StampNs, sink);
                break;
        }

        _previous = reading;
    }

    /// <summary>A covariance of −1 marks the half that is missing.</summary>
    private void SendImu(long stampNs, in TableReading rate, in TableReading force, IMessageSink sink)
    {
        Span<double> ofRate = _imu.LastNumbers(2 * NumbersPerSensor);
        Span<double> ofForce = ofRate[NumbersPerSensor..];
        Fill(ofRate, rate);
        Fill(ofForce, force);
        ofRate[3] = rate.Quantity == Quantity.None ? -1 : 0;
        ofForce[3] = force.Quantity == Quantity.None && _hasForces ? -1 : 0;
        Send(_imu, stampNs, sink);
    }

    private void Fill(Span<double> xyz, in TableReading reading)
    {
        (double x, double y, double z) = _scales[(int)reading.Quantity];
        (xyz[0], xyz[1], xyz[2]) = (x * reading.X, y * reading.Y, z * reading.Z);
    }

    /// <summary>Record time never goes back, so rows keep their order and the node sees what the stamps do.</summary>
    private void Send(Output output, long stampNs, IMessageSink sink)
    {
        long recordNs = _latestNs is { } latestNs ? _recordNs + Math.Max(stampNs - latestNs, 0) : stampNs;
        _recordNs = Math.Clamp(recordNs, 0, int.MaxValue * 1_000_000_000L);
        _latestNs = stampNs;
        if (sink.Offer(output.Topic!, _recordNs, (ulong)output.Bytes.Length))
        {
            output.Stamp(stampNs);
            sink.Add(output.Topic!, _recordNs, output.Bytes);
        }
    }

    /// <summary>A message that is encoded once and then changed in place, which saves a tenth of a replay's time.</summary>
    private sealed record Output(BagTopic? Topic, byte[] Bytes)
    {
        private readonly Time _stamp = new();

        public Span<double> LastNumbers(int count) => MemoryMarshal.Cast<byte, double>(Bytes.AsSpan(^(count * sizeof(double))));

        /// <summary>The stamp follows CDR's own four bytes.</summary>
        public void Stamp(long stampNs)
        {
            _stamp.TotalNs = stampNs;
            MemoryMarshal.Write(Bytes.AsSpan(4), _stamp.Sec);
            MemoryMarshal.Write(Bytes.AsSpan(8), _stamp.Nanosec);
        }
    }
}
