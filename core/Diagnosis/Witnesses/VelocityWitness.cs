using System.Numerics;
using System.Runtime.CompilerServices;

namespace MfAttitude.Diagnosis;

/// <summary>
/// A velocity source. Its change must be the integrated force, once a band-pass has taken gravity and noise out of both.
/// Horizontal vectors are complex numbers, so one least-squares factor gives the scale, the sign and the heading of each way to read it.
/// </summary>
internal sealed class VelocityWitness(ImuHistory imu)
{
    private const double SpanSeconds = 0.19;
    private const double LongestStepSeconds = 3;
    private const double MemorySeconds = 20;
    private const double BriefSeconds = 2;

    /// <summary>In m/s²: an acceleration that is more than the IMU's errors.</summary>
    private const double FeltAcceleration = 0.1;

    /// <summary>A way to read it fits if it leaves less than this share unexplained, and refutes one that leaves this many times more.</summary>
    private const double FittingShare = 0.2;
    private const double RefutingRatio = 3;

    /// <summary>In seconds, metres and radians: less than these is within what a sound rig has.</summary>
    private const double SmallestDelay = 0.15;
    private const double SmallestLeverArm = 0.2;
    private const double SmallestMounting = 0.8;

    /// <summary>The filter learns a delay of up to this many seconds. Beyond that, the fit is tried with the source shifted by so many spans.</summary>
    private const double LongestLearntDelay = 0.7;
    private const int Shifts = 14;

    private State _state;

    /// <summary>What makes it of no use. That stands until later motion shows something else.</summary>
    public SensorFinding? Fault => _state.Fault;

    /// <summary>Whether the motion has shown that it is no mirror image of the world's velocity, or has had time to show that it is.</summary>
    public bool IsRightHanded => _state.IsRightHanded || _state.TravelSeconds > MemorySeconds;

    /// <summary>Whether a body velocity is just now against the IMU, or still zero. It takes less to skip a reading than to accuse its source.</summary>
    public bool IsDoubtful => _state.Fits.BodyLately is { Felt: > 0.01 } lately && (!_state.HasMoved || lately.Misfit(-1) < 0.5);

    public void Reset() => _state = default;

    /// <summary>What the filter has had to learn of a source's stamps, or else of its place, if that is more than it should have to.</summary>
    public SensorFinding? FaultAmong(VelocityErrors? learnt)
    {
        // Once found, it takes less to stay so. Before the other faults have had time to show, what was learnt may be anything.
        (double delay, double variance, Vec3 arm, Mat3 covariance) = learnt.GetValueOrDefault();
        double margin = _state.HasLearntFault ? 1 : 3;
        SensorFinding? fault = Math.Abs(delay) > SmallestDelay + (margin * Math.Sqrt(variance)) ? Found(SensorFault.Delay, delay)
            : arm.LengthSquared > (SmallestLeverArm * arm.Length) + (margin * Math.Sqrt(arm.Dot(covariance * arm))) ? Found(SensorFault.LeverArm) with { Vector = arm }
            : null;
        _state.HasLearntFault = fault is not null && (_state.HasLearntFault || (_state.HasMoved && _state.TravelSeconds > 0.5 * MemorySeconds));
        return _state.HasLearntFault ? fault : null;
    }

    /// <param name="seconds">Its time.</param>
    /// <param name="reading">As the filter would get it.</param>
    /// <param name="inOtherAxes">The same if it were along the world's axes and not the body's, or the other way round.</param>
    /// <param name="meanOverSeconds">The time that it is a mean over.</param>
    /// <param name="isReverse">Whether its forward speed is negative.</param>
    public void Add(double seconds, in VelocityReading reading, in Vec3 inOtherAxes, double meanOverSeconds, bool isReverse)
    {
        // The two-point Gauss rule gives the IMU's mean over that time.
        double reach = meanOverSeconds / Math.Sqrt(12);
        seconds = Math.Min(seconds, imu.Seconds - reach);
        if (!imu.Covers(seconds - reach - SpanSeconds, seconds + reach) || imu.ForceAt(seconds) == default)
        {
            return;
        }

        bool isInBody = reading.Frame == VelocityFrame.Body;
        (Vec3 inBody, Vec3 inWorld) = isInBody ? (reading.Velocity, inOtherAxes) : (inOtherAxes, reading.Velocity);
        Rotation carried = imu.CarriedAt(seconds);
        Vec3 felt = (0.5 * (imu.GainedAt(seconds - reach) + imu.GainedAt(seconds + reach))) + (carried * imu.RateAt(seconds).Cross(reading.LeverArm));
        _state.HasMoved |= inWorld != default;
        _state.HasReversed |= isReverse;
        _state.Span = _state.Span.With(new(1, seconds, felt, carried * inBody, inWorld, inBody));
        if (Math.Abs(seconds - _state.ClosedSeconds) >= SpanSeconds)
        {
            CloseSpan();
            _state.ClosedSeconds = seconds;
            _state.Fault = Judge(isInBody);
        }
    }

    private static SensorFinding Found(SensorFault fault, double value = 0) => new(SensorType.VelocitySource, fault, value);

    private static Complex Horizontal(in Vec3 vector) => new(vector.X, vector.Y);

    private void CloseSpan()
    {
        ref State state = ref _state;
        (Velocities now, Velocities before) = (state.Span.Mean(), state.Previous);
        (state.Span, state.Previous) = (default, now);
        double step = now.Seconds - before.Seconds;
        if (step is not (> 0 and < LongestStepSeconds) || !imu.Covers(before.Seconds, now.Seconds))
        {
            // The carried frame is another after a gap.
            state.Fits = default;
            return;
        }

        ref Fits fits = ref state.Fits;
        Vec3 force = imu.CarriedAt(imu.Seconds) * imu.MeanForce(5);
        fits.Level = fits.Age == 0 ? Rotation.Identity : fits.Level;
        fits.Level = force == default ? fits.Level : (Rotation.Between((fits.Level * force).Normalized(), Vec3.UnitZ) * fits.Level).Normalized();
        Vec3 felt = fits.Level * fits.Felt.Pass(now.Felt - before.Felt, step, fits.Age);
        Vec3 asBody = fits.Level * fits.AsBody.Pass(now.AsBody - before.AsBody, step, fits.Age);
        Vec3 asWorld = fits.AsWorld.Pass(now.AsWorld - before.AsWorld, step, fits.Age);
        Vec3 unturned = fits.Level * fits.Unturned.Pass(imu.CarriedAt(now.Seconds - (step / 2)) * (now.InBody - before.InBody), step, fits.Age);
        fits.Age += step;
        double weight = fits.Age > BriefSeconds ? step : 0;
        double keep = MemorySeconds / (MemorySeconds + step);
        fits.MotionSeconds = (keep * fits.MotionSeconds) + (felt.Horizontal.Length > FeltAcceleration ? weight : 0);
        state.TravelSeconds += now.AsWorld.Length > 0.2 ? step : 0;
        fits.Body.Add(Horizontal(felt), Horizontal(asBody), weight, keep);
        fits.BodyLately.Add(Horizontal(felt), Horizontal(asBody), weight, BriefSeconds / (BriefSeconds + step));
        fits.World.Add(Horizontal(felt), Horizontal(asWorld), weight, keep);
        fits.Mirror.Add(Horizontal(felt), new(asWorld.Y, asWorld.X), weight, keep);
        fits.Vertical.Add(felt.Z, asWorld.Z, weight, keep);
        fits.NoCentripetal.Add(Horizontal(felt), Horizontal(unturned), weight, keep);
        Span<Shift> shifts = fits.Shifts;
        for (int i = Shifts - 1; i >= 0; i--)
        {
            ref Shift shift = ref shifts[i];
            (shift.Seconds, shift.Felt, shift.Read) = i > 0 ? (shifts[i - 1].Seconds + step, shifts[i - 1].Felt, shifts[i - 1].Read) : (0, Horizontal(felt), Horizontal(asWorld));
            shift.Late.Add(shift.Felt, Horizontal(asWorld), weight, keep);
            shift.Early.Add(Horizontal(felt), shift.Read, weight, keep);
        }
    }

    /// <summary>The delay in seconds with which a world velocity fits best, and that fit.</summary>
    private (double Delay, Fit Fit) BestShift()
    {
        (double Delay, Fit Fit) best = (0, _state.Fits.World);
        foreach (ref readonly Shift shift in _state.Fits.Shifts)
        {
            best = shift.Late.Unexplained < best.Fit.Unexplained ? (shift.Seconds, shift.Late) : best;
            best = shift.Early.Unexplained < best.Fit.Unexplained ? (-shift.Seconds, shift.Early) : best;
        }

        return best;
    }

    private SensorFinding? Judge(bool isInBody)
    {
        ref readonly Fits fits = ref _state.Fits;
        if (!_state.HasMoved)
        {
            return fits.Body.Felt > 0.2 && fits.MotionSeconds > 2 * BriefSeconds ? Found(SensorFault.Zero) : Fault;
        }

        bool isReversing = fits.BodyLately.Felt > 0.1 && fits.BodyLately.Misfit(-1) < FittingShare;
        if (isInBody && !_state.HasReversed && (isReversing || Fault?.Fault == SensorFault.NoSign) && !Refutes(fits.World, fits.Body))
        {
            return Found(SensorFault.NoSign);
        }

        Fit own = isInBody ? fits.Body : fits.World;
        Fit inEitherWorld = fits.World.Unexplained < fits.Mirror.Unexplained ? fits.World : fits.Mirror;
        (double delay, Fit shifted) = BestShift();
        if (!isInBody && Math.Abs(delay) > LongestLearntDelay && (Fault?.Fault == SensorFault.Delay || (Refutes(shifted, inEitherWorld) && Refutes(shifted, fits.Body))))
        {
            return Found(SensorFault.Delay, delay);
        }

        bool isUpsideDown = fits.Vertical.Felt > 0.3 && fits.Vertical.Misfit(-fits.Vertical.Scale) < FittingShare;
        _state.IsRightHanded |= Refutes(fits.World, fits.Mirror);
        return isInBody && Refutes(fits.NoCentripetal, own) && Refutes(fits.NoCentripetal, inEitherWorld) ? new(SensorType.Accelerometer, SensorFault.NoCentripetal)
            : (isInBody ? Refutes(inEitherWorld, own) && Refutes(inEitherWorld, fits.NoCentripetal) : Refutes(fits.Body, inEitherWorld)) ? Found(SensorFault.Frame)
            : !isInBody && Refutes(fits.Mirror, own) && Refutes(fits.Mirror, fits.Body) ? WrongAxes(fits.Vertical.Misfit(1) < 0.5 ? "y,x,z" : "y,x,-z")
            : !IsClear(own) ? (Fault?.Fault is SensorFault.Zero or SensorFault.NoSign ? null : Fault)
            : !isInBody && isUpsideDown && _state.IsRightHanded ? WrongAxes("x,y,-z")
            : JudgeFactor(own, isInBody, isAlone: Refutes(own, isInBody ? inEitherWorld : fits.Body) && Refutes(own, isInBody ? fits.NoCentripetal : fits.Mirror));

        static SensorFinding WrongAxes(string axes) => Found(SensorFault.Axes) with { Axes = axes };
    }

    /// <summary>Judges a fit that is clear, and perhaps the only one that is.</summary>
    private SensorFinding? JudgeFactor(in Fit fit, bool isInBody, bool isAlone)
    {
        double angle = isInBody ? fit.Product.Phase : 0;
        if (Math.Abs(Math.Sin(angle)) > Math.Sin(SmallestMounting))
        {
            return isAlone ? Found(SensorFault.Mounting) with { Vector = angle * Vec3.UnitZ } : Fault;
        }

        // Noise on either side could explain a factor within the unexplained share, and one spin of the wheels any.
        double tolerance = 0.1 + (2 * fit.Unexplained) + (10 / (_state.Fits.MotionSeconds * _state.Fits.MotionSeconds));
        bool isOff = Math.Abs(Math.Log(fit.Scale)) > (Fault?.Fault == SensorFault.Scale ? 0.1 : tolerance);
        return Math.Cos(angle) < 0 && !_state.HasReversed ? Found(SensorFault.NoSign)
            : Math.Cos(angle) < 0 ? ((isAlone || IsRightHanded) && fit.Unexplained < 0.5 * FittingShare ? Found(SensorFault.Scale, -fit.Scale) : Fault)
            : isOff ? Found(SensorFault.Scale, fit.Scale)
            : isAlone && Fault?.Axes != "x,y,-z" ? null : Fault;
    }

    private bool IsClear(in Fit fit) => _state.Fits.MotionSeconds > BriefSeconds && fit.Unexplained < FittingShare;

    private bool Refutes(in Fit fit, in Fit other) => IsClear(fit) && other.Unexplained > (RefutingRatio * fit.Unexplained) + 0.1;

    /// <summary>Sums over readings, of the velocity that the IMU felt and of the source's: carried as a body's, as a world's, and as it is in the body.</summary>
    private readonly record struct Velocities(int Count, double Seconds, Vec3 Felt, Vec3 AsBody, Vec3 AsWorld, Vec3 InBody)
    {
        public Velocities With(in Velocities next) =>
            new(Count + 1, Seconds + next.Seconds, Felt + next.Felt, AsBody + next.AsBody, AsWorld + next.AsWorld, InBody + next.InBody);

        public Velocities Mean() => new(1, Seconds / Count, Felt / Count, AsBody / Count, AsWorld / Count, InBody / Count);
    }

    /// <summary>Two low-pass stages against noise, and two high-pass stages against gravity and its drift in the carried frame.</summary>
    private struct BandPass
    {
        private const double SmoothingSeconds = 0.3;

        private Vec3 _once;
        private Vec3 _twice;
        private Vec3 _offset;
        private Vec3 _drift;

        /// <summary>The acceleration, from a change of velocity. Each stage starts as a plain mean.</summary>
        public Vec3 Pass(in Vec3 change, double step, double age)
        {
            double quick = step / (step + Math.Min(age, SmoothingSeconds));
            double slow = step / (step + Math.Min(age, 2 * BriefSeconds));
            _once += quick * ((change / step) - _once);
            _twice += quick * (_once - _twice);
            _offset += slow * ((change / step) - _offset);
            _drift += slow * (_twice - _offset - _drift);
            return _twice - _offset - _drift;
        }
    }

    /// <summary>Fading integrals of the squares of the felt and the read acceleration, and of their product.</summary>
    private record struct Fit(double Felt, double Read, Complex Product)
    {
        public readonly double Scale => Math.Sqrt(Felt / Read);

        public readonly double Unexplained => 1 - (Product.Magnitude * Product.Magnitude / ((Felt * Read) + double.Epsilon));

        /// <summary>The share of what was felt that the source misses, with this real factor.</summary>
        public readonly double Misfit(double factor) => (Felt - (2 * factor * Product.Real) + (factor * factor * Read)) / Felt;

        public void Add(Complex felt, Complex read, double seconds, double keep)
        {
            Felt = (keep * Felt) + (seconds * felt.Magnitude * felt.Magnitude);
            Read = (keep * Read) + (seconds * read.Magnitude * read.Magnitude);
            Product = (keep * Product) + (seconds * felt * Complex.Conjugate(read));
        }
    }

    /// <summary>The accelerations of some spans ago, and how each fits the other's of now.</summary>
    private struct Shift
    {
        public double Seconds;
        public Complex Felt, Read;
        public Fit Late, Early;
    }

    [InlineArray(Shifts)]
    private struct ShiftArray
    {
        private Shift _first;
    }

    private struct Fits
    {
        public ShiftArray Shifts;
        public Rotation Level;
        public double Age, MotionSeconds;
        public BandPass Felt, AsBody, AsWorld, Unturned;
        public Fit Body, BodyLately, World, Mirror, Vertical, NoCentripetal;
    }

    private struct State
    {
        public Velocities Span, Previous;
        public double ClosedSeconds, TravelSeconds;
        public Fits Fits;
        public bool HasMoved, HasReversed, IsRightHanded, HasLearntFault;
        public SensorFinding? Fault;
    }
}
