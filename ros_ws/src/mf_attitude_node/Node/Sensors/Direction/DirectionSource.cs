using MfAttitude.Diagnosis;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>A sensor of one known direction, such as the sun's.</summary>
internal sealed class DirectionSource : AidingSensor
{
    private readonly int _index;
    private readonly Vec3 _referenceInEnu;
    private readonly SensorMount _mount;
    private readonly Finding _invalid;
    private readonly DirectionWitness _witness;
    private readonly Suspect _suspect;
    private double _concentration;
    private Vec3 _direction;
    private string _frame = "";

    public DirectionSource(SensorContext context, string name, int index)
        : base(context, name, DirectionSourceKind.TopicOf(context.Settings, name), $"Check {name}.topic, or take {name} out of direction_sources.")
    {
        (NodeSettings settings, SensorFindings findings) = (context.Settings, Findings);
        _index = index;
        Vec3 reference = DirectionSourceKind.BiasOf(settings, Name) * DirectionSourceKind.ReferenceOf(settings, Name);
        _referenceInEnu = context.Frames.WorldFromEnu.Inverse() * reference;
        _mount = new(context, findings);
        _invalid = findings.Declare("invalid directions", count =>
            $"{Plural.Of(count, "direction")} skipped as zero, not finite or absurd.");
        _witness = Diagnoser.Check.AddDirectionSource();
        _suspect = context.Diagnostician.Watch(_witness, findings, fault => new(
            $"the source {Name} turns as if its {((AxesFault)fault).Axes} were the IMU's x,y,z",
            [],
            " Mend its driver, or publish its mounting on /tf_static."));
        settings.Follow(DirectionSourceKind.Concentration.Of(Name), value => _concentration = value.GetValueOrDefault());
        context.Endpoints.Subscribe<Vector3Stamped>(Topic, OnMessage);
    }

    protected override SensorCheck Check => Driver.Filter.SourceCheck(_index);

    protected override Admission? Apply(long filterNs)
    {
        Vec3 direction = _mount.ImuFrom(_frame) * _direction;
        _witness.Add(1e-9 * filterNs, direction.Normalized());
        return _suspect.IsDistrusted
            ? Withhold()
            : Driver.Filter.AddDirection(filterNs, direction, _referenceInEnu, _concentration, _index);
    }

    private void OnMessage(Vector3Stamped message)
    {
        if (message.Vector.Value.Length is not (> 1e-20 and < 1e20))
        {
            Refuse(_invalid);
            return;
        }

        _direction = message.Vector.Value;
        _frame = message.Header.FrameId;
        Offer(message.Header.Stamp.TotalNs);
    }
}
