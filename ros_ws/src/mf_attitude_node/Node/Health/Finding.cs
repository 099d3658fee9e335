using MfAttitude.Ros;
using Serilog;
using Serilog.Events;

namespace MfAttitude.Node;

/// <summary>One kind of fault on one topic, and how often it has happened. Counting one allocates nothing.</summary>
internal sealed class Finding(string topic, string name, Func<long, string> describe, NodeClock clock, ILogger log)
{
    private const double GraceSeconds = 2;
    private const double CurrentForSeconds = 5;
    private const double ShortestLogPauseSeconds = 5;
    private const double LongestLogPauseSeconds = 600;

    private bool _hasEnded;
    private long _suspected;
    private double _suspectedSince;
    private double _notedAt;
    private double _loggedAt = double.NegativeInfinity;
    private double _logPauseSeconds;

    public string Topic => topic;

    public string Name => name;

    public string? Sensor { get; init; }

    public bool IsWarning { get; init; }

    /// <summary>Gives the settings that mend it, for a finding that knows their values.</summary>
    public Func<Setting[]>? Advise { get; init; }

    public long Count { get; private set; }

    /// <summary>The node's uptime in seconds when it was first seen, and last.</summary>
    public double FirstSeconds { get; private set; }

    public double LastSeconds => _notedAt;

    /// <summary>In plain words, without the topic: "3 gaps, the longest 4.2 s. …".</summary>
    public string Text => describe(Count) + (_hasEnded ? " That has ended." : "");

    public bool IsCurrent => Count > 0 && clock.Uptime - _notedAt < CurrentForSeconds;

    /// <summary>Counts it, and logs it ever more rarely.</summary>
    public void Note(long count = 1)
    {
        FirstSeconds = Count > 0 ? FirstSeconds : _suspected > 0 ? _suspectedSince : clock.Uptime;
        Count += count;
        _hasEnded = false;
        _notedAt = clock.Uptime;
        if (_notedAt >= _loggedAt + _logPauseSeconds)
        {
            _loggedAt = _notedAt;
            _logPauseSeconds = Math.Clamp(2 * _logPauseSeconds, ShortestLogPauseSeconds, LongestLogPauseSeconds);
            log.Write(IsWarning ? LogEventLevel.Warning : LogEventLevel.Information, "{Topic}: {Text}", topic, Text);
        }
    }

    /// <summary>Call while it lasts, so that the diagnostics go on showing it.</summary>
    public void KeepCurrent() => _notedAt = clock.Uptime;

    /// <summary>Call when its text has news, so that the log does not keep it back for long.</summary>
    public void LogSoon() => _logPauseSeconds = ShortestLogPauseSeconds;

    /// <summary>Takes it out of the diagnostics and the summary, as it has turned out to be wrong.</summary>
    public void Retract() => Count = 0;

    /// <summary>
    /// For what may be explained in a moment, as a missing transform is at start-up. It counts unless it is soon withdrawn.
    /// </summary>
    public void Suspect()
    {
        if (_suspected++ == 0)
        {
            _suspectedSince = clock.Uptime;
        }
    }

    /// <summary>Call when what was suspected or noted no longer holds.</summary>
    public void Withdraw() => (_suspected, _hasEnded) = (0, Count > 0);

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
            _suspected = 0;
        }
    }
}
