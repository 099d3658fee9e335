using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

internal sealed class DirectionSourceKind : SensorKind
{
    public static readonly Parameter<string[]> Names = Parameter.Names("direction_sources", [],
        "The names of sensors that measure one known direction, as a sun sensor does. Each has the parameters of a direction source.");

    public static readonly Parameter<string?> Topic = Parameter.OptionalText("topic", "Its geometry_msgs/Vector3Stamped topic. Required.");

    public static readonly Parameter<double[]?> Reference = Parameter.Numbers("reference", null, [3], -1e20, 1e20,
        "The direction in the published world, of any length but zero. Required.");

    public static readonly Parameter<double?> Concentration = Parameter.OptionalNumber("concentration", 0, FilterParameters.LargestFElement,
        "The paper's b, which is 1/σ² for σ radians of noise. Required.").Live();

    public static readonly Parameter<double[]?> Bias = Parameter.Numbers("bias", null, [9], -1.001, 1.001,
        "The paper's B: a rotation matrix, row-major.");

    public override SourceGroup Sources { get; } = new("Each direction source", Names, [Topic, Reference, Concentration, Bias, Optional]);

    public static string TopicOf(NodeSettings settings, string name) => settings.Arguments.Resolve(settings.Get(Topic.Of(name))!);

    public static Vec3 ReferenceOf(NodeSettings settings, string name) => FilterParameters.ToVector(settings.Get(Reference.Of(name))!);

    public static Mat3 BiasOf(NodeSettings settings, string name) =>
        settings.Get(Bias.Of(name)) is { } elements ? Mat3.FromRowMajor(elements) : Mat3.Identity;

    public override IEnumerable<AidingSensor> Create(SensorContext context, int earlierSources) =>
        context.Settings.Get(Names).Select((name, index) => new DirectionSource(context, name, earlierSources + index));

    public override void Check(NodeSettings settings)
    {
        foreach (string name in settings.Get(Names))
        {
            foreach (Parameter required in (Parameter[])[Topic.Of(name), Reference.Of(name), Concentration.Of(name)])
            {
                InputException.ThrowUnless(
                    settings.IsGiven(required), $"The direction source {name} needs {required.Name}, which is {required.Rule}.");
            }

            InputException.ThrowUnless(ReferenceOf(settings, name).Length > 1e-20, $"{name}.reference must not be zero.");
            Mat3 bias = BiasOf(settings, name);
            bool isRotation = ((bias.Transposed() * bias) - Mat3.Identity).Norm < 0.01 && bias.Determinant > 0;
            InputException.ThrowUnless(isRotation, $"{name}.bias must be a rotation matrix.");
        }
    }
}
