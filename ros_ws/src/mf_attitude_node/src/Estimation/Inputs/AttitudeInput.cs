using MfAttitude.Node.Parameters;
using static MfAttitude.Node.Parameters.ParameterTable;

namespace MfAttitude.Node.Estimation;

/// <summary>A source of whole attitudes. Each reading becomes the term that it adds to F, which any change of frame just multiplies.</summary>
internal sealed class AttitudeInput : AidingInput
{
    private const double DefaultStddev = 0.035;
    private const double SmallestVariance = 1e-10;

    private readonly int _index;
    private readonly string _sensorFrame;
    private readonly bool _isInverse;
    private readonly bool _ignoresMarks;
    private readonly SensorMount _mount;
    private readonly Mount _world;
    private readonly Finding _invalid;
    private readonly Finding _absent;
    private Mat3? _noiseF;
    private Mat3 _evidence;
    private (string World, string Sensor) _frames = ("", "");

    public AttitudeInput(NodeParts parts, string name, int index)
        : base(parts, name, TopicOf(parts, name), $"Check {name}.topic, {name}.type and {name}.frame, or take {name} out of attitude_sources.")
    {
        NodeSettings settings = parts.Settings;
        IsExpected = settings.IsGiven(SourceTopic.Of(name)) && settings.Get(SourceTopic.Of(name)) != (string?)SourceTopic.Default || name != DefaultSource;
        (_index, _sensorFrame, _isInverse) = (index, settings.Get(SourceFrame.Of(name)), settings.Get(SourceInverse.Of(name)));
        (_ignoresMarks, _mount, _world) = (settings.Get(UseAbsentFields), new(parts, Topic, name, $", or set {name}.frame"), new(parts.Tree));
        _invalid = Declare("invalid attitudes", count => $"{Words.Count(count, "attitude")} skipped, for a quaternion that is no rotation, or an uncertainty that is not finite. "
            + $"If only the uncertainty is wrong, set {name}.stddev.");
        _absent = Declare("attitudes marked absent", count =>
            $"{Words.Count(count, "attitude")} ignored as marked absent (covariance -1). If they are good, set use_absent_fields to true.");
        ReadNoise();
        settings.Changed += ReadNoise;
        if (settings.Get(SourceType.Of(name)) is not TfType and string type)
        {
            AttitudeReading.Subscribe(parts.Endpoints, type, Topic, OnReading);
        }
        else
        {
            parts.Endpoints.Subscribe<Messages.TFMessage>(Topic, new TfChain(parts, name, OnReading).OnTransforms);
        }
    }

    protected override SensorStatus Status => Parts.Driver.Filter.SourceStatus(_index);

    protected override Admission? Apply(long filterNs)
    {
        PublishedFrames frames = Parts.Frames;
        Rotation sensorFromImu = _mount.ImuFrom(_frames.Sensor.Length > 0 ? _frames.Sensor : frames.BodyFrame).Inverse();

        // A frame that no static transform joins to fixed_frame is taken to be the world, under another name.
        Rotation enuFromSource = frames.WorldFromEnu.Inverse() * SensorMount.Follow(_world, frames.FixedFrame, _frames.World, Parts.Driver);
        Mat3 evidence = enuFromSource.ToMatrix() * _evidence * sensorFromImu.ToMatrix();
        return Parts.Driver.Filter.AddAttitude(filterNs, Rotation.Identity, evidence.Transposed(), _index);
    }

    private static string TopicOf(NodeParts parts, string name) =>
        parts.Endpoints.Resolve(parts.Settings.Get(SourceType.Of(name)) == TfType ? "/tf" : parts.Settings.Get(SourceTopic.Of(name)));

    private static Mat3 NoiseOf(double stddev) => 0.5 / (stddev * stddev) * Mat3.Identity;

    /// <summary>A variance of zero is unknown, not perfect.</summary>
    private static Mat3? EvidenceOf(in Rotation attitude, in Mat3 covariance)
    {
        static double Missing(double variance) => variance > 0 ? Math.Max(SmallestVariance - variance, 0) : (DefaultStddev * DefaultStddev) - variance;
        Vec3 variances = covariance.DiagonalPart;
        return covariance == default ? attitude.ToMatrix() * NoiseOf(DefaultStddev)
            : covariance.Norm < 1e100 ? Belief.OfCovariance(attitude, covariance + Mat3.Diagonal(Missing(variances.X), Missing(variances.Y), Missing(variances.Z))).F
            : null;
    }

    private void ReadNoise() => _noiseF = Parts.Settings.Get(SourceNoiseF.Of(Name)) is { } elements ? Mat3.FromRowMajor(elements)
        : Parts.Settings.Get(SourceStddev.Of(Name)) is { } stddev ? NoiseOf(stddev) : null;

    private void OnReading(AttitudeReading reading)
    {
        if (reading.IsMarkedAbsent && !_ignoresMarks)
        {
            Refuse(_absent);
            return;
        }

        Mat3? found = _noiseF is null && reading.F is not null ? reading.F
            : reading.Attitude is not { } attitude ? null
            : _noiseF is { } noiseF ? attitude.ToMatrix() * noiseF.Transposed()
            : EvidenceOf(attitude, reading.Covariance);
        if (found is not { Norm: <= 0.5 * AttitudeFilter.LargestF } evidence)
        {
            Refuse(_invalid);
            return;
        }

        string sensorFrame = _sensorFrame.Length > 0 ? _sensorFrame : reading.SensorFrame;
        (_evidence, _frames) = _isInverse ? (evidence.Transposed(), (sensorFrame, reading.WorldFrame)) : (evidence, (reading.WorldFrame, sensorFrame));
        Offer(reading.StampNs);
    }
}
