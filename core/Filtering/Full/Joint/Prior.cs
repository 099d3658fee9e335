namespace MfAttitude.Full;

/// <summary>
/// The prior of three of a sensor's errors. Most sensors are calibrated and some are far off, so it is Student's t: a Gaussian whose
/// variance is estimated too. A prior is one more measurement, so a change of it is one too, and can be taken back.
/// </summary>
internal struct Prior
{
    /// <summary>The variance is changed only by this share or more, since that costs a Kalman update.</summary>
    private const double LeastChange = 0.1;

    /// <summary>No real sensor's error has more than this many times the usual variance.</summary>
    private const double MostWidening = 400;

    private Vec3 _centre;
    private double _tailWeight;
    private double _usualVariance;
    private double _variance;

    public int Block { readonly get; private set; }

    public readonly double Variance => _variance;

    public readonly (Prior, int Axis)[] Elements => [(this, 0), (this, 1), (this, 2)];

    /// <summary>Keeps only a share of what the readings have taught, since they are about to be counted again.</summary>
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

    /// <summary>Forgets what was learnt. The tail's weight is 1 over the degrees of freedom, so 0 is a Gaussian.</summary>
    public void Restart(Gaussian x, in Vec3 centre, double deviation, double tailWeight = 1)
    {
        Block = Block == 0 ? x.Add() : Block;
        (_centre, _tailWeight) = (centre, tailWeight);
        _variance = _usualVariance = deviation * deviation;
        x.Restart(Block, centre, Mat3.Scalar(_variance));
    }

    /// <summary>Keeps the estimate, but as no more than a new prior's centre.</summary>
    public void Reopen(Gaussian x, double deviation) => Restart(x, x[Block], deviation, _tailWeight);

    /// <summary>Raises the usual deviation, unless it is as large already. The next review applies it.</summary>
    public void Expect(double deviation) => _usualVariance = Math.Max(_usualVariance, deviation * deviation);

    /// <summary>A random walk by this variance.</summary>
    public void Wander(Gaussian x, double variance)
    {
        x.AddNoise(Block, Mat3.Scalar(variance));
        _variance += variance;
        _usualVariance += variance;
    }

    /// <summary>The same, but drawn back so that it stays within the prior.</summary>
    public readonly void WanderWithin(Gaussian x, double variance) => Fade(x, Math.Min(variance / (2 * _variance), 1));

    /// <summary>A Gauss–Markov step, which forgets this share of what was learnt.</summary>
    public readonly void Fade(Gaussian x, double share)
    {
        x.Fade(Block, share, _variance);
        x[Block] += share * _centre;
    }

    public readonly Vec3 Offset(Gaussian x) => x[Block] - _centre;

    /// <summary>One step of MacKay's fixed point for the likeliest variance, which is no less than the usual one times a factor.</summary>
    public void Review(Gaussian x, double factor = 1)
    {
        double usual = factor * _usualVariance;
        double axesLearnt = Math.Max(3 - (x.Covariance(Block).Trace / _variance), 0);
        double likeliest = (usual + (_tailWeight * Offset(x).LengthSquared)) / (1 + (_tailWeight * axesLearnt));
        double variance = Math.Clamp(likeliest, usual, Math.Max(usual, MostWidening * _usualVariance));
        if (Math.Abs(variance - _variance) > LeastChange * _variance && (variance < _variance || CanWidenTo(x, variance)))
        {
            AddInformation(x, (1 / variance) - (1 / _variance));
            _variance = variance;
        }
    }

    /// <summary>How much the mean square of a block's error would grow if this prior were wider by a deviation.</summary>
    public readonly Mat3 GrowthIfWider(Gaussian x, int block, double deviation)
    {
        Mat3 gain = x.Covariance(block, Block) * Retraction(x, deviation);
        return (gain * x.Covariance(Block, block)) + Mat3.Outer(gain * Offset(x), gain * Offset(x));
    }

    /// <summary>How the terms that were just projected would change if this prior were wider by a deviation.</summary>
    public readonly Vec3 ShiftIfWider(Gaussian x, double deviation) =>
        x.ProjectedWith(Block) * (Retraction(x, deviation) * Offset(x));

    /// <summary>Other negative information, such as <see cref="East"/>'s, can leave less in the belief than this prior would take back.</summary>
    private readonly bool CanWidenTo(Gaussian x, double variance) =>
        (Mat3.Identity - (((1 / _variance) - (0.5 / variance)) * x.Covariance(Block))).Cholesky().IsFinite;

    /// <summary>The inverse of the innovation's covariance, negated, for the measurement that such a widening takes back.</summary>
    private readonly Mat3 Retraction(Gaussian x, double deviation) =>
        (Mat3.Scalar(_variance * (1 + (_variance / (deviation * deviation)))) - x.Covariance(Block)).Inverse();

    private readonly void AddInformation(Gaussian x, double information) => x.Observe(-Offset(x), Mat3.Scalar(1 / information), Term.Of(Block));
}

[System.Runtime.CompilerServices.InlineArray(3)]
internal struct ThreePriors
{
    private Prior _prior;
}
