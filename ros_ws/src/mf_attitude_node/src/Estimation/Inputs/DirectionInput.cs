using MfAttitude.Node.Messages;
using MfAttitude.Node.Parameters;
using static MfAttitude.Node.Parameters.ParameterTable;

namespace MfAttitude.Node.Estimation;

/// <summary>A sensor of one known direction, such as the sun's.</summary>
internal sealed class DirectionInput : AidingInput
{
    private readonly int _index;
    private readonly Vec3 _referenceInEnu;
    private readonly SensorMount _mount;
    private readonly Finding _invalid;
    private double _concentration;
    private Vec3 _direction;
    private string _frame = "";

    public DirectionInput(NodeParts parts, string name, int index)
        : base(parts, name, parts.Endpoints.Resolve(parts.Settings.Get(DirectionTopic.Of(name))!), $"Check {name}.topic, or take {name} out of direction_sources.")
    {
        NodeSettings settings = parts.Settings;
        Mat3 bias = settings.Get(DirectionBias.Of(name)) is { } elements ? Mat3.FromRowMajor(elements) : Mat3.Identity;
        _referenceInEnu = parts.Frames.WorldFromEnu.Inverse() * (bias * NodeSettings.ToVector(settings.Get(DirectionReference.Of(name))!));
        (_index, _mount) = (index, new(parts, Topic, name));
        _invalid = Declare("invalid directions", count => $"{Words.Count(count, "direction")} skipped as zero, not finite or absurd.");
        ReadConcentration();
        settings.Changed += ReadConcentration;
        parts.Endpoints.Subscribe<Vector3Stamped>(Topic, OnMessage);
    }

    protected override SensorStatus Status => Parts.Driver.Filter.SourceStatus(_index);

    protected override Admission? Apply(long filterNs) =>
        Parts.Driver.Filter.AddDirection(filterNs, _mount.ImuFrom(_frame) * _direction, _referenceInEnu, _concentration, _index);

    private void ReadConcentration() => _concentration = Parts.Settings.Get(DirectionConcentration.Of(Name)).GetValueOrDefault();

    private void OnMessage(Vector3Stamped message)
    {
        if (message.Vector.Value.Length is not (> 1e-20 and < 1e20))
        {
            Refuse(_invalid);
            return;
        }

        (_direction, _frame) = (message.Vector.Value, message.Header.FrameId);
        Offer(message.Header.Stamp.TotalNs);
    }
}
