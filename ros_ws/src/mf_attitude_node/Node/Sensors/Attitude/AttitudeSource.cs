using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>A source of whole attitudes. Each reading becomes the term that it adds to F, which a change of frame multiplies.</summary>
internal sealed class AttitudeSource : AidingSensor
{
    private const double DefaultStddev = AttitudeReading.DefaultStddev;
    private const double SmallestVariance = 1e-10;

    private readonly int _index;
    private readonly PublishedFrames _frames;
    private readonly string _givenFrame;
    private readonly bool _isInverse;
    private readonly bool _ignoresMarks;
    private readonly SensorMount _mount;
    private readonly Mount _world;
    private readonly Finding _invalid;
    private readonly Finding _absent;
    private Mat3? _noiseF;
    private Mat3 _evidence;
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
        FilterDriver driver)
        : base(findings, clock, driver, AdviceIfAbsent(findings.Sensor))
    {
        IsExpected = AttitudeSourceKind.IsExpected(settings, Name);
        _index = index;
        _frames = frames;
        _givenFrame = settings.Get(AttitudeSourceKind.Frame.Of(Name));
        _isInverse = settings.Get(AttitudeSourceKind.Inverse.Of(Name));
        _ignoresMarks = settings.Get(InputParameters.UseAbsentFields);
        _mount = new(findings, frames, driver, $", or set {Name}.frame");
        _world = new(frames.Tree);
        _invalid = findings.Declare("invalid attitudes", count =>
            $"{Plural.Of(count, "attitude")} skipped, for a quaternion that is no rotation, or an uncertainty that is not finite. "
            + $"If only the uncertainty is wrong, set {Name}.stddev.");
        _absent = findings.Declare("attitudes marked absent", count =>
            $"{Plural.Of(count, "attitude")} ignored as marked absent (covariance -1). If they are good, set use_absent_fields to true.");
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

    protected override SensorStatus Status => Driver.Filter.SourceStatus(_index);

    protected override Admission? Apply(long filterNs)
    {
        Rotation sensorFromImu = _mount.ImuFrom(_sensorFrame.Length > 0 ? _sensorFrame : _frames.BodyFrame).Inverse();

        // A frame that no static transform joins to fixed_frame is taken to be the world, under another name.
        Rotation enuFromSource = _frames.WorldFromEnu.Inverse() * SensorMount.Follow(_world, _frames.FixedFrame, _worldFrame, Driver);
        Mat3 evidence = enuFromSource.ToMatrix() * _evidence * sensorFromImu.ToMatrix();
        return Driver.Filter.AddAttitude(filterNs, Rotation.Identity, evidence.Transposed(), _index);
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

    private void OnReading(AttitudeReading reading)
    {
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
        _evidence = _isInverse ? evidence.Transposed() : evidence;
        _worldFrame = _isInverse ? seenFrame : reading.WorldFrame;
        _sensorFrame = _isInverse ? reading.WorldFrame : seenFrame;
        Offer(reading.StampNs);
    }
}
