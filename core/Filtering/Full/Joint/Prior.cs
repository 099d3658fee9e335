namespace MfAttitude.Full;

/// <summary>
/// The prior of three of a sensor's errors. Most sensors are calibrated and some are far off, and no one Gaussian serves both.
/// So it starts tight, and is widened whenever the estimate lies further out than it can explain.
/// A prior is one more measurement, so widening takes part of that back, and the belief is as if it had been wide all along.
/// </summary>
internal struct Prior
{
    /// <summary>The χ² of an estimate that lies outside its prior.</summary>
    private const double Implausible = 20;

    /// <summary>
    /// In deviations: how far out an error must lie to be surely larger, and how far beyond the widest it can be believed.
    /// </summary>
    private const double FarOut = 3.5;

    /// <summary>The share of the prior's variance that the readings must remove before they count against it.</summary>
    private const double LeastLearnt = 0.1;

    /// <summary>By how many times its own covariance a prior is widened at once.</summary>
    private const double Growth = 6;

    /// <summary>Errors change slowly, and looking costs time.</summary>
    private const int ReviewsPerLook = 4;

    private Vec3 _centre;
    private int _reviewsToSkip;
    private Mat3 _covariance;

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
            x.Observe(prior._centre - x[prior.Block], 1 / (1 - Estimator.KeptShare) * prior._covariance, Term.Of(prior.Block));
        }
    }

    /// <summary>Forgets what was learnt. The block is added on first use.</summary>
    public void Restart(Gaussian x, in Vec3 centre, double deviation)
    {
        Block = Block == 0 ? x.Add() : Block;
        _centre = centre;
        _covariance = Mat3.Scalar(deviation * deviation);
        x.Restart(Block, centre, _covariance);
    }

    /// <summary>Keeps the estimate, but as no more than a new prior's centre.</summary>
    public void Reopen(Gaussian x, double deviation) => Restart(x, x[Block], deviation);

    /// <summary>Lets the errors drift by a variance.</summary>
    public void Wander(Gaussian x, double variance)
    {
        x.AddNoise(Block, Mat3.Scalar(variance));
        _covariance += Mat3.Scalar(variance);
    }

    /// <summary>The χ² by which the estimate differs from the prior's centre.</summary>
    public readonly double Departure(Gaussian x) => (x[Block] - _centre).Dot(x.Covariance(Block).Inverse() * (x[Block] - _centre));

    /// <summary>Whether the errors are surely larger than a deviation allows.</summary>
    public readonly bool Exceeds(Gaussian x, double deviation) => (x[Block] - _centre).Length > FarOut * deviation && Departure(x) > Implausible;

    /// <param name="x">The states.</param>
    /// <param name="widestDeviation">That of the worst real sensors.</param>
    /// <param name="eagerness">Above 1 for an error that is often large, and so needs less proof.</param>
    public void Review(Gaussian x, double widestDeviation, double eagerness = 1)
    {
        if (--_reviewsToSkip > 0)
        {
            return;
        }

        // Before the readings are seen, the estimate has the covariance that they remove.
        _reviewsToSkip = ReviewsPerLook;
        Vec3 offset = x[Block] - _centre;
        Mat3 removed = _covariance - x.Covariance(Block);
        double surprise = offset.Dot((removed + (LeastLearnt / eagerness * _covariance)).Inverse() * offset);
        if (!(eagerness * surprise > Implausible) || _covariance.Trace > 3 * widestDeviation * widestDeviation)
        {
            return;
        }

        // Readings that on their own ask for more than any real sensor's error show a motion that the models lack.
        double shareLearnt = offset.Dot(removed * offset) / offset.Dot(_covariance * offset);
        if (offset.Length < shareLearnt * FarOut * widestDeviation)
        {
            Widen(x, Growth * _covariance);
            _reviewsToSkip = 0;
        }
    }

    /// <summary>Makes the prior about this wide on every axis, unless it is already.</summary>
    public void WidenTo(Gaussian x, double deviation)
    {
        if (_covariance.Inverse().Trace * deviation * deviation > 4)
        {
            Widen(x, Mat3.Scalar(deviation * deviation));
        }
    }

    public void Widen(Gaussian x, in Mat3 addition)
    {
        x.Observe(_centre - x[Block], -1 * Retraction(addition), Term.Of(Block));
        _covariance += addition;
    }

    /// <summary>What a block's covariance would gain if this prior were widened by a deviation.</summary>
    public readonly Mat3 GainIfWider(Gaussian x, int block, double deviation)
    {
        Mat3 cross = x.Covariance(block, Block);
        return cross * (Retraction(deviation) - x.Covariance(Block)).Inverse() * cross.Transposed();
    }

    /// <summary>How the terms that were just projected would change if this prior were widened by a deviation.</summary>
    public readonly Vec3 ShiftIfWider(Gaussian x, double deviation) =>
        x.ProjectedWith(Block) * ((Retraction(deviation) - x.Covariance(Block)).Inverse() * (x[Block] - _centre));

    /// <summary>The covariance of the measurement that the prior loses by an addition to its own.</summary>
    private readonly Mat3 Retraction(in Mat3 addition) => _covariance + (_covariance * addition.Inverse() * _covariance);

    private readonly Mat3 Retraction(double deviation) => _covariance + (1 / (deviation * deviation) * (_covariance * _covariance));
}
