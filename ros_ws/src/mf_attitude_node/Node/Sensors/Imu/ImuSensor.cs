using MfAttitude.Diagnosis;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>An accepted IMU sample: its message, and its checked readings in SI units and the IMU's frame.</summary>
internal readonly record struct ImuSample(Imu Message, Vec3 Rate, Vec3? Force, bool HasGravity, bool RateIsFrozen);

/// <summary>The gyro and the accelerometer, with every check of their readings.</summary>
internal sealed class ImuSensor
{
    /// <summary>400 g, beyond the range of shock sensors.</summary>
    private const double AbsurdForce = 4000;
    private const double LongestForcePauseSeconds = 1;

    /// <summary>In rad/s/√Hz: the noise to take for a gyro that says nothing of how the body turns.</summary>
    private const double UselessGyroDensity = 1;

    private readonly NodeSettings _settings;
    private readonly FilterDriver _driver;
    private readonly ImuReader _reader;
    private readonly GravityCheck _gravity;
    private readonly DamageCheck _damage;
    private readonly UprightCheck _upright;
    private readonly Diagnostician _diagnostician;
    private readonly Suspect _gyroSuspect;
    private readonly Suspect _forceSuspect;
    private readonly Finding _clipped;
    private readonly Mat3 _givenScaleError;
    private readonly bool _usesForce;
    private readonly string _forceTopic;
    private double _secondsWithoutForce;
    private bool _forceIsInvalid;
    private int _clips;

    public ImuSensor(NodeSettings settings, Findings findings, PublishedFrames frames, FilterDriver driver, Diagnostician diagnostician)
    {
        _settings = settings;
        _driver = driver;
        _usesForce = settings.Get(ImuKind.UseAccel);
        _givenScaleError = Mat3.FromRowMajor(settings.Get(ImuKind.GyroScaleError));
        _forceTopic = ImuKind.ForceTopic(settings);
        Findings = findings.Of(ImuKind.GyroName, ImuKind.Topic(settings));
        SensorFindings forceFindings = findings.Of(ImuKind.AccelerometerName, _forceTopic);
        _reader = new(settings, Findings, forceFindings, new SensorMount(forceFindings, frames, driver));
        _gravity = new(forceFindings, speaks: _usesForce);
        RateUnit = new(Findings);
        _damage = new(Findings, forceFindings);
        _upright = new(settings, forceFindings, frames);
        _clipped = Findings.Declare("clipped turns", count =>
            $"the gyro clipped at the end of its range {Plural.Of(count, "time")}, so some of the turn is lost and the belief widens. "
            + "Raise the range in its driver.");
        _diagnostician = diagnostician;
        _gyroSuspect = diagnostician.Watch(null, Findings, AdviseOnGyro);
        _forceSuspect = diagnostician.Watch(diagnostician.Check.Accelerometer, forceFindings, fault =>
            AxesParameter.Advise(settings, ImuKind.AccelAxes, ImuKind.AccelerometerName, ((AxesFault)fault).Axes));
        Parts = _usesForce ? [new Gyro(this), new Accelerometer(this)] : [new Gyro(this)];
    }

    /// <summary>The gyro, and the accelerometer if it is used.</summary>
    public ISensor[] Parts { get; }

    /// <summary>Those of the gyro, whose samples drive the node.</summary>
    public SensorFindings Findings { get; }

    /// <summary>Another sensor of a fixed direction can bear witness here.</summary>
    public RateUnitCheck RateUnit { get; }

    /// <summary>Whether the latest message should have had a rate, and had none that can be used.</summary>
    public bool RateIsInvalid => _reader.RateIsInvalid;

    /// <summary>The noise that covers a gyro that cannot be used, or an error of scale at up to 2 rad/s.</summary>
    private double RateNoiseDensity => _damage.RateIsFrozen || _damage.IsMixed || _gyroSuspect.IsDistrusted
        ? UselessGyroDensity
        : Math.Min(2 * Math.Abs(1 - _diagnostician.GyroScale), 1) * UselessGyroDensity;

    private bool ForcesAreComing => _reader.ForcesReceived > 0 && _secondsWithoutForce < LongestForcePauseSeconds;

    public void Subscribe(Endpoints endpoints, Action<Imu> handler)
    {
        ImuInputs.SubscribeToImu(_settings, endpoints, Findings.Topic, handler);
        if (_forceTopic != Findings.Topic)
        {
            ImuInputs.SubscribeToImu(_settings, endpoints, _forceTopic, _reader.ReadForce);
        }
    }

    /// <inheritdoc cref="ImuReader.ReadRate"/>
    public Vec3? ReadRate(Imu message) => _reader.ReadRate(message);

    /// <summary>Checks the rest of the message whose rate has just been read, and gives the sample to the filter.</summary>
    public ImuSample Apply(Imu message, in Vec3 rate, ImuClock clock, ClockStep step)
    {
        if (step != ClockStep.Ordinary)
        {
            _damage.Break();
        }

        Vec3? force = CheckedForce(message, rate, clock.StepSeconds);
        RateUnit.IsOverruled = _diagnostician.GyroScale > Diagnostician.LargestScaleForDegrees && _diagnostician.GyroScale != 1;
        RateUnit.AddImu(rate, force, clock.StepSeconds);
        (Vec3 usedRate, Vec3? usedForce) = _damage.Mend(rate, _usesForce && _gravity.HasGravity ? force : null, clock.StepSeconds);
        Diagnose(usedRate, usedForce, clock);
        _driver.EndSample(clock.FilterNs, usedRate, _forceSuspect.IsDistrusted ? null : usedForce, RateNoiseDensity);
        CountClips();
        _diagnostician.EndSample(clock.FilterSeconds, usedRate, clock.StepSeconds);
        return new(message, rate, _damage.ForceIsFrozen ? null : force, _gravity.HasGravity, _damage.RateIsFrozen);
    }

    /// <summary>Forgets what depends on the readings before a restart.</summary>
    public void Reset() => _gravity.Reset();

    /// <summary>Call at the end of the input.</summary>
    public void Finish() => _reader.Finish(ForcesAreComing);

    private void Diagnose(in Vec3 rate, in Vec3? force, ImuClock clock)
    {
        _diagnostician.GyroLooksLikeDegrees = RateUnit.SeesDegrees;
        if (_damage.IsMixed)
        {
            _diagnostician.Defer(clock.FilterSeconds);
        }
        else if (_damage.RateIsFrozen)
        {
            _diagnostician.Check.Break(clock.FilterSeconds);
        }
        else
        {
            _diagnostician.Check.AddImu(clock.FilterSeconds, rate - (_givenScaleError * rate), force);
        }

        if (force is { } value && _driver.Filter.Options.MotionModel != MotionModel.General)
        {
            _upright.Add(value, clock.StepSeconds, isExplained: _forceSuspect.IsDistrusted);
        }
    }

    /// <summary>The filter's count starts again when it does.</summary>
    private void CountClips()
    {
        int clips = _driver.Filter.ClipCount;
        if (clips > _clips)
        {
            _clipped.Note(clips - _clips);
            _driver.ExplainJumps();
        }

        _clips = clips;
    }

    private Advice AdviseOnGyro(Fault fault) => fault is ScaleFault(double factor)
        ? new(
            $"the gyro's scale is off: it reads {1 / factor:G3} times the turn that the other sensors see",
            [new(ImuKind.GyroScale, Setting.Rounded(factor * _settings.Get(ImuKind.GyroScale), 3))])
        : AxesParameter.Advise(_settings, ImuKind.GyroAxes, ImuKind.GyroName, ((AxesFault)fault).Axes);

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
            _driver.Restart();
        }

        Vec3 force = _gravity.Scale * reading;
        bool isAbsurd = force.LengthSquared > AbsurdForce * AbsurdForce;
        _secondsWithoutForce = 0;
        _forceIsInvalid = isAbsurd || !_gravity.HasGravity;
        if (isAbsurd && _usesForce)
        {
            _reader.NoteAbsurdForce();
        }

        return isAbsurd ? null : force;
    }

    private sealed class Gyro(ImuSensor imu) : ISensor
    {
        public string Name => ImuKind.GyroName;

        public string Topic => imu.Findings.Topic;

        public long Received => imu._reader.RatesReceived;

        public SensorState State =>
            imu.RateIsInvalid || imu._damage.RateIsFrozen || imu._damage.IsMixed ? SensorState.Invalid
            : imu._gyroSuspect.IsDistrusted ? SensorState.Outlier
            : Received == 0 ? SensorState.NoData
            : SensorState.Used;
    }

    private sealed class Accelerometer(ImuSensor imu) : ISensor
    {
        public string Name => ImuKind.AccelerometerName;

        public string Topic => imu._forceTopic;

        public long Received => imu._reader.ForcesReceived;

        public double TestRatio => imu._driver.Filter.AccelerometerCheck.TestRatio;

        public SensorState State =>
            imu._forceIsInvalid || imu._damage.ForceIsFrozen || imu._damage.IsMixed ? SensorState.Invalid
            : imu._forceSuspect.IsDistrusted ? SensorState.Outlier
            : ISensor.StateOf(imu._driver.Filter.AccelerometerStatus);
    }
}
