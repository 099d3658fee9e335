using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// The matrix Fisher filter with a Gaussian vector of sensor errors and motion beside it; docs/full-filter.md has the model.
/// Each sample only turns the mean and adds to a few sums. This class updates the belief from them, and publishes it.
/// </summary>
internal sealed class FullEstimator : Estimator
{
    /// <summary>How often the belief is updated: while it is young or challenged, and once it has settled.</summary>
    private const double UpdateSeconds = 0.1;
    private const double SettledUpdateSeconds = 0.2;

    /// <summary>In radians: a correction this much larger than the belief allowed for is a jump.</summary>
    private const double JumpAngle = 0.03;

    /// <summary>In radians: beyond this deviation of an angle lost by clipping, the attitude is not worth keeping.</summary>
    private const double LargestLostAngle = 0.3;

    private readonly Settings _settings;
    private readonly HypothesisBank _bank;
    private State _state;

    public FullEstimator(FilterOptions options)
    {
        _settings = new(options);
        _bank = new(_settings);
        Sensors = Leader.Sensors;
        Reset(options.InitialF, Rotation.Identity);
    }

    public override Mat3 F => _state.FFromAxes.TimesInline(Sensors.Gyro.Axes);

    public override Rotation Mean => _state.Turn * Sensors.Gyro.Mean;

    public override Mat3 CovarianceInWorld => _state.Covariance;

    public override Mat3 Concentration => _state.Concentration;

    public override bool HeadingKnown => _state.Covariance.Row2.Z < Curvature.LooseHeading;

    public override int JumpCount => _state.Jumps;

    public override JumpCause JumpCause => _state.JumpCause;

    public override long CorrectionCount => _state.CorrectionCount;

    public override Rotation Corrections => _state.Corrections;

    public override double ForceVariance => Sensors.Accelerometer.ReadingVariance;

    public override Calibration Calibration => Sensors.Calibration(Leader.Belief.X);

    public override ImuError[] ImuErrors => Sensors.ImuErrors(Leader.Belief.X);

    public override int ClipCount => Sensors.Gyro.Clipping.Count;

    public override Vec3 GyroBias => Leader.Belief.X[Sensors.Gyro.Bias.Block];

    public override Mat3 RateCovariance => Sensors.Gyro.RateCovariance;

    public override SensorCheck AccelerometerCheck => new(Sensors.Accelerometer.Status, Sensors.Accelerometer.Misfit);

    public override SensorCheck MagnetometerCheck => new(Sensors.Compass.Status, Sensors.Compass.Misfit);

    public override bool IsAtRest => Sensors.Gyro.Stillness > 0.5;

    public override Norths Norths => new(
        Sensors.Sources.DefineWorld ? null : Leader.Heading.OfSources,
        Sensors.Velocities.North?.In(Leader.Belief.X),
        Sensors.Compass.North?.In(Leader.Belief.X));

    private Hypothesis Leader => _bank.Leader;

    /// <summary>The leader's, kept at hand since every sample needs them.</summary>
    private SensorSuite Sensors { get; set; }

    public override SensorCheck SourceCheck(int source) => Sensors.Sources.Check(source);

    public override SensorCheck VelocityCheck(int source) => Sensors.Velocities.Check(source);

    public override SourceCalibration Refinement(int source, int revision) => Sensors.Sources.Refinement(source, revision);

    public override VelocityErrors? VelocityErrors(int source) => Sensors.Velocities.Errors(source);

    /// <summary>At rest an error of the bias and one of tilt cancel. So x gives their joint part, and only what is published beyond it is added.</summary>
    public override Mat3 AccelerationCovariance(in Vec3 force, in Rotation mean, in Mat3 covariance)
    {
        // The IMU's mounting and its stamps do not matter to its own reading.
        Mat3 beyond = covariance - Sensors.Gyro.OwnError - (Leader.Belief.IsCoupled ? Leader.Belief.Covariance : default);
        Mat3 tilt = 0.5 * Math.Max(beyond.Row0.X + beyond.Row1.Y, 0) * SensorModel.Horizontal;
        return Sensors.Accelerometer.AccelerationCovariance(force) + base.AccelerationCovariance(force, mean, tilt);
    }

    public override void Configure(FilterOptions options) => _settings.Options = options;

    public override void MakeRoomForSources() => _bank.MakeRoomForSources();

    public override void Reset(in Mat3 f, in Rotation near)
    {
        _state = new() { SecondsToUpdate = UpdateSeconds, AwaitsSensor = true, Corrections = Rotation.Identity };
        _bank.Reset(Belief.Of(f), near);
        Publish(default);
    }

    public override void Forget(Misread misread)
    {
        _bank.DropChallengers();
        Update();
        _bank.DropChallengers();
        Leader.Forget(misread);
        Update();
    }

    public override void ReverseTime(double freeYaw)
    {
        _bank.DropChallengers();
        Leader.Update();
        _settings.TimeDirection *= -1;
        Leader.ReverseTime();
        Leader.TurnFreeHeading(freeYaw - Leader.Mean.ToRollPitchYaw().Z);
        Publish(default);
    }

    public override void WriteTo(Tape? tape)
    {
        _bank.WriteTo(tape);
        _bank.NoteUpdated(Mean);
    }

    public override void CopyFrom(Estimator other)
    {
        _state = ((FullEstimator)other)._state;
        _bank.CopyFrom(((FullEstimator)other)._bank);
    }

    public override void Predict(in Vec3 rate, double seconds)
    {
        foreach (Hypothesis hypothesis in _bank.Running)
        {
            hypothesis.Sensors.Gyro.Turn(rate, seconds);
        }
    }

    public override void AddRateNoise(double densitySquared, double seconds)
    {
        foreach (Hypothesis hypothesis in _bank.Running)
        {
            hypothesis.Sensors.Gyro.AddNoise(densitySquared, seconds);
        }
    }

    public override void ObserveForce(in Vec3 force, double seconds)
    {
        foreach (Hypothesis hypothesis in _bank.Running)
        {
            hypothesis.Sensors.Accelerometer.Add(force, seconds);
        }
    }

    public override void ObserveField(in Vec3 field, double seconds)
    {
        foreach (Hypothesis hypothesis in _bank.Running)
        {
            hypothesis.Sensors.Compass.Add(field, seconds);
        }
    }

    public override void Observe(int source, in SourceReading reading)
    {
        foreach (Hypothesis hypothesis in _bank.Running)
        {
            hypothesis.Sensors.Sources.Add(source, reading);
        }

        if (Sensors.Sources.NeedsUpdate)
        {
            Update();
        }
    }

    public override void ObserveVelocity(int source, in VelocityReading reading)
    {
        foreach (Hypothesis hypothesis in _bank.Running)
        {
            hypothesis.Sensors.Velocities.Add(source, reading);
        }
    }

    public override void EndSample()
    {
        foreach (Hypothesis hypothesis in _bank.Running)
        {
            hypothesis.Sensors.Gyro.EndSample();
        }

        Gyro gyro = Sensors.Gyro;
        if (gyro.Clipping.IsNearRange)
        {
            _bank.NoteSpin();
        }

        if (gyro.Clipping.LostAngle > LargestLostAngle)
        {
            gyro.Clipping.TakeLostAngle();
            Coast(Math.PI / UnseenRate);
        }
        else if (gyro.Seconds + gyro.StepSeconds > _state.SecondsToUpdate || (_state.AwaitsSensor && Sensors.NeedsUpdate))
        {
            Update();
        }
    }

    public override void Coast(double seconds)
    {
        Rotation before = Mean;
        _bank.DropChallengers();
        Leader.Update();
        _bank.NoteUpdated(before);
        Mat3 unseenTurn = Mat3.Scalar(Math.Min(SensorModel.Square(UnseenRate * seconds), 100));
        Belief widened = Propagation.Step(_settings.Options.Propagator, Leader.Belief.Whole, Rotation.Identity, unseenTurn);
        Leader.Assume(FailureMode.LostTurn, widened);
        Leader.Seconds = 0;
        _state.Jumps++;
        _state.JumpCause = JumpCause.None;
        _state.CorrectionCount++;
        _state.SecondsToUpdate = -1;
        Publish(default);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Update()
    {
        double seconds = Sensors.Gyro.Seconds;
        Rotation before = Mean;
        bool wasSettled = Leader.Belief.IsCoupled;
        FailureMode? proved = _bank.Update(seconds);
        bool leaderChanged = proved is not null;
        Sensors = Leader.Sensors;
        Mat3 inflation = Leader.Belief.IsCoupled ? Leader.Inflation + _bank.Disagreement : default;
        if (!Leader.IsSound || !inflation.IsFinite)
        {
            _bank.Reset(Belief.Uniform, before);
            inflation = default;
            leaderChanged = true;
        }

        Rotation correction = Leader.Mean * before.Inverse();
        _state.Corrections = (correction * _state.Corrections).Normalized();
        _state.CorrectionCount++;
        Vec3 turn = correction.Log();
        double allowed = leaderChanged ? 0 : 16 * turn.Dot(_state.Covariance * turn) / turn.LengthSquared;
        bool jumped = wasSettled && turn.LengthSquared > SensorModel.Square(leaderChanged ? JumpAngle : 3 * JumpAngle) + allowed;
        if (jumped && (leaderChanged || !_state.HasJustJumped))
        {
            _state.Jumps++;
            _state.JumpCause = proved?.Cause ?? JumpCause.None;
        }

        _state.HasJustJumped = jumped;
        _state.SecondsToUpdate = 1e-6 + (_bank.IsSettled ? SettledUpdateSeconds : UpdateSeconds);
        _state.AwaitsSensor = Sensors.Accelerometer.Status == SensorStatus.NoData || Sensors.Compass.Status == SensorStatus.NoData;
        Publish(inflation);
        _bank.NoteUpdated(before);
    }

    private void Publish(in Mat3 inflation)
    {
        (JointBelief belief, Heading heading) = (Leader.Belief, Leader.Heading);
        Mat3 turn = heading.Turn.ToMatrix();
        Mat3 covariance = inflation + (belief.IsCoupled ? belief.X.Project(heading.Error) : turn * belief.Covariance * turn.Transposed());
        _state.Turn = heading.Turn;
        _state.Covariance = Curvature.WithHeading(covariance, belief.IsCoupled ? heading.Excess : 0);
        _state.Concentration = belief.IsCoupled ? Curvature.OfCovariance(covariance, heading.Excess) : turn * belief.Concentration * turn.Transposed();
        _state.FFromAxes = Curvature.Spread(_state.Concentration) * turn;
    }

    private struct State
    {
        /// <summary>From the leader's axes to the published ones.</summary>
        public Rotation Turn;
        public Mat3 FFromAxes;
        public Mat3 Concentration;
        public Mat3 Covariance;
        public int Jumps;
        public JumpCause JumpCause;
        public long CorrectionCount;
        public Rotation Corrections;
        public bool HasJustJumped;
        public bool AwaitsSensor;
        public double SecondsToUpdate;
    }
}
