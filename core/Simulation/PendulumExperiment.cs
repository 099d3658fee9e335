using MathNet.Numerics.Statistics;

namespace MfAttitude.Simulation;

/// <summary>What a filter believed after one sample of the pendulum, and how many radians its mean was off.</summary>
internal readonly record struct PendulumEstimate(double Seconds, double Error, Mat3 F);

/// <summary>Both filters' mean errors after a prior that is sure of itself and wrong by an angle, all in radians.</summary>
internal readonly record struct SweepPoint(double InitialError, double MatrixFisherError, double MekfError);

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

    /// <summary>Case I's prior, wrong by 0° to 180° about a random axis. The errors are averaged from the first measurement to 1 s.</summary>
    public static SweepPoint[] Sweep(int seeds, Vec3 gyroNoiseDensity)
    {
        double MeanError(Propagator? propagator, double angle) => Enumerable.Range(1, seeds).Average(seed =>
        {
            Vec3 axis = SimulatedRobot.Gaussian(new Random(seeds + seed), 1).Normalized();
            var experiment = new PendulumExperiment(propagator, 100 * Rotation.Exp(angle * axis).ToMatrix()) { GyroNoiseDensity = gyroNoiseDensity };
            return experiment.Run(seed).SkipWhile(each => each.Seconds < 0.1).TakeWhile(each => each.Seconds <= 1).Average(each => each.Error);
        });

        return
        [
            .. from step in Enumerable.Range(0, 13)
               let angle = step * Math.PI / 12
               select new SweepPoint(angle, MeanError(MfAttitude.Propagator.FirstOrder, angle), MeanError(null, angle)),
        ];
    }

    /// <summary>A row of the paper's table: the error in radians, its deviation between seeds, and the concentrations, once settled.</summary>
    public (double Error, double Deviation, Vec3 Concentrations) Settled(int seeds)
    {
        (double[] errors, Vec3 sum) = (new double[seeds], Vec3.Zero);
        for (int i = 0; i < seeds; i++)
        {
            PendulumEstimate[] settled = [.. Run(i + 1).Where(each => each.Seconds >= SettledSeconds)];
            errors[i] = settled.Average(each => each.Error);
            sum += settled.Aggregate(Vec3.Zero, (total, each) => total + ProperSvd.Of(each.F).Kappa) / settled.Length;
        }

        return (errors.Average(), errors.PopulationStandardDeviation(), sum / seeds);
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
