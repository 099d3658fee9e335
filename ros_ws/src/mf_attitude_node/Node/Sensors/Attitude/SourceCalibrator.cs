using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>A source's mounting and delay: those of its parameters, with what the filter learns on top of them.</summary>
internal sealed class SourceCalibrator
{
    // A smaller change is not worth another line in the log.
    private const double NotableAngle = 0.01;
    private const double NotableSeconds = 0.005;

    /// <summary>In radians: a start this far off has taught the filter errors that its other sensors do not have.</summary>
    private const double MisleadingAngle = 0.3;

    private readonly int _index;
    private readonly NodeSettings _settings;
    private readonly string _name;
    private readonly FilterDriver _driver;
    private readonly SensorMount _mount;
    private readonly Rotation _givenMounting;
    private readonly bool _isGiven;
    private readonly Finding _learnt;
    private readonly Finding _unlearnt;
    private SourceCalibration? _start;
    private SourceCalibration? _latest;
    private SourceCalibration? _reported;

    public SourceCalibrator(int index, NodeSettings settings, SensorFindings findings, FilterDriver driver, SensorMount mount)
    {
        _index = index;
        _settings = settings;
        _name = findings.Sensor;
        _driver = driver;
        _mount = mount;
        double[] angles = settings.Get(AttitudeSourceKind.Mounting.Of(_name))!;
        _givenMounting = Rotation.FromRollPitchYaw(angles[0], angles[1], angles[2]);
        _isGiven = settings.IsGiven(AttitudeSourceKind.Mounting.Of(_name));
        GivenDelaySeconds = settings.Get(AttitudeSourceKind.Delay.Of(_name));
        Learns = settings.Get(AttitudeSourceKind.Calibrate.Of(_name));
        _learnt = findings.Declare("calibrations", _ => Describe(), isWarning: false);
        _unlearnt = findings.Declare(
            "runs without a calibration",
            _ => $"the source {_name} was not used, as the motion has not shown its mounting and delay. Turn the body about two axes.");
    }

    public bool Learns { get; }

    public double GivenDelaySeconds { get; }

    /// <summary>From the frame that the source names into what it really tracks, as far as that is given.</summary>
    public Rotation GivenSourceFromFrame => _givenMounting.Inverse();

    /// <summary>What has been learnt, as the diagnostics show it.</summary>
    public IEnumerable<(string Label, double[] Values)> Details => _latest is { } learnt
        ? [("mounting (rad)", MountingWith(learnt.BodyFromSource)), ("delay (s)", [GivenDelaySeconds + learnt.DelaySeconds])]
        : [];

    /// <summary>Gives the filter a term of F, which is for the IMU as far as the mounting is known.</summary>
    /// <param name="filterNs">Its time.</param>
    /// <param name="evidence">The term.</param>
    /// <param name="isPlaced">Whether /tf_static gives the source a mounting, which is then the one to start from.</param>
    public Admission Add(long filterNs, in Mat3 evidence, bool isPlaced)
    {
        if (!Learns)
        {
            return _driver.Filter.AddAttitude(filterNs, Rotation.Identity, evidence.Transposed(), _index);
        }

        Rotation attitude = ProperSvd.Of(evidence).Mean;
        _start ??= _isGiven || isPlaced ? new SourceCalibration(Rotation.Identity, 0) : null;
        return _driver.Filter.AddUncalibratedAttitude(filterNs, attitude, evidence.Transposed() * attitude.ToMatrix(), _index, _start);
    }

    /// <summary>Takes over what the filter has learnt, which a restart would make it forget, and reports it.</summary>
    /// <param name="isMissed">Whether it is time to say if nothing has been learnt.</param>
    public void Review(bool isMissed)
    {
        _latest = Learns ? _driver.Filter.SourceCalibration(_index) ?? _latest : null;
        if (_latest is not { } learnt)
        {
            _unlearnt.SuspectIf(Learns && isMissed);
            return;
        }

        if (_start?.BodyFromSource.AngleTo(learnt.BodyFromSource) > MisleadingAngle)
        {
            _start = learnt;
            _driver.Forget(Misread.Attitude);
        }

        if (_reported is not { } reported
            || reported.BodyFromSource.AngleTo(learnt.BodyFromSource) > NotableAngle
            || Math.Abs(reported.DelaySeconds - learnt.DelaySeconds) > NotableSeconds)
        {
            _reported = learnt;
            _learnt.Note();
        }
    }

    public void Reset() => _start = null;

    /// <summary>The value of NAME.mounting that would take out a further turn against the IMU.</summary>
    public double[] MountingWith(in Rotation imuFromSource)
    {
        (double roll, double pitch, double yaw) = FrameFromSource(imuFromSource).ToRollPitchYaw();
        return [roll, pitch, yaw];
    }

    /// <summary>What was given is saved too, as the file may be the one that it came from.</summary>
    public IEnumerable<(Parameter Parameter, object Value)> Save()
    {
        Review(isMissed: false);
        SourceCalibration learnt = _latest ?? new(Rotation.Identity, 0);
        if (_latest is not null || _isGiven)
        {
            yield return (AttitudeSourceKind.Mounting.Of(_name), MountingWith(learnt.BodyFromSource));
        }

        if (_latest is not null || _settings.IsGiven(AttitudeSourceKind.Delay.Of(_name)))
        {
            yield return (AttitudeSourceKind.Delay.Of(_name), GivenDelaySeconds + learnt.DelaySeconds);
        }
    }

    private Rotation FrameFromSource(in Rotation imuFromSource) => _mount.Latest.Inverse() * imuFromSource * _mount.Latest * _givenMounting;

    private string Describe()
    {
        SourceCalibration learnt = _latest.GetValueOrDefault();
        Rotation mounting = FrameFromSource(learnt.BodyFromSource);
        Vec3 degrees = double.RadiansToDegrees(1) * mounting.ToRollPitchYaw();
        double delay = GivenDelaySeconds + learnt.DelaySeconds;
        return $"the source {_name} is calibrating itself. So far its mounting is {double.RadiansToDegrees(mounting.Angle):0.0}° "
            + $"(roll {degrees.X:0.0}°, pitch {degrees.Y:0.0}°, yaw {degrees.Z:0.0}°), and its delay is {1000 * delay:0} ms. "
            + "calibration_file or save_calibration_to keeps both.";
    }
}
