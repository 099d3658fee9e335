namespace MfAttitude.Simulation;

/// <summary>What a filter believed after one sample of the pendulum, and how many radians its mean was off.</summary>
internal readonly record struct PendulumEstimate(double Seconds, double Error, Mat3 F);

/// <summary>One filter on the <see cref="Pendulum"/>, from one prior.</summary>
/// <param name="Propagator">The matrix Fisher filter's propagator, or null for the MEKF, which is told the same prior and noise.</param>
/// <param name="InitialF">The prior.</param>
internal sealed record PendulumExperiment(Propagator? Propagator, Mat3 InitialF)
{
    /// <summary>The paper averages its table from this time on.</summary>
    public const double SettledSeconds = 0.5;

    /// <summary>The paper's Case I: sure of an attitude that is 180° off.</summary>
    public static Mat3 CaseOne => Mat3.Diagonal(100, -100, -100);

    /// <summary>The paper's Case II: nothing is known.</summary>
    public static Mat3 CaseTwo => Mat3.Zero;

    /// <summary>What the filter is told of the gyro.</summary>
    public Vec3 GyroNoiseDensity { get; init; } = Pendulum.PaperGyroNoiseDensity;

    /// <summary>The paper's table: the error in radians and the concentrations, averaged over the settled part of each run.</summary>
    public static (double Error, Vec3 Concentrations) Settled(IEnumerable<PendulumEstimate> run)
    {
        PendulumEstimate[] settled = [.. run.Where(estimate => estimate.Seconds >= SettledSeconds)];
        Vec3 sum = settled.Aggregate(Vec3.Zero, (total, estimate) => total + ProperSvd.Of(estimate.F).Kappa);
        return (settled.Average(estimate => estimate.Error), sum / settled.Length);
    }

    public IEnumerable<PendulumEstimate> Run(int seed) => Propagator is { } propagator ? RunMatrixFisher(propagator, seed) : RunMekf(seed);

    private IEnumerable<PendulumEstimate> RunMatrixFisher(Propagator propagator, int seed)
    {
        var filter = new AttitudeFilter(new() { Kind = FilterKind.Basic, Propagator = propagator, InitialF = InitialF, GyroNoiseDensity = GyroNoiseDensity });
        foreach (PendulumSample sample in Pendulum.Run(seed))
        {
            filter.AddImu(sample.StampNs, sample.Rate);
            if (sample.MeasuredAttitude is { } measured)
            {
                filter.AddAttitude(sample.StampNs, measured, Pendulum.AttitudeNoiseF);
            }

            yield return new(sample.Seconds, filter.Mean.AngleTo(sample.WorldFromBody), filter.F);
        }
    }

    private IEnumerable<PendulumEstimate> RunMekf(int seed)
    {
        // A Gaussian cannot be uniform. The nearest thing is so wide that the first measurement replaces it.
        Belief prior = Belief.Of(InitialF);
        var filter = new Mekf(prior.Mean, InitialF == Mat3.Zero ? 1e3 * Mat3.Identity : prior.CovarianceInBody);
        Mat3 attitudeNoise = Belief.Of(Pendulum.AttitudeNoiseF).CovarianceInBody;
        foreach (PendulumSample sample in Pendulum.Run(seed))
        {
            filter.Predict(sample.Rate, sample.Seconds > 0 ? Pendulum.StepSeconds : 0, GyroNoiseDensity);
            if (sample.MeasuredAttitude is { } measured)
            {
                filter.ObserveAttitude(measured, attitudeNoise);
            }

            Mat3 axes = filter.Mean.ToMatrix();
            Belief belief = Belief.OfCovariance(filter.Mean, axes * filter.CovarianceInBody * axes.Transposed());
            yield return new(sample.Seconds, filter.Mean.AngleTo(sample.WorldFromBody), belief.F);
        }
    }
}
