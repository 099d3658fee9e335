using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

internal enum ClockStep
{
    Ordinary,

    /// <summary>The first sample, or the first after time went back.</summary>
    Start,

    Gap,
}

/// <summary>Turns the IMU's stamps, whatever they do, into the filter's time, which starts at 0 and never goes back.</summary>
internal sealed class ImuClock
{
    private const long SecondNs = 1_000_000_000;

    /// <summary>Nothing is left of a belief after this long, and the filter's time must not overflow.</summary>
    private const long LongestGapNs = 3600 * SecondNs;

    private readonly NodeClock _arrival;
    private readonly long _constantStepNs;
    private readonly long _maxStepNs;
    private readonly Finding _gaps;
    private readonly Finding _wentBack;
    private readonly Finding _stalled;
    private readonly Finding _unstamped;
    private readonly Finding _wrongUnit;
    private StampUnitCheck _unit;
    private bool _hasStarted;
    private bool _isOnArrivalTime;
    private long _zerosInARow;
    private long _skipped;
    private long _firstStampNs;
    private long _latestStampNs;
    private long _longestGapNs;
    private long _stepBackNs;
    private long _periodNs;

    public ImuClock(NodeSettings settings, NodeClock arrival, SensorFindings findings)
    {
        _arrival = arrival;
        _constantStepNs = (long)Math.Round(settings.Get(InputParameters.ConstantDt) * 1e9);
        _maxStepNs = (long)(settings.Get(InputParameters.MaxStepSeconds) * 1e9);
        _gaps = findings.Declare("gaps", count => $"{Plural.Of(count, "gap")}, the longest {Duration(_longestGapNs)}. "
            + "The belief is widened over a gap, not integrated. If this IMU is just slow, raise max_step_seconds.");
        _wentBack = findings.Declare("restarts", count => $"time went back {Plural.Of(count, "time")}, last by {Duration(_stepBackNs)}, "
            + "as when a bag loops or a simulator restarts. The filter starts afresh. If the stamps are just wrong, set constant_dt.");
        _stalled = findings.Declare("stamps that did not advance", count =>
            $"{Plural.Of(count, "stamp")} repeated or went slightly back, and took no time. "
            + "If the stamps are not sample times, set constant_dt.");
        _unstamped = findings.Declare("zero stamps", _ => _constantStepNs > 0
            ? "the stamps are zero, so constant_dt gives the steps, and the time of arrival the outputs' stamps."
            : "the stamps are zero, so the time of arrival (in a bag, the record time) stands in. For even steps, set constant_dt.");
        _wrongUnit = findings.Declare("stamps in the wrong unit", _ => DescribeWrongUnit(), _constantStepNs == 0, AdviseStep);
    }

    /// <summary>The stamp for the latest sample's outputs: its own, if it has one.</summary>
    public long StampNs { get; private set; }

    public long FilterNs { get; private set; }

    public double FilterSeconds => 1e-9 * FilterNs;

    /// <summary>The time that the latest sample's rate is integrated over.</summary>
    public double StepSeconds { get; private set; }

    public static string Duration(long ns) => Math.Abs(1e-9 * ns) switch
    {
        < 100 and double seconds => $"{seconds:0.0##} s",
        < 1e5 and double seconds => $"{seconds:0} s",
        < 3e7 and double seconds => $"{seconds / 86400:0.0} days",
        double seconds => $"{seconds / 31_557_600:0.0} years",
    };

    /// <summary>How far another sensor's stamp is ahead of the IMU's, where a lone first zero is still taken at its word.</summary>
    /// <remarks>Stamps in the wrong unit cannot be compared, so readings then count as they arrive.</remarks>
    public long LeadNs(long stampNs) => _unit.IsWrong ? 0 : stampNs - (_isOnArrivalTime && _zerosInARow == 1 ? 0 : _latestStampNs);

    /// <summary>A skipped sample still took its constant step.</summary>
    public void Skip() => _skipped++;

    public ClockStep Advance(long stampNs)
    {
        StampNs = stampNs == 0 ? StandInForZero() : CheckUnit(LeaveArrivalTime(stampNs));
        long stepNs = _constantStepNs > 0 ? _constantStepNs * Math.Min(1 + _skipped, 1000) : StampNs - _latestStampNs;
        _skipped = 0;
        StepSeconds = 0;
        if (!_hasStarted || stepNs < -_maxStepNs)
        {
            return Start(stepNs);
        }

        if (stepNs <= 0)
        {
            _stalled.Note();
            return ClockStep.Ordinary;
        }

        _latestStampNs = StampNs;
        FilterNs += Math.Min(stepNs, LongestGapNs);
        if (stepNs > Math.Max(_maxStepNs, 2 * _constantStepNs))
        {
            _longestGapNs = Math.Max(_longestGapNs, stepNs);

            // The next stamps may show that all of them are wrong.
            _gaps.Suspect();
            return ClockStep.Gap;
        }

        StepSeconds = 1e-9 * stepNs;
        return ClockStep.Ordinary;
    }

    private ClockStep Start(long stepNs)
    {
        if (_hasStarted)
        {
            _stepBackNs = stepNs;
            _wentBack.Note();
        }

        _hasStarted = true;
        _firstStampNs = StampNs;
        _latestStampNs = StampNs;
        FilterNs = 0;
        return ClockStep.Start;
    }

    /// <summary>The time of arrival stands in for stamps in the wrong unit.</summary>
    private long CheckUnit(long stampNs)
    {
        bool wasWrong = _unit.IsWrong;
        _unit.Add(stampNs, _arrival);
        if (_unit.IsWrong != wasWrong && _constantStepNs == 0)
        {
            // The two times have nothing in common, and what was integrated by the wrong one is wrong.
            _hasStarted = false;
            _gaps.Withdraw();
        }

        if (!_unit.IsWrong)
        {
            return stampNs;
        }

        _periodNs = _unit.PeriodNs;
        _wrongUnit.Note();
        return _arrival.NowNs;
    }

    private Setting[] AdviseStep() => _constantStepNs > 0 ? [] : [new(InputParameters.ConstantDt, Setting.Rounded(1e-9 * _periodNs, 4))];

    private string DescribeWrongUnit() =>
        "the stamps are wrong: they do not advance as the samples arrive, as when sec or nanosec is filled in another unit. "
        + (AdviseStep() is [var step]
            ? $"The time of arrival (in a bag, the record time) stands in. Mend the driver, or set {step}."
            : "constant_dt gives the steps, and the time of arrival the outputs' stamps.");

    /// <summary>One zero may be a simulator's first instant, or a glitch. Only a run of them means that there are no stamps.</summary>
    private long StandInForZero()
    {
        if (++_zerosInARow == 1 && _hasStarted)
        {
            return _firstStampNs < SecondNs ? 0 : _latestStampNs;
        }

        if (_zerosInARow > 1)
        {
            _unstamped.Note();
        }

        long nowNs = _arrival.NowNs;
        _latestStampNs = _isOnArrivalTime ? _latestStampNs : nowNs;
        _isOnArrivalTime = true;
        return nowNs;
    }

    private long LeaveArrivalTime(long stampNs)
    {
        if (_isOnArrivalTime)
        {
            _firstStampNs = _latestStampNs = _zerosInARow == 1 && stampNs <= _maxStepNs ? 0 : stampNs;
        }

        _isOnArrivalTime = false;
        _zerosInARow = 0;
        return stampNs;
    }
}
