using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>
/// The belief as it is published. A correction is held back as an offset that shrinks to nothing at a steady rate, so the mean has no
/// steps but its counted jumps. F and the covariance are centred on that mean, and widened by the offset.
/// </summary>
internal sealed class Easing
{
    /// <summary>In radians: a larger correction would pass for a violent turn, and so is a jump.</summary>
    private const double LargestEased = 0.5;

    /// <summary>About world axes: the turn from the estimator's mean to the published one at the latest correction, and what is left of it.</summary>
    private Vec3 _offset;
    private double _share;
    private double _sharePerSecond;

    /// <summary>F = (W − weight·ΔW)·mean. The offset's χ² gives the weight.</summary>
    private Mat3 _spread;
    private Mat3 _spreadAlongOffset;
    private double _offsetNis;

    /// <summary>The estimator as it was last seen. Its mean is kept only if it corrects at every sample.</summary>
    private long _correctionCount;
    private Rotation _corrections;
    private Rotation _estimatorMean;
    private int _estimatorJumps;

    private long? _stampNs;
    private Rotation _mean;
    private bool _meanIsCurrent;

    /// <summary>The jumps that the estimator has not counted itself.</summary>
    public int JumpCount { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly Rotation Mean(Estimator estimator)
    {
        if (!_meanIsCurrent)
        {
            _mean = (_share > 0 ? Rotation.Exp(_share * _offset) * estimator.Mean : estimator.Mean).SignedLike(_mean);
            _meanIsCurrent = true;
        }

        return ref _mean;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Mat3 F(Estimator estimator)
    {
        double nis = _share * _share * _offsetNis;
        return _share > 0 ? (_spread - (nis / (1 + nis) * _spreadAlongOffset)).TimesInline(Mean(estimator).ToMatrix()) : estimator.F;
    }

    public Mat3 Covariance(Estimator estimator)
    {
        Vec3 offset = _share * (estimator.HeadingKnown ? _offset : _offset.Horizontal);
        return estimator.CovarianceInWorld + Mat3.Outer(offset, offset);
    }

    /// <summary>The next sample has none before it to be continuous with.</summary>
    public void Restart(Timeline timeline, in Rotation signedLike)
    {
        (_stampNs, _share, _mean) = (null, 0, signedLike);
        Follow(timeline);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AfterSample(Timeline timeline, long stampNs, in Vec3 rate, double easingSeconds)
    {
        Estimator estimator = timeline.Present;
        double seconds = _stampNs is { } before ? Math.Max(Timeline.Seconds(before, stampNs), 0) : 0;
        long count = estimator.CorrectionCount;
        if (count < 0)
        {
            CountStep(timeline, seconds * rate.Length);
        }
        else if (count != _correctionCount)
        {
            Take(timeline, estimator.Corrections * _corrections.Inverse(), easingSeconds);
        }

        _stampNs = Math.Max(stampNs, _stampNs ?? stampNs);
        _share = Math.Max(_share - (seconds * _sharePerSecond), 0);
        _meanIsCurrent = false;
    }

    /// <summary>A measurement leaves the time as it is, so all that it changes is a correction, however far it rewound.</summary>
    public void AfterMeasurement(Timeline timeline, in Rotation meanBefore, double easingSeconds)
    {
        Estimator estimator = timeline.Present;
        if (estimator.CorrectionCount < 0)
        {
            CountStep(timeline, 0);
        }
        else if (estimator.Mean != meanBefore || estimator.CorrectionCount != _correctionCount)
        {
            Take(timeline, estimator.Mean * meanBefore.Inverse(), easingSeconds);
        }
    }

    private bool IsCounted(Timeline timeline) => timeline.JumpCount != _estimatorJumps || _stampNs is null;

    private void Follow(Timeline timeline)
    {
        _correctionCount = timeline.Present.CorrectionCount;
        _corrections = timeline.Present.Corrections;
        _estimatorMean = timeline.Present.Mean;
        _estimatorJumps = timeline.JumpCount;
        _meanIsCurrent = false;
    }

    /// <summary>The paper's filter is not eased. A step beyond the gyro's turn is only counted.</summary>
    private void CountStep(Timeline timeline, double turnAngle)
    {
        Rotation mean = timeline.Present.Mean;
        double step = Math.Abs(mean.Dot(_estimatorMean)) > 0.99 ? 0 : mean.AngleTo(_estimatorMean);
        JumpCount += step > LargestEased + turnAngle && !IsCounted(timeline) ? 1 : 0;
        Follow(timeline);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Take(Timeline timeline, in Rotation correction, double easingSeconds)
    {
        _offset = (Rotation.Exp(_share * _offset) * correction.Inverse()).Log();
        bool isCounted = IsCounted(timeline);
        bool isLarge = _offset.Length > LargestEased;
        JumpCount += isLarge && !isCounted ? 1 : 0;
        (_share, _sharePerSecond) = isCounted || isLarge || easingSeconds == 0 ? (0, 0) : (1, 1 / easingSeconds);
        Follow(timeline);

        // By Sherman and Morrison, the offset θ takes (Kθ)(Kθ)ᵀ/(1 + θᵀKθ) from K. Without a heading, a tilt has no known direction.
        Mat3 concentration = timeline.Present.Concentration;
        Vec3 gradient = concentration * _offset;
        _offsetNis = Math.Max(gradient.Dot(_offset), 1e-30);
        _spread = Curvature.Spread(concentration);
        _spreadAlongOffset = Curvature.Spread(timeline.Present.HeadingKnown ? Mat3.Outer(gradient / _offsetNis, gradient) : concentration);
    }
}
