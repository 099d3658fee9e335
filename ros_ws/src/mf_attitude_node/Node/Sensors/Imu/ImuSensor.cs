using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>An accepted IMU sample: its message, and its checked readings in SI units and the IMU's frame.</summary>
internal readonly record struct ImuSample(Imu Message, Vec3 Rate, Vec3? Force, bool HasGravity);

/// <summary>The gyro and the accelerometer, with every check of their readings.</summary>
internal sealed class ImuSensor
{
    /// <summary>400 g, beyond the range of shock sensors.</summary>
    private const double AbsurdForce = 4000;
    private const double LongestForcePauseSeconds = 1;

    private readonly NodeSettings _settings;
    private readonly FilterDriver _driver;
    private readonly ImuReader _reader;
    private readonly GravityCheck _gravity;
    private readonly ZeroRateCheck _zeroRate;
    private readonly bool _usesForce;
    private readonly string _forceTopic;
    private double _secondsWithoutForce;
    private bool _forceIsInvalid;

    public ImuSensor(NodeSettings settings, Findings findings, PublishedFrames frames, FilterDriver driver)
    {
        _settings = settings;
        _driver = driver;
        _usesForce = settings.Get(ImuKind.UseAccel);
        _forceTopic = ImuKind.ForceTopic(settings);
        Findings = findings.Of(ImuKind.GyroName, ImuKind.Topic(settings));
        SensorFindings forceFindings = findings.Of(ImuKind.AccelerometerName, _forceTopic);
        _reader = new(settings, Findings, forceFindings, new SensorMount(forceFindings, frames, driver));
        _gravity = new(forceFindings, speaks: _usesForce);
        RateUnit = new(Findings);
        _zeroRate = new(Findings);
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
    public ImuSample Apply(Imu message, in Vec3 rate, ImuClock clock)
    {
        Vec3? force = CheckedForce(message, rate, clock.StepSeconds);
        RateUnit.AddImu(rate, force, clock.StepSeconds);
        _driver.EndSample(clock.FilterNs, _zeroRate.Mend(rate, clock.StepSeconds), _usesForce && _gravity.HasGravity ? force : null);
        return new(message, rate, force, _gravity.HasGravity);
    }

    /// <summary>Forgets what depends on the readings before a restart.</summary>
    public void Reset() => _gravity.Reset();

    /// <summary>Call at the end of the input.</summary>
    public void Finish() => _reader.Finish(ForcesAreComing);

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

        public SensorState State => imu.RateIsInvalid ? SensorState.Invalid : Received == 0 ? SensorState.NoData : SensorState.Used;
    }

    private sealed class Accelerometer(ImuSensor imu) : ISensor
    {
        public string Name => ImuKind.AccelerometerName;

        public string Topic => imu._forceTopic;

        public long Received => imu._reader.ForcesReceived;

        public SensorState State => imu._forceIsInvalid ? SensorState.Invalid : ISensor.StateOf(imu._driver.Filter.AccelerometerStatus);
    }
}
