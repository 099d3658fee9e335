using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// Velocity sources, in the body or in the world. They measure a velocity of their own, which the force carries forward as it does the
/// motion model's, so that model goes on as if they were not there. Speeds are in m/s.
/// </summary>
internal sealed class Velocities(JointBelief belief, Settings settings, Gyro gyro, Accelerometer accelerometer)
    : SensorModel<Velocities.State>(belief)
{
    /// <summary>The deviation of a velocity that nothing has measured for this long.</summary>
    private const double AnySpeed = 300;
    private const double SilenceSeconds = 3;

    /// <summary>The deviations of a source's delay in seconds, and of a body source's scale and its mounting in radians.</summary>
    private const double DelayDeviation = 0.2;
    private const double CalibrationDeviation = 0.02;

    /// <summary>In metres: the usual deviation of what its given lever arm leaves. A skid steer's wheels have one too, to where it pivots.</summary>
    private const double LeverArmDeviation = 0.1;

    /// <summary>How fast a wheel's slip changes the scale, per √s.</summary>
    private const double ScaleWalk = 0.03;

    /// <summary>In m/s²: an acceleration that is more than the IMU's errors.</summary>
    private const double ExcitingAcceleration = 0.1;

    public override double Misfit => IsRunning ? _state.Misfit : 0;

    /// <summary>A tilt pulls the velocity away just as a slip does, so one that keeps being pulled back leaves tilt in doubt.</summary>
    public override Mat3 Inflation => IsRunning ? Math.Max(_state.Pull.LengthSquared, _state.PullSquared) / Square(Estimator.Gravity) * Horizontal : default;

    public override North? North => _state.East.North(X);

    /// <summary>Whether a source has lately read a speed beyond its noise.</summary>
    public bool ShowsTravel => IsRunning && _state.SecondsSinceTravel < RecentSeconds;

    private bool IsRunning => _state.SecondsToRun > 0;

    /// <summary>From 0 to 1: how far the IMU feels the velocity change. Where it does not, Jacobians would hold only noise.</summary>
    private double Excitation => Saturated(Square(accelerometer.BriefAcceleration.Horizontal.LengthSquared / Square(ExcitingAcceleration)));

    public override double Loss(FailureMode fault) => fault == FailureMode.LostTurn ? 3 * accelerometer.Calm * Saturated(Square(Misfit)) : 0;

    public SensorCheck Check(int source) => new(_state.Records[source].Status, _state.Records[source].Noise.Misfit);

    public VelocityErrors? Errors(int source) => _state.Records[source] is { IsStarted: true, Errors: int errors, LeverArm.Block: int arm }
        ? new(X[errors].X, X.Covariance(errors).Row0.X, X[arm], X.Covariance(arm))
        : null;

    public override void Assume(FailureMode fault)
    {
        if (fault.LosesAttitude || fault == FailureMode.Misread)
        {
            _state.SecondsToRun = 0;
            _state.East.Forget();
            _state.LevelX.Forget();
        }

        if (fault == FailureMode.Misread)
        {
            Unlearn();
        }
    }

    public override void Unlearn()
    {
        foreach (ref Record record in _state.Records)
        {
            (record.IsStarted, record.Noise) = (false, default);
        }
    }

    public override void ReverseTime()
    {
        _state.SecondsToRun = 0;
        foreach (ref Record record in _state.Records)
        {
            (record.Held, record.Given) = (-record.Held, -record.Given);
        }
    }

    public void Add(int source, in VelocityReading reading)
    {
        ref Sums sums = ref _state.Records[source].Span;
        sums = sums.Frame == reading.Frame ? sums : new() { Frame = reading.Frame };
        Mat3 sourceFromWorld = reading.Frame == VelocityFrame.Body ? gyro.Axes.Transposed() : Mat3.Identity;
        Mat3 byLeverArm = sourceFromWorld * gyro.Axes * Mat3.Hat(gyro.Rate);
        sums.Count++;
        sums.Velocity += reading.Velocity;
        sums.Covariance += reading.Covariance;
        sums.SourceFromWorld += sourceFromWorld;
        sums.Gained += (sourceFromWorld * accelerometer.Gained) + (byLeverArm * reading.LeverArm);
        sums.ByLeverArm += byLeverArm;
        sums.Seconds += gyro.Seconds;
    }

    public override void Predict()
    {
        _state.SecondsToRun = Belief.IsCoupled ? _state.SecondsToRun - gyro.Seconds : 0;
        _state.Misfit *= 1 - Share(gyro.Seconds, BriefSeconds);
        _state.SecondsSinceTravel += gyro.Seconds;
        _state.East.Predict(X);
        _state.LevelX.Predict(X);
        if (IsRunning)
        {
            accelerometer.Carry(_state.Velocity);
        }
    }

    public override void Observe()
    {
        Vec3 before = X.Mark(_state.Velocity).Correction;
        foreach (ref Record record in _state.Records)
        {
            record.Seconds += gyro.Seconds;
            if (record.Span.Count > 0)
            {
                Measure(ref record);
                record.Span = default;
            }
        }

        // A jump is no tilt, so no update counts for more than a few degrees.
        Vec3 pull = (X.Mark(_state.Velocity).Correction - before).Horizontal;
        _state.Pull += (pull / Math.Max(pull.Length / 0.2, 1) / RecentSeconds) - (Share(gyro.Seconds, RecentSeconds) * _state.Pull);
        _state.PullSquared += Share(gyro.Seconds, 5 * RecentSeconds) * (_state.Pull.LengthSquared - _state.PullSquared);
    }

    public override void Conclude()
    {
        if (Belief.IsCoupled && !(_state.East.Constrain(Belief) && _state.LevelX.Constrain(Belief)))
        {
            Assume(FailureMode.Lost);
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
        double age = gyro.Seconds - (share * sums.Seconds);
        double delay = settings.TimeDirection * X[record.Errors].X;
        (Vec3 gained, Vec3 acceleration) = accelerometer.Since(age + delay);
        Vec3 atStamps = X[_state.Velocity] - accelerometer.Gained;
        Vec3 duringDelay = gained - (age * accelerometer.Acceleration);
        Prediction predicted = new(
            Velocity: (sourceFromWorld * (atStamps - duringDelay)) + (share * (sums.Gained + (sums.ByLeverArm * X[record.LeverArm.Block]))),
            ByTilt: sourceFromWorld * Mat3.Hat(age * Accelerometer.Gravity),
            ByDelay: -settings.TimeDirection * Excitation * (sourceFromWorld * acceleration),
            ByLeverArm: share * Turning(gyro.Moving) * sums.ByLeverArm);
        (Innovation innovation, Mat3 statedNoise) = sums.Frame == VelocityFrame.Body
            ? InBody(record, share * sums.Velocity, share * sums.Covariance, predicted, sourceFromWorld)
            : InWorld(ref record, share * sums.Velocity, share * sums.Covariance, predicted);

        // The velocity follows a jump or a slip, rather than blame the attitude, and no reading is dropped.
        double seconds = Math.Clamp(record.Seconds, 1e-3, 1);
        Mat3 noise = record.Noise.Learn(innovation, statedNoise, seconds);
        X.Update(innovation, noise);
        record.LeverArm.Review(X);
        _state.SecondsSinceTravel *= new Innovation(share * sums.Velocity, default).Nis(noise) > 2 * Innovation.Gate ? 0 : 1;
        X.AddNoise(_state.Velocity, Mat3.Scalar(record.Noise.VelocityWalk * seconds));
        Belief.NoteVelocityInformation(sourceFromWorld.Transposed() * noise.Inverse() * sourceFromWorld);
        _state.Misfit = Math.Max(_state.Misfit, Math.Min(record.Noise.Misfit, 10));
        record.Status = record.Noise.Misfit > 1 ? SensorStatus.Disturbed : SensorStatus.Used;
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
        if (!record.IsStarted)
        {
            record.IsStarted = true;
            record.Errors = record.Errors == 0 ? X.Add() : record.Errors;
            X.Restart(record.Errors, Vec3.Zero, Mat3.Diagonal(Square(DelayDeviation), Square(CalibrationDeviation), 0));
            record.LeverArm.Restart(X, Vec3.Zero, LeverArmDeviation);
        }

        if (record.Span.Frame != VelocityFrame.Body)
        {
            XAxisOf(record).Seek(Belief);
        }
        else if (record.Mounting == 0)
        {
            record.Mounting = X.Add(Mat3.Scalar(Square(CalibrationDeviation)));
        }
    }

    private ref East XAxisOf(in Record record) => ref record.Span.Frame == VelocityFrame.World ? ref _state.East : ref _state.LevelX;

    /// <summary>reading = (1 + scale + mounting^)·v, in the body as it was a delay ago.</summary>
    private (Innovation, Mat3 Noise) InBody(in Record record, in Vec3 given, in Mat3 covariance, in Prediction predicted, in Mat3 bodyFromWorld)
    {
        (double delay, double scaleError, _) = X[record.Errors];
        Vec3 turning = settings.TimeDirection * gyro.MeanRate.Cross(predicted.Velocity);
        Vec3 velocity = predicted.Velocity + (delay * turning);
        X.AddNoise(record.Errors, Mat3.Diagonal(0, Square(ScaleWalk) * Math.Min(record.Seconds, 1), 0));
        Mat3 sourceFromBody = Mat3.Scalar(1 + scaleError) + Mat3.Hat(X[record.Mounting]);

        // An axis that is left out has whatever velocity, so it tells nothing of scale or mounting either.
        static double Measured(double variance) => variance < Limits.UnmeasuredVariance ? 1 : 0;
        Vec3 known = velocity.Times(new(Measured(covariance.Row0.X), Measured(covariance.Row1.Y), Measured(covariance.Row2.Z)));
        Innovation innovation = X.Innovate(
            given - (sourceFromBody * velocity),
            new(_state.Velocity, sourceFromBody * bodyFromWorld),
            new(JointBelief.Error, predicted.ByTilt),
            new(record.Errors, new Mat3(predicted.ByDelay + (Excitation * turning), known, default).Transposed()),
            new(record.LeverArm.Block, predicted.ByLeverArm),
            new(record.Mounting, Mat3.Hat(-known)));
        return (innovation, covariance + (1 / Limits.UnmeasuredVariance * covariance * covariance));
    }

    /// <summary>reading's east·(east) + reading's north·(up × east) + reading's up·(up) = v.</summary>
    private (Innovation, Mat3 Noise) InWorld(ref Record record, in Vec3 given, in Mat3 covariance, in Prediction predicted)
    {
        // Only a change of velocity shows east. So that noise or a jump cannot pass for one, the Jacobian follows only what the IMU feels.
        double plausible = 1 + (Innovation.Gate * covariance.Row0.X) + Square(2 * accelerometer.Acceleration.Length * record.Seconds);
        double jump = (given - record.Given).LengthSquared / plausible;
        record.Held += Excitation / (1 + Square(jump)) * (given - record.Held);
        record.Given = given;
        int east = XAxisOf(record).Block;
        Vec3 measured = (East.Jacobian(given) * X[east]) + (given.Z * Vec3.UnitZ);

        // A tilt δ misplaces v by about δ²v too. Left out, that teaches a false heading while tilt is rough.
        X.AddNoise(_state.Velocity, Mat3.Scalar(Square(2 * Belief.TiltVariance * given.Length)));
        Innovation innovation = X.Innovate(
            measured - predicted.Velocity,
            Term.Of(_state.Velocity),
            new(east, -1 * East.Jacobian(record.Held)),
            new(JointBelief.Error, predicted.ByTilt + (Mat3.Hat(-measured) * Horizontal)),
            new(record.LeverArm.Block, predicted.ByLeverArm),
            new(record.Errors, Mat3.Outer(predicted.ByDelay, Vec3.UnitX)));

        // Many receivers send 0 for a vertical speed that they do not know. And before heading is known, so is not how tilt acts on it.
        bool hasVertical = given.Z != 0 && covariance.Row2.Z < Limits.UnmeasuredVariance && XAxisOf(record).IsKnown(X);
        double stated = Math.Max(covariance.Row0.X, covariance.Row1.Y);
        double unheld = (given - record.Held).Horizontal.LengthSquared * X.Covariance(east).Trace;
        double horizontal = stated < Limits.UnmeasuredVariance ? stated + unheld : Unmeasured;
        return (innovation, Mat3.Diagonal(horizontal, horizontal, hasVertical ? covariance.Row2.Z : Unmeasured));
    }

    /// <summary>The velocity in a source's axes when it took its readings, and its Jacobians.</summary>
    private readonly record struct Prediction(Vec3 Velocity, Mat3 ByTilt, Vec3 ByDelay, Mat3 ByLeverArm);

    /// <summary>Sums over the readings since the last update. What the IMU had gained by then, and the seconds, count from that update.</summary>
    internal record struct Sums(int Count, VelocityFrame Frame, Vec3 Velocity, Mat3 Covariance, Mat3 SourceFromWorld, Mat3 ByLeverArm, Vec3 Gained, double Seconds);

    internal struct Record
    {
        public SensorStatus Status;
        public bool IsStarted;

        /// <summary>The blocks of its delay and scale error, and of its mounting.</summary>
        public int Errors;
        public int Mounting;
        public Prior LeverArm;

        /// <summary>The time since its latest measurement.</summary>
        public double Seconds;
        public VelocityNoise Noise;

        /// <summary>The velocity that east's Jacobian stands at, and the latest reading.</summary>
        public Vec3 Held;
        public Vec3 Given;
        public Sums Span;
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
        public East East;

        /// <summary>The x axis of a level frame that is not aligned with north.</summary>
        public East LevelX;

        /// <summary>In m/s²: the recent mean of the corrections of the velocity, and the mean square of that.</summary>
        public Vec3 Pull;
        public double PullSquared;
        public double SecondsToRun;
        public double SecondsSinceTravel;
        public double Misfit;
    }
}
