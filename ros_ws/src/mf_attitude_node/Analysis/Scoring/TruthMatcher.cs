using MfAttitude.Node;

namespace MfAttitude.Analysis;

/// <summary>Pairs each true attitude with the estimate at its stamp, whichever comes first, in a fixed amount of memory.</summary>
internal sealed class TruthMatcher(Action<Comparison> compared)
{
    private const int Capacity = 1 << 14;

    /// <summary>No estimate is interpolated across a longer step, and a stamp that falls by more starts a new pass.</summary>
    private const long LongestStepNs = 250_000_000;

    // The 95% points of χ² with three and two degrees of freedom.
    private const double RegionWithHeading = 7.815;
    private const double RegionWithoutHeading = 5.991;

    private readonly Estimate[] _recent = new Estimate[Capacity];
    private readonly PriorityQueue<Rotation, long> _waiting = new();
    private long _passBegin;
    private long _count;

    public void AddEstimate(long stampNs, in Rotation mean, in Mat3 f, bool headingKnown)
    {
        if (_count > 0 && stampNs < At(_count - 1).StampNs - LongestStepNs)
        {
            _passBegin = _count;
        }

        At(_count++) = new(stampNs, mean, f, headingKnown);
        while (_waiting.TryPeek(out Rotation truth, out long truthNs) && truthNs <= stampNs)
        {
            _waiting.Dequeue();
            Match(truthNs, truth);
        }
    }

    public void AddTruth(long stampNs, in Rotation truth)
    {
        if (_count > 0 && stampNs <= At(_count - 1).StampNs)
        {
            Match(stampNs, truth);
        }
        else if (_waiting.Count < Capacity)
        {
            _waiting.Enqueue(truth, stampNs);
        }
    }

    private ref Estimate At(long sample) => ref _recent[sample & (Capacity - 1)];

    private void Match(long stampNs, in Rotation truth)
    {
        long oldest = Math.Max(_passBegin, _count - Capacity);
        long sample = _count - 1;
        for (long low = At(sample).StampNs == stampNs ? sample : oldest; low < sample;)
        {
            long middle = (low + sample) / 2;
            (low, sample) = At(middle).StampNs < stampNs ? (middle + 1, sample) : (low, middle);
        }

        ref Estimate after = ref At(sample);
        if (after.StampNs == stampNs)
        {
            Compare(sample, after, truth);
        }
        else if (sample > oldest && after.StampNs - At(sample - 1).StampNs is > 0 and <= LongestStepNs and long stepNs)
        {
            Vec3 turn = (At(sample - 1).Mean.Inverse() * after.Mean).Log();
            Compare(sample, after, truth * Rotation.Exp((double)(after.StampNs - stampNs) / stepNs * turn));
        }
    }

    private void Compare(long sample, in Estimate estimate, in Rotation truth)
    {
        // The mean is the mode, so tr(Fᵀ·mean) is tr S, and this is 2(tr S − tr FᵀR).
        double deviance = 2 * estimate.F.Dot(estimate.Mean.ToMatrix() - truth.ToMatrix());
        bool isCovered = deviance < (estimate.HeadingKnown ? RegionWithHeading : RegionWithoutHeading);
        var error = AttitudeError.Between(estimate.Mean, truth);
        compared(new(sample, truth * estimate.Mean.Inverse(), error, estimate.HeadingKnown, isCovered));
    }

    private readonly record struct Estimate(long StampNs, Rotation Mean, Mat3 F, bool HeadingKnown);
}
