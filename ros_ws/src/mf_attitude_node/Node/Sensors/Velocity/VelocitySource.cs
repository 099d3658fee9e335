using MfAttitude.Diagnosis;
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
    private readonly Axes _worldAxes;
    private readonly double _scale;
    private readonly long _delayNs;
    private readonly Vec3 _givenPlace;
    private readonly PublishedFrames _frames;
    private readonly SensorMount _bodyMount;
    private readonly Mount _place;
    private readonly Mount _world;
    private readonly SuccessiveFixes _fixes = new();
    private readonly VelocityWitness _witness;
    private readonly VelocityAdvice _advice;
    private readonly Suspect _suspect;
    private readonly Finding _invalid, _worthless, _noFix, _noVelocity, _zeros, _overruled, _ignored, _wrongFrame;
    private Vec3? _stddev;
    private SentVelocity _reading;
    private bool _wasNearlyStopped;
    private bool _hasGivenNorth;

    public VelocitySource(SensorContext context, string name, int index)
        : base(context, name, VelocitySourceKind.TopicOf(context.Settings, name), $"Check {name}.topic and {name}.type, or take {name} out of velocity_sources.")
    {
        (NodeSettings settings, SensorFindings findings, Endpoints endpoints) = (context.Settings, Findings, context.Endpoints);
        _index = index;
        _givenAxes = settings.Get(VelocitySourceKind.Axes.Of(name));
        _worldAxes = settings.GetAxes(VelocitySourceKind.WorldAxes.Of(name));
        _scale = settings.Get(VelocitySourceKind.Scale.Of(name));
        _delayNs = (long)(1e9 * settings.Get(SensorKind.Delay.Of(name)));
        _givenPlace = FilterParameters.ToVector(settings.Get(VelocitySourceKind.LeverArm.Of(name)) ?? [0]);
        _frames = context.Frames;
        _bodyMount = new(context, findings);
        _place = new(_frames.Tree);
        _world = new(_frames.Tree);
        _witness = Diagnoser.AddVelocitySource();
        _advice = new(settings, name);
        _suspect = context.Diagnostician.Watch(findings, Misread.Velocity);
        _wrongFrame = findings.Declare("velocities in other axes", _ => $"{name} is left out, as {name}.axes does not fit it.", isWarning: false);
        _noVelocity = findings.Declare("fixes without a velocity", _ => _fixes.PauseSeconds > SuccessiveFixes.LongestSeconds
            ? $"the fixes of {name} are {_fixes.PauseSeconds:0.0} s apart, too far to give a velocity. Raise the receiver's rate, or use its own velocity."
            : $"the fixes of {name} give no velocity, as their status keeps changing or their stamps go back.");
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

    public override SensorType? North => _reading is { IsInBody: false, HasNorth: true } ? SensorType.VelocitySource : null;

    protected override SensorCheck Check => Driver.Filter.VelocityCheck(_index);

    public override Setting[] TurnNorth(double angle) => Math.Abs(Math.IEEERemainder(angle, Math.PI / 2)) < 1e-6
        ? [_advice.WorldAxes(Axes.Nearest(Rotation.Exp(-angle * Vec3.UnitZ).ToMatrix()))]
        : [];

    protected override long? Place(long leadNs) => PlaceOrArrive(leadNs, LongestDelayNs, ageNs: (long)(0.5e9 * _reading.MeanOverSeconds));

    protected override Admission? Apply(long filterNs)
    {
        if (Driver.Filter.Options.Kind == FilterKind.Basic)
        {
            Skip(_ignored);
            return null;
        }

        (Rotation imuFromSensor, Vec3 leverArm, string? tfFrame) = Placement();
        (Mat3 asBody, Mat3 asWorld) = (imuFromSensor.ToMatrix(), FilterFromWorld().ToMatrix() * _worldAxes.ToMatrix());
        (Mat3 axes, Mat3 otherAxes) = _reading.IsInBody ? (asBody, asWorld) : (asWorld, asBody);
        VelocityReading reading = new(Frame(), axes * _reading.Velocity, EulerAxes.Transform(axes, _reading.Covariance), leverArm);
        _witness.Add(1e-9 * filterNs, reading, otherAxes * _reading.Velocity, _reading.MeanOverSeconds, _reading.Velocity.X < -0.05);
        SensorFinding? grave = Diagnoser.TrustsImu ? _witness.Fault : null;
        Report(grave, leverArm, tfFrame);
        return _suspect.IsDistrusted || grave is not null || (_reading.IsInBody && _witness.IsDoubtful)
            ? Withhold()
            : Driver.Filter.AddVelocity(filterNs, reading.Frame, reading.Velocity, reading.Covariance, leverArm, _index);
    }

    /// <summary>A mirrored world gives a north that is sure and wrong. So beside a compass, it gives none until that is ruled out.</summary>
    private VelocityFrame Frame()
    {
        Norths norths = Driver.Filter.Norths;
        bool mayGiveNorth = _witness.IsRightHanded || _hasGivenNorth || norths.Compass is null;
        _hasGivenNorth = mayGiveNorth && norths.Course is not null;
        return _reading.IsInBody ? VelocityFrame.Body : _reading.HasNorth && mayGiveNorth ? VelocityFrame.World : VelocityFrame.Level;
    }

    private void Report(SensorFinding? grave, in Vec3 leverArm, string? tfFrame)
    {
        _wrongFrame.SuspectIf(grave?.Fault == SensorFault.Frame);
        Context.Diagnostician.LacksCentripetal |= grave?.Fault == SensorFault.NoCentripetal;
        if (Context.Diagnostician.LacksCentripetal && grave?.Fault != SensorFault.NoCentripetal)
        {
            _suspect.IsDistrusted = true;
        }
        else if (grave is { } fault)
        {
            // It takes long to show such a delay, and meanwhile the IMU's errors are blamed.
            if (fault.Fault == SensorFault.Delay && !_suspect.IsDistrusted)
            {
                Driver.Forget(Misread.Calibration);
            }

            // The readings that show these two have been skipped all along, and so have taught no false north.
            _suspect.IsDistrusted = fault.Fault is not (SensorFault.NoSign or SensorFault.Zero);
            _suspect.Accuse(_advice.For(fault, _reading.IsInBody));
        }
        else if (Diagnoser.TrustsImu && _witness.FaultAmong(Driver.Filter.VelocityErrors(_index)) is { } learnt)
        {
            _suspect.IsDistrusted = false;
            _suspect.Accuse(learnt.Fault == SensorFault.Delay
                ? Advice.OnDelay(Context.Settings, Name, learnt.Value)
                : _advice.OnLeverArm(_frames.ImuFromBody.Inverse() * (leverArm + learnt.Vector - _frames.BodyOrigin), learnt.Vector.Length, tfFrame));
        }
        else
        {
            _suspect.Clear();
        }
    }

    /// <summary>A velocity often names a world or the body, and not its sensor. Its place is then the one that is given.</summary>
    private (Rotation ImuFromSensor, Vec3 LeverArm, string? TfFrame) Placement()
    {
        string frame = _reading.SensorFrame.Length > 0 ? _reading.SensorFrame : _frames.BodyFrame;
        _place.Update(_frames.ImuFrame, frame);
        Rotation imuFromSensor = _reading.IsInBody ? _bodyMount.ImuFrom(frame) : _place.IsKnown ? _place.ToFromFrom : _frames.ImuFromBody;
        bool isPlaced = _place.IsKnown && frame != _frames.BodyFrame && frame != _frames.ImuFrame;
        Vec3 leverArm = isPlaced || (_place.IsKnown && _givenPlace == default) ? _place.Origin : _frames.BodyOrigin + (_frames.ImuFromBody * _givenPlace);
        return (imuFromSensor, leverArm.Length < AbsurdLeverArm ? leverArm : default, isPlaced ? frame : null);
    }

    /// <summary>A world velocity is east, north and up, unless it names fixed_frame or a frame that is fixed to that.</summary>
    private Rotation FilterFromWorld()
    {
        Rotation fixedFromNamed = SensorMount.Follow(_world, _frames.FixedFrame, _reading.WorldFrame, Driver);
        return _world.IsKnown && _reading.WorldFrame.Length > 0 ? _frames.WorldFromEnu.Inverse() * fixedFromNamed : _frames.FilterFromEnu;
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
            _noVelocity.Withdraw();
            OnReading(reading);
        }
        else if (_fixes.IsBarren)
        {
            Refuse(_noVelocity);
        }
        else
        {
            CountArrival();
        }
    }

    private void OnReading(SentVelocity reading)
    {
        _overruled.SuspectIf(_givenAxes == (reading.IsInBody ? "world" : "body"));
        reading = reading with { Velocity = _scale * reading.Velocity };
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
            Offer(reading.StampNs == 0 ? 0 : reading.StampNs - _delayNs);
        }
        else
        {
            Refuse(_invalid);
        }
    }
}
