using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>The paper's filter. F is held as its SVD, which each step updates from the last.</summary>
internal sealed class BasicEstimator : Estimator
{
    /// <summary>
    /// Far above a datasheet's figures, because they stand for the bias, acceleration and disturbances that this filter does not model.
    /// </summary>
    internal const double TypicalGyroNoise = 0.02;
    internal const double TypicalAccelNoise = 0.56;
    internal const double TypicalMagNoise = 0.07;

    /// <summary>Beyond this variance of tilt in rad², a field cannot be levelled.</summary>
    private const double RoughestTilt = 0.75;

    private Propagator _propagator;
    private Mat3 _gyroNoisePerSecond;
    private double _forceWeight;
    private double _fieldWeight;
    private State _state;

    public BasicEstimator(FilterOptions options)
    {
        Configure(options);
        Reset(options.InitialF, Rotation.Identity);
    }

    public override Mat3 F => _state.Svd.ToMatrix();

    public override Rotation Mean => _state.Mean;

    public override Mat3 CovarianceInWorld => Belief.Of(_state.Svd).CovarianceInWorld;

    public override bool HeadingKnown => _state.HeadingKnown;

    public override int JumpCount => _state.Gaps;

    public override SensorCheck AccelerometerCheck => new(_state.Accelerometer);

    public override SensorCheck MagnetometerCheck => new(_state.Magnetometer);

    public override SensorCheck SourceCheck(int source) => new((_state.SourcesSeen & (1u << source)) != 0 ? SensorStatus.Used : SensorStatus.NoData);

    public override void Configure(FilterOptions options)
    {
        Vec3 gyro = options.GyroNoiseDensity ?? new(TypicalGyroNoise, TypicalGyroNoise, TypicalGyroNoise);
        _propagator = options.Propagator;
        _gyroNoisePerSecond = Mat3.Diagonal(gyro.Times(gyro));
        _forceWeight = Gravity / Math.Pow(options.AccelNoiseDensity ?? TypicalAccelNoise, 2);
        _fieldWeight = 1 / Math.Pow(options.MagNoiseDensity ?? TypicalMagNoise, 2);
    }

    public override void Reset(in Mat3 f, in Rotation near)
    {
        _state = new() { Mean = near };
        Believe(ProperSvd.Of(f));
    }

    public override void ReverseTime(double freeYaw)
    {
        _state.Mean = HeadingKnown ? Mean : Rotation.Exp(new(0, 0, freeYaw - Mean.ToRollPitchYaw().Z)) * Mean;
        Believe(new(_state.Svd.U, _state.Svd.V, KeptShare * _state.Svd.Kappa));
        Advance(Rotation.Identity, Mat3.Scalar(TurningVariance));
    }

    public override void CopyFrom(Estimator other) => _state = ((BasicEstimator)other)._state;

    public override void Predict(in Vec3 rate, double seconds) => Advance(Rotation.Exp(seconds * rate), seconds * _gyroNoisePerSecond);

    public override void AddRateNoise(double densitySquared, double seconds) => Advance(Rotation.Identity, Mat3.Scalar(densitySquared * seconds));

    public override void Coast(double seconds)
    {
        Advance(Rotation.Identity, (seconds * _gyroNoisePerSecond) + (Math.Pow(UnseenRate * seconds, 2) * Mat3.Identity));
        _state.Gaps++;
    }

    /// <summary>
    /// The exact likelihood of gravity plus Gaussian noise. It is linear in the force, so accelerations that average to zero cancel.
    /// </summary>
    public override void ObserveForce(in Vec3 force, double seconds)
    {
        Believe(_state.Svd.PlusOuter(Vec3.UnitZ, _forceWeight * seconds * force));
        _state.Accelerometer = SensorStatus.Used;
    }

    /// <summary>Takes the field's horizontal part as north, which needs neither its strength nor its dip.</summary>
    public override void ObserveField(in Vec3 field, double seconds)
    {
        ref readonly ProperSvd svd = ref _state.Svd;
        Vec3 vertical = svd.U.Inverse() * Vec3.UnitZ, share = vertical.Times(vertical);
        double tiltVariance = ((1 - share.X) / (svd.Kappa.X + 0.5)) + ((1 - share.Y) / (svd.Kappa.Y + 0.5)) + ((1 - share.Z) / (svd.Kappa.Z + 0.5));
        Vec3 seen = svd.Mean * field.Normalized();
        double horizontal = Math.Sqrt((seen.X * seen.X) + (seen.Y * seen.Y));
        _state.Magnetometer = tiltVariance > RoughestTilt ? SensorStatus.Waiting : horizontal < 1e-6 ? SensorStatus.Disturbed : SensorStatus.Used;
        if (_state.Magnetometer != SensorStatus.Used || seconds == 0)
        {
            return;
        }

        // Heading alone is von Mises, so its posterior is the sum of two phasors. F turns about the vertical by that sum's angle, and
        // gains its length there. Adding north as a direction would do the same for heading, but would also hold and drag tilt.
        double before = svd.Kappa.Dot(share), weight = _fieldWeight * seconds * horizontal;
        (double along, double across) = (before + (weight * seen.Y), weight * seen.X);
        double after = Math.Sqrt((along * along) + (across * across));
        Rotation turn = after == 0 ? Rotation.Identity : along >= 0 ? new(0, 0, across, after + along) : new(0, 0, after - along, across);
        Believe(new ProperSvd(turn.Normalized() * svd.U, svd.V, svd.Kappa).PlusConcentration(vertical, after - before));
    }

    public override void Observe(int source, in SourceReading reading)
    {
        Believe(_state.Svd.Plus(reading.Evidence));
        _state.SourcesSeen |= 1u << source;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Rounding(in ProperSvd svd) => 1e-9 + (1e-13 * svd.Kappa.Z);

    private void Advance(in Rotation turn, in Mat3 noiseInBody)
    {
        _state.Mean *= turn;
        Believe(Propagation.Step(_propagator, Belief.Of(_state.Svd), turn, noiseInBody).Svd);
    }

    private void Believe(in ProperSvd svd)
    {
        // A κ that is only rounding must not pass for a measurement.
        bool hasOneMean = svd.Kappa.X > Rounding(svd), isUniform = svd.Kappa.Z <= Rounding(svd);
        _state.Mean = hasOneMean ? svd.Mean : isUniform ? _state.Mean.Normalized() : NearestMean(svd);
        _state.HeadingKnown |= hasOneMean;
        _state.Svd = new(svd.U, svd.V, isUniform ? default : new(hasOneMean ? svd.Kappa.X : 0, svd.Kappa.Y, svd.Kappa.Z));
    }

    /// <summary>Of the means about the free axis, the one nearest to the last.</summary>
    private Rotation NearestMean(in ProperSvd svd)
    {
        (Rotation last, Vec3 freeAxis) = (_state.Mean, svd.U * Vec3.UnitX);
        Rotation mean = (Rotation.Between(last * (svd.V * Vec3.UnitX), freeAxis) * last).Normalized();
        if (_state.Svd.Kappa.Z == 0 && Math.Abs(freeAxis.Z) > 1 - 1e-12)
        {
            // The first levelling may be a large turn, and the shortest one would change yaw.
            (double roll, double pitch, _) = mean.ToRollPitchYaw();
            return Rotation.FromRollPitchYaw(roll, pitch, last.ToRollPitchYaw().Z);
        }

        return mean;
    }

    private struct State
    {
        public ProperSvd Svd;
        public Rotation Mean;
        public bool HeadingKnown;
        public int Gaps;
        public SensorStatus Accelerometer;
        public SensorStatus Magnetometer;
        public uint SourcesSeen;
    }
}
