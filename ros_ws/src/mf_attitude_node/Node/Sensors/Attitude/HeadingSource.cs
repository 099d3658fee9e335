using MfAttitude.Diagnosis;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>A sensor of the bearing of the body's x axis, or of another line in it. It defines north.</summary>
internal sealed class HeadingSource : AidingSensor
{
    private readonly int _index;
    private readonly double _offset;
    private readonly long _delayNs;
    private readonly bool _isClockwise;
    private readonly bool _ignoresMarks;
    private readonly Rotation _enuFromSent;
    private readonly HeadingFeed _feed;
    private readonly TrackerFreezeCheck _freeze;
    private readonly Finding _invalid;
    private readonly Finding _frozen;
    private double? _givenStddev;
    private (double Yaw, double Stddev) _reading;

    public HeadingSource(SensorContext context, string name, int index)
        : base(context, name, HeadingSourceKind.TopicOf(context.Settings, name), $"Check {name}.topic and {name}.type, or take {name} out of heading_sources.")
    {
        NodeSettings settings = context.Settings;
        string type = settings.Get(HeadingSourceKind.Type.Of(name));
        _index = index;
        _offset = settings.Get(HeadingSourceKind.Offset.Of(name));
        _delayNs = (long)(1e9 * settings.Get(SensorKind.Delay.Of(name)));
        _isClockwise = settings.Get(HeadingSourceKind.Clockwise.Of(name));
        _ignoresMarks = settings.Get(InputParameters.UseAbsentFields);

        // These types come in the published world's axes.
        bool isPublished = type == AttitudeSourceKind.TfType || type.StartsWith("px4", StringComparison.Ordinal);
        _enuFromSent = isPublished ? FrameParameters.AxesFromEnu(settings).Inverse() : Rotation.Identity;
        _feed = new(context, Findings, index, () => type == new Float64().TypeName ? [] : [new(HeadingSourceKind.Clockwise.Of(name), !_isClockwise)]);
        _invalid = Findings.Declare("invalid headings", count =>
            $"{Plural.Of(count, "heading")} of {name} skipped as not finite, no rotation or marked absent, as receivers send without a fix.");
        _freeze = new(Diagnoser.History, isYawOnly: true);
        _frozen = Findings.Declare("frozen headings", count =>
            $"the source {name} is frozen: {Plural.Of(count, "heading")} skipped for repeating an earlier one, as from a receiver that has lost its fix.");
        settings.Follow(HeadingSourceKind.Stddev.Of(name), value => _givenStddev = value);
        if (type == new Float64().TypeName)
        {
            context.Endpoints.Subscribe<Float64>(Topic, message => OnHeading(Clock.StampNs, double.DegreesToRadians(90 - message.Data), variance: 0));
        }
        else
        {
            AttitudeReading.Subscribe(context, type, Topic, settings.Get(FrameParameters.BodyFrame), OnAttitude);
        }
    }

    public override SensorType? North => SensorType.Source;

    protected override SensorCheck Check => Driver.Filter.SourceCheck(_index);

    public override Setting[] TurnNorth(double angle) => [new(HeadingSourceKind.Offset.Of(Name), Math.Round(Math.IEEERemainder(_offset + angle, 2 * Math.PI), 4))];

    public override void Reset() => _freeze.Reset();

    protected override long? Place(long leadNs) => PlaceOrArrive(leadNs, LongestDelayNs);

    protected override Admission? Apply(long filterNs)
    {
        if (SkipIfStale(_freeze, Rotation.Exp(_reading.Yaw * Vec3.UnitZ), _frozen))
        {
            return null;
        }

        double yaw = _reading.Yaw + Context.Frames.FilterFromEnu.Log().Z;
        return _feed.Add(filterNs, yaw, _reading.Stddev, Context.Frames.ImuFromBody * new Vec3(Math.Cos(_offset), Math.Sin(_offset), 0)) ?? Withhold();
    }

    private void OnAttitude(AttitudeReading reading)
    {
        double yaw = reading.Attitude is { } sent && (_ignoresMarks || !reading.IsMarkedAbsent) ? (_enuFromSent * sent).ToRollPitchYaw().Z : double.NaN;
        double variance = reading.F is { IsFinite: true } f ? Belief.Of(f).CovarianceInWorld.Row2.Z : reading.YawVariance;
        OnHeading(reading.StampNs, _isClockwise ? (Math.PI / 2) - yaw : yaw, variance);
    }

    private void OnHeading(long stampNs, double yaw, double variance)
    {
        _reading = (yaw, _givenStddev ?? Math.Sqrt(AttitudeReading.Believable(variance)));
        if (Math.Abs(yaw) < 1e6 && double.IsFinite(_reading.Stddev))
        {
            Offer(stampNs == 0 ? 0 : stampNs - _delayNs);
        }
        else
        {
            Refuse(_invalid);
        }
    }
}
