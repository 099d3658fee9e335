using MfAttitude.Diagnosis;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>A source of whole attitudes. Each reading becomes the term that it adds to F, which a change of frame multiplies.</summary>
internal sealed class AttitudeSource : AidingSensor
{
    private const double DefaultStddev = AttitudeReading.DefaultStddev;
    private const double SmallestVariance = 1e-10;

    /// <summary>A reading that is less concentrated than this about some axis, 0.3 rad, cannot be held against the gyro.</summary>
    private const double WeakestWitness = 10;

    /// <summary>In rad²: a reading whose roll and pitch have more variance than this is a heading, whatever they are given as.</summary>
    private const double UnknownTilt = 1;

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
    private readonly TrackerFreezeCheck _freeze;
    private readonly AttitudeWitness _witness;
    private readonly Suspect _suspect;
    private Mat3? _noiseF;
    private Rotation? _attitude;
    private Mat3 _evidence;
    private double? _headingVariance;
    private string _worldFrame = "";
    private string _sensorFrame = "";

    /// <param name="index">Its place among all sources, by which the filter knows it.</param>
    public AttitudeSource(
        int index,
        NodeSettings settings,
        Endpoints endpoints,
        SensorFindings findings,
        PublishedFrames frames,
        ImuClock clock,
        FilterDriver driver,
        Diagnostician diagnostician)
        : base(findings, clock, driver, AdviceIfAbsent(findings.Sensor))
    {
        IsExpected = AttitudeSourceKind.IsExpected(settings, Name);
        _index = index;
        _frames = frames;
        _givenFrame = settings.Get(AttitudeSourceKind.Frame.Of(Name));
        _conventions = new SourceConvention(
            settings.Get(AttitudeSourceKind.QuaternionOrder.Of(Name)),
            settings.Get(AttitudeSourceKind.Inverse.Of(Name))).WithAlternatives();
        _worldAxes = Rotation.FromMatrix(settings.GetAxes(AttitudeSourceKind.WorldAxes.Of(Name)).ToMatrix());
        _ignoresMarks = settings.Get(InputParameters.UseAbsentFields);
        _mount = new(findings, frames, driver, $", or set {Name}.frame")
        {
            IsOptional = settings.Get(AttitudeSourceKind.Calibrate.Of(Name)) || settings.IsGiven(AttitudeSourceKind.Mounting.Of(Name)),
        };
        _calibrator = new(index, settings, findings, driver, _mount);
        _world = new(frames.Tree);
        _invalid = findings.Declare("invalid attitudes", count =>
            $"{Plural.Of(count, "attitude")} skipped, for a quaternion that is no rotation, or an uncertainty that is not finite. "
            + $"If only the uncertainty is wrong, set {Name}.stddev.");
        _absent = findings.Declare("attitudes marked absent", count =>
            $"{Plural.Of(count, "attitude")} ignored as marked absent (covariance -1). If they are good, set use_absent_fields to true.");
        _freeze = new(findings, driver, diagnostician);
        _witness = diagnostician.Check.AddAttitudeSource(_conventions.Length, _calibrator.Learns);
        var advice = new SourceAdvice(settings, Name, _conventions, _calibrator);
        _suspect = diagnostician.Watch(_witness, findings, fault => advice.For(fault, EnuFrom(_world.ToFromFrom)));
        ReadNoise(settings);
        settings.Changed += () => ReadNoise(settings);
        string type = settings.Get(AttitudeSourceKind.Type.Of(Name));
        if (type == AttitudeSourceKind.TfType)
        {
            endpoints.Subscribe<TFMessage>(Topic, new TfChain(frames, _givenFrame, OnReading).OnTransforms);
        }
        else
        {
            AttitudeReading.Subscribe(settings, endpoints, type, Topic, OnReading);
        }
    }

    public override IEnumerable<(string Label, double[] Values)> Details => _calibrator.Details;

    protected override SensorCheck Check => Driver.Filter.SourceCheck(_index);

    public override void OnTurn(in Vec3 rate, double seconds) => _freeze.OnTurn(rate, seconds);

    public override void Reset()
    {
        _freeze.Reset();
        _calibrator.Reset();
    }

    public override IEnumerable<(Parameter Parameter, object Value)> Save() => _calibrator.Save();

    public override void Review(bool isLast)
    {
        base.Review(isLast);
        _calibrator.Review(isMissed: isLast && Received > 0 && !_suspect.IsDistrusted);
    }

    protected override Admission? Apply(long filterNs)
    {
        if (_attitude is { } attitude && _freeze.IsStale(attitude))
        {
            if (_freeze.IsFrozen)
            {
                Skip(_freeze.Frozen);
            }

            return null;
        }

        Rotation frameFromImu = _mount.ImuFrom(_sensorFrame.Length > 0 ? _sensorFrame : _frames.BodyFrame).Inverse();
        Rotation sourceFromImu = _calibrator.GivenSourceFromFrame * frameFromImu;

        // A frame that no static transform joins to fixed_frame is taken to be the world, under another name.
        Rotation enuFromWorld = EnuFrom(SensorMount.Follow(_world, _frames.FixedFrame, _worldFrame, Driver)) * _worldAxes;
        Testify(1e-9 * filterNs, enuFromWorld, sourceFromImu);
        if (_suspect.IsDistrusted)
        {
            return Withhold();
        }

        if (_headingVariance is { } variance && _attitude is { } level)
        {
            double yaw = (enuFromWorld * level).ToRollPitchYaw().Z;
            return Driver.Filter.AddHeading(filterNs, yaw, Math.Min(Math.Sqrt(variance), 1e3), sourceFromImu.Inverse() * Vec3.UnitX, _index);
        }

        bool hasOwnFrame = _sensorFrame.Length > 0 && _sensorFrame != _frames.ImuFrame && _sensorFrame != _frames.BodyFrame;
        return _calibrator.Add(filterNs, enuFromWorld.ToMatrix() * _evidence * sourceFromImu.ToMatrix(), hasOwnFrame && _mount.IsKnown);
    }

    private static string AdviceIfAbsent(string name) =>
        $"Check {name}.topic, {name}.type and {name}.frame, or take {name} out of attitude_sources.";

    private static Mat3 NoiseOf(double stddev) => 0.5 / (stddev * stddev) * Mat3.Identity;

    /// <summary>A variance of zero is unknown, not perfect.</summary>
    private static Mat3? EvidenceOf(in Rotation attitude, in Mat3 covariance)
    {
        static double Missing(double variance) =>
            variance > 0 ? Math.Max(SmallestVariance - variance, 0) : (DefaultStddev * DefaultStddev) - variance;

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
        bool isHeading = variances is { X: > UnknownTilt, Y: > UnknownTilt, Z: > 0 } && _noiseF is null && !isInverse && !_calibrator.Learns;
        _headingVariance = isHeading ? Math.Max(variances.Z, SmallestVariance) : null;
        _worldFrame = swapsFrames ? seenFrame : reading.WorldFrame;
        _sensorFrame = swapsFrames ? reading.WorldFrame : seenFrame;
        Offer(reading.StampNs == 0 ? 0 : reading.StampNs - (long)(1e9 * _calibrator.GivenDelaySeconds));
    }
}
