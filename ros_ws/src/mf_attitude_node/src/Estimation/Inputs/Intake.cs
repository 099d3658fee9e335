using MfAttitude.Node.Hosting;
using MfAttitude.Node.Messages;
using MfAttitude.Node.Parameters;

namespace MfAttitude.Node.Estimation;

/// <summary>An accepted IMU sample: its message, and its checked readings in SI units and the IMU's frame.</summary>
internal readonly record struct ImuSample(Imu Message, Vec3 Rate, Vec3? Force, bool HasGravity, Vec3? Field);

/// <summary>The one way in. Every reading is checked here, or by the input that this owns, before the filter sees it.</summary>
internal sealed class Intake
{
    /// <summary>400 g, beyond the range of shock sensors.</summary>
    private const double AbsurdForce = 4000;
    private const double StaleSeconds = 1;
    private const double SilenceSeconds = 3;
    private const double FirstSampleDueSeconds = 10;

    private readonly NodeParts _parts;
    private readonly NodeClock _clock;
    private readonly ImuReader _reader;
    private readonly GravityCheck _gravity;
    private readonly RateUnitCheck _rateUnit;
    private readonly ZeroRateCheck _zeroRate;
    private readonly FieldInput? _field;
    private readonly AidingInput[] _aids;
    private readonly Finding _silent;
    private readonly bool _usesForce;
    private readonly double _maxStepSeconds;
    private double _secondsWithoutForce;
    private bool _forceIsInvalid;
    private double _heardAt;
    private bool _saidSilent;

    public Intake(NodeParts parts, NodeClock clock)
    {
        (_parts, _clock) = (parts, clock);
        NodeSettings settings = parts.Settings;
        (_usesForce, _maxStepSeconds) = (settings.Get(ParameterTable.UseAccel), parts.Driver.Filter.Options.MaxStepSeconds);
        _reader = new(parts);
        _gravity = new(parts.Findings, _reader.ForceTopic, speaks: _usesForce);
        _rateUnit = new(parts.Findings, settings.ImuTopic);
        _zeroRate = new(parts.Findings, settings.ImuTopic);
        _field = settings.Get(ParameterTable.UseMag) ? new(parts, _rateUnit) : null;
        string[] attitudeSources = settings.Get(ParameterTable.AttitudeSources);
        _aids =
        [
            .. _field is null ? [] : new[] { _field },
            .. attitudeSources.Select((name, index) => new AttitudeInput(parts, name, index)),
            .. settings.Get(ParameterTable.DirectionSources).Select((name, index) => new DirectionInput(parts, name, attitudeSources.Length + index)),
        ];
        Sensors = [new Gyro(this), .. _usesForce ? new[] { new Accelerometer(this) } : [], .. _aids];
        _silent = parts.Findings.Declare(settings.ImuTopic, "silences", count => SampleCount == 0
            ? "no usable sample has come, so there is no output. If the IMU has another topic, remap it with -r imu/data_raw:=TOPIC."
            : $"the IMU went silent {Words.Count(count, "time")}, for {SilenceSeconds} s or more. There is no output meanwhile.", "gyro");

        // After the sources, so that an orientation in the very same message counts in that sample's output.
        parts.Endpoints.Subscribe<Imu>(settings.ImuTopic, OnImu);
        if (_reader.ForceTopic != settings.ImuTopic)
        {
            parts.Endpoints.Subscribe<Imu>(_reader.ForceTopic, _reader.ReadForce);
        }
    }

    public delegate void SampleHandler(in ImuSample sample);

    /// <summary>Raised once the filter has taken a sample.</summary>
    public event SampleHandler? Sampled;

    public ISensor[] Sensors { get; }

    public long SampleCount { get; private set; }

    public bool IsStale => SampleCount == 0 || _clock.Uptime - _heardAt > Math.Max(StaleSeconds, 2 * _maxStepSeconds);

    /// <summary>What the filter has learnt, with the hard iron as mag_bias would give it.</summary>
    public Calibration Calibration
    {
        get
        {
            Calibration learnt = _parts.Driver.Filter.Calibration;
            return learnt with { HardIron = _field?.HardIron(learnt.HardIron) ?? default };
        }
    }

    private bool ForcesAreComing => _reader.ForcesReceived > 0 && _secondsWithoutForce < StaleSeconds;

    public void Review(bool isLast)
    {
        foreach (AidingInput aid in _aids)
        {
            aid.Review(isLast);
        }

        if (isLast)
        {
            _reader.Finish(ForcesAreComing);
        }
        else if (!_saidSilent && IsStale && _clock.Uptime - _heardAt > (SampleCount == 0 ? FirstSampleDueSeconds : SilenceSeconds))
        {
            _saidSilent = true;
            _silent.Note();
        }
    }

    private void OnImu(Imu message)
    {
        (ImuClock imuClock, FilterDriver driver) = (_parts.ImuClock, _parts.Driver);
        if (_reader.ReadRate(message) is not { } rate)
        {
            if (_reader.RateIsInvalid)
            {
                imuClock.Skip();
            }

            return;
        }

        ClockStep step = imuClock.Advance(message.Header.Stamp.TotalNs);
        if (step == ClockStep.Start)
        {
            StartOver();
        }

        // What was held over a restart is no more out of time than what was held over a gap.
        step = driver.IsRunning ? step : ClockStep.Start;
        driver.BeginSample(message.Header.FrameId);
        if (step == ClockStep.Gap)
        {
            driver.CrossGap(imuClock.FilterNs);
        }

        foreach (AidingInput aid in _aids)
        {
            aid.OnImuSample(step);
        }

        Vec3? force = CheckedForce(message, rate, imuClock.StepSeconds);
        _field?.Turn(rate, imuClock.StepSeconds);
        _rateUnit.AddImu(rate, force, imuClock.StepSeconds);
        driver.EndSample(imuClock.FilterNs, _zeroRate.Mend(rate, imuClock.StepSeconds), _usesForce && _gravity.HasGravity ? force : null);
        (SampleCount, _heardAt, _saidSilent) = (SampleCount + 1, _clock.Uptime, false);
        Sampled?.Invoke(new(message, rate, force, _gravity.HasGravity, _field?.Latest));
    }

    private void StartOver()
    {
        if (SampleCount > 0)
        {
            _parts.Driver.Restart();
        }

        _gravity.Reset();
        Array.ForEach(_aids, aid => aid.Reset());
    }

    private Vec3? CheckedForce(Imu message, in Vec3 rate, double seconds)
    {
        _gravity.Turn(rate, seconds);
        if (_reader.TakeForce(message) is not { } reading)
        {
            _secondsWithoutForce += seconds;
            _forceIsInvalid = !_reader.ComesInHalves || !ForcesAreComing;
            return null;
        }

        if (_gravity.Add(reading) && _usesForce)
        {
            _parts.Driver.Restart();
        }

        Vec3 force = _gravity.Scale * reading;
        bool isAbsurd = force.LengthSquared > AbsurdForce * AbsurdForce;
        (_secondsWithoutForce, _forceIsInvalid) = (0, isAbsurd || !_gravity.HasGravity);
        if (isAbsurd && _usesForce)
        {
            _reader.NoteAbsurdForce();
        }

        return isAbsurd ? null : force;
    }

    private sealed class Gyro(Intake intake) : ISensor
    {
        public string Name => "gyro";

        public string Topic => intake._parts.Settings.ImuTopic;

        public long Received => intake._reader.RatesReceived;

        public SensorState State => intake._reader.RateIsInvalid ? SensorState.Invalid : Received == 0 ? SensorState.NoData : SensorState.Used;
    }

    private sealed class Accelerometer(Intake intake) : ISensor
    {
        public string Name => "accelerometer";

        public string Topic => intake._reader.ForceTopic;

        public long Received => intake._reader.ForcesReceived;

        public SensorState State => intake._forceIsInvalid ? SensorState.Invalid : ISensor.StateOf(intake._parts.Driver.Filter.AccelerometerStatus);
    }
}
