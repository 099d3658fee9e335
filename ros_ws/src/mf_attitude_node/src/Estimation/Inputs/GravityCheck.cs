namespace MfAttitude.Node.Estimation;

/// <summary>
/// Tells from the size of the accelerometer's readings which unit they are in, and whether gravity is in them at all.
/// It decides from the first sample on, and keeps the right to change its mind.
/// </summary>
internal sealed class GravityCheck
{
    private const double Gravity = Estimator.Gravity;
    private const double MemorySeconds = 2;

    /// <summary>A unit that has held this long is believed even through free fall, when the size passes 1 on its way to 0.</summary>
    private const double ConfirmedSeconds = 5;
    private const double UndecidedSeconds = 1.5;

    /// <summary>No vehicle averages 30 g, so readings this large are in milli-g or counts.</summary>
    private const double SmallestCount = 300;

    private readonly bool _speaks;
    private readonly Finding _inG;
    private readonly Finding _inCounts;
    private readonly Finding _missing;
    private Statistics _seen;
    private Verdict _verdict;
    private Verdict _confirmed;
    private double _heldSeconds;
    private double _countsPerG;
    private double _sizeWhenMissing;

    public GravityCheck(Findings findings, string topic, bool speaks)
    {
        _speaks = speaks;
        _inG = findings.Declare(topic, "accelerations in g", _ => "the acceleration is in g, not m/s². It is converted, in imu/data too; better, fix the driver.", "accelerometer");
        _inCounts = findings.Declare(topic, "accelerations in another unit", _ =>
            $"the acceleration is not in m/s²: gravity reads {_countsPerG:0}. It is scaled to fit, in imu/data too; better, fix the driver.", "accelerometer");
        _missing = findings.Declare(topic, "accelerations without gravity", _ =>
            $"gravity is missing from the acceleration, which has a mean size of {_sizeWhenMissing:G2}, so it gives no tilt. Publish the raw acceleration, or set use_accel to false.", "accelerometer");
    }

    private enum Verdict
    {
        None,
        Si,
        InG,
        InCounts,
        NoGravity,
    }

    /// <summary>What turns a reading into m/s².</summary>
    public double Scale => _verdict switch { Verdict.InG => Gravity, Verdict.InCounts => Gravity / _countsPerG, _ => 1 };

    public bool HasGravity => _verdict != Verdict.NoGravity;

    public void Reset() => (_seen, _verdict, _confirmed, _heldSeconds) = (default, Verdict.None, Verdict.None, 0);

    public void Turn(in Vec3 rate, double seconds)
    {
        (_seen.Seconds, _heldSeconds, _seen.SecondsSinceReading) = (_seen.Seconds + seconds, _heldSeconds + seconds, _seen.SecondsSinceReading + seconds);
        if (_confirmed == Verdict.None)
        {
            _seen.FastestRate = Math.Max(_seen.FastestRate, rate.Length);
            _seen.MeanInWorld = Rotation.Exp(-seconds * rate) * _seen.MeanInWorld;
            _seen.MeanIfDegrees = Rotation.Exp(-double.DegreesToRadians(seconds) * rate) * _seen.MeanIfDegrees;
        }
    }

    /// <returns>Whether the readings so far turn out to have been misread.</returns>
    public bool Add(in Vec3 force)
    {
        _seen.Add(force);
        (Verdict before, _verdict) = (_verdict, _confirmed == Verdict.None ? Judge() : Recheck());
        bool misread = _verdict != before && before is not (Verdict.None or Verdict.NoGravity) && _confirmed == Verdict.None;
        _heldSeconds = _verdict == before ? _heldSeconds : 0;
        if (_confirmed == Verdict.None)
        {
            _countsPerG = _verdict == Verdict.InCounts ? _seen.MeanSize : _countsPerG;
            bool isSure = _verdict == Verdict.Si ? _heldSeconds >= UndecidedSeconds && (_seen.MeanIsNear(Gravity, 0.25) || _seen.IsSteadyGravity)
                : HasGravity && _heldSeconds >= ConfirmedSeconds;
            _confirmed = isSure ? _verdict : Verdict.None;
        }

        _sizeWhenMissing = HasGravity ? _sizeWhenMissing : _seen.MeanSize;
        _inG.SuspectIf(_speaks && _verdict == Verdict.InG);
        _inCounts.SuspectIf(_speaks && _verdict == Verdict.InCounts);
        _missing.SuspectIf(_speaks && !HasGravity);
        return misread;
    }

    /// <summary>Motion without gravity can have any size, but it does not keep one direction in the world.</summary>
    private Verdict Judge()
    {
        (double size, bool isEarly) = (_seen.MeanSize, _seen.Seconds < UndecidedSeconds);
        if (size > SmallestCount)
        {
            return Verdict.InCounts;
        }

        double slack = _verdict == Verdict.Si ? 0.65 : 0.4;
        if (size > 5 && (_seen.IsSteadyGravity || _seen.MeanIsNear(Gravity, slack) || _seen.MeanInWorld.Length > Gravity || (isEarly && _verdict is Verdict.None or Verdict.Si)))
        {
            return Verdict.Si;
        }

        bool isInG = _verdict == Verdict.InG ? _seen.MeanIsNear(1, 0.5) : _seen.Seconds < 2 * UndecidedSeconds && _seen.MeanIsNear(1, 0.25);
        return isInG ? Verdict.InG : Verdict.NoGravity;
    }

    /// <summary>Once the unit is sure, only the size counts, so that a gyro that loses a turn cannot switch the accelerometer off.</summary>
    private Verdict Recheck()
    {
        double oneG = _confirmed switch { Verdict.InG => 1, Verdict.InCounts => _countsPerG, _ => Gravity };
        if (_seen.MeanSize > 8 * oneG || (_verdict == Verdict.NoGravity && _heldSeconds > ConfirmedSeconds && _confirmed != Verdict.Si))
        {
            // The driver has changed its unit.
            Reset();
            return Verdict.NoGravity;
        }

        return _seen.MeanSize > 0.3 * oneG ? _confirmed : Verdict.NoGravity;
    }

    private struct Statistics
    {
        public double Seconds;
        public double SecondsSinceReading;
        public double MeanSize;
        public double FastestRate;

        /// <summary>The mean force, held fixed in the world by the gyro, whose unit may be wrong too.</summary>
        public Vec3 MeanInWorld;
        public Vec3 MeanIfDegrees;
        private double _meanMisfit;
        private long _count;

        /// <summary>No motion keeps the size this close to 1 g, so this holds whatever the gyro says.</summary>
        public readonly bool IsSteadyGravity => _meanMisfit < 0.08 * Gravity;

        /// <summary>A true swing also pulls one way in the body, so degrees get the benefit of the doubt only if the rate is vast or the pull steady.</summary>
        public readonly bool MeanIsNear(double size, double fraction) =>
            Math.Abs(MeanInWorld.Length - size) < fraction * size
            || (Math.Abs(MeanIfDegrees.Length - size) < fraction * size && (FastestRate > RateUnitCheck.ImplausibleRate || MeanIfDegrees.Length > 0.95 * MeanSize));

        /// <summary>A plain mean at first, then a fading one. A single shock or spike counts as no more than a few means.</summary>
        public void Add(in Vec3 force)
        {
            double weight = Math.Max(1.0 / ++_count, Math.Min(SecondsSinceReading / MemorySeconds, 0.5));
            double length = force.Length;
            double size = _count == 1 ? length : Math.Min(length, Math.Max(5 * MeanSize, MeanSize < 0.3 ? 12 : 0));
            Vec3 capped = size < length ? size / length * force : force;

            // A spike in the very first sample would otherwise be remembered for minutes.
            weight = _count == 2 && MeanSize > 20 * size ? 1 : weight;
            _meanMisfit += weight * (Math.Abs(size - Gravity) - _meanMisfit);
            MeanSize += weight * (size - MeanSize);
            MeanInWorld += weight * (capped - MeanInWorld);
            MeanIfDegrees += weight * (capped - MeanIfDegrees);
            SecondsSinceReading = 0;
        }
    }
}
