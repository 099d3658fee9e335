namespace MfAttitude.Full;

/// <summary>
/// The prior of three of a sensor's errors. Most sensors are calibrated and some are far off, and no one Gaussian serves both.
/// So it starts tight, and is widened whenever the estimate lies further out than it can explain.
/// A prior is one more measurement, so widening takes part of that back, and the belief is as if it had been wide all along.
/// </summary>
internal struct Prior
{
    /// <summary>The χ² of an estimate that widens its prior.</summary>
    private const double Implausible = 20;
    private const double Believable = 3;
    private const double Outgrowing = 4;

    /// <summary>The share of the prior's variance that the readings must remove before they count against it.</summary>
    private const double LeastLearnt = 0.1;

    private Vec3 _centre;
    private Mat3 _covariance;

    public int Block { readonly get; private set; }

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
    public readonly bool Exceeds(Gaussian x, double deviation) => (x[Block] - _centre).Length > Outgrowing * deviation && Departure(x) > Implausible;

    public void Review(Gaussian x, double widestDeviation, double leastLearnt = 0.1, double implausible = 20)
    {
        // Before the readings are seen, the estimate has the covariance that they remove.
        Vec3 offset = x[Block] - _centre;
        Mat3 removed = _covariance - x.Covariance(Block);
        if (!(offset.Dot((removed + (leastLearnt * _covariance)).Inverse() * offset) > implausible) || _covariance.Trace > 3 * widestDeviation * widestDeviation)
        {
            return;
        }

        // Readings that on their own ask for more than any real sensor's error show a motion that the models lack.
        double shareLearnt = offset.Dot(removed * offset) / offset.Dot(_covariance * offset);
        if (offset.Length < shareLearnt * Believable * widestDeviation)
        {
            Widen(x, 3 * _covariance);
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
        return cross * (Retraction(Mat3.Scalar(deviation * deviation)) - x.Covariance(Block)).Inverse() * cross.Transposed();
    }

    /// <summary>How the terms that were just foreseen would change if this prior were widened by a deviation.</summary>
    public readonly Vec3 ShiftIfWider(Gaussian x, double deviation) =>
        x.ForeseenWith(Block) * ((Retraction(Mat3.Scalar(deviation * deviation)) - x.Covariance(Block)).Inverse() * (x[Block] - _centre));

    /// <summary>The covariance of the measurement that the prior loses by an addition to its own.</summary>
    private readonly Mat3 Retraction(in Mat3 addition) => _covariance + (_covariance * addition.Inverse() * _covariance);
}
