using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Analysis;

/// <summary>Follows a replay, and keeps all that its report shows. Make it before the run, and call <see cref="Finish"/> after.</summary>
internal sealed class RunRecorder
{
    private const int MostCompared = 8;
    private const int MostOwnOrientations = 3;

    private readonly Replayer _run;
    private readonly Envelope _rate;
    private readonly Envelope _force;
    private readonly SensorHistory? _magnetometer;
    private readonly List<ComparisonHistory> _others = [];
    private readonly List<ComparisonHistory> _given = [];
    private readonly HashSet<ComparisonHistory> _placeholders = [];
    private string _imuFrame = "";

    /// <param name="comparedTopics">Attitudes to draw, beside the truth and the bag's own orientations.</param>
    /// <exception cref="InputException">The bag has no attitudes on one of them, or they are too many.</exception>
    public RunRecorder(Replayer run, IReadOnlyList<string> comparedTopics)
    {
        _run = run;
        Belief = new(History);
        _rate = History.AddEnvelope("rate", 3);
        _force = History.AddEnvelope("force", 3);
        Field = new(History, run.Node);
        Sensors = [.. run.Node.Pipeline.Sensors.Select((sensor, index) => new SensorHistory(History, sensor, index))];
        _magnetometer = Array.Find(Sensors, each => each.Sensor.Name == MagnetometerKind.Name);
        FindingTimes = new(run.Node.Findings);
        run.Estimated += estimate => Belief.Add(estimate, History.AddSample(estimate.Header.Stamp.TotalNs));
        run.Node.Pipeline.Sampled += OnSample;
        if (run.TruthTopic is not null)
        {
            _others.Add(new(History, run.TruthTopic, 0) { IsTruth = true });
            run.Compared += _others[0].Add;
        }

        InputException.ThrowUnless(comparedTopics.Count <= MostCompared, $"--compare takes at most {MostCompared} topics.");
        _given.AddRange(comparedTopics.Select(FindCompared).Where(IsNew).Select(Compare));
        _placeholders.UnionWith(OwnOrientations().Where(IsNew).Take(MostOwnOrientations).Select(Compare));
    }

    public RunHistory History { get; } = new();

    public BeliefHistory Belief { get; }

    public FieldHistory Field { get; }

    public SensorHistory[] Sensors { get; }

    public FindingTimes FindingTimes { get; }

    /// <summary>The truth first. An orientation that was not asked for counts only if it ever changes, as drivers fill it with a constant.</summary>
    public IEnumerable<ComparisonHistory> Others => _others.Where(other => other.Score.Count > 0 && !_placeholders.Contains(other));

    /// <summary>Whether a topic holds what the IMU's driver, PX4 or ArduPilot made of the same readings.</summary>
    public static bool IsOwnOrientation(BagTopic topic) =>
        topic.Type == new Imu().TypeName
        || topic.Type == new VehicleAttitude().TypeName
        || (topic.Name == "/ATT" && topic.Type == new QuaternionStamped().TypeName);

    public void Finish()
    {
        FindingTimes.Look(History.Seconds);
        _others.ForEach(other => other.FindDrift(Belief));
        foreach (ComparisonHistory other in _given.Where(other => other.Score.Count == 0))
        {
            string text = $"{other.Topic}: it cannot be compared, as no message has both a valid attitude and a stamp among those of the IMU.";
            _run.Note(new(text, IsWarning: true));
        }
    }

    private BagTopic FindCompared(string name)
    {
        try
        {
            return TopicChoice.FindTruth(_run.Bag, name);
        }
        catch (InputException error)
        {
            throw new InputException(error.Message.Replace("--truth", "--compare", StringComparison.Ordinal), error);
        }
    }

    private IEnumerable<BagTopic> OwnOrientations() => _run.Bag.Topics
        .Where(topic => topic is { MessageCount: > 0, Format: not null } && IsOwnOrientation(topic))
        .OrderBy(topic => topic.Name != ImuKind.Topic(_run.Settings));

    private bool IsNew(BagTopic topic) => !_others.Exists(other => other.Topic == topic.Name);

    private ComparisonHistory Compare(BagTopic topic)
    {
        var other = new ComparisonHistory(History, topic.Name, _others.Count);
        Rotation? first = null;
        Rotation? AttitudeOfBody(AttitudeReading reading)
        {
            first ??= reading.Attitude;
            if (reading.Attitude is not null && reading.Attitude != first)
            {
                _placeholders.Remove(other);
            }

            bool isOfImu = reading.SensorFrame.Length > 0 && reading.SensorFrame == _imuFrame;
            return isOfImu ? reading.Attitude * _run.Node.Driver.Filter.Options.VehicleFromImu.Inverse() : reading.Attitude;
        }

        _run.Compare(topic, AttitudeOfBody, other.Add);
        _others.Add(other);
        return other;
    }

    private void OnSample(long stampNs, in ImuSample sample)
    {
        int point = History.Count - 1;
        _imuFrame = sample.Message.Header.FrameId;
        _rate.Include(point, sample.Rate);
        if (sample.Force is { } force)
        {
            _force.Include(point, force);
        }

        foreach (SensorHistory sensor in Sensors)
        {
            sensor.Add(point);
        }

        if (_magnetometer is { HasNews: true, Sensor.State: not SensorState.Invalid })
        {
            Field.Add(point);
        }

        FindingTimes.LookIfDue(History.Seconds);
    }
}
