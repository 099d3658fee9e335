using MfAttitude.Ros;

namespace MfAttitude.Node;

internal static class FilterParameters
{
    /// <summary>Nine such numbers stay within the norm that the filter takes.</summary>
    public const double LargestFElement = 1e11;

    public static readonly Parameter<string> Filter = Parameter.Choice("filter", ["full", "basic"],
        "full also learns sensor errors and rejects disturbances. basic is the paper's filter, with fixed noise and nothing added.")
        .Live().AlwaysLogged();

    public static readonly Parameter<string> Propagator = Parameter.Choice("propagator", ["first_order", "unscented"],
        "How the belief is carried along the gyro's rotation.").Live().AlwaysLogged();

    public static readonly Parameter<string> MotionModel = Parameter.Choice("motion_model", ["general", "multirotor", "ground_vehicle"],
        "What full may assume of the motion. The body's x must point forward and its z up, so set body_frame or imu_mounting if the IMU's do not.")
        .Live().AlwaysLogged();

    public static readonly Parameter<double> CorrectionSeconds = Parameter.Number("correction_seconds", 0.2, 0, 10,
        "full eases each correction into every output over this long. 0 applies it at once. A counted jump is never eased.").Live();

    public static readonly Parameter<double[]?> InitialF = Parameter.Numbers(
        "initial_f", new double[9], [9], -LargestFElement, LargestFElement,
        "F at the first IMU sample, row-major, in the published frames. Zeros is the uniform distribution.");

    /// <summary>The options that concern no sensor.</summary>
    public static FilterOptions Options(NodeSettings settings) => new()
    {
        Kind = settings.Get(Filter) == "basic" ? FilterKind.Basic : FilterKind.Full,
        Propagator = settings.Get(Propagator) == "unscented" ? MfAttitude.Propagator.Unscented : MfAttitude.Propagator.FirstOrder,
        CorrectionSeconds = settings.Get(CorrectionSeconds),
        MotionModel = settings.Get(MotionModel) switch
        {
            "multirotor" => MfAttitude.MotionModel.Multirotor,
            "ground_vehicle" => MfAttitude.MotionModel.GroundVehicle,
            _ => MfAttitude.MotionModel.General,
        },
    };

    /// <summary>Three numbers, or one that stands for all three.</summary>
    public static Vec3 ToVector(double[] numbers) => new(numbers[0], numbers[numbers.Length / 2], numbers[^1]);

    public static double[] ToNumbers(in Vec3 vector) => [vector.X, vector.Y, vector.Z];

    public static double[] ToNumbers(in Mat3 matrix) => [.. ToNumbers(matrix.Row0), .. ToNumbers(matrix.Row1), .. ToNumbers(matrix.Row2)];
}
