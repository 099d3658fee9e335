using MfAttitude.Ros;
using Serilog;
using Serilog.Events;

namespace MfAttitude.Node;

/// <summary>All that the node has noticed about its input. The log, the diagnostics and a replay's summary all read it.</summary>
internal sealed class Findings(NodeClock clock, ILogger log)
{
    private readonly List<Finding> _declared = [];

    /// <summary>Those that have happened.</summary>
    public IEnumerable<Finding> All => _declared.Where(finding => finding.Count > 0);

    /// <param name="topic">Where it is seen.</param>
    /// <param name="name">The name of its counter.</param>
    /// <param name="describe">Words the cause and what helps, given the count. It runs only when someone reads the text.</param>
    /// <param name="sensor">The sensor that it concerns, if not all of its topic's.</param>
    /// <param name="isWarning">False for what is worth knowing, but no fault of the input.</param>
    public Finding Declare(string topic, string name, Func<long, string> describe, string? sensor = null, bool isWarning = true)
    {
        _declared.Add(new(topic, name, describe, clock, log) { Sensor = sensor, IsWarning = isWarning });
        return _declared[^1];
    }

    public SensorFindings Of(string sensor, string topic) => new(this, sensor, topic);

    /// <summary>Confirms the suspicions that have lasted, or at the end of the input all of them.</summary>
    public void Review(bool isLast)
    {
        foreach (Finding finding in _declared)
        {
            finding.Review(isLast);
        }
    }
}

/// <summary>Where one sensor declares its findings.</summary>
internal sealed class SensorFindings(Findings findings, string sensor, string topic)
{
    public string Sensor => sensor;

    public string Topic => topic;

    /// <summary>Whether something has been found on the topic that concerns no one sensor, such as a wrong type.</summary>
    public bool TopicHasFault => findings.All.Any(finding => finding.Topic == topic && finding.Sensor is null);

    /// <inheritdoc cref="Findings.Declare"/>
    public Finding Declare(string name, Func<long, string> describe, bool isWarning = true) =>
        findings.Declare(topic, name, describe, sensor, isWarning);
}

/// <summary>One kind of fault on one topic, and how often it has happened. Counting one allocates nothing.</summary>
internal sealed class Finding(string topic, string name, Func<long, string> describe, NodeClock clock, ILogger log)
{
    private const double GraceSeconds = 2;
    private const double CurrentForSeconds = 5;
    private const double LongestLogPauseSeconds = 600;

    private long _suspected;
    private double _suspectedSince;
    private double _notedAt;
    private double _nextLogAt;
    private double _logPauseSeconds = 5;

    public string Topic => topic;

    public string Name => name;

    public string? Sensor { get; init; }

    public bool IsWarning { get; init; }

    public long Count { get; private set; }

    /// <summary>In plain words, without the topic: "3 gaps, the longest 4.2 s. …".</summary>
    public string Text => describe(Count);

    public bool IsCurrent => Count > 0 && clock.Uptime - _notedAt < CurrentForSeconds;

    /// <summary>Counts it, and logs it ever more rarely.</summary>
    public void Note(long count = 1)
    {
        Count += count;
        _notedAt = clock.Uptime;
        if (_notedAt >= _nextLogAt)
        {
            _nextLogAt = _notedAt + _logPauseSeconds;
            _logPauseSeconds = Math.Min(2 * _logPauseSeconds, LongestLogPauseSeconds);
            log.Write(IsWarning ? LogEventLevel.Warning : LogEventLevel.Information, "{Topic}: {Text}", topic, Text);
        }
    }

    /// <summary>For what may be explained in a moment, as a missing transform is at start-up. It counts unless it is soon withdrawn.</summary>
    public void Suspect()
    {
        if (_suspected++ == 0)
        {
            _suspectedSince = clock.Uptime;
        }
    }

    public void Withdraw() => _suspected = 0;

    public void SuspectIf(bool holds)
    {
        if (holds)
        {
            Suspect();
        }
        else
        {
            Withdraw();
        }
    }

    public void Review(bool isLast)
    {
        if (_suspected > 0 && (isLast || clock.Uptime - _suspectedSince >= GraceSeconds))
        {
            Note(_suspected);
            Withdraw();
        }
    }
}
