using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// Attitude and direction sources. Each measurement adds the paper's term to F, unless it is an outlier.
/// A source that is only roughly calibrated has states for what is left of its mounting and its delay.
/// </summary>
internal sealed class Sources(JointBelief belief, Gyro gyro) : SensorModel<Sources.State>(belief)
{
    /// <summary>How long one measurement speaks for its source, and what a second of outliers costs a belief.</summary>
    private const double SpeakingSeconds = 0.5;
    private const double MisfitWeight = 20;

    /// <summary>The deviations of what a rough calibration leaves, in radians and seconds.</summary>
    private const double MountingDeviation = 0.06;
    private const double DelayDeviation = 0.02;

    public override double Misfit => _state.Misfit;

    public override Mat3 Blur => _state.Dissent;

    public override double Loss(Suspicion suspicion) => MisfitWeight * Saturated(Misfit);

    public SensorStatus Status(int source) => _state.Records[source].Status;

    /// <summary>What was learnt of a source on top of its rough calibration.</summary>
    public SourceCalibration Refinement(int source, int revision)
    {
        ref readonly Record record = ref _state.Records[source];
        return record.Revision == revision ? new(Rotation.Exp(X[record.Mounting]), X[record.Delay].X) : new(Rotation.Identity, 0);
    }

    /// <summary>Holds a measurement for the update that must follow.</summary>
    public void Add(int source, in Mat3 evidence, int revision)
    {
        _state.Evidence = evidence;
        _state.Pending = source + 1;
        _state.Count = Math.Max(_state.Count, source + 1);
        ref Record record = ref _state.Records[source];
        if (revision != 0 && revision != record.Revision)
        {
            record.Mounting = record.Mounting == 0 ? X.Add() : record.Mounting;
            record.Delay = record.Delay == 0 ? X.Add() : record.Delay;
            X.Restart(record.Mounting, Vec3.Zero, Mat3.Scalar(Square(MountingDeviation)));
            X.Restart(record.Delay, Vec3.Zero, Mat3.Diagonal(Square(DelayDeviation), 0, 0));
        }

        record.Revision = revision;
    }

    public override void Conclude()
    {
        if (_state.Pending > 0)
        {
            Use(ref _state.Records[_state.Pending - 1], _state.Evidence);
            _state.Pending = 0;
        }
    }

    public override void Begin()
    {
        _state.Misfit = 0;
        _state.Dissent = default;
        foreach (ref Record record in ((Span<Record>)_state.Records)[.._state.Count])
        {
            record.Seconds += gyro.Seconds;
            if (record.Seconds < SpeakingSeconds)
            {
                // A source that is contradicted all the time may be the one that is right.
                _state.Misfit += record.Misfit;
                _state.Dissent += Mat3.Outer(Math.Max(record.OutlierShare - 0.5, 0) * record.Turn, record.Turn);
                _state.Dissent += record.Revision == 0 ? default : gyro.OwnError;
            }
        }
    }

    private void Use(ref Record record, in Mat3 given)
    {
        Belief.Settle();
        Mat3 evidence = record.Revision == 0 ? given : WithoutRefinement(record, given);
        Belief whole = Belief.Whole;
        var verdict = Verdict.On(evidence, whole);
        record.Status = verdict.IsOutlier ? SensorStatus.Outlier : SensorStatus.Used;
        record.Misfit = verdict.IsOutlier ? 100 : (1 / verdict.Weight) - 1;
        record.OutlierShare += Share(Math.Min(record.Seconds, SpeakingSeconds), 2) * ((verdict.IsOutlier ? 1 : 0) - record.OutlierShare);
        record.Seconds = 0;
        if (verdict.IsOutlier)
        {
            Mat3 slightPrior = 1e-6 * evidence.Norm * Belief.Mean.ToMatrix();
            record.Turn = (ProperSvd.Of(evidence + slightPrior).Mean * Belief.Mean.Inverse()).Log();
            return;
        }

        Mat3 relative = verdict.Weight * evidence * Belief.Mean.ToMatrix().Transposed();
        if (relative.Row0.LengthSquared + relative.Row1.LengthSquared > 1e-12 * relative.Row2.LengthSquared)
        {
            Belief.NoteNorth();
            Belief.Settle();
            if (Belief.HeadingExcess > 0)
            {
                // A mounting's error stays, so this first heading must leave room for it.
                double share = record.Revision == 0 ? 1 : Math.Min(1, 100 / Math.Abs(relative.Trace));
                Belief.AddHeading(share * (relative.Row0.X + relative.Row1.Y), share * (relative.Row1.X - relative.Row0.Y));
                return;
            }
        }

        if (record.Revision != 0 && Belief.IsCoupled)
        {
            Refine(record, given, verdict.Weight);
        }
        else
        {
            Belief.AddEvidence(verdict.Weight * evidence);
        }
    }

    /// <summary>The source's attitude, as the body's now.</summary>
    private Rotation Corrected(in Record record, in Rotation measured) =>
        measured * Rotation.Exp(-X[record.Mounting]) * Rotation.Exp(X[record.Delay].X * gyro.RealRate);

    /// <summary>The evidence that a measurement gives of the attitude alone.</summary>
    private Mat3 WithoutRefinement(in Record record, in Mat3 evidence)
    {
        Belief alone = MfAttitude.Belief.Of(evidence);
        Mat3 axes = alone.Mean.ToMatrix();
        Mat3 doubt = X.Project(new(record.Mounting, axes), new(record.Delay, Mat3.Outer(axes * -gyro.RealRate, Vec3.UnitX)));
        return Blurring.Spread(Blurring.Widen(alone, doubt, 0)) * Corrected(record, alone.Mean).ToMatrix();
    }

    private void Refine(in Record record, in Mat3 evidence, double weight)
    {
        Belief alone = MfAttitude.Belief.Of(evidence);
        Mat3 axes = Belief.Mean.ToMatrix();
        X.Observe(
            (Corrected(record, alone.Mean) * Belief.Mean.Inverse()).Log(),
            1 / weight * alone.CovarianceInWorld,
            Term.Of(JointBelief.Error),
            new(record.Mounting, axes),
            new(record.Delay, Mat3.Outer(axes * -gyro.RealRate, Vec3.UnitX)));
        Belief.Commit();
    }

    internal struct Record
    {
        public SensorStatus Status;

        /// <summary>Which rough calibration it has, or 0 if it is calibrated; and the blocks of what that leaves.</summary>
        public int Revision;
        public int Mounting;
        public int Delay;
        public double Misfit;

        /// <summary>The time since its latest measurement.</summary>
        public double Seconds;

        /// <summary>
        /// The share of its recent measurements that were outliers, and the turn about world axes to the latest of those.
        /// </summary>
        public double OutlierShare;
        public Vec3 Turn;
    }

    [InlineArray(Limits.PriorSource + 1)]
    internal struct Records
    {
        private Record _record;
    }

    internal struct State
    {
        public Records Records;
        public int Count;
        public double Misfit;
        public Mat3 Dissent;

        /// <summary>One more than the source of the evidence that waits, or 0.</summary>
        public int Pending;
        public Mat3 Evidence;
    }
}
