namespace MfAttitude.Diagnosis;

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

    private Statistics _seen;
    private ForceUnit _unit;
    private ForceUnit _confirmed;
    private double _heldSeconds;
    private double _countsPerG;

    private enum ForceUnit
    {
        None,
        Si,
        InG,
        InCounts,
        NoGravity,
    }

    /// <summary>What turns a reading into m/s².</summary>
    public double Scale => _unit switch { ForceUnit.InG => Gravity, ForceUnit.InCounts => Gravity / _countsPerG, _ => 1 };

    public bool HasGravity => _unit != ForceUnit.NoGravity;

    public double MeanSize => _seen.MeanSize;

    public void Reset()
    {
        _seen = default;
        _unit = ForceUnit.None;
        _confirmed = ForceUnit.None;
        _heldSeconds = 0;
    }

    public void Turn(in Vec3 rate, double seconds)
    {
        _seen.Seconds += seconds;
        _heldSeconds += seconds;
        _seen.SecondsSinceReading += seconds;
        if (_confirmed == ForceUnit.None)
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
        ForceUnit before = _unit;
        _unit = _confirmed == ForceUnit.None ? Judge() : Recheck();
        bool misread = _unit != before && before is not (ForceUnit.None or ForceUnit.NoGravity) && _confirmed == ForceUnit.None;
        _heldSeconds = _unit == before ? _heldSeconds : 0;
        if (_confirmed == ForceUnit.None)
        {
            _countsPerG = _unit == ForceUnit.InCounts ? _seen.MeanSize : _countsPerG;
            bool isSure = _unit == ForceUnit.Si
                ? _heldSeconds >= UndecidedSeconds && (_seen.MeanIsNear(Gravity, 0.25) || _seen.IsSteadyGravity)
                : HasGravity && _heldSeconds >= ConfirmedSeconds;
            _confirmed = isSure ? _unit : ForceUnit.None;
        }

        return misread;
    }

    /// <summary>Motion without gravity can have any size, but it does not keep one direction in the world.</summary>
    private ForceUnit Judge()
    {
        double size = _seen.MeanSize;
        bool isEarly = _seen.Seconds < UndecidedSeconds;
        if (size > SmallestCount)
        {
            return ForceUnit.InCounts;
        }

        double slack = _unit == ForceUnit.Si ? 0.65 : 0.4;
        bool looksLikeGravity = _seen.IsSteadyGravity || _seen.MeanIsNear(Gravity, slack) || _seen.MeanInWorld.Length > Gravity;
        if (size > 5 && (looksLikeGravity || (isEarly && _unit is ForceUnit.None or ForceUnit.Si)))
        {
            return ForceUnit.Si;
        }

        bool isInG = _unit == ForceUnit.InG
            ? _seen.MeanIsNear(1, 0.5)
            : _seen.Seconds < 2 * UndecidedSeconds && _seen.MeanIsNear(1, 0.25);
        return isInG ? ForceUnit.InG : ForceUnit.NoGravity;
    }

    /// <summary>
    /// Once the unit is sure, only the size counts, so that a gyro that loses a turn cannot switch the accelerometer off.
    /// </summary>
    private ForceUnit Recheck()
    {
        double oneG = _confirmed switch { ForceUnit.InG => 1, ForceUnit.InCounts => _countsPerG, _ => Gravity };
        if (_seen.MeanSize > 8 * oneG || (_unit == ForceUnit.NoGravity && _heldSeconds > ConfirmedSeconds && _confirmed != ForceUnit.Si))
        {
            // The driver has changed its unit.
            Reset();
            return ForceUnit.NoGravity;
        }

        return _seen.MeanSize > 0.3 * oneG ? _confirmed : ForceUnit.NoGravity;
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

        /// <summary>
        /// A true swing also pulls one way in the body, so degrees get the benefit of the doubt only if the rate is
        /// vast or the pull steady.
        /// </summary>
        public readonly bool MeanIsNear(double size, double fraction)
        {
            bool mayBeDegrees = FastestRate > RateUnitCheck.ImplausibleRate || MeanIfDegrees.Length > 0.95 * MeanSize;
            return Math.Abs(MeanInWorld.Length - size) < fraction * size
                || (mayBeDegrees && Math.Abs(MeanIfDegrees.Length - size) < fraction * size);
        }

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
