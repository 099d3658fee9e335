using static MfAttitude.Node.FieldWindows;

namespace MfAttitude.Node;

/// <summary>
/// Hard and soft iron by robust least squares over <see cref="FieldWindows"/>. Unlike an ellipsoid's fit it needs no more than a few turns, shows
/// what a turn about one axis can, and is not misled by a field that differs from place to place. It owes nothing to the filter's belief in the field.
/// </summary>
internal sealed class IronFit
{
    /// <summary>The misfit, as a share of the field, beyond which the readings show nothing.</summary>
    public const double LargestMisfit = 0.1;

    /// <summary>The norm of S beyond which the fault is no iron; and the deviation beyond which an element of it is of no use.</summary>
    private const double LargestSoftIron = 0.5;
    private const double RoughestSoftIron = 0.05;

    /// <summary>A smaller misfit is taken to be luck, and more windows than these to share their errors.</summary>
    private const double LeastMisfit = 0.01;
    private const int MostWindows = 100;
    private const int FewestWindows = 3;
    private const int Iterations = 8;
    private const double LatencySeconds = 0.1;

    /// <summary>The unknowns are hard iron over the field's strength, five shapes of soft iron, and the latency in its unit.</summary>
    private const int FirstShape = 3;
    private const int Unknowns = 9;

    /// <summary>Symmetric, and without a trace, which would only be another strength.</summary>
    private static readonly Mat3[] Shapes =
    [
        Mat3.Diagonal(1, -1, 0),
        Mat3.Diagonal(-0.5, -0.5, 1),
        Mat3.Symmetric(default, Vec3.UnitX),
        Mat3.Symmetric(default, Vec3.UnitY),
        Mat3.Symmetric(default, Vec3.UnitZ),
    ];

    /// <summary>The shape that decides how well each element of S is known.</summary>
    private static readonly int[] ShapeOfElement = [0, 4, 3, 4, 0, 2, 3, 2, 1];

    private readonly Window[] _windows;
    private readonly Vec3 _startIron;
    private readonly Mat3 _startSoftIron;
    private readonly double _strength;
    private readonly double[] _spreads = [];
    private double[][] _information = [];
    private double[] _informationVector = [];

    /// <param name="windows">The readings.</param>
    /// <param name="start">What the readings do not show is held at its value here.</param>
    public IronFit(Window[] windows, Knowledge start)
    {
        _windows = windows;
        _startIron = FilterParameters.ToVector([.. start[SensorError.HardIron].Select(known => known.Value)]);
        _startSoftIron = Mat3.FromRowMajor([.. start[SensorError.SoftIron].Select(known => known.Value)]);
        if (windows.Length < FewestWindows)
        {
            return;
        }

        // How far the readings swing in a turn does not depend on the iron.
        _strength = Math.Sqrt(3 * Median(windows.Select(window => window.ReadingVariance / window.Turning)));
        double ironSpread = SensorError.HardIron.Spread * Math.Max(Median(windows.Select(window => (window.MeanReading - _startIron).Length)) / _strength, 1);
        _spreads = [ironSpread, ironSpread, ironSpread, .. Shapes.Select(_ => SensorError.SoftIron.Spread), 1];
        double[] unknowns = new double[Unknowns];
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            // Soft iron waits for the hard iron, or it would explain a large misfit by flattening the field.
            bool isRough = iteration < 2;
            Linearise(unknowns, isRough);
            unknowns = Solve(held: isRough ? [.. Enumerable.Range(FirstShape, Shapes.Length)] : []).Mean;
        }

        Misfit = SoftIron(unknowns).Norm < LargestSoftIron ? Misfit : double.PositiveInfinity;
        Shown = Misfit < LargestMisfit ? Conclude() : [];
    }

    /// <summary>How far the corrected readings stray from a constant field, as a share of it; null until the body has turned enough.</summary>
    public double? Misfit { get; private set; }

    public Evidence[] Shown { get; } = [];

    private static double Median(IEnumerable<double> values) => values.Order().ElementAt(values.Count() / 2);

    private static SensorError QuantityOf(int unknown) => unknown < FirstShape ? SensorError.HardIron : SensorError.SoftIron;

    private static double[] Factors(double reading, in Vec3 offset, in Mat3 softIron, double latency) =>
        [reading, .. FilterParameters.ToNumbers(offset), .. FilterParameters.ToNumbers(softIron), latency];

    /// <summary>aᵀ·covariance·b.</summary>
    private static double Product(double[] a, double[] covariance, double[] b)
    {
        double sum = 0;
        for (int i = 0; i < Terms; i++)
        {
            sum += a[i] * Spectrum.Dot(covariance.AsSpan(i * Terms, Terms), b);
        }

        return sum;
    }

    private Vec3 HardIron(double[] unknowns) => _startIron + (_strength * new Vec3(unknowns[0], unknowns[1], unknowns[2]));

    private Mat3 SoftIron(double[] unknowns) => Shapes.Index().Aggregate(_startSoftIron, (sum, shape) => sum + (unknowns[FirstShape + shape.Index] * shape.Item));

    /// <summary>One step of Gauss and Newton. While the iron is still rough, the misfit says nothing of the readings.</summary>
    private void Linearise(double[] unknowns, bool isRough)
    {
        Vec3 iron = HardIron(unknowns);
        Mat3 fieldFromReading = Mat3.Identity - SoftIron(unknowns);
        double[] factors = Factors(1, fieldFromReading * iron, SoftIron(unknowns), LatencySeconds * unknowns[^1]);
        double[][] jacobian =
        [
            .. Enumerable.Range(0, 3).Select(axis => Factors(0, _strength * fieldFromReading.Column(axis), default, 0)),
            .. Shapes.Select(shape => Factors(0, -(shape * iron), shape, 0)),
            Factors(0, default, default, LatencySeconds),
        ];
        (double[] covariance, double count) = RobustMean(factors);
        Misfit = Math.Sqrt(Math.Max(Product(factors, covariance, factors), 0));
        double noise = Math.Pow(isRough ? LeastMisfit : Math.Max(Misfit.Value, LeastMisfit), 2);

        // Along a direction of curvature λ, chance leaves a variance of noise/(λ·count). The terms hold noise too, which passes for a turn
        // and biases the fit by noise/λ, however long it lasts.
        double Weight(double curvature) => curvature > 0 ? 1 / ((noise / count) + (noise * noise / curvature)) : 0;
        var curvatures = new Spectrum(Unknowns, (i, j) => Product(jacobian[i], covariance, jacobian[j]));
        double[] gradient = Array.ConvertAll(jacobian, column => Product(column, covariance, factors));
        _information = curvatures.Map(curvature => curvature * Weight(curvature));
        _informationVector = [.. Spectrum.Times(_information, unknowns).Zip(Spectrum.Times(curvatures.Map(Weight), gradient), (a, b) => a - b)];
    }

    /// <summary>The windows' mean covariance over the squared strength, and how many count. One that fits far worse than most, as beside a magnet, does not.</summary>
    private (double[] Covariance, double Count) RobustMean(double[] factors)
    {
        double[] misfits = Array.ConvertAll(_windows, window => Product(factors, window.Covariance, factors));
        double usual = 4 * Math.Max(Median(misfits), Math.Pow(LeastMisfit * _strength, 2));
        double[] weights = [.. _windows.Select((window, i) => window.Turning / (1 + Math.Pow(misfits[i] / usual, 2)))];
        double total = weights.Sum();
        double[] mean = new double[Terms * Terms];
        foreach ((Window window, double weight) in _windows.Zip(weights))
        {
            double share = weight / (total * _strength * _strength);
            for (int i = 0; i < mean.Length; i++)
            {
                mean[i] += share * window.Covariance[i];
            }
        }

        return (mean, Math.Min(total * total / Spectrum.Dot(weights, weights), MostWindows));
    }

    private (double[] Mean, double[] Deviations) Solve(List<int> held)
    {
        double[] spreads = [.. _spreads.Select((spread, i) => held.Contains(i) ? 0 : spread)];
        double[][] covariance = new Spectrum(Unknowns, (i, j) => spreads[i] * _information[i][j] * spreads[j]).Map(value => 1 / (1 + value));
        double[] mean = Spectrum.Times(covariance, [.. _informationVector.Zip(spreads, (value, spread) => value * spread)]);
        return ([.. mean.Zip(spreads, (value, spread) => value * spread)], [.. spreads.Select((spread, i) => spread * Math.Sqrt(covariance[i][i]))]);
    }

    /// <summary>
    /// Holds what is known worst at its start, until the rest is known well. So the values fit the readings together, even if the one axis of
    /// turning is not one of the sensor's. Their deviations still allow for all that is held to be wrong.
    /// </summary>
    private Evidence[] Conclude()
    {
        List<int> held = [];
        (double[] freeMean, double[] freeDeviations) = Solve(held);
        (double[] mean, double[] deviations) = (freeMean, freeDeviations);

        // Soft iron that is plainly there is better known roughly than left out.
        double softLimit = Enumerable.Range(FirstShape, Shapes.Length)
            .Select(i => Math.Abs(freeMean[i]) / Knowledge.Significant is var third && third > freeDeviations[i] ? Math.Min(third, RoughestSoftIron) : 0)
            .Append(SensorError.SoftIron.Limit)
            .Max();
        double Error(int unknown) => double.Hypot(freeDeviations[unknown], mean[unknown] - freeMean[unknown]);
        double Excess(int unknown) =>
            held.Contains(unknown) ? 0 : unknown < FirstShape ? deviations[unknown] / SensorError.HardIron.Limit : Error(unknown) / softLimit;
        while (Enumerable.Range(0, Unknowns - 1).MaxBy(Excess) is var worst && Excess(worst) > 1)
        {
            // The second shape changes the first one's elements too.
            held.AddRange(worst == FirstShape ? [worst, worst + 1] : [worst]);
            (mean, deviations) = Solve(held);
        }

        Known KnownOf(double value, int unknown, double scale) =>
            held.Contains(unknown) ? Known.Nothing : new(value, scale * double.Hypot(Error(unknown), QuantityOf(unknown).Floor));

        Known[] hard = [.. FilterParameters.ToNumbers(HardIron(mean)).Select((value, axis) => KnownOf(value, axis, _strength))];
        Known[] soft = [.. FilterParameters.ToNumbers(SoftIron(mean)).Select((value, i) => KnownOf(value, FirstShape + ShapeOfElement[i], 1))];
        return [new(SensorError.HardIron, hard, _strength), new(SensorError.SoftIron, soft)];
    }
}
