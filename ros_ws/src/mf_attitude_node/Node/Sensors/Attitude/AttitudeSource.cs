using MfAttitude.Diagnosis;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>A source of whole attitudes. Each reading becomes the term that it adds to F, which a change of frame multiplies.</summary>
internal sealed class AttitudeSource : AidingSensor
{
    private const double DefaultStddev = AttitudeReading.DefaultStddev;

    /// <summary>A reading that is less concentrated than this about some axis, 0.3 rad, cannot be held against the gyro.</summary>
    private const double WeakestWitness = 10;

    /// <summary>In rad²: a reading whose roll and pitch have more variance than this is a heading, whatever they are given as.</summary>
    private const double UnknownTilt = 1;

    /// <summary>In radians: a body that leans less may be level, given an accelerometer's bias.</summary>
    private const double LevelAngle = 0.02;

    private readonly int _index;
    private readonly PublishedFrames _frames;
    private readonly string _givenFrame;
    private readonly SourceConvention[] _conventions;
    private readonly Rotation _worldAxes;
    private readonly SourceCalibrator _calibrator;
    private readonly bool _ignoresMarks;
    private readonly SensorMount _mount;
    private readonly Mount _world;
    private readonly Finding _invalid;
    private readonly Finding _absent;
    private readonly Finding _frozen;
    private readonly Finding _alwaysLevel;
    private readonly bool _usesForce;
    private readonly HeadingFeed _heading;
    private readonly TrackerFreezeCheck _freeze;
    private readonly AttitudeWitness _witness;
    private readonly Suspect _suspect;
    private Mat3? _noiseF;
    private Rotation? _attitude;
    private Mat3 _evidence;
    private double? _leftOutYawVariance;
    private bool _leavesOutTilt, _isHeading, _hasLeant, _bodyHasLeant;
    private string _worldFrame = "";
    private string _sensorFrame = "";

    public AttitudeSource(SensorContext context, string name, int index)
        : base(context, name, AttitudeSourceKind.TopicOf(context.Settings, name), AdviceIfAbsent(name))
    {
        (NodeSettings settings, SensorFindings findings) = (context.Settings, Findings);
        IsExpected &= AttitudeSourceKind.IsExpected(settings, Name);
        _index = index;
        _frames = context.Frames;
        _usesForce = settings.Get(ImuKind.UseAccel);
        _givenFrame = settings.Get(AttitudeSourceKind.Frame.Of(Name));
        _conventions = new SourceConvention(
            settings.Get(AttitudeSourceKind.QuaternionOrder.Of(Name)),
            settings.Get(AttitudeSourceKind.Inverse.Of(Name))).WithAlternatives();
        _worldAxes = Rotation.FromMatrix(settings.GetAxes(AttitudeSourceKind.WorldAxes.Of(Name)).ToMatrix());
        _ignoresMarks = settings.Get(InputParameters.UseAbsentFields);
        _mount = new(context, findings, $", or set {Name}.frame")
        {
            IsOptional = settings.Get(AttitudeSourceKind.Calibrate.Of(Name)) || settings.IsGiven(AttitudeSourceKind.Mounting.Of(Name)),
        };
        _calibrator = new(index, settings, findings, Driver, _mount);
        _world = new(_frames.Tree);
        _invalid = findings.Declare("invalid attitudes", count =>
            $"{Plural.Of(count, "attitude")} skipped, for a quaternion that is no rotation, or an uncertainty that is not finite. "
            + $"If only the uncertainty is wrong, set {Name}.stddev.");
        _absent = findings.Declare("attitudes marked absent", count =>
            $"{Plural.Of(count, "attitude")} ignored as marked absent (covariance -1). If they are good, set use_absent_fields to true.");
        _frozen = findings.Declare("frozen attitudes", count =>
            $"the source {Name} is frozen: {Plural.Of(count, "attitude")} skipped for repeating an earlier one, "
            + "as from a tracker that has lost its markers. The filter coasts on the other sensors meanwhile.");
        _alwaysLevel = findings.Declare("level attitudes", _ =>
            $"the source {Name} is always exactly level, and the body is not, so it is a heading source, and only its yaw is used. "
            + $"Set {string.Join(" and ", AsHeadingSource().AsEnumerable())}.", advise: AsHeadingSource);
        _freeze = new(Diagnoser.History);
        _heading = new(context, findings, index, () => []);
        _witness = Diagnoser.Check.AddAttitudeSource(_conventions.Length, _calibrator.Learns);
        var advice = new SourceAdvice(settings, Name, _conventions, _calibrator);
        _suspect = context.Diagnostician.Watch(_witness, findings, fault => advice.For(fault, EnuFrom(_world.ToFromFrom)));
        ReadNoise(settings);
        settings.Changed += () => ReadNoise(settings);
        AttitudeReading.Subscribe(context, settings.Get(AttitudeSourceKind.Type.Of(Name)), Topic, _givenFrame, OnReading);
    }

    public override SensorType? North => _isHeading ? SensorType.Source : null;

    public override IEnumerable<(string Label, double[] Values)> Details => _calibrator.Details;

    protected override SensorCheck Check => Driver.Filter.SourceCheck(_index);

    public override void Reset()
    {
        _freeze.Reset();
        _calibrator.Reset();
    }

    public override Setting[] TurnNorth(double angle) =>
        [new(AttitudeSourceKind.Mounting.Of(Name), Array.ConvertAll(_calibrator.MountingWith(Rotation.Exp(angle * (_frames.ImuFromBody * Vec3.UnitZ))), each => Math.Round(each, 4) + 0.0))];

    public override IEnumerable<(Parameter Parameter, object Value)> Save() => _calibrator.Save();

    public override void Review(bool isLast)
    {
        base.Review(isLast);
        _calibrator.Review(isMissed: isLast && Received > 0 && !_suspect.IsDistrusted);
    }

    protected override Admission? Apply(long filterNs)
    {
        if (_attitude is { } attitude && SkipIfStale(_freeze, attitude, _frozen))
        {
            return null;
        }

        Rotation frameFromImu = _mount.ImuFrom(_sensorFrame.Length > 0 ? _sensorFrame : _frames.BodyFrame).Inverse();
        Rotation sourceFromImu = _calibrator.GivenSourceFromFrame * frameFromImu;

        // A frame that no static transform joins to fixed_frame is taken to be the world, under another name.
        Rotation enuFromWorld = EnuFrom(SensorMount.Follow(_world, _frames.FixedFrame, _worldFrame, Driver)) * _worldAxes;
        if (_attitude is { } sent && IsHeading(enuFromWorld * sent, sourceFromImu))
        {
            Mat3 spread = _evidence * sent.Inverse().ToMatrix();
            double variance = _leftOutYawVariance ?? 1 / Math.Max(spread.Trace - (enuFromWorld.ToMatrix() * spread * enuFromWorld.Inverse().ToMatrix()).Row2.Z, 1e-6);
            return _heading.Add(filterNs, (enuFromWorld * sent).ToRollPitchYaw().Z, Math.Sqrt(variance), sourceFromImu.Inverse() * Vec3.UnitX) ?? Withhold();
        }

        Testify(1e-9 * filterNs, enuFromWorld, sourceFromImu);
        if (_suspect.IsDistrusted)
        {
            return Withhold();
        }

        bool hasOwnFrame = _sensorFrame.Length > 0 && _sensorFrame != _frames.ImuFrame && _sensorFrame != _frames.BodyFrame;
        return _calibrator.Add(filterNs, enuFromWorld.ToMatrix() * _evidence * sourceFromImu.ToMatrix(), hasOwnFrame && _mount.IsKnown);
    }

    private static string AdviceIfAbsent(string name) =>
        $"Check {name}.topic, {name}.type and {name}.frame, or take {name} out of attitude_sources.";

    private Setting[] AsHeadingSource() =>
    [
        new(AttitudeSourceKind.Names, Context.Settings.Get(AttitudeSourceKind.Names).Except([Name]).DefaultIfEmpty("").ToArray()),
        new(HeadingSourceKind.Names, (string[])[.. Context.Settings.Get(HeadingSourceKind.Names), Name]),
        .. Context.Settings.IsGiven(AttitudeSourceKind.Topic.Of(Name)) ? [] : (Setting[])[new(HeadingSourceKind.Topic.Of(Name), Topic)],
    ];

    /// <summary>A source that is exactly level says nothing of tilt, unless the force has always been upright too.</summary>
    private bool IsHeading(in Rotation enuFromSource, in Rotation sourceFromImu)
    {
        AttitudeFilter filter = Driver.Filter;
        Vec3 force = sourceFromImu * Diagnoser.History.MeanForce(0.5);
        _hasLeant |= (enuFromSource * Vec3.UnitZ).Horizontal.Length > 1e-7 || (enuFromSource * Vec3.UnitZ).Z < 0;
        _bodyHasLeant |= force.Horizontal.Length > LevelAngle * force.Z;
        bool isLevel = !_hasLeant && _usesForce && filter.Options.Kind == FilterKind.Full && (_bodyHasLeant || Diagnoser.History.Seconds < 0.1);
        double lean = (filter.Mean * (sourceFromImu.Inverse() * Vec3.UnitZ)).Horizontal.Length;
        if (isLevel && !_leavesOutTilt && lean > LevelAngle + (2 * Math.Sqrt(filter.CovarianceInWorld.Row0.X + filter.CovarianceInWorld.Row1.Y)))
        {
            _alwaysLevel.Note();
        }

        return _isHeading = (_leavesOutTilt || isLevel) && !_calibrator.Learns;
    }

    private static Mat3 NoiseOf(double stddev) => 0.5 / (stddev * stddev) * Mat3.Identity;

    private static Mat3? EvidenceOf(in Rotation attitude, in Mat3 covariance)
    {
        static double Missing(double variance) => AttitudeReading.Believable(variance) - variance;

        if (covariance == default)
        {
            return attitude.ToMatrix() * NoiseOf(DefaultStddev);
        }

        Vec3 variances = covariance.DiagonalPart;
        Mat3 missing = Mat3.Diagonal(Missing(variances.X), Missing(variances.Y), Missing(variances.Z));
        return covariance.Norm < 1e100 ? Belief.OfCovariance(attitude, covariance + missing).F : null;
    }

    /// <summary>A noise in the settings overrides the message's own.</summary>
    private Mat3? EvidenceOf(in AttitudeReading reading)
    {
        if (_noiseF is null && reading.F is not null)
        {
            return reading.F;
        }

        if (reading.Attitude is not { } attitude)
        {
            return null;
        }

        return _noiseF is { } noiseF ? attitude.ToMatrix() * noiseF.Transposed() : EvidenceOf(attitude, reading.Covariance);
    }

    private void ReadNoise(NodeSettings settings) =>
        _noiseF = settings.Get(AttitudeSourceKind.NoiseF.Of(Name)) is { } elements ? Mat3.FromRowMajor(elements)
            : settings.Get(AttitudeSourceKind.Stddev.Of(Name)) is { } stddev ? NoiseOf(stddev)
            : null;

    private Rotation EnuFrom(in Rotation fixedFromWorld) => _frames.WorldFromEnu.Inverse() * fixedFromWorld;

    /// <summary>Gives the diagnosis the IMU's attitude by each way to read the message.</summary>
    private void Testify(double seconds, in Rotation enuFromWorld, in Rotation sourceFromImu)
    {
        if (!_witness.Wants(seconds) || ProperSvd.Of(_evidence) is not { Kappa.X: > WeakestWitness } belief)
        {
            return;
        }

        Rotation sent = _conventions[0].AsSent(belief.Mean);
        Span<Rotation> attitudes = stackalloc Rotation[_conventions.Length];
        for (int i = 0; i < attitudes.Length; i++)
        {
            attitudes[i] = enuFromWorld * _conventions[i].Read(sent) * sourceFromImu;
        }

        _witness.Add(seconds, attitudes);
    }

    private void OnReading(AttitudeReading reading)
    {
        reading = reading with { Attitude = reading.Attitude is { } sent ? _conventions[0].Reorder(sent) : null };
        if (reading.IsMarkedAbsent && !_ignoresMarks)
        {
            Refuse(_absent);
            return;
        }

        if (EvidenceOf(reading) is not { Norm: <= 0.5 * AttitudeFilter.LargestF } evidence)
        {
            Refuse(_invalid);
            return;
        }

        string seenFrame = _givenFrame.Length > 0 ? _givenFrame : reading.SensorFrame;
        bool isInverse = _conventions[0].IsInverse;

        // No camera rides on a frame of the world, so in such a message only the quaternion is the wrong way round.
        bool isInWorld = reading.WorldFrame is "map" or "odom" or "world" || reading.WorldFrame == _frames.FixedFrame;
        bool swapsFrames = isInverse && !isInWorld;
        _attitude = reading.Attitude;
        _evidence = isInverse ? evidence.Transposed() : evidence;
        Vec3 variances = reading.Covariance.DiagonalPart;
        _leavesOutTilt = variances is { X: > UnknownTilt, Y: > UnknownTilt } && !isInverse;
        _leftOutYawVariance = _leavesOutTilt && _noiseF is null ? AttitudeReading.Believable(reading.YawVariance) : null;
        _worldFrame = swapsFrames ? seenFrame : reading.WorldFrame;
        _sensorFrame = swapsFrames ? reading.WorldFrame : seenFrame;
        Offer(reading.StampNs == 0 ? 0 : reading.StampNs - (long)(1e9 * _calibrator.GivenDelaySeconds));
    }
}
