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
    private const double UndecidedSeconds = 1;

    /// <summary>No vehicle averages 30 g, so readings this large are in milli-g or counts.</summary>
    private const double SmallestCount = 300;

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
        Speaks = speaks;
        _inG = findings.Declare(topic, "accelerations in g", _ => "the acceleration is in g, not m/s². It is converted, in imu/data too; better, fix the driver.", "accelerometer");
        _inCounts = findings.Declare(topic, "accelerations in another unit", _ =>
            $"the acceleration is not in m/s²: gravity reads {_countsPerG:0}. It is scaled to fit, in imu/data too; better, fix the driver.", "accelerometer");
        _missing = findings.Declare(topic, "accelerations without gravity", _ =>
            $"gravity is missing from the acceleration, which averages {_sizeWhenMissing:G2} m/s², so it gives no tilt. Publish the raw acceleration, or set use_accel to false.", "accelerometer");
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

    private bool Speaks { get; }

    public void Reset() => (_seen, _verdict, _confirmed, _heldSeconds) = (default, Verdict.None, Verdict.None, 0);

    /// <summary>Keeps the mean force fixed in the world while the body turns.</summary>
    public void Turn(in Vec3 rate, double seconds)
    {
        (_seen.Seconds, _heldSeconds, _seen.SecondsSinceReading) = (_seen.Seconds + seconds, _heldSeconds + seconds, _seen.SecondsSinceReading + seconds);
        _seen.MeanForce = Rotation.Exp(-seconds * rate) * _seen.MeanForce;
    }

    /// <returns>Whether the readings so far turn out to have been misread.</returns>
    public bool Add(in Vec3 force)
    {
        _seen.Add(force);
        (Verdict before, _verdict) = (_verdict, Judge());
        bool misread = _verdict != before && before is Verdict.InG or Verdict.InCounts && before != _confirmed;
        _heldSeconds = _verdict == before ? _heldSeconds : 0;
        _confirmed = _heldSeconds >= ConfirmedSeconds && HasGravity ? _verdict : _confirmed;
        _countsPerG = _verdict == Verdict.InCounts && _confirmed != Verdict.InCounts ? _seen.MeanSize : _countsPerG;
        _sizeWhenMissing = HasGravity ? _sizeWhenMissing : _seen.MeanSize;
        _inG.SuspectIf(Speaks && _verdict == Verdict.InG);
        _inCounts.SuspectIf(Speaks && _verdict == Verdict.InCounts);
        _missing.SuspectIf(Speaks && !HasGravity);
        return misread;
    }

    private Verdict Judge()
    {
        double size = _seen.MeanSize;
        if (size > SmallestCount && _confirmed is Verdict.None or Verdict.InCounts)
        {
            return Verdict.InCounts;
        }

        bool mayBeInG = _confirmed == Verdict.InG || (_confirmed == Verdict.None && (_verdict == Verdict.InG || _seen.Seconds < UndecidedSeconds));
        if (size > (_verdict == Verdict.Si && _seen.Seconds >= UndecidedSeconds ? 3 : 5))
        {
            return Verdict.Si;
        }

        // Motion without gravity can average 1 too, but it neither keeps a direction nor a size. A gyro in the wrong unit spoils only the first test.
        double slack = _verdict == Verdict.InG ? 0.4 : 0.25;
        bool pointsOneWay = Math.Abs(_seen.MeanForce.Length - 1) < slack;
        bool keepsItsSize = Math.Abs(size - 1) < 0.15 && _seen.MeanSquare < 1.04 * size * size;
        return mayBeInG && (pointsOneWay || keepsItsSize) ? Verdict.InG : Verdict.NoGravity;
    }

    private struct Statistics
    {
        public double Seconds;
        public double SecondsSinceReading;
        public double MeanSize;
        public double MeanSquare;
        public Vec3 MeanForce;
        private long _count;

        /// <summary>A plain mean at first, then a fading one. A single shock or spike counts as no more than a few means.</summary>
        public void Add(in Vec3 force)
        {
            double weight = Math.Max(1.0 / ++_count, Math.Min(SecondsSinceReading / MemorySeconds, 0.5));
            double length = force.Length;
            double size = _count == 1 ? length : Math.Min(length, Math.Max(5 * MeanSize, MeanSize < 0.3 ? 12 : 0));

            // A spike in the very first sample would otherwise be remembered for minutes.
            weight = _count == 2 && MeanSize > 20 * size ? 1 : weight;
            MeanSize += weight * (size - MeanSize);
            MeanSquare += weight * ((size * size) - MeanSquare);
            MeanForce += weight * (((size < length ? size / length : 1) * force) - MeanForce);
            SecondsSinceReading = 0;
        }
    }
}
