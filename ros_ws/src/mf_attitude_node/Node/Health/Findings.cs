using MfAttitude.Ros;
using Serilog;

namespace MfAttitude.Node;

/// <summary>All that the node has noticed about its input. The log, the diagnostics and a replay's summary all read it.</summary>
internal sealed class Findings(NodeClock clock, ILogger log)
{
    private readonly List<Finding> _declared = [];

    /// <summary>Those that have happened. Those that know their cure come first, as the others often follow from them.</summary>
    public IEnumerable<Finding> All => _declared.Where(finding => finding.Count > 0).OrderBy(finding => finding.Advise is null);

    /// <summary>The settings that would mend them.</summary>
    public IEnumerable<Setting> Advice => All.SelectMany(finding => finding.Advise?.Invoke() ?? []).DistinctBy(each => each.Parameter.Name);

    /// <param name="topic">Where it is seen.</param>
    /// <param name="name">The name of its counter.</param>
    /// <param name="describe">Words the cause and what helps, given the count. It runs only when someone reads the text.</param>
    /// <param name="sensor">The sensor that it concerns, if not all of its topic's.</param>
    /// <param name="isWarning">False for what is worth knowing, but no fault of the input.</param>
    /// <param name="advise">Gives the settings that mend it, if their values are known.</param>
    public Finding Declare(
        string topic,
        string name,
        Func<long, string> describe,
        string? sensor = null,
        bool isWarning = true,
        Func<Setting[]>? advise = null)
    {
        _declared.Add(new(topic, name, describe, clock, log) { Sensor = sensor, IsWarning = isWarning, Advise = advise });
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
    public Finding Declare(string name, Func<long, string> describe, bool isWarning = true, Func<Setting[]>? advise = null) =>
        findings.Declare(topic, name, describe, sensor, isWarning, advise);
}
