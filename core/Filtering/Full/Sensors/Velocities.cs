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
    private const double DelayDeviation = 0.07;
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

    /// <summary>
    /// A tilt δ misplaces a world velocity v by about this share of δ²·v too. Left out, that teaches a false heading while tilt is rough.
    /// </summary>
    private const double SecondOrderShare = 0.25;

    /// <summary>How long the acceleration is smoothed, by which a delay shows.</summary>
    private const double SmoothSeconds = 0.1;

    public override double Misfit => IsRunning ? _state.Misfit : 0;

    /// <summary>Whether a world velocity has shown heading. It then holds through any outage.</summary>
    public bool DefinesNorth => _state.DefinesNorth;

    private bool IsRunning => _state.SecondsToRun > 0;

    /// <summary>The variance in rad² of east's direction.</summary>
    private double EastVariance
    {
        get
        {
            Vec3 across = ByEast;
            return across.Dot(X.Covariance(_state.East) * across);
        }
    }

    /// <summary>The error of heading for each error of east.</summary>
    private Vec3 ByEast => X[_state.East].Cross(Vec3.UnitZ) / X[_state.East].Horizontal.LengthSquared;

    public override double Loss(Suspicion suspicion) => suspicion.LosesAttitude ? MisfitWeight * Saturated(Square(Misfit)) : 0;

    public SensorStatus Status(int source) => _state.Records[source].Status;

    public override void Doubt(Suspicion suspicion)
    {
        if (suspicion.LosesAttitude)
        {
            _state.SecondsToRun = 0;
            _state.SeeksEast = _state.DefinesNorth = false;
        }
    }

    public override void TurnRound()
    {
        if (_state.Velocity != 0)
        {
            X.Scale(_state.Velocity, -1);
        }
    }

    /// <summary>Holds a measurement for the update that must follow.</summary>
    public void Add(int source, in VelocityReading reading)
    {
        _state.Reading = reading;
        _state.Pending = source + 1;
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
        }

        if (_state.SeeksEast)
        {
            X[_state.East] = X[_state.East].Horizontal;
            X.Evolve(_state.East, new(_state.East, Mat3.Diagonal(1, 1, 0)), new(JointBelief.Slip, Mat3.Hat(-X[_state.East]) with { Row2 = default }));
        }
    }

    public override void Observe()
    {
        if (_state.Pending == 0)
        {
            return;
        }

        ref Record record = ref _state.Records[_state.Pending - 1];
        _state.Pending = 0;
        if (!Belief.IsCoupled || accelerometer.Status == SensorStatus.NoData)
        {
            record.Status = SensorStatus.Waiting;
            return;
        }

        Start(ref record);
        if (_state.Reading.IsInWorld)
        {
            MeasureInWorld(ref record, _state.Reading);
        }
        else
        {
            MeasureInBody(ref record, _state.Reading);
        }

        record.Seconds = 0;
    }

    /// <summary>Turns the world so that east is east, unless an attitude source has a north of its own.</summary>
    public override void Conclude()
    {
        if (!_state.SeeksEast || !Belief.IsCoupled)
        {
            return;
        }

        ConstrainEast();
        _state.DefinesNorth |= _state.SeeksEast && EastVariance < Math.Clamp(Belief.HeadingVariance, KnownEast, Blurring.LooseHeading);
        if (_state.DefinesNorth && !Belief.HasSourceOfNorth)
        {
            Belief.TurnHeading(-Math.Atan2(X[_state.East].Y, X[_state.East].X));
            Belief.DefineHeading(default, _state.East, ByEast);
        }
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

        if (!_state.Reading.IsInWorld && record.Mounting == 0)
        {
            record.Mounting = X.Add();
            X.AddNoise(record.Mounting, Mat3.Scalar(Square(MountingDeviation)));
        }

        if (_state.Reading.IsInWorld && !_state.SeeksEast)
        {
            _state.East = _state.East == 0 ? Belief.AddWorldVector() : _state.East;
            X.Restart(_state.East, Vec3.Zero, Mat3.Diagonal(0.5, 0.5, 0));
            _state.SeeksEast = true;
        }
    }

    private void MeasureInBody(ref Record record, in VelocityReading reading)
    {
        Mat3 bodyFromWorld = gyro.Axes.Transposed();
        (double delay, double scaleError, _) = X[record.Errors];
        Vec3 velocity = (bodyFromWorld * X[_state.Velocity]) + gyro.Rate.Cross(reading.LeverArm);
        Vec3 change = settings.Arrow * ((bodyFromWorld * _state.Acceleration) - gyro.Rate.Cross(velocity));
        X.AddNoise(record.Errors, Mat3.Diagonal(0, Square(ScaleWalk) * Math.Min(record.Seconds, 1), 0));
        Mat3 sourceFromBody = Mat3.Scalar(1 + scaleError) + Mat3.Hat(X[record.Mounting]);

        // An axis that is left out has whatever velocity, so it tells nothing of scale or mounting either.
        Mat3 measured = (Mat3.Identity + (10 / Limits.UnmeasuredVariance * reading.Covariance)).Inverse();
        Vec3 known = measured * measured * measured * measured * velocity;
        Innovation innovation = X.Foresee(
            reading.Velocity - (sourceFromBody * velocity) + (delay * change),
            new(_state.Velocity, sourceFromBody * bodyFromWorld),
            new(record.Errors, new Mat3(-change, known, default).Transposed()),
            new(record.Mounting, Mat3.Hat(-known)));
        Mat3 noise = reading.Covariance + (1 / Limits.UnmeasuredVariance * reading.Covariance * reading.Covariance);
        Accept(ref record, innovation, noise, gyro.Axes);
        HoldToGround(isKnown: true);
    }

    private void MeasureInWorld(ref Record record, in VelocityReading reading)
    {
        Vec3 given = reading.Velocity;
        Mat3 byEast = new(new(given.X, -given.Y, 0), new(given.Y, given.X, 0), default);
        Vec3 measured = (byEast * X[_state.East]) + (given.Z * Vec3.UnitZ);
        Vec3 velocity = X[_state.Velocity] + (gyro.Axes * gyro.Rate.Cross(reading.LeverArm));

        // Many receivers send 0 for a vertical speed that they do not know. And before heading is known, so is not how tilt acts on it.
        bool hasVertical = given.Z != 0 && reading.Covariance.Row2.Z < Limits.UnmeasuredVariance && EastVariance < KnownEast;
        double horizontal = Math.Max(reading.Covariance.Row0.X, reading.Covariance.Row1.Y);
        horizontal = horizontal < Limits.UnmeasuredVariance ? horizontal : Unmeasured;
        Vec3 change = settings.Arrow * _state.Acceleration;
        X.AddNoise(_state.Velocity, Mat3.Scalar(Square(SecondOrderShare * Belief.TiltVariance * given.Length)));
        Innovation innovation = X.Foresee(
            measured - velocity + (X[record.Errors].X * change),
            Term.Of(_state.Velocity),
            new(_state.East, -1 * byEast),
            new(JointBelief.Error, Mat3.Hat(-measured).TimesDiagonal(new(1, 1, 0))),
            new(record.Errors, Mat3.Outer(-change, Vec3.UnitX)));
        Accept(ref record, innovation, Mat3.Diagonal(horizontal, horizontal, hasVertical ? reading.Covariance.Row2.Z : Unmeasured), Mat3.Identity);

        bool isDriving = settings.Options.MotionModel == MotionModel.GroundVehicle && given.Horizontal.Length > FastestReverse;
        if (isDriving && horizontal < 1 && !(EastVariance < KnownEast))
        {
            // Its course is its heading.
            Vec3 forward = (gyro.Axes * settings.Options.VehicleFromImu.ToMatrix().Row0).Horizontal.Normalized();
            Vec3 east = settings.Arrow * byEast.TransposeTimes(forward) / given.Horizontal.Length;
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
        double surprise = innovation.Surprise(noise);
        double meanSurprise = (innovation with { Residual = record.MeanResidual }).Surprise(noise) * 2 / share;
        double jump = Math.Max(1 - (JumpSurprise / surprise), 0) * residual.LengthSquared;
        double slip = Math.Max(1 - (SlipSurprise / meanSurprise), 0) * record.MeanResidual.LengthSquared;
        record.Jump = Math.Max(record.Jump * (1 - Share(seconds, JumpSeconds)), jump);
        record.Slip = Math.Max(record.Slip * (1 - Share(seconds, SlipSeconds)), slip);
        _state.Misfit = Math.Max(_state.Misfit, Math.Min(surprise / JumpSurprise, 10));
        record.Status = jump > 0 ? SensorStatus.Disturbed : SensorStatus.Used;
        double misfit = record.Jump + record.Slip;
        X.Accept(innovation, noise + Mat3.Scalar(misfit / seconds));
        X.AddNoise(_state.Velocity, Mat3.Scalar(misfit * FollowRate * seconds));

        // A lasting acceleration that is measured is no sign of a tilt.
        Mat3 noiseInWorld = worldFromSource * noise * worldFromSource.Transposed();
        bool seesBothWays = noiseInWorld.Row0.X + noiseInWorld.Row1.Y < Limits.UnmeasuredVariance / 10;
        if (seesBothWays)
        {
            accelerometer.NoteMeasured(1 - Saturated(misfit / Square(0.1)));
        }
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
        if (!_state.DefinesNorth && Square(1 - east.Length) > JumpSurprise * covariance.Trace)
        {
            // No heading explains a change of speed that only one of the source and the IMU saw.
            Doubt(Suspicion.Lost);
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
        public bool DefinesNorth;
        public double SecondsToRun;
        public double Misfit;
        public Vec3 Acceleration;

        /// <summary>One more than the source of the reading that waits, or 0.</summary>
        public int Pending;
        public VelocityReading Reading;
    }
}
