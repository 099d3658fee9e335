using MfAttitude.Node.Messages;
using MfAttitude.Node.Parameters;

namespace MfAttitude.Node.Estimation;

/// <summary>
/// A sensor beside the IMU, and all that concerns its timing. A reading far from the IMU's time is held until the next IMU sample,
/// which shows whether the reading is out of time or the IMU has just restarted or paused.
/// </summary>
internal abstract class AidingInput : ISensor
{
    public const int MaxReadingsPerImuSample = 1000;

    private const long LongestLeadNs = 1_000_000_000;
    private const double FirstReadingDueSeconds = 3;
    private const double ShortestSilenceSeconds = 2;

    private readonly Finding _neverCame;
    private readonly Finding _stopped;
    private readonly Finding _outOfTime;
    private readonly Finding _unstamped;
    private readonly Finding _flood;
    private readonly Finding _setAside;
    private SensorState? _ownState = SensorState.NoData;
    private long _held;
    private long _heldStampNs;
    private long _droppedLeadNs;
    private int _sinceImuSample;
    private double _quietSeconds;
    private double _usualPauseSeconds;
    private double _longestSilenceSeconds;

    protected AidingInput(NodeParts parts, string name, string topic, string adviceIfAbsent)
    {
        (Parts, Name, Topic) = (parts, name, topic);
        HistoryNs = (long)(parts.Settings.Get(ParameterTable.HistorySeconds) * 1e9);
        _neverCame = Declare("never published", _ => $"no message has come, so the filter runs without it. {adviceIfAbsent}");
        _stopped = Declare("silences", count => $"it stopped {Words.Count(count, "time")}, for {_longestSilenceSeconds:0.0} s or more. The filter coasts on the other sensors meanwhile.");
        _outOfTime = Declare("readings out of time", count => $"{Words.Count(count, "reading")} dropped, the last stamped {Offset(_droppedLeadNs)}. "
            + (_droppedLeadNs < 0 ? "For a late sensor raise history_seconds; otherwise give both one clock." : "Give both one clock."));
        _unstamped = Declare("zero stamps", _ => "its stamps are zero, so each reading is applied when it arrives.");
        _flood = Declare("readings in a flood", count => $"{Words.Count(count, "reading")} dropped, as more came than the filter can take between IMU samples. Publish it more slowly.");
        _setAside = parts.Findings.Declare(topic, "readings set aside", count =>
            $"{count} of {Words.Count(Received, "reading")} got little or no weight, as disturbed or as contradicting the other sensors.", name, isWarning: false);
    }

    public string Name { get; }

    public string Topic { get; }

    public bool IsExpected { get; init; } = true;

    public long Received { get; private set; }

    public SensorState State => _ownState ?? (Status == SensorStatus.NoData ? SensorState.Waiting : ISensor.StateOf(Status));

    protected NodeParts Parts { get; }

    protected long HistoryNs { get; }

    protected abstract SensorStatus Status { get; }

    /// <summary>Call once the clock has the new sample's stamp, and before the filter has the sample.</summary>
    public void OnImuSample(ClockStep step)
    {
        (_sinceImuSample, _quietSeconds) = (0, _quietSeconds + Parts.ImuClock.StepSeconds);
        if (_held > 0)
        {
            Release(missed: step == ClockStep.Ordinary ? _held - 1 : 0);
        }
    }

    /// <summary>Forgets what depends on the readings before a restart.</summary>
    public virtual void Reset()
    {
    }

    /// <summary>Looks for silence, which is timed by the IMU: while that is silent too, it alone is reported.</summary>
    public virtual void Review(bool isLast)
    {
        if (Received == 0)
        {
            // What the transport has found on the topic, such as a wrong type, is the better explanation.
            if (IsExpected && _neverCame.Count == 0 && _quietSeconds > (isLast ? 0 : FirstReadingDueSeconds) && !Parts.Findings.All.Any(finding => finding.Topic == Topic && finding.Sensor is null))
            {
                _neverCame.Note();
            }
        }
        else if (_quietSeconds > Math.Max(ShortestSilenceSeconds, 3 * _usualPauseSeconds))
        {
            _longestSilenceSeconds = Math.Max(_longestSilenceSeconds, _quietSeconds);
            if (_ownState != SensorState.Silent)
            {
                _ownState = SensorState.Silent;
                _stopped.Note();
            }
        }
    }

    protected static string Offset(long leadNs) => $"{ImuClock.Duration(leadNs)} {(leadNs < 0 ? "behind" : "ahead of")} the IMU";

    protected Finding Declare(string name, Func<long, string> describe) => Parts.Findings.Declare(Topic, name, describe, Name);

    /// <summary>Counts a message that holds no usable reading.</summary>
    protected void Refuse(Finding reason)
    {
        CountArrival();
        Skip(reason);
    }

    protected void Skip(Finding reason)
    {
        _ownState = SensorState.Invalid;
        reason.Note();
    }

    /// <summary>Announces the reading that the subclass has just stored. <see cref="Apply"/> follows, now or at the next IMU sample.</summary>
    protected void Offer(long stampNs)
    {
        CountArrival();
        bool isInTime = Parts.Driver.IsRunning && IsInTime(Parts.ImuClock.LeadNs(stampNs));
        if (_held > 0 && isInTime)
        {
            DropHeld();
        }

        (_heldStampNs, _held) = (stampNs, _held + 1);
        if (isInTime && _sinceImuSample++ < MaxReadingsPerImuSample)
        {
            Release(missed: 0);
        }
    }

    /// <summary>Gives the stored reading to the filter; null if it turns out to be of no use.</summary>
    protected abstract Admission? Apply(long filterNs);

    /// <summary>How far ahead of the IMU to apply a reading with such a lead; null drops it.</summary>
    protected virtual long? Place(long leadNs) => IsInTime(leadNs) ? leadNs : null;

    protected bool IsInTime(long leadNs) => leadNs >= -HistoryNs && leadNs <= LongestLeadNs;

    private void CountArrival()
    {
        _usualPauseSeconds = Received++ == 0 ? 0 : _usualPauseSeconds + (0.2 * (_quietSeconds - _usualPauseSeconds));
        _quietSeconds = 0;
    }

    /// <summary>The held reading has just been overwritten.</summary>
    private void DropHeld()
    {
        long leadNs = Parts.ImuClock.LeadNs(_heldStampNs);
        _droppedLeadNs = IsInTime(leadNs) ? _droppedLeadNs : leadNs;
        (IsInTime(leadNs) ? _flood : _outOfTime).Note(_held);
        _held = 0;
    }

    private void Release(long missed)
    {
        _held = 0;
        long leadNs = Parts.ImuClock.LeadNs(_heldStampNs);
        bool isUnstamped = _heldStampNs == 0 && !IsInTime(leadNs);
        _unstamped.SuspectIf(isUnstamped);
        long? placedNs = isUnstamped ? 0 : Place(leadNs);
        Admission? admission = placedNs is { } lead ? Apply(Parts.ImuClock.FilterNs + lead) : Admission.TooOld;
        _ownState = admission switch { null => _ownState, Admission.Accepted => null, _ => SensorState.Dropped };
        if (admission == Admission.TooMany)
        {
            _flood.Note();
        }
        else if (admission is Admission.TooOld or Admission.TooNew)
        {
            _droppedLeadNs = leadNs;
            _outOfTime.Note(placedNs is null ? 1 + missed : 1);
        }
        else if (admission is not null && Status is SensorStatus.Disturbed or SensorStatus.Outlier)
        {
            _setAside.Note();
        }
    }
}
