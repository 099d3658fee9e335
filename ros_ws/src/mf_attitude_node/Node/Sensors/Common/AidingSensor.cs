using MfAttitude.Diagnosis;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>
/// A sensor beside the IMU, and all that concerns its timing. A reading far from the IMU's time is held until the next IMU sample,
/// which shows whether the reading is out of time or the IMU has just restarted or paused.
/// </summary>
internal abstract class AidingSensor : ISensor
{
    public const int MaxReadingsPerImuSample = 1000;

    /// <summary>No receiver takes this long, so a stamp that is further behind is another clock's.</summary>
    protected const long LongestDelayNs = 5_000_000_000;

    private const long LongestLeadNs = 1_000_000_000;
    private const double FirstReadingDueSeconds = 3;
    private const double ShortestSilenceSeconds = 2;

    /// <summary>A disturbance passes. A sensor that is hardly used for this long needs the user.</summary>
    private const double LongestDisuseSeconds = 25;

    private readonly Finding _neverCame;
    private readonly Finding _cameLate;
    private readonly Finding _otherClock;
    private readonly Finding _stopped;
    private readonly Finding _outOfTime;
    private readonly Finding _unstamped;
    private readonly Finding _flood;
    private readonly Finding _setAside;
    private readonly Finding _disused;
    private SensorState? _ownState = SensorState.NoData;
    private long _held;
    private long _heldStampNs;
    private long _droppedLeadNs;
    private bool _wasWithheld;
    private int _sinceImuSample;
    private double _quietSeconds;
    private double _pauseSeconds;
    private double _disusedSeconds;
    private double _usualPauseSeconds;
    private double _longestSilenceSeconds;

    protected AidingSensor(SensorContext context, string name, string topic, string adviceIfAbsent, string readings = "readings")
    {
        SensorFindings findings = Findings = context.Findings.Of(name, topic);
        Context = context;
        IsExpected = !context.Settings.Get(SensorKind.Optional.Of(name));
        HistoryNs = (long)(Driver.Filter.Options.HistorySeconds * 1e9);
        _neverCame = findings.Declare("never published", _ => $"no message has come, so the filter runs without it. {adviceIfAbsent}");
        _cameLate = findings.Declare("late starts", _ => $"its first message came after {_longestSilenceSeconds:0.0} s.", isWarning: false);
        _otherClock = findings.Declare($"{readings} on another clock", _ =>
            $"it is stamped {Offset(_droppedLeadNs)}, as by another clock, so each reading is applied when it arrives. "
            + "If it is truly late, raise history_seconds.");
        _stopped = findings.Declare("silences", count =>
            $"it stopped {Plural.Of(count, "time")}, for {_longestSilenceSeconds:0.0} s or more. "
            + "The filter coasts on the other sensors meanwhile.");
        _outOfTime = findings.Declare("readings out of time", count =>
            $"{Plural.Of(count, "reading")} dropped, the last stamped {Offset(_droppedLeadNs)}. "
            + (_droppedLeadNs < 0 ? "For a late sensor raise history_seconds; otherwise give both one clock." : "Give both one clock."));
        _unstamped = findings.Declare("zero stamps", _ => "its stamps are zero, so each reading is applied when it arrives.");
        _flood = findings.Declare("readings in a flood", count =>
            $"{Plural.Of(count, "reading")} dropped, as more came than the filter can take between IMU samples. Publish it more slowly.");
        _setAside = findings.Declare("readings set aside", count =>
            $"{count} of {Plural.Of(Received, "reading")} got little or no weight, as disturbed or as contradicting the other sensors.",
            isWarning: false);
        _disused = findings.Declare("readings in a long disuse", _ =>
            "it has hardly been used, as it is disturbed or contradicts the other sensors. "
            + "Look for what disturbs it, or check its calibration and its frame.");
    }

    public string Name => Findings.Sensor;

    public string Topic => Findings.Topic;

    public bool IsExpected { get; init; } = true;

    public long Received { get; private set; }

    public SensorState State => _ownState ?? (Status == SensorStatus.NoData ? SensorState.Waiting : ISensor.StateOf(Status));

    public double TestRatio => _ownState is null && Status is not (SensorStatus.NoData or SensorStatus.Waiting) ? Check.TestRatio : double.NaN;

    public virtual IEnumerable<(string Label, double[] Values)> Details => [];

    /// <summary>Which north it gives, if any.</summary>
    public virtual SensorType? North => null;

    public SensorFindings Findings { get; }

    protected SensorContext Context { get; }

    protected ImuClock Clock => Context.Clock;

    protected FilterDriver Driver => Context.Driver;

    protected Diagnoser Diagnoser => Context.Diagnostician.Diagnoser;

    protected long HistoryNs { get; }

    protected abstract SensorCheck Check { get; }

    private SensorStatus Status => Check.Status;

    /// <summary>Call once the clock has the new sample's stamp, and before the filter has the sample.</summary>
    public void OnImuSample(ClockStep step)
    {
        _sinceImuSample = 0;
        _quietSeconds += Clock.StepSeconds;
        if (_held > 0)
        {
            Release(missed: step == ClockStep.Ordinary ? _held - 1 : 0);
        }
    }

    /// <summary>Forgets what depends on the readings before a restart.</summary>
    public virtual void Reset()
    {
    }

    /// <summary>The settings that would turn its north anticlockwise by an angle in radians.</summary>
    public virtual Setting[] TurnNorth(double angle) => [];

    /// <summary>What has been learnt of this one sensor, as values of its parameters.</summary>
    public virtual IEnumerable<(Parameter Parameter, object Value)> Save() => [];

    /// <summary>Looks for silence, which is timed by the IMU: while that is silent too, it alone is reported.</summary>
    public virtual void Review(bool isLast)
    {
        if (isLast && _setAside.Count > Received / 2 && _disused.Count == 0 && !_wasWithheld)
        {
            _disused.Note();
        }

        if (Received == 0)
        {
            bool isOverdue = IsExpected && _quietSeconds > (isLast ? 0 : FirstReadingDueSeconds);

            // What the transport has found on the topic, such as a wrong type, is the better explanation.
            if (isOverdue && _neverCame.Count == 0 && !Findings.TopicHasFault)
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

    /// <summary>Counts a message that holds no usable reading.</summary>
    protected void Refuse(Finding reason)
    {
        CountArrival();
        Skip(reason);
    }

    /// <summary>Keeps a reading from the filter, as the diagnosis distrusts the sensor.</summary>
    protected Admission? Withhold()
    {
        (_ownState, _wasWithheld) = (SensorState.Outlier, true);
        _setAside.Note();
        return null;
    }

    protected void Skip(Finding reason)
    {
        _ownState = SensorState.Invalid;
        reason.Note();
    }

    /// <summary>Whether an attitude repeats an earlier one that is out of date. Only a freeze that lasts is reported.</summary>
    protected bool SkipIfStale(TrackerFreezeCheck freeze, in Rotation attitude, Finding frozen)
    {
        bool isStale = freeze.IsStale(attitude, Diagnoser.TrustsGyro);
        if (isStale && freeze.IsFrozen)
        {
            Skip(frozen);
        }

        return isStale;
    }

    /// <summary>
    /// Announces the reading that the subclass has just stored. <see cref="Apply"/> follows, now or at the next IMU sample.
    /// </summary>
    protected void Offer(long stampNs)
    {
        CountArrival();
        bool isInTime = Driver.IsRunning && IsInTime(Clock.LeadNs(stampNs));
        if (_held > 0 && isInTime)
        {
            DropHeld();
        }

        _heldStampNs = stampNs;
        _held++;
        if (isInTime && _sinceImuSample++ < MaxReadingsPerImuSample)
        {
            Release(missed: 0);
        }
    }

    /// <summary>Gives the stored reading to the filter; null if it turns out to be of no use.</summary>
    protected abstract Admission? Apply(long filterNs);

    /// <summary>How far ahead of the IMU to apply a reading with such a lead; null drops it.</summary>
    protected virtual long? Place(long leadNs) => IsInTime(leadNs) ? leadNs : null;

    /// <summary>The same for a sensor that may be on another clock, which is applied as it arrives if it is further behind than this.</summary>
    protected long? PlaceOrArrive(long leadNs, long longestDelayNs, long ageNs = 0)
    {
        bool isOtherClock = !IsInTime(leadNs) && (leadNs > 0 || -leadNs > longestDelayNs);
        _droppedLeadNs = isOtherClock ? leadNs + ageNs : _droppedLeadNs;
        _otherClock.SuspectIf(isOtherClock);
        return isOtherClock ? -Math.Min(ageNs + (long)Math.Round(1e9 * Clock.StepSeconds), HistoryNs) : IsInTime(leadNs) ? leadNs : null;
    }

    protected bool IsInTime(long leadNs) => leadNs >= -HistoryNs && leadNs <= LongestLeadNs;

    protected void CountArrival()
    {
        if (Received == 0 && _neverCame.Count > 0)
        {
            _longestSilenceSeconds = _quietSeconds;
            _neverCame.Retract();
            _cameLate.Note();
        }

        _usualPauseSeconds = Received == 0 ? ShortestSilenceSeconds : double.Lerp(_usualPauseSeconds, _quietSeconds, Math.Max(1.0 / Received, 0.2));
        Received++;
        _pauseSeconds = Math.Min(_quietSeconds, ShortestSilenceSeconds);
        _quietSeconds = 0;
    }

    /// <summary>The held reading has just been overwritten.</summary>
    private void DropHeld()
    {
        long leadNs = Clock.LeadNs(_heldStampNs);
        _droppedLeadNs = IsInTime(leadNs) ? _droppedLeadNs : leadNs;
        (IsInTime(leadNs) ? _flood : _outOfTime).Note(_held);
        _held = 0;
    }

    private void Release(long missed)
    {
        _held = 0;
        long leadNs = Clock.LeadNs(_heldStampNs);
        bool isUnstamped = _heldStampNs == 0 && !IsInTime(leadNs);
        _unstamped.SuspectIf(isUnstamped);
        long? placedNs = isUnstamped ? 0 : Place(leadNs);
        Admission? admission = placedNs is { } lead ? Apply(Clock.FilterNs + lead) : Admission.TooOld;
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
        else if (admission is not null)
        {
            CountUse(isSetAside: Status is SensorStatus.Disturbed or SensorStatus.Outlier);
        }
    }

    private void CountUse(bool isSetAside)
    {
        // The count grows while under a fifth of the readings are used.
        _disusedSeconds = Math.Clamp(_disusedSeconds + ((isSetAside ? 1 : -4) * _pauseSeconds), 0, LongestDisuseSeconds);
        if (isSetAside)
        {
            _setAside.Note();
        }

        if (_disusedSeconds == LongestDisuseSeconds)
        {
            _disused.Note();
        }
    }
}
