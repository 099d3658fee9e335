using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>A sensor of velocity along the body's axes, as odometry is, or along the world's, as GNSS is.</summary>
internal sealed class VelocitySource : AidingSensor
{
    private const double AbsurdSpeed = 1000;
    private const double AbsurdLeverArm = 1000;
    private const double NearlyStoppedSpeed = 1;

    private readonly int _index;
    private readonly string? _givenAxes;
    private readonly PublishedFrames _frames;
    private readonly Rotation _filterFromEnu;
    private readonly SensorMount _bodyMount;
    private readonly Mount _antenna;
    private readonly Mount _world;
    private readonly SuccessiveFixes _fixes = new();
    private readonly VelocityAxesCheck _axesCheck = new();
    private readonly Finding _invalid;
    private readonly Finding _worthless;
    private readonly Finding _noFix;
    private readonly Finding _zeros;
    private readonly Finding _wrongAxes;
    private readonly Finding _overruled;
    private readonly Finding _ignored;
    private Vec3? _stddev;
    private SentVelocity _reading;
    private bool _wasNearlyStopped;

    /// <param name="index">Its place among the velocity sources, by which the filter knows it.</param>
    public VelocitySource(
        int index,
        NodeSettings settings,
        Endpoints endpoints,
        SensorFindings findings,
        PublishedFrames frames,
        ImuClock clock,
        FilterDriver driver)
        : base(findings, clock, driver, AdviceIfAbsent(findings.Sensor))
    {
        _index = index;
        _givenAxes = settings.Get(VelocitySourceKind.Axes.Of(Name));
        _frames = frames;

        // It defines north, so the offsets that the outputs will get are undone here.
        _filterFromEnu = frames.WorldFromEnu.Inverse() * FrameParameters.AxesFromEnu(settings);
        _bodyMount = new(findings, frames, driver);
        _antenna = new(frames.Tree);
        _world = new(frames.Tree);
        _invalid = findings.Declare("invalid velocities", count =>
            $"{Plural.Of(count, "reading")} of {Name} skipped as NaN or over {AbsurdSpeed} m/s, as some receivers send without a fix. "
            + $"If one axis is never measured, leave it out with a large {Name}.stddev.");
        _worthless = findings.Declare("velocities with a huge covariance", count =>
            $"{Plural.Of(count, "reading")} of {Name} skipped, for a variance of 1e6 or more on every axis. "
            + $"If they are good, set {Name}.stddev.");
        _noFix = findings.Declare("messages without a fix", count =>
            $"{Name} had no fix in {Plural.Of(count, "message")}. The filter coasts on the other sensors meanwhile.");
        _zeros = findings.Declare("velocities of exactly zero", count =>
            $"{Plural.Of(count, "reading")} of {Name} skipped as exactly zero, which a receiver may send without a fix.", isWarning: false);
        _wrongAxes = findings.Declare("velocities in other axes", _ => DescribeWrongAxes(VelocitySourceKind.TakesAxes(settings, Name)));
        _overruled = findings.Declare("velocities against axes", _ =>
            $"{Name}.axes is {_givenAxes}, but its messages say otherwise, and they count. Leave it unset.");
        _ignored = findings.Declare("velocities ignored", _ => $"the basic filter makes no use of {Name}. Set filter to full.");
        settings.Follow(VelocitySourceKind.Stddev.Of(Name), value => _stddev = value is null ? null : FilterParameters.ToVector(value));
        if (settings.Get(VelocitySourceKind.Type.Of(Name)) == new NavSatFix().TypeName)
        {
            endpoints.Subscribe<NavSatFix>(Topic, OnFix);
        }
        else
        {
            SentVelocity.Subscribe(settings, endpoints, Name, OnReading);
        }
    }

    protected override SensorCheck Check => Driver.Filter.VelocityCheck(_index);

    public override void OnSample(in Vec3 rate, in Vec3? force) => _axesCheck.AddImu(rate, force, Clock.StepSeconds);

    public override void Reset() => _axesCheck.Reset();

    protected override Admission? Apply(long filterNs)
    {
        if (Driver.Filter.Options.Kind == FilterKind.Basic)
        {
            Skip(_ignored);
            return null;
        }

        (Rotation imuFromSensor, Vec3 leverArm) = Placement();
        if (HasOtherAxes(imuFromSensor, leverArm))
        {
            // What the filter has learnt from it, north above all, is false.
            if (_wrongAxes.Count == 0)
            {
                Driver.Restart();
            }

            Skip(_wrongAxes);
            return null;
        }

        Rotation axes = _reading.IsInBody ? imuFromSensor : FilterFromWorld();
        Vec3 velocity = axes * _reading.Velocity;
        Mat3 covariance = EulerAxes.Transform(axes.ToMatrix(), _reading.Covariance);
        return _reading.IsInBody
            ? Driver.Filter.AddBodyVelocity(filterNs, velocity, covariance, leverArm, _index)
            : Driver.Filter.AddWorldVelocity(filterNs, velocity, covariance, leverArm, _index);
    }

    private static string AdviceIfAbsent(string name) => $"Check {name}.topic and {name}.type, or take {name} out of velocity_sources.";

    private bool HasOtherAxes(in Rotation imuFromSensor, in Vec3 leverArm)
    {
        // A body velocity that is read as the world's never turns, which teaches the filter that turning is bias.
        if (_reading.IsInBody || _wasNearlyStopped)
        {
            _axesCheck.GyroBias = Driver.Filter.Calibration.GyroBias;
        }

        double stddev = Math.Sqrt(Math.Min(_reading.Covariance[0, 0], _reading.Covariance[1, 1]));
        _axesCheck.AddReading(_reading.Velocity, stddev, imuFromSensor, leverArm);
        return _axesCheck.LooksLikeBody == !_reading.IsInBody;
    }

    private string DescribeWrongAxes(bool takesAxes)
    {
        string actual = _reading.IsInBody ? "world" : "body";
        return $"in turns, {Name} changes as a velocity in the {actual}'s axes does, so the filter starts again without it. "
            + (takesAxes ? $"Set {Name}.axes to {actual}." : "Check what its driver sends.");
    }

    /// <summary>A world velocity often names a world and not its sensor, and is then taken to be the body's.</summary>
    private (Rotation ImuFromSensor, Vec3 LeverArm) Placement()
    {
        string frame = _reading.SensorFrame.Length > 0 ? _reading.SensorFrame : _frames.BodyFrame;
        if (_reading.IsInBody)
        {
            return (_bodyMount.ImuFrom(frame), Sane(_bodyMount.Origin));
        }

        _antenna.Update(_frames.ImuFrame, frame);
        return _antenna.IsKnown ? (_antenna.ToFromFrom, Sane(_antenna.Origin)) : (_frames.ImuFromBody, Sane(_frames.BodyOrigin));

        static Vec3 Sane(in Vec3 leverArm) => leverArm.Length < AbsurdLeverArm ? leverArm : default;
    }

    /// <summary>A world velocity is east, north and up, unless it names fixed_frame or a frame that is fixed to that.</summary>
    private Rotation FilterFromWorld()
    {
        Rotation fixedFromNamed = SensorMount.Follow(_world, _frames.FixedFrame, _reading.WorldFrame, Driver);
        return _world.IsKnown && _reading.WorldFrame.Length > 0 ? _frames.WorldFromEnu.Inverse() * fixedFromNamed : _filterFromEnu;
    }

    private void OnFix(NavSatFix message)
    {
        long stampNs = message.Header.Stamp.TotalNs;
        if (!SuccessiveFixes.HasFix(message))
        {
            _fixes.Forget();
            Refuse(_noFix);
        }
        else if (_fixes.Add(message, stampNs == 0 ? Clock.StampNs : stampNs) is { } reading)
        {
            OnReading(reading);
        }
    }

    private void OnReading(SentVelocity reading)
    {
        _overruled.SuspectIf(_givenAxes == (reading.IsInBody ? "world" : "body"));
        Mat3 covariance = VelocityNoise.CovarianceOf(reading, _stddev);
        Vec3 velocity = VelocityNoise.UsedPart(reading.Velocity, covariance);
        if (VelocityNoise.LeavesAllOut(covariance))
        {
            Refuse(_worthless);
        }
        else if (velocity == default && !reading.IsInBody && !_wasNearlyStopped)
        {
            // Receivers send zeros at a standstill too, but that is reached by slowing down.
            Refuse(_zeros);
        }
        else if (velocity.Length < AbsurdSpeed)
        {
            _wasNearlyStopped = velocity.Length < NearlyStoppedSpeed;
            _reading = reading with { Velocity = velocity, Covariance = covariance };
            Offer(reading.StampNs);
        }
        else
        {
            Refuse(_invalid);
        }
    }
}
