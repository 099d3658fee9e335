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

    /// <summary>In √s: the noise density for each rad/s of a clipped rate, and of one that vibration is aliased into.</summary>
    private const double DensityPerClippedRate = 0.2;
    private const double DensityPerAliasedRate = 0.5;

    private readonly SensorContext _context;
    private readonly Diagnoser _diagnoser;
    private readonly ImuReader _reader;
    private readonly ImuFindings _findings;
    private readonly Suspect _gyroSuspect;
    private readonly Suspect _forceSuspect;
    private readonly Finding _clipped;
    private readonly Finding _forceClipped;
    private readonly bool _usesForce;
    private readonly string _forceTopic;
    private Clips _flagged;
    private double _secondsWithoutForce;
    private bool _forceIsInvalid;
    private int _clips;

    public ImuSensor(SensorContext context)
    {
        NodeSettings settings = context.Settings;
        (_context, _diagnoser) = (context, context.Diagnostician.Diagnoser);
        _usesForce = settings.Get(ImuKind.UseAccel);
        _forceTopic = ImuKind.ForceTopic(settings);
        Findings = context.Findings.Of(ImuKind.GyroName, ImuKind.Topic(settings));
        SensorFindings forceFindings = context.Findings.Of(ImuKind.AccelerometerName, _forceTopic);
        _reader = new(settings, Findings, forceFindings, new SensorMount(context, forceFindings));
        _findings = new(context, Findings, forceFindings);
        _clipped = Findings.Declare("clipped turns", count =>
            $"the gyro clipped at the end of its range {Plural.Of(count, "time")}, so some of the turn is lost and the belief widens. "
            + "Raise the range in its driver.");
        _forceClipped = forceFindings.Declare("clipped accelerations", count =>
            $"the accelerometer clipped at the end of its range {Plural.Of(count, "time")}. Unless it was struck, damp its mount or raise the range.");
        _gyroSuspect = context.Diagnostician.Watch(null, Findings, AdviseOnGyro);
        _forceSuspect = context.Diagnostician.Watch(_diagnoser.Check.Accelerometer, forceFindings, fault =>
            AxesParameter.Advise(settings, ImuKind.AccelAxes, ImuKind.AccelerometerName, ((AxesFault)fault).Axes));
        Parts = _usesForce ? [new Gyro(this), new Accelerometer(this)] : [new Gyro(this)];
    }

    /// <summary>The gyro, and the accelerometer if it is used.</summary>
    public ISensor[] Parts { get; }

    /// <summary>Those of the gyro, whose samples drive the node.</summary>
    public SensorFindings Findings { get; }

    /// <summary>Whether the latest message should have had a rate, and had none that can be used.</summary>
    public bool RateIsInvalid => _reader.RateIsInvalid;

    private ImuCheck Check => _diagnoser.Imu;

    private bool ForcesAreComing => _reader.ForcesReceived > 0 && _secondsWithoutForce < LongestForcePauseSeconds;

    public void Subscribe(Action<Imu> handler)
    {
        ImuInputs.SubscribeToImu(_context, Findings.Topic, handler, clips => _flagged = clips);
        if (_forceTopic != Findings.Topic)
        {
            ImuInputs.SubscribeToImu(_context, _forceTopic, _reader.ReadForce, _ => { });
        }
    }

    /// <inheritdoc cref="ImuReader.ReadRate"/>
    public Vec3? ReadRate(Imu message) => _reader.ReadRate(message);

    /// <summary>Checks the rest of the message whose rate has just been read, and gives the sample to the filter.</summary>
    public ImuSample Apply(Imu message, in Vec3 rate)
    {
        ImuClock clock = _context.Clock;
        Vec3? force = CheckedForce(message, rate, clock.StepSeconds);
        (Vec3 usedRate, Vec3? usedForce) = _diagnoser.Add(clock.FilterSeconds, rate, force, _usesForce);
        _findings.Note(_usesForce);
        _context.Driver.EndSample(clock.FilterNs, usedRate, _forceSuspect.IsDistrusted || _flagged.Force ? null : usedForce, RateNoiseDensity(usedRate));
        CountClips(force);
        return new(message, rate, Check.ForceIsFrozen ? null : force, Check.Gravity.HasGravity, Check.RateIsFrozen);
    }

    /// <summary>Call at the end of the input.</summary>
    public void Finish() => _reader.Finish(ForcesAreComing);

    /// <summary>The noise that covers a gyro that cannot be used; or an error of scale at up to 2 rad/s, a clip and aliasing.</summary>
    private double RateNoiseDensity(in Vec3 rate) => Check.RateIsFrozen || Check.IsMixed || _gyroSuspect.IsDistrusted
        ? UselessGyroDensity
        : (Math.Min(2 * Math.Abs(1 - _diagnoser.GyroScale), 1) * UselessGyroDensity)
            + (_flagged.Rate ? DensityPerClippedRate * rate.Length : 0)
            + (Check.IsAliased ? DensityPerAliasedRate * Check.Vibration.RateLevel : 0);

    /// <summary>The filter's count starts again when it does.</summary>
    private void CountClips(in Vec3? force)
    {
        int clips = _flagged.Rate ? 1 : _context.Driver.Filter.ClipCount - _clips;
        _clips = _context.Driver.Filter.ClipCount;
        if (clips > 0)
        {
            Check.Vibration.ClippedRates += clips;
            _clipped.Note(clips);
            _context.Driver.ExplainJumps();
        }

        if (_flagged.Force || (force is { } value && !Check.ForceIsFrozen && Check.Vibration.IsAtRange(value)))
        {
            Check.Vibration.ClippedForces++;
            _forceClipped.Note();
        }
    }

    private Advice AdviseOnGyro(Fault fault) => fault is ScaleFault(double factor)
        ? new(
            $"the gyro's scale is off: it reads {1 / factor:G3} times the turn that the other sensors see",
            [new(ImuKind.GyroScale, Setting.Rounded(factor * _context.Settings.Get(ImuKind.GyroScale), 3))])
        : AxesParameter.Advise(_context.Settings, ImuKind.GyroAxes, ImuKind.GyroName, ((AxesFault)fault).Axes);

    private Vec3? CheckedForce(Imu message, in Vec3 rate, double seconds)
    {
        Check.Gravity.Turn(rate, seconds);
        if (_reader.TakeForce(message) is not { } reading)
        {
            _secondsWithoutForce += seconds;
            _forceIsInvalid = !_reader.ComesInHalves || !ForcesAreComing;
            return null;
        }

        if (Check.Gravity.Add(reading) && _usesForce)
        {
            _context.Driver.Forget(Misread.Attitude);
        }

        Vec3 force = Check.Gravity.Scale * reading;
        bool isAbsurd = force.LengthSquared > AbsurdForce * AbsurdForce;
        _secondsWithoutForce = 0;
        _forceIsInvalid = isAbsurd || !Check.Gravity.HasGravity;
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

        public IEnumerable<(string Label, double[] Values)> Details =>
            [("vibration (rad/s)", [imu.Check.Vibration.RateLevel]), ("clipped readings", [imu.Check.Vibration.ClippedRates])];

        public SensorState State =>
            imu.RateIsInvalid || imu.Check.RateIsFrozen || imu.Check.IsMixed ? SensorState.Invalid
            : imu._gyroSuspect.IsDistrusted ? SensorState.Outlier
            : Received == 0 ? SensorState.NoData
            : SensorState.Used;
    }

    private sealed class Accelerometer(ImuSensor imu) : ISensor
    {
        public string Name => ImuKind.AccelerometerName;

        public string Topic => imu._forceTopic;

        public long Received => imu._reader.ForcesReceived;

        public IEnumerable<(string Label, double[] Values)> Details =>
            [("vibration (m/s^2)", [imu.Check.Vibration.ForceLevel]), ("clipped readings", [imu.Check.Vibration.ClippedForces])];

        public double TestRatio => imu._context.Driver.Filter.AccelerometerCheck.TestRatio;

        public SensorState State =>
            imu._forceIsInvalid || imu.Check.ForceIsFrozen || imu.Check.IsMixed ? SensorState.Invalid
            : imu._forceSuspect.IsDistrusted ? SensorState.Outlier
            : ISensor.StateOf(imu._context.Driver.Filter.AccelerometerStatus);
    }
}
