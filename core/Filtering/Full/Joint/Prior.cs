namespace MfAttitude.Full;

/// <summary>
/// The prior of three of a sensor's errors. Most sensors are calibrated and some are far off, so it is Student's t: a Gaussian whose
/// variance is estimated too. A prior is one more measurement, so a change of it is one too, and can be taken back.
/// </summary>
internal struct Prior
{
    /// <summary>How many axes' worth of evidence the usual variance has, unless a model says otherwise.</summary>
    private const double UsualTails = 2;

    /// <summary>The variance is changed only by this share or more, since that costs a Kalman update.</summary>
    private const double LeastChange = 0.1;

    private Vec3 _centre;
    private double _usualVariance;
    private double _variance;

    public int Block { readonly get; private set; }

    /// <summary>
    /// Keeps only a share of what the readings have taught, since they are about to be counted again. The priors keep their whole weight.
    /// </summary>
    public static void Discount(Gaussian x, ReadOnlySpan<Prior> priors)
    {
        foreach (Prior prior in priors)
        {
            x.Evolve(prior.Block, new Term(prior.Block, Mat3.Scalar(1 / Math.Sqrt(Estimator.KeptShare))));
        }

        foreach (Prior prior in priors)
        {
            prior.AddInformation(x, (1 - Estimator.KeptShare) / prior._variance);
        }
    }

    /// <summary>Forgets what was learnt. The block is added on first use.</summary>
    public void Restart(Gaussian x, in Vec3 centre, double deviation)
    {
        Block = Block == 0 ? x.Add() : Block;
        _centre = centre;
        _variance = _usualVariance = deviation * deviation;
        x.Restart(Block, centre, Mat3.Scalar(_variance));
    }

    /// <summary>Keeps the estimate, but as no more than a new prior's centre.</summary>
    public void Reopen(Gaussian x, double deviation) => Restart(x, x[Block], deviation);

    /// <summary>Lets the errors drift by a variance.</summary>
    public void Wander(Gaussian x, double variance)
    {
        x.AddNoise(Block, Mat3.Scalar(variance));
        _variance += variance;
        _usualVariance += variance;
    }

    /// <summary>Forgets a share of what was learnt, as a Gauss–Markov process does.</summary>
    public readonly void Fade(Gaussian x, double share)
    {
        x.Scale(Block, 1 - share);
        x[Block] += share * _centre;
        x.AddNoise(Block, Mat3.Scalar(share * (2 - share) * _variance));
    }

    public readonly Vec3 Offset(Gaussian x) => x[Block] - _centre;

    /// <summary>The χ² by which the estimate differs from the prior's centre.</summary>
    public readonly double Departure(Gaussian x) => (x[Block] - _centre).Dot(x.Covariance(Block).Inverse() * (x[Block] - _centre));

    /// <summary>One step of MacKay's fixed point for the likeliest variance, from the usual one up to that of the worst real sensors.</summary>
    public void Review(Gaussian x, double widestDeviation, double rawness = 1, double degreesOfFreedom = 0)
    {
        degreesOfFreedom = degreesOfFreedom > 0 ? degreesOfFreedom : UsualTails;
        double usual = rawness * _usualVariance;
        double axesLearnt = Math.Max(3 - (x.Covariance(Block).Trace / _variance), 0);
        double likeliest = ((degreesOfFreedom * usual) + (x[Block] - _centre).LengthSquared) / (degreesOfFreedom + axesLearnt);
        double variance = Math.Max(Math.Min(likeliest, widestDeviation * widestDeviation), usual);
        if (Math.Abs(variance - _variance) > LeastChange * _variance)
        {
            AddInformation(x, (1 / variance) - (1 / _variance));
            _variance = variance;
        }
    }

    /// <summary>Raises the usual deviation, unless it is as large already. The next review applies it.</summary>
    public void Expect(double deviation) => _usualVariance = Math.Max(_usualVariance, deviation * deviation);

    /// <summary>The errors' covariance if this prior were as wide as a deviation.</summary>
    public readonly Mat3 CovarianceIfWider(Gaussian x, double deviation) =>
        Curvature.Inflated(x.Covariance(Block), Mat3.Scalar(Math.Min((1 / (deviation * deviation)) - (1 / _variance), 0)));

    /// <summary>How the terms that were just projected would change if this prior were wider by a deviation.</summary>
    public readonly Vec3 ShiftIfWider(Gaussian x, double deviation)
    {
        double retracted = _variance * (1 + (_variance / (deviation * deviation)));
        return x.ProjectedWith(Block) * ((Mat3.Scalar(retracted) - x.Covariance(Block)).Inverse() * (x[Block] - _centre));
    }

    private readonly void AddInformation(Gaussian x, double information) => x.Observe(_centre - x[Block], Mat3.Scalar(1 / information), Term.Of(Block));
}
