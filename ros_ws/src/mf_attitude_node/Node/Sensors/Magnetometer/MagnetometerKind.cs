using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

internal sealed class MagnetometerKind : SensorKind
{
    public const string Input = "imu/mag";
    public const string Name = "magnetometer";

    public static readonly Parameter<bool> UseMag = Parameter.Flag("use_mag", true,
        "Take heading from imu/mag. The node also runs while none comes.").AlwaysLogged();

    public static readonly Parameter<string> Axes = AxesParameter.Declare("mag_axes",
        "Which of the field's axes, with a sign, is the frame's x, y and z. An MPU-9250 needs y,x,-z. "
        + "A calibration applies after it.");

    public static readonly Parameter<double?> NoiseDensity = Parameter.OptionalNumber("mag_noise_density", 1e-6, 1e3,
        "Noise on the field's direction in rad/√Hz. Unset, each filter takes a typical value. full adds to it as the field strays.").Live();

    public static readonly Parameter<double> BiasX = Bias('x');
    public static readonly Parameter<double> BiasY = Bias('y');
    public static readonly Parameter<double> BiasZ = Bias('z');

    public static readonly Parameter<double[]?> SoftIron = Parameter.Numbers("mag_soft_iron", new double[9], [9], -0.3, 0.3,
        "S, row-major, where the true field is (I − S)(reading − mag_bias). full learns more on top of both.").Live();

    public override string[] FixedNames => [Name];

    public override Parameter[] Switches => [UseMag];

    public override Parameter[] ReadingParameters => [Axes];

    public override Parameter[] NoiseParameters => [NoiseDensity];

    public override Parameter[] CalibrationParameters => [BiasX, BiasY, BiasZ, SoftIron];

    public static string Topic(NodeSettings settings) => settings.InputTopic(Input);

    public static Vec3 HardIron(NodeSettings settings) => new(settings.Get(BiasX), settings.Get(BiasY), settings.Get(BiasZ));

    public override IEnumerable<AidingSensor> Create(SensorContext context, int earlierSources) =>
        context.Settings.Get(UseMag) ? [new Magnetometer(context)] : [];

    public override void Check(NodeSettings settings) => settings.GetAxes(Axes);

    public override FilterOptions Configure(FilterOptions options, NodeSettings settings) =>
        options with { MagNoiseDensity = settings.Get(NoiseDensity), RemovedHardIron = HardIron(settings) };

    public override IEnumerable<(string Label, Vec3 Value)> Show(Calibration learnt) => [("hard iron", learnt.HardIron)];

    private static Parameter<double> Bias(char axis) =>
        new($"mag_bias_{axis}", ParameterType.Double, 0.0, $"Taken from the field's {axis}, in the unit of its readings.")
        {
            ChangesWhileRunning = true,
        };
}
