namespace MfAttitude;

/// <summary>
/// The paper's filter. Measurements only add to F, and their sum is decomposed once, when the belief is next needed.
/// That result is a cache, so reading the belief never changes what follows.
/// </summary>
internal sealed class BasicEstimator : Estimator
{
    /// <summary>Far above a datasheet's figures, because they stand for the bias, acceleration and disturbances that this filter does not model.</summary>
    internal const double TypicalGyroNoise = 0.02;
    internal const double TypicalAccelNoise = 0.56;
    internal const double TypicalMagNoise = 0.07;

    /// <summary>The length of E[Rᵀe₃] at which the vertical is good enough to level a field, and at which the prior's needs no update.</summary>
    private const double RoughVertical = 0.5;
    private const double SettledVertical = 0.99;

    private Propagator _propagator;
    private Mat3 _gyroNoisePerSecond;
    private double _forceWeight;
    private double _fieldWeight;
    private State _state;
    private Belief _posterior;
    private bool _posteriorIsCurrent;

    public BasicEstimator(FilterOptions options)
    {
        Configure(options);
        Reset(options.InitialF);
    }

    public override Mat3 F => _state.PriorF + _state.Evidence;

    public override Rotation Mean => ContinuousMean(Posterior.Svd);

    public override Mat3 CovarianceInWorld => Posterior.CovarianceInWorld;

    public override bool HeadingKnown => _state.HeadingSeen || Posterior.Svd.Kappa.X > 0;

    public override SensorStatus AccelerometerStatus => _state.Accelerometer;

    public override SensorStatus MagnetometerStatus => _state.Magnetometer;

    private ref readonly Belief Posterior
    {
        get
        {
            if (!_state.HasEvidence)
            {
                return ref _state.Prior;
            }

            if (!_posteriorIsCurrent)
            {
                _posterior = WithoutRounding(_state.Prior.Svd.Plus(_state.Evidence));
                _posteriorIsCurrent = true;
            }

            return ref _posterior;
        }
    }

    public override SensorStatus SourceStatus(int source) => (_state.SourcesSeen & (1u << source)) != 0 ? SensorStatus.Used : SensorStatus.NoData;

    public override void Configure(FilterOptions options)
    {
        Vec3 gyro = options.GyroNoiseDensity ?? new(TypicalGyroNoise, TypicalGyroNoise, TypicalGyroNoise);
        _propagator = options.Propagator;
        _gyroNoisePerSecond = Mat3.Diagonal(gyro.Times(gyro));
        _forceWeight = Gravity / Math.Pow(options.AccelNoiseDensity ?? TypicalAccelNoise, 2);
        _fieldWeight = 1 / Math.Pow(options.MagNoiseDensity ?? TypicalMagNoise, 2);
    }

    public override void Reset(in Mat3 f)
    {
        _state = new() { Prior = Belief.Uniform, PriorMean = Rotation.Identity };
        Add(f);
    }

    public override void CopyFrom(Estimator other) => (_state, _posteriorIsCurrent) = (((BasicEstimator)other)._state, false);

    public override void Predict(in Vec3 rate, double seconds) => Advance(Rotation.Exp(seconds * rate), seconds * _gyroNoisePerSecond);

    public override void Coast(double seconds) =>
        Advance(Rotation.Identity, (seconds * _gyroNoisePerSecond) + (Math.Pow(UnseenRate * seconds, 2) * Mat3.Identity));

    /// <summary>The exact likelihood of gravity plus Gaussian noise. It is linear in the force, so accelerations that average to zero cancel.</summary>
    public override void ObserveForce(in Vec3 force, double seconds)
    {
        Add(new(default, default, _forceWeight * seconds * force));
        _state.Accelerometer = SensorStatus.Used;
    }

    /// <summary>Takes the field's horizontal part as north, which needs neither its strength nor its dip.</summary>
    public override void ObserveField(in Vec3 field, double seconds)
    {
        Vec3 up = ExpectedUp(_state.Prior);
        if (up.LengthSquared < SettledVertical * SettledVertical)
        {
            up = ExpectedUp(Posterior);
        }

        if (up.LengthSquared < RoughVertical * RoughVertical)
        {
            _state.Magnetometer = SensorStatus.Waiting;
            return;
        }

        up = up.Normalized();
        Vec3 east = field.Cross(up);
        double horizontalShare = east.LengthSquared / field.LengthSquared;
        _state.Magnetometer = horizontalShare > 1e-12 ? SensorStatus.Used : SensorStatus.Disturbed;
        if (_state.Magnetometer == SensorStatus.Used)
        {
            AddHeading(east.Normalized(), up, _fieldWeight * seconds * horizontalShare);
        }
    }

    public override void Observe(int source, in Mat3 evidence)
    {
        Add(evidence);
        _state.SourcesSeen |= 1u << source;
    }

    /// <summary>A κ₁ that is only rounding must not pass for a measured heading.</summary>
    private static Belief WithoutRounding(in ProperSvd svd) =>
        Belief.Of(IsRounding(svd.Kappa.X, svd) ? svd with { Kappa = svd.Kappa with { X = 0 } } : svd);

    private static bool IsRounding(double kappa, in ProperSvd svd) => kappa <= 1e-9 + (1e-13 * svd.Kappa.Z);

    private static Vec3 ExpectedUp(in Belief belief) => belief.Svd.V * belief.Svd.U.ToMatrix().Row2.Times(Moments.D(belief.Z));

    private void Add(in Mat3 evidence)
    {
        _state.Evidence += evidence;
        (_state.HasEvidence, _posteriorIsCurrent) = (true, false);
    }

    /// <summary>
    /// Heading alone is von Mises, so its posterior is the sum of two phasors. F turns about the vertical to that sum's angle
    /// and gains its length there. Adding north as a direction would do the same for heading, but would also hold and drag tilt.
    /// </summary>
    private void AddHeading(in Vec3 east, in Vec3 up, double weight)
    {
        Vec3 north = up.Cross(east);
        (Vec3 x, Vec3 y, _) = F;
        (double along, double across) = (x.Dot(east) + y.Dot(north), x.Dot(north) - y.Dot(east));
        double sum = along + weight;
        (double before, double after) = (Math.Sqrt((along * along) + (across * across)), Math.Sqrt((sum * sum) + (across * across)));
        if (before < 1e-9 * weight || after <= 1e-9 * weight)
        {
            Add(new(0.5 * weight * east, 0.5 * weight * north, 0.5 * (before - after) * up));
            return;
        }

        double scale = 1 / (before * after), gain = 0.5 * (after - before);
        (double cosLessOne, double sin) = ((((along * sum) + (across * across)) * scale) - 1, -weight * across * scale);
        (double a, double b) = (gain * before * scale * sum, gain * before * scale * across);
        Add(new((cosLessOne * x) + (sin * y) + (a * east) + (b * north), (cosLessOne * y) - (sin * x) + (a * north) - (b * east), -gain * up));
    }

    private void Advance(in Rotation turn, in Mat3 noiseInBody)
    {
        ref readonly Belief posterior = ref Posterior;
        Rotation mean = ContinuousMean(posterior.Svd) * turn;
        _state.HeadingSeen |= posterior.Svd.Kappa.X > 0;
        _state.Prior = Propagation.Step(_propagator, posterior, turn, noiseInBody);
        if (_state.Prior.Svd.Kappa.X > 0 && IsRounding(_state.Prior.Svd.Kappa.X, _state.Prior.Svd))
        {
            _state.Prior = WithoutRounding(_state.Prior.Svd);
        }

        (_state.PriorF, _state.PriorMean) = (_state.Prior.F, mean);
        (_state.Evidence, _state.HasEvidence) = (default, false);
    }

    /// <summary>Where F has many means, the one nearest to where the gyro carried the last.</summary>
    private Rotation ContinuousMean(in ProperSvd svd)
    {
        if (svd.Kappa.X > 0)
        {
            return svd.Mean;
        }

        Rotation carried = _state.PriorMean;
        if (IsRounding(svd.Kappa.Y, svd))
        {
            return IsRounding(svd.Kappa.Z, svd) ? carried.Normalized() : svd.Mean;
        }

        Vec3 freeAxis = svd.U * Vec3.UnitX;
        Rotation mean = (Rotation.Between(carried * (svd.V * Vec3.UnitX), freeAxis) * carried).Normalized();
        if (IsRounding(_state.Prior.Svd.Kappa.Z, _state.Prior.Svd) && Math.Abs(freeAxis.Z) > 1 - 1e-12)
        {
            // The first levelling may be a large turn, and the shortest one would change yaw.
            (double roll, double pitch, _) = mean.ToRollPitchYaw();
            return Rotation.FromRollPitchYaw(roll, pitch, carried.ToRollPitchYaw().Z);
        }

        return mean;
    }

    private struct State
    {
        public Belief Prior;
        public Mat3 PriorF;
        public Rotation PriorMean;
        public Mat3 Evidence;
        public bool HasEvidence;
        public bool HeadingSeen;
        public SensorStatus Accelerometer;
        public SensorStatus Magnetometer;
        public uint SourcesSeen;
    }
}
