using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// Velocity sources, in the body or in the world. They measure a velocity of their own, which the force carries forward as it does the
/// motion model's, so that model goes on as if they were not there. East is a free vector of the world, as the field is.
/// So a world velocity is linear in it, and heading needs no first guess. Speeds are in m/s.
/// </summary>
internal sealed class Velocities(JointBelief belief, Settings settings, Gyro gyro, Accelerometer accelerometer)
    : SensorModel<Velocities.State>(belief)
{
    /// <summary>The deviation of a velocity that nothing has measured for this long.</summary>
    private const double AnySpeed = 300;
    private const double SilenceSeconds = 3;

    /// <summary>No source is taken to be better than this per √Hz.</summary>
    private const double LeastNoise = 0.02;

    /// <summary>
    /// The deviations of a source's delay in seconds, and of a body source's mounting in radians, its scale, and its slip per √s.
    /// </summary>
    private const double DelayDeviation = 0.2;
    private const double MountingDeviation = 0.01;
    private const double ScaleDeviation = 0.02;
    private const double ScaleWalk = 0.03;

    /// <summary>The χ² of one residual that is a jump, and of their running mean that is a slip.</summary>
    private const double JumpSurprise = 14;
    private const double SlipSurprise = 12;

    /// <summary>How long a jump is remembered; a slip; and the scatter.</summary>
    private const double JumpSeconds = 0.3;
    private const double SlipSeconds = 0.65;
    private const double ScatterSeconds = 1.5;

    /// <summary>How fast per second the velocity follows a misfit, and what a second of misfit costs a belief.</summary>
    private const double FollowRate = 9;
    private const double MisfitWeight = 3;

    /// <summary>No vehicle is taken to reverse faster than this.</summary>
    private const double FastestReverse = 4;

    /// <summary>The variance in rad² below which east is known so well that it is a unit vector, and outranks a compass.</summary>
    private const double KnownEast = 0.02;
    private const double FeltAcceleration = 0.1;
    private const double FeltSeconds = 0.5;
    private const double VouchSeconds = 0.5;

    /// <summary>
    /// A tilt δ misplaces a world velocity v by about this share of δ²·v too. Left out, that teaches a false heading while tilt is rough.
    /// </summary>
    private const double SecondOrderShare = 0.25;

    /// <summary>How long the acceleration is smoothed, by which a delay shows.</summary>
    private const double SmoothSeconds = 0.1;

    public override double Misfit => IsRunning ? _state.Misfit : 0;

    public override North? North => _state.SeeksEast && EastVariance < Curvature.LooseHeading
        ? new(_state.East, -Math.Atan2(X[_state.East].Y, X[_state.East].X), 0, 0.0004)
        : null;

    /// <summary>In the world; zero if nothing measures it.</summary>
    public Vec3 Velocity => IsRunning ? X[_state.Velocity] : Vec3.Zero;

    private bool IsRunning => _state.SecondsToRun > 0;

    /// <summary>The variance in rad² of east's direction.</summary>
    private double EastVariance
    {
        get
        {
            Vec3 across = Heading.BearingGradient(X[_state.East]);
            return across.Dot(X.Covariance(_state.East) * across);
        }
    }

    public override double Loss(Fault fault) => fault == Fault.LostTurn ? MisfitWeight * Saturated(Square(Misfit)) : 0;

    public SensorStatus Status(int source) => _state.Records[source].Status;

    public override void Assume(Fault fault)
    {
        if (fault.LosesAttitude)
        {
            _state.SecondsToRun = 0;
            _state.SeeksEast = false;
        }
    }

    public override void ReverseTime()
    {
        if (_state.Velocity != 0)
        {
            X.Scale(_state.Velocity, -1);
        }
    }

    public void Add(int source, in VelocityReading reading)
    {
        ref Sums sums = ref _state.Records[source].Span;
        sums = sums.IsInWorld == reading.IsInWorld ? sums : new() { IsInWorld = reading.IsInWorld };
        Mat3 sourceFromWorld = reading.IsInWorld ? Mat3.Identity : gyro.Axes.Transposed();
        sums.Count++;
        sums.Velocity += reading.Velocity;
        sums.Covariance += reading.Covariance;
        sums.SourceFromWorld += sourceFromWorld;
        sums.Gained += sourceFromWorld * (accelerometer.Gained + (gyro.Axes * gyro.Rate.Cross(reading.LeverArm)));
        sums.Seconds += gyro.Seconds;
    }

    public override void Predict()
    {
        if (_state.Velocity == 0)
        {
            return;
        }

        foreach (ref Record record in _state.Records)
        {
            record.Seconds += gyro.Seconds;
        }

        _state.SecondsToRun = Belief.IsCoupled ? _state.SecondsToRun - gyro.Seconds : 0;
        _state.Misfit *= 1 - Share(gyro.Seconds, SlipSeconds);
        if (IsRunning)
        {
            accelerometer.Carry(_state.Velocity);
        }

        if (accelerometer.Seconds > 0)
        {
            _state.Acceleration += Share(accelerometer.Seconds, SmoothSeconds) * (accelerometer.Acceleration - _state.Acceleration);
            _state.Lasting += Share(accelerometer.Seconds, FeltSeconds) * (accelerometer.Acceleration - _state.Lasting);
        }

        if (_state.SeeksEast)
        {
            X[_state.East] = X[_state.East].Horizontal;
            X.Evolve(_state.East, new(_state.East, Mat3.Diagonal(1, 1, 0)), new(JointBelief.TurnError, Mat3.Hat(-X[_state.East]) with { Row2 = default }));
        }
    }

    public override void Observe()
    {
        foreach (ref Record record in _state.Records)
        {
            if (record.Span.Count > 0)
            {
                Measure(ref record);
                record.Span = default;
            }
        }
    }

    public override void Conclude()
    {
        if (_state.SeeksEast && Belief.IsCoupled)
        {
            ConstrainEast();
        }
    }

    /// <summary>The mean of a span's readings is one measurement. Their errors last, so it is as noisy as each of them.</summary>
    private void Measure(ref Record record)
    {
        if (!Belief.IsCoupled || accelerometer.Status == SensorStatus.NoData)
        {
            record.Status = SensorStatus.Waiting;
            return;
        }

        Start(ref record);
        ref readonly Sums sums = ref record.Span;
        double share = 1.0 / sums.Count;
        Mat3 sourceFromWorld = share * sums.SourceFromWorld;
        Vec3 predicted = (sourceFromWorld * (X[_state.Velocity] - accelerometer.Gained)) + (share * sums.Gained);

        // Since the readings, a tilt error has added to the velocity.
        Mat3 byTilt = sourceFromWorld * Mat3.Hat((gyro.Seconds - (share * sums.Seconds)) * Accelerometer.Gravity);
        if (sums.IsInWorld)
        {
            MeasureInWorld(ref record, share * sums.Velocity, share * sums.Covariance, predicted, byTilt);
        }
        else
        {
            MeasureInBody(ref record, share * sums.Velocity, share * sums.Covariance, predicted, byTilt);
        }

        record.Seconds = 0;
    }

    private void Start(ref Record record)
    {
        _state.Velocity = _state.Velocity == 0 ? Belief.AddWorldVector() : _state.Velocity;
        if (!IsRunning)
        {
            X.Restart(_state.Velocity, Vec3.Zero, Mat3.Scalar(Square(AnySpeed)));
            _state.Misfit = 0;
        }

        _state.SecondsToRun = SilenceSeconds;
        if (record.Errors == 0)
        {
            record.Errors = X.Add();
            X.AddNoise(record.Errors, Mat3.Diagonal(Square(DelayDeviation), Square(ScaleDeviation), 0));
        }

        if (!record.Span.IsInWorld && record.Mounting == 0)
        {
            record.Mounting = X.Add();
            X.AddNoise(record.Mounting, Mat3.Scalar(Square(MountingDeviation)));
        }

        if (record.Span.IsInWorld && !_state.SeeksEast)
        {
            _state.East = _state.East == 0 ? Belief.AddWorldVector() : _state.East;
            X.Restart(_state.East, Vec3.Zero, Mat3.Diagonal(0.5, 0.5, 0));
            _state.SeeksEast = true;
        }
    }

    private void MeasureInBody(ref Record record, in Vec3 given, in Mat3 covariance, in Vec3 velocity, in Mat3 byTilt)
    {
        Mat3 bodyFromWorld = 1.0 / record.Span.Count * record.Span.SourceFromWorld;
        (double delay, double scaleError, _) = X[record.Errors];
        Vec3 change = settings.TimeDirection * ((bodyFromWorld * _state.Acceleration) - gyro.MeanRate.Cross(velocity));
        X.AddNoise(record.Errors, Mat3.Diagonal(0, Square(ScaleWalk) * Math.Min(record.Seconds, 1), 0));
        Mat3 sourceFromBody = Mat3.Scalar(1 + scaleError) + Mat3.Hat(X[record.Mounting]);

        // An axis that is left out has whatever velocity, so it tells nothing of scale or mounting either.
        static double Measured(double variance) => variance < Limits.UnmeasuredVariance ? 1 : 0;
        Vec3 known = velocity.Times(new(Measured(covariance.Row0.X), Measured(covariance.Row1.Y), Measured(covariance.Row2.Z)));
        Innovation innovation = X.Innovate(
            given - (sourceFromBody * velocity) + (delay * change),
            new(_state.Velocity, sourceFromBody * bodyFromWorld),
            new(JointBelief.Error, byTilt),
            new(record.Errors, new Mat3(-change, known, default).Transposed()),
            new(record.Mounting, Mat3.Hat(-known)));
        Mat3 noise = covariance + (1 / Limits.UnmeasuredVariance * covariance * covariance);
        Accept(ref record, innovation, noise, gyro.Axes);
        HoldToGround(isKnown: true);
    }

    private void MeasureInWorld(ref Record record, in Vec3 given, in Mat3 covariance, in Vec3 velocity, in Mat3 byTilt)
    {
        // Only a change of velocity shows east. So that noise cannot pass for one, the Jacobian moves only once the reading has left it.
        record.Held += Saturated(Square(_state.Lasting.Horizontal.LengthSquared / Square(FeltAcceleration))) * (given - record.Held);
        static Mat3 ByEast(in Vec3 v) => new(new(v.X, -v.Y, 0), new(v.Y, v.X, 0), default);
        Mat3 byEast = ByEast(given);
        Vec3 measured = (byEast * X[_state.East]) + (given.Z * Vec3.UnitZ);

        // Many receivers send 0 for a vertical speed that they do not know. And before heading is known, so is not how tilt acts on it.
        bool hasVertical = given.Z != 0 && covariance.Row2.Z < Limits.UnmeasuredVariance && EastVariance < KnownEast;
        double horizontal = Math.Max(covariance.Row0.X, covariance.Row1.Y);
        horizontal = horizontal < Limits.UnmeasuredVariance ? horizontal + ((given - record.Held).Horizontal.LengthSquared * X.Covariance(_state.East).Trace) : Unmeasured;
        Vec3 change = settings.TimeDirection * _state.Acceleration;
        X.AddNoise(_state.Velocity, Mat3.Scalar(Square(SecondOrderShare * Belief.TiltVariance * given.Length)));
        Innovation innovation = X.Innovate(
            measured - velocity + (X[record.Errors].X * change),
            Term.Of(_state.Velocity),
            new(_state.East, -1 * ByEast(record.Held)),
            new(JointBelief.Error, byTilt + Mat3.Hat(-measured).TimesDiagonal(new(1, 1, 0))),
            new(record.Errors, Mat3.Outer(-change, Vec3.UnitX)));
        Accept(ref record, innovation, Mat3.Diagonal(horizontal, horizontal, hasVertical ? covariance.Row2.Z : Unmeasured), Mat3.Identity);

        bool isDriving = settings.Options.MotionModel == MotionModel.GroundVehicle && given.Horizontal.Length > FastestReverse;
        if (isDriving && horizontal < 1 && !(EastVariance < KnownEast))
        {
            // Its course is its heading.
            Vec3 forward = (gyro.Axes * settings.Options.VehicleFromImu.ToMatrix().Row0).Horizontal.Normalized();
            Vec3 east = settings.TimeDirection * byEast.TransposeTimes(forward) / given.Horizontal.Length;
            X.Observe(east - X[_state.East], Mat3.Diagonal(KnownEast, KnownEast, Unmeasured), Term.Of(_state.East));
        }

        HoldToGround(isKnown: EastVariance < KnownEast);
    }

    /// <summary>
    /// Noise that the source does not admit is learnt. A sudden misfit is a jump, and a steady one a slip.
    /// The velocity follows those, rather than blame the attitude, and no reading is dropped.
    /// </summary>
    private void Accept(ref Record record, in Innovation innovation, in Mat3 statedNoise, in Mat3 worldFromSource)
    {
        double seconds = Math.Clamp(record.Seconds, 1e-3, 1);
        Mat3 stated = statedNoise + Mat3.Scalar(Square(LeastNoise) / seconds);

        // Less the axes that are left out, and what is only the prediction's doubt.
        Vec3 residual = (Mat3.Identity + (1e-2 * (innovation.Covariance + stated))).Inverse() * innovation.Residual;
        double scatter = Math.Min((residual - record.Residual).LengthSquared / 6, 9 * (record.Scatter + 0.05));
        record.Scatter += Share(seconds, ScatterSeconds) * (scatter - record.Scatter);
        record.Residual = residual;
        double leastStated = 1 / stated.Inverse().Trace * 3;
        Mat3 noise = stated + Mat3.Scalar(Math.Max(record.Scatter - leastStated, 0));

        double share = Share(seconds, SlipSeconds);
        record.MeanResidual += share * (residual - record.MeanResidual);
        double surprise = innovation.Nis(noise);
        double meanSurprise = (innovation with { Residual = record.MeanResidual }).Nis(noise) * 2 / share;
        double jump = Math.Max(1 - (JumpSurprise / surprise), 0) * residual.LengthSquared;
        double slip = Math.Max(1 - (SlipSurprise / meanSurprise), 0) * record.MeanResidual.LengthSquared;
        record.Jump = Math.Max(record.Jump * (1 - Share(seconds, JumpSeconds)), jump);
        record.Slip = Math.Max(record.Slip * (1 - Share(seconds, SlipSeconds)), slip);
        _state.Misfit = Math.Max(_state.Misfit, Math.Min(surprise / JumpSurprise, 10));
        record.Status = jump > 0 ? SensorStatus.Disturbed : SensorStatus.Used;
        double misfit = record.Jump + record.Slip;
        X.Update(innovation, noise + Mat3.Scalar(misfit / seconds));
        X.AddNoise(_state.Velocity, Mat3.Scalar(misfit * FollowRate * seconds));

        // A velocity that is known for a second shows a tilt δ as gδ.
        Mat3 byTilt = worldFromSource.Transposed() * Mat3.Hat(Accelerometer.Gravity);
        Belief.SourceInformation += VouchSeconds * VouchSeconds * byTilt.Transposed() * (noise + Mat3.Scalar(misfit / seconds)).Inverse() * byTilt;
    }

    /// <summary>A ground vehicle is not carried by wind, so its model's velocity is the true one.</summary>
    private void HoldToGround(bool isKnown)
    {
        if (isKnown && settings.Options.MotionModel == MotionModel.GroundVehicle)
        {
            Vec3 apart = X[_state.Velocity] - X[accelerometer.Velocity];
            X.Observe(apart, Mat3.Scalar(1 + apart.LengthSquared), Term.Of(accelerometer.Velocity), new(_state.Velocity, Mat3.Scalar(-1)));
        }
    }

    /// <summary>
    /// East lies on the unit circle, where exp(−μ|east|²/2) is the same all round. So that factor changes nothing of the belief about
    /// heading, and μ can be chosen to give the Gaussian the circle's mean square. This takes one Newton step towards that μ.
    /// </summary>
    private void ConstrainEast()
    {
        Vec3 east = X[_state.East].Horizontal;
        Mat3 covariance = X.Covariance(_state.East);
        if (!(EastVariance < KnownEast) && Square(1 - east.Length) > JumpSurprise * covariance.Trace)
        {
            // No heading explains a change of speed that only one of the source and the IMU saw.
            Assume(Fault.Lost);
            return;
        }

        double excess = east.LengthSquared + covariance.Trace - 1;
        double mu = Math.Max(excess / ((2 * east.Dot(covariance * east)) + covariance.Dot(covariance)), -0.5 / covariance.Trace);
        if (Math.Abs(mu) > 1e-6)
        {
            X.Observe(-east, Mat3.Scalar(1 / mu), new Term(_state.East, Mat3.Diagonal(1, 1, 0)));
            Belief.Commit();
        }
    }

    internal struct Record
    {
        public SensorStatus Status;

        /// <summary>The blocks of its delay and scale error, and of its mounting.</summary>
        public int Errors;
        public int Mounting;

        /// <summary>The time since its latest measurement.</summary>
        public double Seconds;

        /// <summary>In (m/s)²: its recent misfits, and its noise on each axis.</summary>
        public double Jump;
        public double Slip;
        public double Scatter;
        public Vec3 Residual;
        public Vec3 MeanResidual;
        public Vec3 Held;
        public Sums Span;
    }

    /// <summary>Sums over the readings since the last update. What the IMU had gained by then, and the seconds, count from that update.</summary>
    internal struct Sums
    {
        public int Count;
        public bool IsInWorld;
        public Vec3 Velocity;
        public Mat3 Covariance;
        public Mat3 SourceFromWorld;
        public Vec3 Gained;
        public double Seconds;
    }

    [InlineArray(Limits.VelocitySources)]
    internal struct Records
    {
        private Record _record;
    }

    internal struct State
    {
        public Records Records;
        public int Velocity;
        public int East;
        public bool SeeksEast;
        public double SecondsToRun;
        public double Misfit;
        public Vec3 Acceleration;
        public Vec3 Lasting;
    }
}
