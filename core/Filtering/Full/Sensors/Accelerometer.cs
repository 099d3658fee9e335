using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// The accelerometer, whose true force is (1 − s)(reading − b) on each axis. Its reading is not taken for "up".
/// It is integrated to a velocity, which a tilt error makes grow without end, and other models say what that velocity can be.
/// </summary>
internal sealed class Accelerometer(JointBelief belief, Settings settings, Gyro gyro) : SensorModel<Accelerometer.State>(belief)
{
    /// <summary>In m/s²: the noise per √Hz, and the bias's random walk per √s and its usual deviation.</summary>
    private const double Noise = 0.02;
    private const double BiasWalk = 6e-4;
    private const double BiasDeviation = 0.05;

    /// <summary>For how long what was learnt of the scale is remembered.</summary>
    private const double ScaleMemorySeconds = 2000;

    /// <summary>A lasting manoeuvre looks like a bias, so that prior's tail is light.</summary>
    private const double BiasTailWeight = 0.03;

    /// <summary>What a second of force adds to F's concentration, while F is too wide to integrate a velocity in.</summary>
    private const double LevellingPerSecond = 50;

    /// <summary>In m/s²: the smoothed acceleration that is a misfit, upwards and along the ground.</summary>
    private const double VerticalTolerance = 2;
    private const double HorizontalTolerance = 0.7;

    public static Vec3 Gravity => new(0, 0, Estimator.Gravity);

    /// <summary>The block of the velocity in m/s, a vector of the world.</summary>
    public int Velocity => _state.Velocity;

    public int Bias => _state.Bias.Block;

    public Vec3 ScaleError => X[_state.Scale.Block];

    public SensorStatus Status => _state.Status;

    /// <summary>
    /// The time that the readings since the last update stand for, their corrected mean in the body, and the mean acceleration in the
    /// world.
    /// </summary>
    public double Seconds => _state.Seconds;

    public Vec3 MeanForce => _state.InBody / Seconds;

    public Vec3 Acceleration => Seconds > 0 ? (_state.InWorld / Seconds) - Gravity : Vec3.Zero;

    public Vec3 BriefAcceleration => _state.HalfSmooth - Gravity;

    /// <summary>In m/s: the velocity gained since the last update, up to the gyro's moment.</summary>
    public Vec3 Gained => gyro.Seconds * Acceleration;

    /// <summary>From 0 to 1: how near the force's size has lately been to gravity.</summary>
    public double Calm => 1 / (1 + (_state.Agitation / VerticalTolerance));

    /// <summary>In m/s²: how far the smoothed force exceeds gravity.</summary>
    public double ExcessForce => _state.Smooth.Length - Estimator.Gravity;

    /// <summary>In (m/s²)²: the noise of one reading. Motion only adds to their roughness, so the smoothest so far bound it.</summary>
    public double ReadingVariance => _state.LeastRoughness;

    public override Prior[] Priors => [_state.Bias, _state.Scale];

    public override double Misfit => VerticalMisfit + Square(Lasting / HorizontalTolerance);

    /// <summary>A lasting acceleration may be a tilt instead.</summary>
    public override Mat3 Inflation => Math.Min(Square(Lasting / Estimator.Gravity), 1) * Horizontal;

    /// <summary>A tilt error takes from the force's upward part, which a real acceleration along the ground does not.</summary>
    private double VerticalMisfit => Square(_state.Smooth.Z - Estimator.Gravity) / (Square(VerticalTolerance) + _state.Agitation);

    /// <summary>In m/s²: the acceleration along the ground that has lasted, and is no bend.</summary>
    private double Lasting => _state.LastingAlongGround;

    /// <summary>Only a calm force shows the vertical. And only a gyro in doubt is overruled by one along the ground, which a manoeuvre has too.</summary>
    public override double Loss(FailureMode fault)
    {
        double loss = (FailureMode.GrossLoss * Saturated(VerticalMisfit)) + (fault == FailureMode.LostTurn ? Lasting : 0);
        return fault.LosesAttitude ? Calm * loss : 0;
    }

    public override void Reset()
    {
        base.Reset();
        Unlearn();
        _state.Velocity = Belief.AddWorldVector();
    }

    public override void Assume(FailureMode fault)
    {
        _state.Cornering = fault.LosesAttitude ? Vec3.Zero : _state.Cornering;

        // What was smoothed before lies in other axes.
        _state.Age = fault == FailureMode.LostTurn ? 0 : _state.Age;
    }

    /// <summary>Of a corrected force less gravity, in the body, as far as x holds its errors.</summary>
    public Mat3 AccelerationCovariance(in Vec3 force) => X.Project(
        Term.Of(Bias),
        new(_state.Scale.Block, Mat3.Diagonal(force)),
        new(JointBelief.Error, Belief.IsCoupled ? gyro.Axes.Transposed() * Mat3.Hat(Gravity) : default));

    /// <summary>The velocity gained in some seconds up to now, which may be negative, and the acceleration when they began.</summary>
    public (Vec3 Gained, Vec3 Acceleration) Since(double seconds)
    {
        (Vec3 gained, Vec3 acceleration, double spanSeconds) = (Vec3.Zero, Acceleration, gyro.Seconds);
        for (int i = 0; i < Past.Length && seconds > spanSeconds; i++)
        {
            gained += spanSeconds * acceleration;
            seconds -= spanSeconds;
            (acceleration, spanSeconds) = _state.Past[i];
        }

        return (gained + (seconds * acceleration), acceleration);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in Vec3 reading, double seconds)
    {
        // Like the rate, the force describes the middle of its step.
        Vec3 impulse = seconds * (reading - _state.BiasNow).Times(_state.ForceFromReading);
        _state.InWorld += gyro.Axes * (impulse - (0.5 * Math.Min(seconds, gyro.Seconds) * gyro.Rate.Cross(impulse)));
        _state.InBody += impulse;
        Vec3 change = reading - _state.LastReading;
        _state.Kinks += ++_state.Readings > 2 ? seconds * (change - _state.LastChange).LengthSquared : 0;
        _state.LastReading = reading;
        _state.LastChange = change;
        _state.Seconds += seconds;
    }

    public override void Predict()
    {
        if (Seconds > 0)
        {
            _state.Age += Seconds;
            double quick = Share(Seconds, Math.Min(_state.Age - Seconds, BriefSeconds));
            double slow = Share(Seconds, Math.Min(_state.Age - Seconds, RecentSeconds));
            Vec3 cornering = Belief.IsCoupled ? new Vec3(0, 0, gyro.MeanAxes.Row2.Dot(gyro.MeanRate)).Cross(X[Velocity]) : Vec3.Zero;
            _state.Agitation += slow * (Square((_state.InWorld.Length / Seconds) - Estimator.Gravity) - _state.Agitation);
            _state.HalfSmooth += quick * ((_state.InWorld / Seconds) - _state.HalfSmooth);
            _state.Smooth += quick * (_state.HalfSmooth - _state.Smooth);
            _state.Lasting += slow * (_state.HalfSmooth - _state.Lasting);
            _state.Cornering += slow * (cornering - _state.Cornering);
            NoteRoughness();
        }

        // What no motion shows must fade. Otherwise the slightest pull on it adds up in a day.
        if (_state.Fading.Take(Seconds) is > 0 and var share)
        {
            _state.Scale.Fade(X, share * LongSeconds / ScaleMemorySeconds);
            _state.Bias.WanderWithin(X, settings.Options.AccelRandomWalk is null ? share * LongSeconds * Square(BiasWalk) : 0);
        }

        _state.Bias.Wander(X, Seconds * Square(settings.Options.AccelRandomWalk ?? 0));
        Carry(Velocity);
    }

    /// <summary>Carries a velocity of the world over the time since the last update.</summary>
    public void Carry(int velocity)
    {
        if (Seconds == 0 || !Belief.IsCoupled)
        {
            return;
        }

        // The measured force holds the residual's noise, which would bias the scale. So only a clear, lasting acceleration joins gravity.
        Vec3 lasting = _state.Lasting - Gravity;
        double clarity = Saturated(Square(lasting.LengthSquared / Square(HorizontalTolerance)));
        Vec3 forceInBody = gyro.MeanAxes.TransposeTimes(Gravity + (clarity * lasting));
        Mat3 byBias = -Seconds * gyro.MeanAxes;
        X.Evolve(
            velocity,
            Term.Of(velocity),
            new(JointBelief.Error, Mat3.Hat(-Seconds * Gravity)),
            new(JointBelief.TurnError, Mat3.Hat(-X[velocity])),
            new(Bias, byBias),
            new(_state.Scale.Block, byBias.TimesDiagonal(forceInBody)));
        X.AddNoise(velocity, Mat3.Scalar(Seconds * Square(settings.Options.AccelNoiseDensity ?? Noise)));
        X[velocity] += Seconds * Acceleration;
    }

    public override void Observe()
    {
        _state.Bias.Review(X, gyro.PriorScale);
        _state.Scale.Review(X, gyro.PriorScale);
    }

    public override void Conclude()
    {
        if (Seconds == 0)
        {
            return;
        }

        gyro.Noise.NoteForce(MeanForce, Seconds);
        _state.Status = _state.Smooth.Z < 0.5 * _state.Smooth.Length ? SensorStatus.Outlier : SensorStatus.Used;
        if (!Belief.IsCoupled)
        {
            Level();
        }
    }

    public override void Begin()
    {
        Mat3 correction = gyro.Correction;
        _state.HalfSmooth = correction * _state.HalfSmooth;
        _state.Smooth = correction * _state.Smooth;
        _state.Lasting = correction * _state.Lasting;
        _state.Cornering = correction * _state.Cornering;
        double square = Math.Min(_state.Lasting.Horizontal.LengthSquared, (_state.Lasting - _state.Cornering).Horizontal.LengthSquared);
        _state.LastingAlongGround = (1 - Belief.Aiding) * Math.Sqrt(Math.Max(square - (0.1 * _state.Agitation), 0));
        Span<(Vec3, double)> past = _state.Past;
        past[..^1].CopyTo(past[1..]);
        past[0] = ((correction * (Acceleration + Gravity)) - Gravity, gyro.Seconds);
        _state.Seconds = _state.Kinks = 0;
        _state.InBody = _state.InWorld = Vec3.Zero;
        _state.BiasNow = X[Bias];
        _state.ForceFromReading = Vec3.Ones - ScaleError;
    }

    public override void Unlearn()
    {
        _state.Bias.Restart(X, settings.Options.InitialCalibration.AccelBias, BiasDeviation, BiasTailWeight);
        _state.Scale.Restart(X, settings.Options.InitialCalibration.AccelScaleError, Gyro.ScaleDeviation);
    }

    /// <summary>White noise gives each axis second differences of six times its variance.</summary>
    private void NoteRoughness()
    {
        double roughness = _state.Roughness.Add(_state.Kinks / (18 * Seconds), Seconds, RecentSeconds);
        _state.LeastRoughness = _state.Age < RecentSeconds ? roughness : Math.Min(_state.LeastRoughness, roughness);
    }

    /// <summary>The paper's direction measurement. It is linear in the force, so accelerations that average to zero cancel.</summary>
    private void Level()
    {
        bool wasUniform = Belief.Attitude.Kappa.Z < 1e-3;
        double yaw = Belief.Mean.ToRollPitchYaw().Z;
        Vec3 impulse = gyro.Axes.TransposeTimes(_state.InWorld);
        Belief.AddEvidence(Mat3.Outer(Vec3.UnitZ, LevellingPerSecond / Estimator.Gravity * impulse));
        if (wasUniform)
        {
            // The shortest turn to level changes yaw, which should carry on from where it was.
            Belief.TurnHeading(yaw - Belief.Mean.ToRollPitchYaw().Z);
        }
    }

    /// <summary>The mean acceleration and the length of the latest spans, newest first.</summary>
    [InlineArray(Length)]
    internal struct Past
    {
        public const int Length = 4;
        private (Vec3, double) _span;
    }

    internal struct State
    {
        public Past Past;
        public Vec3 BiasNow;
        public Vec3 ForceFromReading;
        public Vec3 InWorld;
        public Vec3 InBody;
        public double Seconds;
        public long Readings;
        public Vec3 LastReading;
        public Vec3 LastChange;

        /// <summary>The integral since the last update of the readings' squared second differences; its running mean, and the least of that.</summary>
        public double Kinks;
        public MeanSquare Roughness;
        public double LeastRoughness;
        public Prior Bias;
        public Prior Scale;
        public SlowFading Fading;
        public int Velocity;
        public Vec3 HalfSmooth;
        public Vec3 Smooth;
        public Vec3 Lasting;
        public double LastingAlongGround;
        public Vec3 Cornering;
        public double Age;

        /// <summary>In (m/s²)²: the recent mean square by which the force's size has differed from gravity.</summary>
        public double Agitation;
        public SensorStatus Status;
    }
}
