namespace MfAttitude;

/// <summary>
/// Finds roughly how an attitude source is mounted and how late it is, from no guess. The source and the gyro see the same turns, and
/// the same vertical, each in its own axes. That is Wahba's problem, so for each delay the belief about the mounting is matrix Fisher.
/// </summary>
internal sealed class MountingSearch
{
    /// <summary>The delays that are tried lie this far apart, and reach this many steps either way.</summary>
    private const double DelayStepSeconds = 0.05;
    private const int DelaySteps = 7;

    /// <summary>Each turn that is compared takes at least this long, and the body's attitude is kept this often.</summary>
    private const double TurnSeconds = 0.27;
    private const double SnapshotSeconds = 0.01;
    private const int Snapshots = 256;

    /// <summary>In radians: the turning over which evidence is remembered.</summary>
    private const double MemoryAngle = 30;

    /// <summary>In radians: what a turn may be off beyond the source's noise, and the vertical beyond the filter's doubt.</summary>
    private const double TurnError = 0.01;
    private const double VerticalError = 0.1;

    /// <summary>The deviation in radians at which a mounting is found, and how far from the last it must lie to replace it.</summary>
    private const double FoundDeviation = 0.05;
    private const double OtherMounting = 0.2;

    private readonly Snapshot[] _snapshots = new Snapshot[Snapshots];
    private readonly Fit[] _fits = new Fit[(2 * DelaySteps) + 1];
    private readonly Queue<Pose> _poses = new(Snapshots);
    private Snapshot _now;
    private Pose _newest;
    private long _snapshotCount;
    private long? _firstNs;

    public int Source { get; private set; }

    public SourceCalibration? Found { get; private set; }

    /// <summary>Is above 0, and changes whenever <see cref="Found"/> does.</summary>
    public int Revision { get; private set; }

    public void Restart(int source, SourceCalibration? start)
    {
        Source = source;
        Found = start;
        Revision = 1;
        _firstNs = null;
        _snapshotCount = 0;
        _poses.Clear();
        Array.Clear(_fits);
    }

    /// <summary>What was found, as the estimator has refined it.</summary>
    public SourceCalibration? Learnt(Estimator estimator)
    {
        SourceCalibration fine = estimator.Refinement(Source, Revision);
        return Found is { } rough ? new(fine.BodyFromSource * rough.BodyFromSource, fine.DelaySeconds + rough.DelaySeconds) : null;
    }

    public void AddImu(long stampNs, in Vec3 rate, Estimator estimator)
    {
        _firstNs ??= stampNs;
        double seconds = SecondsAt(stampNs);
        if (_snapshotCount == 0 || seconds - _now.Seconds > 2 * TurnSeconds)
        {
            // No turn is known across a gap.
            _snapshotCount = 0;
            _poses.Clear();
            _now = new(seconds, Rotation.Identity, default, 0);
        }

        double step = Math.Max(seconds - _now.Seconds, 0);
        _now = _now with { Seconds = _now.Seconds + step, Turned = _now.Turned * Rotation.Exp(step * (rate - estimator.GyroBias)) };
        if (_snapshotCount == 0 || _now.Seconds - At(_snapshotCount - 1).Seconds >= SnapshotSeconds)
        {
            Mat3 covariance = estimator.CovarianceInWorld;
            _now = new(_now.Seconds, _now.Turned.Normalized(), estimator.Mean.Inverse() * Vec3.UnitZ, covariance.Row0.X + covariance.Row1.Y);
            _snapshots[_snapshotCount++ % Snapshots] = _now;
            CompareNextTurn(estimator);
        }
    }

    public void AddPose(long stampNs, in Rotation worldFromSource, double variance)
    {
        double seconds = SecondsAt(stampNs);
        bool isDue = _poses.Count == 0 || seconds - _newest.Seconds >= TurnSeconds;
        if (_snapshotCount > 0 && isDue && _poses.Count < Snapshots && seconds < _now.Seconds + 1)
        {
            _newest = new(seconds, worldFromSource, variance);
            _poses.Enqueue(_newest);
        }
    }

    private double SecondsAt(long stampNs) => 1e-9 * (double)((Int128)stampNs - _firstNs.GetValueOrDefault());

    private ref readonly Snapshot At(long index) => ref _snapshots[index % Snapshots];

    /// <summary>The body at a time within the snapshots.</summary>
    private Snapshot Interpolated(double seconds)
    {
        long index = _snapshotCount - 2;
        while (At(index).Seconds > seconds)
        {
            index--;
        }

        Snapshot before = At(index), after = At(index + 1);
        double share = (seconds - before.Seconds) / (after.Seconds - before.Seconds);
        return before with { Turned = before.Turned * Rotation.Exp(share * (before.Turned.Inverse() * after.Turned).Log()) };
    }

    /// <summary>A turn waits until the gyro has seen it at every delay.</summary>
    private void CompareNextTurn(Estimator estimator)
    {
        double reachSeconds = DelaySteps * DelayStepSeconds;
        if (_poses.Count < 2 || SecondPose().Seconds + reachSeconds > _now.Seconds)
        {
            return;
        }

        Pose from = _poses.Dequeue(), to = _poses.Peek();
        if (from.Seconds - reachSeconds < At(Math.Max(_snapshotCount - Snapshots, 0)).Seconds)
        {
            return;
        }

        Vec3 inSource = (from.Attitude.Inverse() * to.Attitude).Log();
        Vec3 upInSource = to.Attitude.Inverse() * Vec3.UnitZ;
        double variance = from.Variance + to.Variance + (TurnError * TurnError);
        double largestTurn = 0;
        Span<(Vec3 Turn, Snapshot End)> seen = stackalloc (Vec3, Snapshot)[_fits.Length];
        for (int i = 0; i < seen.Length; i++)
        {
            Snapshot end = Interpolated(to.Seconds - Delay(i));
            seen[i] = ((Interpolated(from.Seconds - Delay(i)).Turned.Inverse() * end.Turned).Log(), end);
            largestTurn = Math.Max(largestTurn, seen[i].Turn.Length);
        }

        // A source that turned further than the gyro at any delay has flipped or jumped.
        if (inSource.Length > (1.2 * largestTurn) + (4 * Math.Sqrt(variance)))
        {
            return;
        }

        // Turns that keep missing the mounting that was found, as after a knock, outdate the evidence for it.
        double closest = double.PositiveInfinity;
        foreach ((Vec3 turn, _) in seen)
        {
            closest = Math.Min(closest, (turn - ((Found?.BodyFromSource * inSource) ?? turn)).Length);
        }

        bool misses = closest > (OtherMounting * largestTurn) + (4 * Math.Sqrt(variance));
        double keep = misses ? 0.8 : Math.Exp(-largestTurn / MemoryAngle);
        for (int i = 0; i < seen.Length; i++)
        {
            // At rest the vertical's error stays the same, so it counts only as far as the body turns.
            (Vec3 turn, Snapshot end) = seen[i];
            double upWeight = Math.Min(largestTurn, 1) / (end.TiltVariance + to.Variance + (VerticalError * VerticalError));
            Mat3 evidence = Mat3.Outer(turn / variance, inSource) + Mat3.Outer(upWeight * end.Up, upInSource);
            double perfect = (0.5 * (turn.LengthSquared + inSource.LengthSquared) / variance) + upWeight;
            Fit old = _fits[i];
            _fits[i] = new((keep * old.F) + evidence, (keep * old.Perfect) + perfect, (keep * old.Count) + Math.Min(4 * largestTurn, 1));
        }

        Conclude(estimator);
    }

    private Pose SecondPose()
    {
        using Queue<Pose>.Enumerator poses = _poses.GetEnumerator();
        poses.MoveNext();
        poses.MoveNext();
        return poses.Current;
    }

    private static double Delay(double index) => (index - DelaySteps) * DelayStepSeconds;

    private void Conclude(Estimator estimator)
    {
        Span<double> misfits = stackalloc double[_fits.Length];
        int best = 1;
        for (int i = 0; i < misfits.Length; i++)
        {
            misfits[i] = 2 * (_fits[i].Perfect - ProperSvd.Of(_fits[i].F).S.Sum);
            best = i > 0 && i < misfits.Length - 1 && misfits[i] < misfits[best] ? i : best;
        }

        // The turns count for less as far as they misfit, and the delay is the lowest point of a parabola.
        ProperSvd svd = ProperSvd.Of(_fits[best].F);
        double excess = Math.Max(misfits[best] / (3 * _fits[best].Count), 1);
        double curvature = misfits[best - 1] - (2 * misfits[best]) + misfits[best + 1];
        if (!(svd.Kappa.X * FoundDeviation * FoundDeviation > excess && curvature > 8 * excess))
        {
            return;
        }

        double delay = Delay(best + Math.Clamp(0.5 * (misfits[best - 1] - misfits[best + 1]) / curvature, -1, 1));
        if (Learnt(estimator) is not { } last || last.BodyFromSource.AngleTo(svd.Mean) > OtherMounting || Math.Abs(last.DelaySeconds - delay) > DelayStepSeconds / 2)
        {
            Found = new(svd.Mean, delay);
            Revision++;
        }
    }

    /// <summary>How the gyro has turned the body by a time, and where the filter then saw the vertical.</summary>
    private readonly record struct Snapshot(double Seconds, Rotation Turned, Vec3 Up, double TiltVariance);

    private readonly record struct Pose(double Seconds, Rotation Attitude, double Variance);

    /// <summary>The mounting's F at one delay, the value of tr S for a perfect fit, and the number of turns.</summary>
    private readonly record struct Fit(Mat3 F, double Perfect, double Count);
}
