using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

internal sealed class HeadingSourceKind : SensorKind
{
    public static readonly Parameter<string[]> Names = Parameter.Names("heading_sources", [],
        "The names of sensors that measure heading alone, as two antennas do. Each has the parameters of a heading source.");

    public static readonly Parameter<string?> Topic = Parameter.OptionalText("topic", "Its topic. Required, but for the type TFMessage.");

    public static readonly Parameter<string> Type = Parameter.Choice("type", [.. AttitudeSourceKind.Type.Choices, new Float64().TypeName],
        "Its message type. Of an attitude only yaw counts. Float64 is in degrees clockwise from north. A replay goes by its bag.");

    public static readonly Parameter<double?> Stddev = Parameter.OptionalNumber("stddev", 1e-5, 1e3,
        "Its noise in radians. Unset, the message's variance of yaw counts, or 0.035 if it has none.").Live();

    public static readonly Parameter<double> Offset = Parameter.Number("offset", 0, -7, 7, "The yaw in the body, in radians, of the line between its antennas.");

    public static readonly Parameter<bool> Clockwise = Parameter.Flag("clockwise", false, "Its yaw counts clockwise from north, not anticlockwise from east.");

    public override SourceGroup Sources { get; } = new("Each heading source", Names, [Topic, Type, Stddev, Offset, Clockwise, Delay, Optional]);

    public static string TopicOf(NodeSettings settings, string name) =>
        settings.Arguments.Resolve(settings.Get(Type.Of(name)) == AttitudeSourceKind.TfType ? "/tf" : settings.Get(Topic.Of(name))!);

    public override IEnumerable<AidingSensor> Create(SensorContext context, int earlierSources) =>
        context.Settings.Get(Names).Select((name, index) => new HeadingSource(context, name, earlierSources + index));

    public override void Check(NodeSettings settings) => Array.ForEach(settings.Get(Names), name => InputException.ThrowUnless(
        settings.Get(Topic.Of(name)) is { Length: > 0 } || settings.Get(Type.Of(name)) == AttitudeSourceKind.TfType,
        $"The heading source {name} needs {name}.topic."));

    public override bool ReadsTf(NodeSettings settings) => settings.Get(Names).Any(name => settings.Get(Type.Of(name)) == AttitudeSourceKind.TfType);
}
