namespace MfAttitude.Diagnosis;

/// <summary>
/// A source of whole attitudes. Its turns must be the gyro's, so its mounting is Wahba's problem on the two, and its delay is the lag
/// at which they fit best. Its world must have the accelerometer's mean force point up. Each way to read its messages has its own sums.
/// </summary>
internal sealed class AttitudeWitness : LinearWitness
{
    /// <summary>The longest delay that the filter learns.</summary>
    public const double LongestLearntDelaySeconds = 0.3;

    private const double ShortestStepSeconds = 0.09;
    private const double LongestStepSeconds = 1.2;
    private const double LagStepSeconds = 0.05;
    private const int LagsEachWay = 12;
    private const int Lags = (2 * LagsEachWay) + 1;
    private const double LongestLagSeconds = LagsEachWay * LagStepSeconds;
    private const int MostWaiting = 32;

    // Less than these is within what a sound rig has.
    private const double SmallestDelaySeconds = 0.018;
    private const double SmallestMountAngle = 0.035;

    /// <summary>The cosine of 30°. A vehicle's acceleration, or a slope under a planar odometry, stays within that.</summary>
    private const double UprightCosine = 0.866;
    private const double ShortestUpSeconds = 2;

    /// <summary>Upright, y up, z down as in NED, and the rest.</summary>
    public static readonly Axes[] Worlds = [Axes.Identity, new(1, -3, 2), new(2, 1, -3), new(1, 3, -2), new(2, 3, 1), new(3, 2, -1)];

    private readonly ImuHistory _imu;
    private readonly Reading[] _readings;
    private readonly Smoothed[] _rates = new Smoothed[Lags];
    private readonly double[] _waitingSeconds = new double[MostWaiting];
    private readonly Rotation[] _waiting;
    private readonly Rotation[] _previousCarried = new Rotation[Lags];
    private Smoothed _time;
    private long _added;
    private long _taken;
    private double _addedSeconds;
    private double _previousSeconds;
    private double _upSeconds;

    /// <param name="imu">What it is held against.</param>
    /// <param name="readings">How many ways there are to read a message. The first is the one in force.</param>
    public AttitudeWitness(ImuHistory imu, int readings)
        : base(readings, imperfectShare: 0.003)
    {
        _imu = imu;
        _readings = new Reading[readings];
        _waiting = new Rotation[readings * MostWaiting];
        Reset();
    }

    /// <summary>Whether the filter learns its mounting and delay, so that these are no faults.</summary>
    public bool IsCalibrated { get; init; }

    private double BiasShare => 1 / (((1 + BiasPenalty) * _time.Squares) + 1e-100);

    public bool Wants(double seconds) => Math.Abs(seconds - _addedSeconds) >= ShortestStepSeconds;

    /// <summary>Adds one message, as the IMU's attitude by each way to read it. It waits for the gyro of the longest lag.</summary>
    public void Add(double seconds, ReadOnlySpan<Rotation> worldFromImu)
    {
        int slot = (int)(_added++ % MostWaiting);
        _taken = Math.Max(_taken, _added - MostWaiting);
        _addedSeconds = seconds;
        _waitingSeconds[slot] = seconds;
        worldFromImu.CopyTo(_waiting.AsSpan(slot * _readings.Length));
        while (_taken < _added && _waitingSeconds[_taken % MostWaiting] + LongestLagSeconds <= _imu.Seconds)
        {
            slot = (int)(_taken++ % MostWaiting);
            Take(_waitingSeconds[slot], _waiting.AsSpan(slot * _readings.Length, _readings.Length));
        }
    }

    public override void Reset()
    {
        base.Reset();
        Array.Clear(_rates);
        for (int i = 0; i < _readings.Length; i++)
        {
            _readings[i] = new();
        }

        _time = default;
        _taken = _added;
        _addedSeconds = double.NegativeInfinity;
        _previousSeconds = double.NegativeInfinity;
        _upSeconds = 0;
    }

    public override bool Agrees() =>
        Fitted(_readings[0], Axes.Identity, Axes.Identity, Axes.Identity, out Rotation? mount)
        && mount is null
        && DelayOf(_readings[0]) == 0;

    /// <summary>Each fault that would make it agree with an IMU that needs these axes. Null stands for no fault.</summary>
    public IEnumerable<Fault?> Explain(Axes gyro, Axes accelerometer)
    {
        for (int index = 0; index < _readings.Length; index++)
        {
            foreach (Axes world in Worlds)
            {
                if (Fitted(_readings[index], gyro, accelerometer, world, out Rotation? mount))
                {
                    double delay = DelayOf(_readings[index]);
                    double rarity = (index == 0 ? 0 : 0.7) + RarityOf(world) + (mount?.Angle > 0.5 ? 1.5 : mount is null ? 0 : 0.1);
                    bool isSound = rarity == 0 && delay == 0;
                    yield return isSound ? null : new SourceFault(this, index, world, mount, delay, 2 + rarity);
                }
            }
        }
    }

    protected override void Refit()
    {
        Energy = _readings[0].Rate.Squares / MotionSeconds;
        RateEnergy = _rates[LagsEachWay].Squares / MotionSeconds;
        for (int i = 0; i < _readings.Length; i++)
        {
            FindDelay(_readings[i]);
            Fits[i] = FreeFit(_readings[i], _readings[i].Lag);
        }
    }

    private static double RarityOf(Axes world) => Array.IndexOf(Worlds, world) switch { 0 => 0, 1 => 0.4, 2 => 0.8, _ => 1.2 };

    /// <summary>Noise alone lets one more unknown fit a little better.</summary>
    private bool IsClearlyBetter(double misfit, double than) =>
        than > (misfit * (1.15 + (5 / MotionSeconds))) + (1e-4 * Energy);

    private double DelayOf(Reading reading)
    {
        double smallest = IsCalibrated ? LongestLearntDelaySeconds + SmallestDelaySeconds : SmallestDelaySeconds;
        return IsCredible && Math.Abs(reading.DelaySeconds) > smallest ? reading.DelaySeconds : 0;
    }

    /// <summary>Whether a reading fits with these axes, and if only by a mounting that the filter does not learn, by which.</summary>
    private bool Fitted(Reading reading, Axes gyro, Axes accelerometer, Axes world, out Rotation? imuFromSource)
    {
        // Each is Wahba's matrix for the rotation from the IMU to the source.
        Mat3 byTurns = IsCredible ? Correlation(reading, reading.Lag) * gyro.ToMatrix().Transposed() : default;
        Mat3 byGravity = reading.UpByForce(world.Z) * accelerometer.ToMatrix().Transposed();
        bool knowsUp = _upSeconds >= ShortestUpSeconds;
        Mat3 hint = (knowsUp ? 0.01 / (Estimator.Gravity * _upSeconds) : 0) * byGravity;
        Rotation mount = ProperSvd.Of(((1 / (byTurns.Norm + 1e-100)) * byTurns) + hint + (1e-3 * Mat3.Identity)).Mean;

        bool IsUpright(in Mat3 sourceFromImu)
        {
            Vec3 up = world * reading.ForceInWorld(sourceFromImu * accelerometer.ToMatrix());
            return knowsUp ? up.Z > UprightCosine * Math.Max(up.Length, 0.7 * Estimator.Gravity * _upSeconds) : world == Axes.Identity;
        }

        TurnFit straight = Fit(reading, reading.Lag, gyro.ToMatrix());
        TurnFit turned = Fit(reading, reading.Lag, mount.ToMatrix() * gyro.ToMatrix());
        bool isAskew = IsCredible && mount.Angle > SmallestMountAngle && IsClearlyBetter(Misfit(turned), than: Misfit(straight));
        imuFromSource = null;
        if (!isAskew && Allows(Misfit(straight)) && IsUpright(Mat3.Identity))
        {
            return true;
        }

        imuFromSource = IsCalibrated ? null : mount.Inverse();
        return (IsCredible || knowsUp) && Allows(Misfit(turned)) && IsUpright(mount.ToMatrix());
    }

    /// <summary>The sum of the source's rate by the gyro's, less what a bias explains.</summary>
    private Mat3 Correlation(Reading reading, int lag) =>
        reading.ByGyro[lag] - Mat3.Outer(BiasShare * reading.Rate.Sum, _rates[lag].Sum);

    private TurnFit Fit(Reading reading, int lag, in Mat3 sourceFromGyro) =>
        Fit(reading, lag, sourceFromGyro.Dot(Correlation(reading, lag)));

    private TurnFit Fit(Reading reading, int lag, double correlation)
    {
        double Spread(in Smoothed rate) => (rate.Squares - (BiasShare * rate.Sum.LengthSquared)) / MotionSeconds;
        return new(Spread(reading.Rate), correlation / MotionSeconds, Spread(_rates[lag]));
    }

    /// <summary>The fit by the best rotation or reflection.</summary>
    private TurnFit FreeFit(Reading reading, int lag)
    {
        Vec3 singular = ProperSvd.Of(Correlation(reading, lag)).S;
        return Fit(reading, lag, singular.X + singular.Y + Math.Abs(singular.Z));
    }

    private void FindDelay(Reading reading)
    {
        Span<double> misfits = stackalloc double[Lags];
        int best = 0;
        for (int lag = 0; lag < Lags; lag++)
        {
            TurnFit fit = FreeFit(reading, lag);
            misfits[lag] = fit.Misfit(fit.Scale);
            best = misfits[lag] < misfits[best] ? lag : best;
        }

        // A parabola through the best three.
        int middle = Math.Clamp(best, 1, Lags - 2);
        double slope = 0.5 * (misfits[middle + 1] - misfits[middle - 1]);
        double curvature = misfits[middle + 1] - (2 * misfits[middle]) + misfits[middle - 1];
        double shift = curvature > 0 ? Math.Clamp(-slope / curvature, -1, 1) : best - middle;
        double least = Math.Max(misfits[middle] + (shift * slope) + (0.5 * shift * shift * curvature), 0);
        bool isLate = IsClearlyBetter(least, than: misfits[LagsEachWay]);
        reading.Lag = isLate ? best : LagsEachWay;
        reading.DelaySeconds = isLate ? (middle + shift - LagsEachWay) * LagStepSeconds : 0;
    }

    private void Take(double seconds, ReadOnlySpan<Rotation> worldFromImu)
    {
        if (!_imu.Covers(seconds - LongestLagSeconds, seconds + LongestLagSeconds))
        {
            _previousSeconds = double.NegativeInfinity;
            return;
        }

        double step = seconds - _previousSeconds;
        Span<Vec3> turns = stackalloc Vec3[Lags];
        double largestSquared = 0;
        for (int lag = 0; lag < Lags; lag++)
        {
            Rotation carried = _imu.CarriedAt(seconds - ((lag - LagsEachWay) * LagStepSeconds));
            turns[lag] = (_previousCarried[lag].Inverse() * carried).Log();
            _previousCarried[lag] = carried;
            largestSquared = Math.Max(largestSquared, turns[lag].LengthSquared);
        }

        // A flipped pose or a relocalisation is no turn. The angle is the same by every reading.
        double angle = _readings[0].Previous.AngleTo(worldFromImu[0]);
        if (step is > 0 and < LongestStepSeconds && angle < Math.Min(0.2 + (4 * Math.Sqrt(largestSquared)), 1.5))
        {
            AddStep(step, turns, worldFromImu);
            AddForce(step, _imu.ForceAt(seconds - _readings[0].DelaySeconds), worldFromImu);
        }

        _previousSeconds = seconds;
        for (int i = 0; i < _readings.Length; i++)
        {
            _readings[i].Previous = worldFromImu[i];
        }
    }

    private void AddStep(double seconds, ReadOnlySpan<Vec3> turns, ReadOnlySpan<Rotation> worldFromImu)
    {
        double decay = Math.Exp(-seconds / SmoothingSeconds);
        _time.Follow(Vec3.UnitX, decay);
        for (int lag = 0; lag < Lags; lag++)
        {
            _rates[lag].Follow(turns[lag] / seconds, decay);
        }

        for (int i = 0; i < _readings.Length; i++)
        {
            _readings[i].Rate.Follow((_readings[i].Previous.Inverse() * worldFromImu[i]).Log() / seconds, decay);
        }

        if (_rates[LagsEachWay].Value.Length > MovingRate || _readings[0].Rate.Value.Length > MovingRate)
        {
            AddMotion(seconds);
        }
    }

    private void AddMotion(double seconds)
    {
        double fade = CountMotion(seconds);
        double unit = _time.Value.X;
        _time.Count(seconds, unit, fade);
        for (int lag = 0; lag < Lags; lag++)
        {
            _rates[lag].Count(seconds, unit, fade);
        }

        foreach (Reading reading in _readings)
        {
            reading.Rate.Count(seconds, unit, fade);
            Vec3 weighted = seconds * reading.Rate.Value;
            for (int lag = 0; lag < Lags; lag++)
            {
                reading.ByGyro[lag] = (fade * reading.ByGyro[lag]) + Mat3.Outer(weighted, _rates[lag].Value);
            }
        }
    }

    private void AddForce(double seconds, in Vec3 force, ReadOnlySpan<Rotation> worldFromImu)
    {
        if (force == default)
        {
            return;
        }

        double fade = 1 - (seconds / MemorySeconds);
        _upSeconds = (fade * _upSeconds) + seconds;
        for (int i = 0; i < _readings.Length; i++)
        {
            Mat3 attitude = worldFromImu[i].ToMatrix();
            Mat3[] sums = _readings[i].AxesByForce;
            sums[0] = (fade * sums[0]) + Mat3.Outer(attitude.Row0, seconds * force);
            sums[1] = (fade * sums[1]) + Mat3.Outer(attitude.Row1, seconds * force);
            sums[2] = (fade * sums[2]) + Mat3.Outer(attitude.Row2, seconds * force);
        }
    }

    /// <summary>A rate after both low-pass stages, and its fading sums.</summary>
    private struct Smoothed
    {
        private Vec3 _halfway;

        public Vec3 Value { get; private set; }

        public Vec3 Sum { get; private set; }

        public double Squares { get; private set; }

        public void Follow(in Vec3 rate, double decay)
        {
            _halfway = rate + (decay * (_halfway - rate));
            Value = _halfway + (decay * (Value - _halfway));
        }

        /// <param name="seconds">The weight.</param>
        /// <param name="unit">What the stages have made of a constant 1, as they would of a bias.</param>
        /// <param name="fade">What is kept of the sums.</param>
        public void Count(double seconds, double unit, double fade)
        {
            Sum = (fade * Sum) + (seconds * unit * Value);
            Squares = (fade * Squares) + (seconds * Value.LengthSquared);
        }
    }

    /// <summary>The sums of one way to read the messages.</summary>
    private sealed class Reading
    {
        public Smoothed Rate;

        /// <summary>At each lag, its rate by the gyro's.</summary>
        public Mat3[] ByGyro { get; } = new Mat3[Lags];

        /// <summary>Each axis of its world, as the IMU would see it, by the force.</summary>
        public Mat3[] AxesByForce { get; } = new Mat3[3];

        public Rotation Previous { get; set; } = Rotation.Identity;

        public int Lag { get; set; } = LagsEachWay;

        public double DelaySeconds { get; set; }

        public Mat3 UpByForce(int upAxis) => Math.Sign(upAxis) * AxesByForce[Math.Abs(upAxis) - 1];

        /// <summary>The sum of the force in its world.</summary>
        public Vec3 ForceInWorld(in Mat3 sourceFromForce) =>
            new(AxesByForce[0].Dot(sourceFromForce), AxesByForce[1].Dot(sourceFromForce), AxesByForce[2].Dot(sourceFromForce));
    }
}
