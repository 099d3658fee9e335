using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// The matrix Fisher filter with a Gaussian vector x of sensor errors and motion beside it; docs/full-filter.md has the model.
/// Each sample only turns the mean and adds to a few sums. This class feeds those to the parts, 20 times a second.
/// </summary>
internal sealed partial class FullEstimator : Estimator
{
    private const double UpdateSeconds = 0.05;

    /// <summary>The concentration of one accelerometer reading as "up", and of one field reading as north: about 12° and 18°.</summary>
    private const double RoughTilt = 25;
    private const double RoughHeading = 10;

    /// <summary>A correction of a settled belief that is larger than this, in radians, is a jump.</summary>
    private const double JumpAngle = 0.1;
    private const double SettlingSeconds = 2;

    /// <summary>The motion models overstate their noise, so they expect this many times the corrections that a gyro deserves.</summary>
    private const double ModelCaution = 5;

    private readonly Sources _sources = new();
    private FilterOptions _options;
    private State _state;

    public FullEstimator(FilterOptions options)
    {
        _options = options;
        Reset(options.InitialF);
    }

    public override Mat3 F => _state.Published.Spread * _state.Strapdown.Axes;

    public override Rotation Mean => _state.Strapdown.Mean;

    public override Mat3 CovarianceInWorld => _state.Published.Covariance;

    public override bool HeadingKnown => Attitude.KnowsHeading;

    public override int JumpCount => _state.Jumps;

    public override Calibration Calibration => new(Gaussian.Mean.Get3(X.GyroBias), Gaussian.Mean.Get3x3(X.GyroScale), _state.Compass.HardIron(Gaussian.Mean));

    public override SensorStatus AccelerometerStatus => _state.Accelerometer;

    public override SensorStatus MagnetometerStatus => _state.Compass.Status;

    private ref FisherAttitude Attitude => ref _state.Belief.Attitude;

    private ref ConditionalGaussian Gaussian => ref _state.Belief.X;

    private ref Strapdown Strapdown => ref _state.Strapdown;

    private bool HeadingIsMeasured => _state.Now - _state.HeadingMeasuredAt < 2;

    private bool HasJustSpun => _state.Now - _state.SpunAt < 1.5;

    public override SensorStatus SourceStatus(int source) => _sources.Status(source);

    public override void Configure(FilterOptions options)
    {
        if (options.MotionModel != _options.MotionModel)
        {
            _state.Translation.Restart(ref Gaussian, options.MotionModel);
        }

        _options = options;
    }

    public override void Reset(in Mat3 f) => Reset(f, Rotation.Identity, now: 0);

    public override void CopyFrom(Estimator other)
    {
        _state = ((FullEstimator)other)._state;
        _sources.CopyFrom(((FullEstimator)other)._sources);
    }

    public override void Predict(in Vec3 rate, double seconds)
    {
        Strapdown.Turn(rate, seconds);
        _state.Now += seconds;
    }

    public override void ObserveForce(in Vec3 force, double seconds) => Strapdown.AddForce(force, seconds);

    public override void ObserveField(in Vec3 field, double seconds) => Strapdown.AddField(field, seconds);

    public override void EndSample()
    {
        Strapdown.EndSample();
        _state.SpunAt = Strapdown.Clipping.IsNearRange ? _state.Now : _state.SpunAt;
        if (Strapdown.LostAngle > 0)
        {
            LoseAngle();
        }

        // Waiting for one more sample would hold the sums too long. A sensor's first reading does not wait at all.
        if (_state.Now + Strapdown.StepSeconds - _state.UpdatedAt > UpdateSeconds + 1e-6
            || (_state.Accelerometer == SensorStatus.NoData && Strapdown.Imu.ForceSeconds > 0)
            || (_state.Compass.Status == SensorStatus.NoData && Strapdown.Field.Seconds > 0))
        {
            Update();
        }
    }

    public override void Observe(int source, in Mat3 evidence)
    {
        Propagate();
        Mat3 relative = evidence * Attitude.Mean.ToMatrix().Transposed();
        var verdict = Verdict.On(evidence, Attitude.Honest);
        if (!verdict.IsOutlier)
        {
            AddEvidence(verdict.Weight * relative);
            _sources.Agree(source, verdict.IsWholeAttitude, _state.Now);
        }
        else if (_sources.Disagree(source, relative, _state.Now))
        {
            Belief claimed = Belief.Of(evidence);
            _state.Memento.Undo(ref Gaussian, _state.Now, FisherAttitude.Of(claimed, Attitude.Mean).Mean.AngleTo(Attitude.Mean));
            StartOver(claimed);
            _sources.Agree(source, verdict.IsWholeAttitude, _state.Now);
            _state.HeadingMeasuredAt = _state.Now;
        }

        Publish();
    }

    private void Reset(in Mat3 f, Rotation near, double now)
    {
        _sources.Clear();
        _state = new() { Now = now, Compass = Compass.Start(_options.InitialCalibration.HardIron), HeadingMeasuredAt = double.NegativeInfinity, SpunAt = double.NegativeInfinity };
        Attitude = FisherAttitude.Of(Belief.Of(f), near);
        _state.Gyro = GyroModel.Start(ref Gaussian, _options.InitialCalibration);
        Translation.SetPriors(ref Gaussian);
        _state.Memento = Memento.Of(Gaussian.Mean, now);
        ForgetMotion();
        Publish();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Update()
    {
        Propagate();
        if (Strapdown.Raw.ForceSeconds > 0)
        {
            UseAccelerometer(_state.Impulse / Strapdown.Raw.ForceSeconds, Strapdown.Raw.ForceSeconds);
        }

        if (Strapdown.Field.Seconds > 0)
        {
            UseMagnetometer();
        }

        if (Strapdown.Raw.Seconds > 0)
        {
            _state.Gyro.Noise.Update(Strapdown.Raw, _sources.Vouch(_state.Now));
            _state.Gyro.Update(ref Gaussian, Strapdown.Raw, Attitude, Strapdown.Axes, HeadingIsMeasured);
        }

        (Strapdown.Raw, Strapdown.Field, _state.Impulse) = (default, default, Vec3.Zero);
        if (Gaussian.HasEvidence)
        {
            Correct(Gaussian.TakeEvidence(), ModelCaution);
        }

        ReviewWhatWasLearnt();
        _state.UpdatedAt = _state.Now;
        Publish();
    }

    /// <summary>Brings the belief up to the latest sample.</summary>
    private void Propagate()
    {
        ref ImuSums imu = ref Strapdown.Imu;
        _state.Impulse += imu.ForceInWorld;
        if (imu.ForceSeconds > 0 && imu.Seconds > 0 && Attitude.IsConcentrated)
        {
            _state.Translation.Predict(ref Gaussian, imu, 1 / imu.Seconds * imu.Axes, _options);
        }

        if (imu.Seconds > 0)
        {
            Mat3 densitySquared = _options.GyroNoiseDensity is { } given
                ? Strapdown.Axes * Mat3.Diagonal(given.Times(given)) * Strapdown.Axes.Transposed()
                : _state.Gyro.Noise.DensitySquared * Mat3.Identity;
            double headingWalk = _sources.Vouch(_state.Now) ? 0 : imu.Seconds * HeadingWalk.DensitySquared(Attitude, HeadingIsMeasured, MagnetometerStatus == SensorStatus.Used);
            Mat3 noise = (imu.Seconds * densitySquared) + Mat3.Diagonal(imu.UnseenVariance, imu.UnseenVariance, imu.UnseenVariance + headingWalk);
            _state.Belief.Propagate(_options.Propagator, imu, Strapdown.Mean, noise);
            _state.Gyro.Age(ref Gaussian, imu.Seconds);
            _state.RateInWorld = Strapdown.Axes * (imu.Turn / imu.Seconds);
            _state.Published.NoteMotion(_state.RateInWorld, imu.Seconds, 0.5 * UpdateSeconds * densitySquared.Trace / 3);
        }

        imu = default;
    }

    private void UseAccelerometer(Vec3 force, double seconds)
    {
        _state.Accelerometer = SensorStatus.Used;
        if (!Attitude.IsConcentrated)
        {
            Level(force, seconds);
        }
        else if (_state.Watch.Check(force, seconds, Attitude.TiltVariance, HasJustSpun) is { } up && !_sources.Vouch(_state.Now))
        {
            Relevel(up, Math.Atan2(up.Cross(Vec3.UnitZ).Length, up.Z));
        }
        else if (_state.Watch.IsDoubtful)
        {
            _state.Accelerometer = SensorStatus.Outlier;
            _state.Translation.Restart(ref Gaussian, _options.MotionModel);
        }
        else
        {
            _state.Translation.Observe(ref Gaussian, Attitude, Strapdown.Axes, Strapdown.Raw.Force / seconds, _options);
        }
    }

    /// <summary>While the belief is too wide to integrate a velocity in, the force is the paper's direction measurement.</summary>
    private void Level(in Vec3 force, double seconds)
    {
        (bool first, double yaw) = (!Attitude.KnowsTilt, Attitude.Mean.ToRollPitchYaw().Z);
        Correct(RoughTilt * (first ? 1 : 4 * seconds) / Math.Max(force.Length, Gravity) * Mat3.Outer(Vec3.UnitZ, force));
        if (Attitude.KnowsTilt && !Attitude.KnowsHeading && !HeadingIsMeasured)
        {
            // The shortest turn to level changes yaw, which should carry on from where it was.
            double back = first ? yaw - Attitude.Mean.ToRollPitchYaw().Z : 0;
            _state.Belief.PinHeading(back);
            Strapdown.Field.Turn(Rotation.Exp(new(0, 0, back)));
            Strapdown.Align(Attitude.Mean, Gaussian.Mean);
        }
    }

    private void UseMagnetometer()
    {
        if (!Attitude.KnowsTilt || _state.Watch.IsDoubtful)
        {
            _state.Compass.Status = SensorStatus.Waiting;
            return;
        }

        Compass.Surroundings now = new(2 * Attitude.TiltVariance, Attitude.Covariance.Row2.Z, _state.RateInWorld, HeadingKnown, _sources.SecondsSinceVouching(_state.Now), HasJustSpun, _options.MagNoiseDensity);
        Vec3? newNorth = _state.Compass.Observe(ref Gaussian, Strapdown.Field, now);
        _state.HeadingMeasuredAt = _state.Compass.Status == SensorStatus.Used ? _state.Now : _state.HeadingMeasuredAt;
        if (newNorth is not { } north)
        {
            return;
        }

        double errorAngle = Math.Abs(Math.Atan2(north.X, north.Y));
        if (HeadingKnown && _state.Compass.IsGross(north) && _state.Watch.Force.Z > 0.5 * Gravity)
        {
            // Heading follows from the next field.
            Relevel(_state.Watch.Force.Normalized(), errorAngle);
            return;
        }

        if (HeadingKnown && errorAngle > JumpAngle)
        {
            _state.Memento.Undo(ref Gaussian, _state.Now, errorAngle);
            _state.Jumps++;
        }

        _state.Belief.PinHeading();
        AddEvidence(RoughHeading * Mat3.Outer(Vec3.UnitY, north));
    }

    private void AddEvidence(in Mat3 evidence)
    {
        bool concernsHeading = evidence.Row0.LengthSquared + evidence.Row1.LengthSquared > 1e-12 * evidence.Row2.LengthSquared;
        _state.HeadingMeasuredAt = concernsHeading ? _state.Now : _state.HeadingMeasuredAt;
        if (concernsHeading && Attitude.IsPinned)
        {
            _state.Belief.Replace(Attitude.Honest);
        }

        Correct(evidence);
    }

    private void Correct(in Mat3 evidence, double caution = 1)
    {
        (double tiltVariance, bool wasConcentrated) = (Attitude.TiltVariance, Attitude.IsConcentrated);
        Rotation turn = _state.Belief.Correct(evidence);
        if (wasConcentrated)
        {
            _state.Gyro.Noise.AddCorrection(new(2 * turn.X, 2 * turn.Y, 0), 2 * (tiltVariance - Attitude.TiltVariance) / caution);
            _state.Jumps += 4 * turn.Imaginary.LengthSquared > (JumpAngle * JumpAngle) + (16 * tiltVariance) && _state.Now > SettlingSeconds ? 1 : 0;
        }
        else
        {
            Strapdown.Field.Turn(turn);
            (_state.Impulse, _state.RateInWorld) = (turn * _state.Impulse, turn * _state.RateInWorld);
            ForgetMotion();
        }
    }

    private void Publish()
    {
        Strapdown.Align(Attitude.Mean, Gaussian.Mean);
        _state.Published.Update(Attitude, _sources.Vouch(_state.Now) ? 0 : Strapdown.StepSeconds);
    }

    /// <summary>All in one value, so that a checkpoint is one copy. Times are seconds of integration since the start.</summary>
    private struct State
    {
        public Strapdown Strapdown;
        public Published Published;
        public JointBelief Belief;
        public GyroModel Gyro;
        public Translation Translation;
        public TiltWatch Watch;
        public Compass Compass;
        public Memento Memento;
        public Vec3 Impulse;
        public Vec3 RateInWorld;
        public double Now;
        public double UpdatedAt;
        public double HeadingMeasuredAt;
        public double SpunAt;
        public int Jumps;
        public SensorStatus Accelerometer;
    }
}
