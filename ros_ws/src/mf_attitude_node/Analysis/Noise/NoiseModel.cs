namespace MfAttitude.Analysis;

/// <summary>
/// The model σ²(τ) = N²/τ + B² + K²τ/3, fitted to the mean Allan variance of three axes. N is the noise density and K the random walk
/// of the bias. The floor B keeps flicker noise from passing for either.
/// </summary>
internal sealed class NoiseModel
{
    /// <summary>A random walk is a figure only if it is known to this share, with 95% confidence.</summary>
    public const double WidestWalkMargin = 0.3;

    /// <summary>Neighbouring octaves share their data, so they tell this many times less than independent ones. Simulation shows up to this.</summary>
    private const double Redundancy = 3;

    private const double LatestStartSeconds = 0.5;
    private const double FloorDeviations = 2;
    private const int Reweightings = 12;

    private readonly Vec3 _terms;

    /// <param name="curve">At least two octaves, with variances above zero.</param>
    public NoiseModel(AllanPoint[] curve)
    {
        Curve = curve;
        AllanPoint[] fitted = curve[FirstWhite(curve)..];
        Fit fit = Solve(fitted, new(1, 1, 1));
        if (!(fit.Terms.X > 0 && fit.Terms.Y > FloorDeviations * fit.Errors.Y))
        {
            fit = Solve(fitted, new(1, 0, 1));
        }

        if (!(fit.Terms.Z > 0))
        {
            fit = Solve(fitted, new(1, fit.Terms.Y > 0 ? 1 : 0, 0));
        }

        _terms = new(Math.Max(fit.Terms.X, 0), Math.Max(fit.Terms.Y, 0), fit.Terms.Z);

        // A root has half the relative error of its square, and 95% is two standard errors.
        DensityMargin = fit.Errors.X / _terms.X;
        WalkMargin = _terms.Z > 0 ? fit.Errors.Z / _terms.Z : double.PositiveInfinity;
    }

    public AllanPoint[] Curve { get; }

    public double Density => Math.Sqrt(_terms.X);

    /// <summary>Null if the rest is too short to show it.</summary>
    public double? Walk => WalkMargin <= WidestWalkMargin ? Math.Sqrt(_terms.Z) : null;

    /// <summary>The half-width of the 95% interval, as a share of the figure.</summary>
    public double DensityMargin { get; }

    /// <inheritdoc cref="DensityMargin"/>
    public double WalkMargin { get; }

    /// <summary>The largest random walk whose line stays under the curve, allowing for the curve's errors.</summary>
    public double WalkBound => Curve.Min(point => Math.Sqrt(3 * point.MeanVariance * Math.Exp(2 * point.RelativeError) / point.Seconds));

    public double DeviationAt(double seconds) => Math.Sqrt(_terms.Dot(Basis(seconds)));

    private static Vec3 Basis(double seconds) => new(1 / seconds, 1, seconds / 3);

    /// <summary>
    /// A sensor's own low-pass filter bends the start of the curve. So the fit starts as late as leaves a thousand spans, or later while
    /// the slope is not yet −1, but well before the curve's lowest point.
    /// </summary>
    private static int FirstWhite(AllanPoint[] curve)
    {
        double latest = Math.Min(LatestStartSeconds, curve.MinBy(point => point.MeanVariance).Seconds / 8);
        int first = 0;
        while (first + 3 < curve.Length && curve[first + 1].Seconds <= latest)
        {
            AllanPoint later = curve[first + 2];
            bool isBent = Math.Abs(Math.Log(4 * later.MeanVariance / curve[first].MeanVariance)) > 3 * later.RelativeError;
            if (!isBent && curve[first + 1].DegreesOfFreedom < 1000)
            {
                break;
            }

            first++;
        }

        return first;
    }

    /// <summary>Least squares, weighted anew by each round's model, which is maximum likelihood for variances that follow χ².</summary>
    /// <param name="free">1 for each term that is fitted, and 0 for each that stays zero.</param>
    private static Fit Solve(AllanPoint[] points, Vec3 free)
    {
        Fit fit = default;
        for (int round = 0; round < Reweightings; round++)
        {
            Mat3 information = Mat3.Diagonal(Vec3.Ones - free);
            Vec3 evidence = default;
            foreach (AllanPoint point in points)
            {
                Vec3 basis = Basis(point.Seconds).Times(free);
                double expected = new Vec3(Math.Max(fit.Terms.X, 0), Math.Max(fit.Terms.Y, 0), Math.Max(fit.Terms.Z, 0)).Dot(basis);
                double error = point.RelativeError * (expected > 0 ? expected : point.MeanVariance);
                information += Mat3.Outer(basis / error, basis / error);
                evidence += point.MeanVariance / (error * error) * basis;
            }

            Mat3 covariance = information.Inverse();
            Vec3 variances = Redundancy * covariance.DiagonalPart;
            fit = new(covariance * evidence, new(Math.Sqrt(variances.X), Math.Sqrt(variances.Y), Math.Sqrt(variances.Z)));
        }

        return fit;
    }

    /// <summary>N², B² and K², and their standard errors.</summary>
    private readonly record struct Fit(Vec3 Terms, Vec3 Errors);
}
