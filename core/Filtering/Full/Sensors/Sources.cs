using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// Attitude and direction sources. Each measurement that is no outlier adds the paper's term to F. Between two updates the terms are
/// summed relative to the gyro's mean. A source that is only roughly calibrated has states for what is left of its mounting and its delay.
/// </summary>
internal sealed class Sources(JointBelief belief, Settings settings, Gyro gyro) : SensorModel<Sources.State>(belief)
{
    /// <summary>The deviations of what a rough calibration leaves, in radians and seconds.</summary>
    private const double MountingDeviation = 0.06;
    private const double DelayDeviation = 0.02;

    /// <summary>The same of a heading's delay. Receivers take their time, so the first few such sources get a state for that.</summary>
    private const double HeadingDelayDeviation = 0.1;

    /// <summary>In seconds. A measurement speaks for its source until the next is due.</summary>
    private const double LongestPeriod = 10;

    /// <summary>The share of a heading's misfit that counts at rest, where multipath is far likelier than a turn that the gyro missed.</summary>
    private const double ShareAtRest = 0.02;

    private static readonly FailureMode[] OnlyHeading = [FailureMode.LostHeading];

    /// <summary>Whether the measurements so far outweigh the belief, and so should not wait for the next update.</summary>
    public bool NeedsUpdate => _state.NeedsUpdate;

    /// <summary>Whether one of them gives more than a heading.</summary>
    public bool DefineWorld => _state.WholeSources != 0;

    public override double Misfit => _state.Misfit + _state.HeadingMisfit;

    public override ReadOnlySpan<FailureMode> Faults => _state.Misfit > 1 ? base.Faults : OnlyHeading;

    public override Mat3 Inflation => _state.Inflation;

    private Vec3 RealRate => settings.TimeDirection * gyro.Rate;

    private Span<Record> InUse => ((Span<Record>)_state.Records)[.._state.Count];

    /// <summary>A heading says nothing against tilt.</summary>
    public override double Loss(FailureMode fault) =>
        FailureMode.GrossLoss
        * Saturated(fault == FailureMode.Lost ? _state.Misfit : Misfit)
        * (fault == FailureMode.LostHeading ? Math.Max(1 - gyro.Stillness, ShareAtRest) : 1);

    public SensorCheck Check(int source)
    {
        ref readonly Record record = ref _state.Records[source];
        bool isLate = record.Delay != 0 && Square(X[record.Delay].X) > Innovation.Gate * X.Covariance(record.Delay).Trace;
        return new(record.Status, record.TestRatio) { DelaySeconds = isLate ? X[record.Delay].X : 0 };
    }

    /// <summary>What was learnt of a source on top of its rough calibration.</summary>
    public SourceCalibration Refinement(int source, int revision)
    {
        ref readonly Record record = ref _state.Records[source];
        return record.Revision == revision ? new(Rotation.Exp(X[record.Mounting]), X[record.Delay].X) : new(Rotation.Identity, 0);
    }

    public void Add(int source, in SourceReading reading)
    {
        (Mat3 evidence, bool isHeading, int revision, double shift) = reading;
        _state.Count = Math.Max(_state.Count, source + 1);
        ref Record record = ref _state.Records[source];
        Revise(ref record, revision);
        record.IsHeading = isHeading;
        _state.WholeSources = isHeading || evidence.Norm < 1 ? _state.WholeSources & ~(1L << source) : _state.WholeSources | (1L << source);
        if (isHeading && record.Delay == 0 && _state.HeadingDelays < Limits.CalibratingSources)
        {
            _state.HeadingDelays++;
            record.Delay = X.Add(Mat3.Diagonal(Square(HeadingDelayDeviation), 0, 0));
        }

        Vec3 lateTurn = isHeading ? gyro.Axes.Row2.Dot(RealRate) * gyro.Axes.Row2 : RealRate;
        Rotation correction = revision != 0 ? Rotation.Exp(-X[record.Mounting]) : Rotation.Identity;
        correction *= revision != 0 || (isHeading && record.Delay != 0) ? Rotation.Exp((X[record.Delay].X - shift) * lateTurn) : Rotation.Identity;
        Mat3 relative = evidence * (correction * gyro.Mean.Inverse()).ToMatrix();
        Mat3 loosened = Loosened(relative, CalibrationVariance(record));
        var verdict = Verdict.On(loosened * Belief.Mean.ToMatrix(), Belief.Whole);
        record.Status = verdict.IsOutlier ? SensorStatus.Outlier : SensorStatus.Used;
        double seconds = Math.Min(record.Seconds + gyro.Seconds, BriefSeconds);
        double nis = Math.Max(Math.Max(Innovation.Gate, verdict.Nis), LastingNis(ref record, verdict.IsOutlier ? default : loosened, seconds));
        record.Misfit = verdict.IsOutlier ? 100 : (nis / Innovation.Gate) - 1;
        record.TestRatio = verdict.Nis / Innovation.Gate;
        record.OutlierShare += Share(seconds, RecentSeconds) * ((verdict.IsOutlier ? 1 : 0) - record.OutlierShare);
        record.Period = Math.Min(record.Seconds + gyro.Seconds, LongestPeriod);
        record.Seconds = -gyro.Seconds;
        if (verdict.IsOutlier)
        {
            // The slight prior picks the shortest turn to a direction.
            record.Turn = ProperSvd.Of(relative + Mat3.Scalar(1e-6 * relative.Norm)).Mean.Log();
            return;
        }

        record.Evidence += verdict.Weight * relative;
        record.Rates += verdict.Weight * relative.Norm * (gyro.Axes * RealRate);
        record.Weight += verdict.Weight * relative.Norm;
        double headingInformation = double.Hypot(loosened.Row0.Length, loosened.Row1.Length);
        bool outweighsTilt = !isHeading && 2 * Belief.TiltVariance * record.Weight > 1;
        bool outweighsHeading = headingInformation * Math.Min(Belief.HeadingVariance, 1) > 1 && (isHeading || Belief.HeadingExcess > 0);
        _state.NeedsUpdate = Belief.IsCoupled ? outweighsTilt || outweighsHeading : loosened.Norm > 1;
    }

    public override void Assume(FailureMode fault)
    {
        if (fault == FailureMode.LostHeading)
        {
            Belief.ForgetHeading();
        }

        foreach (ref Record record in InUse)
        {
            (record.Gradient, record.Information) = (default, 0);
        }
    }

    public override void Unlearn()
    {
        foreach (ref Record record in InUse)
        {
            if (record is { IsHeading: true, Delay: not 0 })
            {
                X.Restart(record.Delay, Vec3.Zero, Mat3.Diagonal(Square(HeadingDelayDeviation), 0, 0));
            }
        }
    }

    public override void Conclude()
    {
        foreach (ref Record record in InUse)
        {
            if (record.Weight > 0)
            {
                Use(record);
            }
        }
    }

    public override void Begin()
    {
        (_state.Misfit, _state.HeadingMisfit, _state.Inflation, _state.NeedsUpdate) = (0, 0, default, false);
        foreach (ref Record record in InUse)
        {
            (record.Evidence, record.Rates, record.Weight) = (default, default, 0);
            record.Seconds += gyro.Seconds;
            if (record.Seconds < BriefSeconds + record.Period)
            {
                (record.IsHeading ? ref _state.HeadingMisfit : ref _state.Misfit) += record.Misfit;

                // A source that is contradicted all the time may be the one that is right.
                _state.Inflation += Mat3.Outer(Math.Max(record.OutlierShare - 0.5, 0) * record.Turn, record.Turn);
                _state.Inflation += record.Revision == 0 ? default : gyro.OwnError;
            }
        }
    }

    /// <summary>About the evidence that remains after a turn with this variance about each axis.</summary>
    private static Mat3 Loosened(in Mat3 evidence, double variance) => 1 / (1 + (evidence.Norm * variance)) * evidence;

    /// <summary>A source that has relocalised by a few of its deviations passes each test alone, but its innovations keep their sign.</summary>
    private double LastingNis(ref Record record, in Mat3 evidence, double seconds)
    {
        double keep = 1 - Share(seconds, BriefSeconds);
        Vec3 gradient = new(evidence.Row2.Y - evidence.Row1.Z, evidence.Row0.Z - evidence.Row2.X, evidence.Row1.X - evidence.Row0.Y);
        record.Gradient = (keep * record.Gradient) + gradient;
        record.Information = (keep * record.Information) + evidence.Norm;
        double variance = Belief.Covariance.Trace + Math.Min(Belief.HeadingExcess, 1);
        return record.Gradient.LengthSquared / (1 + record.Information + (Square(record.Information) * variance));
    }

    private double CalibrationVariance(in Record record) =>
        (record.Revision == 0 ? 0 : X.Covariance(record.Mounting).Trace)
        + (record.Revision != 0 || (record.IsHeading && record.Delay != 0) ? X.Covariance(record.Delay).Trace * gyro.Rate.LengthSquared : 0);

    private void Revise(ref Record record, int revision)
    {
        if (revision != 0 && revision != record.Revision)
        {
            record = new() { Mounting = record.Mounting == 0 ? X.Add() : record.Mounting, Delay = record.Delay == 0 ? X.Add() : record.Delay };
            X.Restart(record.Mounting, Vec3.Zero, Mat3.Scalar(Square(MountingDeviation)));
            X.Restart(record.Delay, Vec3.Zero, Mat3.Diagonal(Square(DelayDeviation), 0, 0));
        }

        record.Revision = revision;
    }

    private void Use(in Record record)
    {
        // The gyro carried the readings to this moment, with about a third of the span's error.
        Belief.Settle();
        Mat3 evidence = Loosened(record.Evidence, X.Covariance(JointBelief.TurnError).Trace / 9) * gyro.Axes;
        Mat3 loosened = Loosened(evidence, CalibrationVariance(record));
        Mat3 Relative() => loosened * Belief.Mean.ToMatrix().Transposed();
        (Vec3 x, Vec3 y, _) = Relative();
        (double along, double across) = (x.X + y.Y, y.X - x.Y);
        if (Belief.HeadingExcess > 0 && double.Hypot(along, across) * JointBelief.UniformHeading > 1)
        {
            // Heading is too wide for δ, so its part of the evidence is added apart from the rest.
            Belief.AddHeading(along, across);
            (x, y, _) = Relative();
            Belief.AddEvidence(record.IsHeading ? default : loosened - (Curvature.OfHeading(x.X + y.Y, y.X - x.Y) * Belief.Mean.ToMatrix()));
        }
        else if (record.IsHeading && Belief.IsCoupled)
        {
            double variance = loosened.Norm / (evidence.Norm * double.Hypot(along, across));
            double byDelay = record.Delay == 0 ? 0 : -Turning(gyro.Moving) * record.Rates.Z / record.Weight;
            X.Observe(
                Math.Atan2(across, along) * Vec3.UnitZ,
                Mat3.Diagonal(Unmeasured, Unmeasured, variance),
                Term.Of(JointBelief.Error),
                new(record.Delay, Mat3.Outer(byDelay * Vec3.UnitZ, Vec3.UnitX)));
            Belief.Commit();
        }
        else if (record.Revision != 0 && Belief.IsCoupled)
        {
            Refine(record, MfAttitude.Belief.Of(evidence));
        }
        else
        {
            Belief.AddEvidence(loosened);
        }

        Mat3 spread = evidence * Belief.Mean.ToMatrix().Transposed();
        Vec3 information = (spread.Trace * Vec3.Ones) - spread.DiagonalPart;
        Belief.NoteSourceInformation(new(Math.Max(information.X, 0), Math.Max(information.Y, 0), Math.Max(information.Z, 0)));
    }

    private void Refine(in Record record, in Belief measured)
    {
        X.Observe(
            (measured.Mean * Belief.Mean.Inverse()).Log(),
            measured.CovarianceInWorld,
            Term.Of(JointBelief.Error),
            new(record.Mounting, gyro.MeanAxes),
            new(record.Delay, Mat3.Outer(-gyro.Moving / record.Weight * record.Rates, Vec3.UnitX)));
        Belief.Commit();
    }

    internal struct Record
    {
        public SensorStatus Status;
        public bool IsHeading;

        /// <summary>Which rough calibration it has, or 0 if it is calibrated; and the blocks of what that leaves.</summary>
        public int Revision;
        public int Mounting;
        public int Delay;
        public double Misfit;
        public double TestRatio;

        /// <summary>Fading sums of the log likelihoods' gradients, and of their curvatures.</summary>
        public Vec3 Gradient;
        public double Information;

        /// <summary>Sums since the last update: of the evidence, of the rates about world axes by its weight, and of that weight.</summary>
        public Mat3 Evidence;
        public Vec3 Rates;
        public double Weight;

        /// <summary>The time from its latest measurement to the last update, and that from the one before.</summary>
        public double Seconds;
        public double Period;

        /// <summary>The share of its recent measurements that were outliers, and the turn about world axes to the latest of those.</summary>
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
        public double HeadingMisfit;
        public Mat3 Inflation;
        public bool NeedsUpdate;
        public long WholeSources;
        public int HeadingDelays;
    }
}
