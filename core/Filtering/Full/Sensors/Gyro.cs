using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>The gyro, whose true rate is (I − S)(reading − b). It turns the mean at each sample, and the belief at each update.</summary>
internal sealed class Gyro(JointBelief belief, Settings settings) : SensorModel<Gyro.State>(belief)
{
    /// <summary>
    /// The bias in rad/s: its deviation at first and at worst, its drift per √s, and its deviation where gravity can show it.
    /// </summary>
    public const double BiasDeviation = 0.01;
    public const double WidestBias = 0.1;
    public const double BiasWalk = 1.5e-4;
    private const double RawBias = 0.01;
    private const double MostRawness = 10;
    private const double ScaleMemorySeconds = 600;
    private const double MovingRate = 0.4;

    /// <summary>The deviations of S at first, on its diagonal and off it; how many times wider a raw gyro's are; and the worst.</summary>
    public const double ScaleDeviation = 0.004;
    private const double AlignmentDeviation = 0.002;
    private const double WidestScale = 0.1;

    /// <summary>
    /// What no IMU can see of itself: how far its axes lie off the body's in radians, and its stamps off the time in steps.
    /// </summary>
    private const double MountingError = 0.0024;
    private const double StampError = 0.55;

    /// <summary>
    /// A shaken IMU has errors that a velocity source hides, rather than corrects. They are this many seconds of its noise.
    /// </summary>
    private const double ShakenSeconds = 0.6;

    /// <summary>The mean now, as a quaternion and as a matrix.</summary>
    public Rotation Mean => _state.Mean;

    public ref readonly Mat3 Axes => ref _state.Axes;

    /// <summary>The latest corrected rate, and the length of the latest step.</summary>
    public Vec3 Rate => _state.Rate;

    /// <summary>That rate as time really runs.</summary>
    public Vec3 RealRate => settings.TimeDirection * Rate;

    public double StepSeconds => _state.StepSeconds;

    /// <summary>The time since the last update, and the means over it of the axes and of the corrected rate.</summary>
    public double Seconds => _state.Span.Seconds;

    public ref readonly Mat3 MeanAxes => ref _state.MeanAxes;

    public Vec3 MeanRate => _state.MeanRate;

    /// <summary>As time really runs.</summary>
    public Vec3 MeanReading => settings.TimeDirection / Seconds * _state.Span.Reading;

    /// <summary>
    /// The share of that time in which the rate was not exactly zero. A zero comes from a driver's dead band, and has no bias.
    /// </summary>
    public double LiveShare => 1 - (_state.Span.DeadSeconds / Seconds);

    /// <summary>An IMU whose gyro has a large bias was never calibrated. The usual variances of its other errors are this many times larger.</summary>
    public double Rawness => Math.Clamp(Bias.Offset(X).LengthSquared / Square(RawBias), 1, MostRawness);

    /// <summary>From 0 to 1. A body is taken to move as far as it turns.</summary>
    public double Moving => Math.Min(MeanRate.Length / MovingRate, 1);

    public ref Prior Bias => ref _state.Bias;

    public ref GyroNoise Noise => ref _state.Noise;

    public ref Clipping Clipping => ref _state.Clipping;

    public Mat3 ScaleError
    {
        get
        {
            Vec3 same = X[_state.Scale.Block], next = X[_state.IntoNext.Block], previous = X[_state.IntoPrevious.Block];
            return new(new(same.X, next.X, previous.X), new(previous.Y, same.Y, next.Y), new(next.Z, previous.Z, same.Z));
        }
    }

    /// <summary>In (rad/s)²: of the latest corrected rate.</summary>
    public Mat3 RateCovariance =>
        X.Project(ErrorTerms(Mat3.Identity, Rate, stackalloc Term[4])) + (1 / Math.Max(StepSeconds, 1e-4) * NoiseInBody(Noise.OfOneReading));

    /// <summary>In rad² about world axes: how far the IMU's axes and time may be from the body's.</summary>
    public Mat3 OwnError => Mat3.Scalar(MountingError * MountingError) + (Square(StampError * StepSeconds) * _state.RateSquaredInWorld);

    public override Mat3 Inflation =>
        Belief.BoundedBySources(OwnError) + (Belief.Aiding * ShakenSeconds * Noise.Suspected * Mat3.Diagonal(1, 1, 0));

    public override Prior[] Priors => [_state.Bias, _state.Scale, _state.IntoNext, _state.IntoPrevious];

    public override void Reset()
    {
        base.Reset();
        SetPriors(BiasDeviation);
    }

    public override void Unlearn() => SetPriors(BiasDeviation);

    public override void ReverseTime()
    {
        _state.LastReading = -_state.LastReading;
        Noise.ForgetCorrections();
    }

    public override void Assume(Fault fault)
    {
        if (fault == Fault.LostCalibration)
        {
            SetPriors(0.5 * WidestBias);
        }

        Noise.ForgetCorrections();
    }

    /// <summary>Integrates a sample's step, or the part of it up to some other sensor's stamp.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Turn(in Vec3 reading, double seconds)
    {
        ref State state = ref _state;
        state.Reading = reading;
        state.Rate = state.RateFromReading * (reading - state.BiasNow);
        if (reading is { X: 0, Y: 0, Z: 0 })
        {
            state.Rate = Vec3.Zero;
            state.Span.DeadSeconds += seconds;
        }

        state.Mean *= Rotation.Exp(seconds * state.Rate);
        state.Axes = state.Mean.ToMatrix();
        state.SecondsInSample += seconds;
        state.Span.Seconds += seconds;
        state.Span.Reading += seconds * reading;
        state.Span.Axes += seconds * state.Axes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndSample()
    {
        ref State state = ref _state;
        double seconds = state.SecondsInSample;
        if (seconds > 0)
        {
            Vec3 change = state.Reading - state.LastReading;
            state.Clipping.Add(state.Reading, change, seconds);
            state.Span.Kinks += (change - state.LastChange).LengthSquared * seconds * seconds;

            // Where samples were lost, the rate was somewhere between the readings on either side.
            bool samplesWereLost = seconds > 0.02 + (2 * state.StepSeconds) && state.StepSeconds > 0;
            state.Span.UnseenVariance += samplesWereLost ? change.LengthSquared * seconds * seconds / 4 : 0;
            state.LastReading = state.Reading;
            state.LastChange = change;
            state.StepSeconds = seconds;
            state.SecondsInSample = 0;
        }
    }

    public override void Predict()
    {
        double seconds = Seconds;
        X[JointBelief.TurnError] = Vec3.Zero;
        if (seconds == 0)
        {
            X.Evolve(JointBelief.TurnError);
            _state.MeanAxes = Axes;
            return;
        }

        // The sum took the axes at the end of each step, and the trapezoid rule wants half of those at either end.
        Mat3 turnByRate = _state.Span.Axes + (0.5 * Math.Min(StepSeconds, seconds) * (Belief.Mean.ToMatrix() - Axes));
        _state.MeanAxes = 1 / seconds * turnByRate;
        _state.MeanRate = _state.RateFromReading * ((_state.Span.Reading / seconds) - (LiveShare * _state.BiasNow));
        Vec3 rateInWorld = MeanAxes * MeanRate;
        _state.RateSquaredInWorld += Share(seconds, 0.1) * (Mat3.Outer(rateInWorld, rateInWorld) - _state.RateSquaredInWorld);

        double unseen = _state.Span.UnseenVariance + Square(Clipping.TakeLostAngle());
        Mat3 noise = (seconds * (Axes * NoiseInBody(Noise.DensitySquared(MeanRate)) * Axes.Transposed())) + Mat3.Scalar(unseen);
        Span<Term> terms = ErrorTerms(turnByRate, MeanRate, stackalloc Term[4]);
        terms[0] = new(Bias.Block, settings.TimeDirection * LiveShare * turnByRate);
        X.Evolve(JointBelief.TurnError, terms);
        X.AddNoise(JointBelief.TurnError, noise);
        Belief.Propagate(settings.Options.Propagator, Mean, noise, seconds);
        _state.Bias.Wander(X, seconds * BiasWalk * BiasWalk);
        double share = Share(seconds * Moving, ScaleMemorySeconds);
        _state.Scale.Fade(X, share);
        _state.IntoNext.Fade(X, share);
        _state.IntoPrevious.Fade(X, share);
        _state.TiltVarianceBefore = Belief.IsCoupled ? Belief.TiltVariance : 0;
    }

    public override void Observe()
    {
        _state.Bias.Review(X, WidestBias);
        _state.Scale.Review(X, WidestScale, Rawness);
        _state.IntoNext.Review(X, WidestScale, Rawness);
        _state.IntoPrevious.Review(X, WidestScale, Rawness);
    }

    /// <summary>Takes the mean force of the latest span.</summary>
    public void NoteForce(in Vec3 force) => _state.Force = force;

    public override void Begin()
    {
        if (Seconds > 0)
        {
            Noise.NoteReadings(MeanReading, _state.Span.Kinks, _state.Force, Seconds);
            if (_state.TiltVarianceBefore > 0)
            {
                Vec3 correction = Belief.Mean.ToMatrix().Row2.Cross(Axes.Row2);
                double expectedSquare = 2 * (_state.TiltVarianceBefore - Belief.TiltVariance);
                Noise.NoteCorrection(Axes * correction, expectedSquare, Seconds, Belief.Aiding);
            }
        }

        _state.Span = default;
        _state.Mean = Belief.Mean;
        _state.Axes = Belief.Mean.ToMatrix();
        _state.BiasNow = settings.TimeDirection * X[Bias.Block];
        _state.RateFromReading = Mat3.Identity - ScaleError;
    }

    private void SetPriors(double biasDeviation)
    {
        Calibration start = settings.Options.InitialCalibration;
        (Vec3 x, Vec3 y, Vec3 z) = start.GyroScaleError;
        _state.Bias.Restart(X, start.GyroBias, biasDeviation);
        _state.Scale.Restart(X, new(x.X, y.Y, z.Z), ScaleDeviation);
        _state.IntoNext.Restart(X, new(x.Y, y.Z, z.X), AlignmentDeviation);
        _state.IntoPrevious.Restart(X, new(x.Z, y.X, z.Y), AlignmentDeviation);
        _state.Noise = GyroNoise.Initial;
    }

    private Mat3 NoiseInBody(double learnt) =>
        settings.Options.GyroNoiseDensity is { } given ? Mat3.Diagonal(given.Times(given)) : Mat3.Scalar(learnt);

    /// <summary>axes·(Δb + ΔS·rate).</summary>
    private Span<Term> ErrorTerms(in Mat3 axes, in Vec3 rate, Span<Term> terms)
    {
        terms[0] = new(Bias.Block, axes);
        terms[1] = new(_state.Scale.Block, axes.TimesDiagonal(rate));
        terms[2] = new(_state.IntoNext.Block, axes.TimesDiagonal(new(rate.Y, rate.Z, rate.X)));
        terms[3] = new(_state.IntoPrevious.Block, axes.TimesDiagonal(new(rate.Z, rate.X, rate.Y)));
        return terms;
    }

    /// <summary>Integrals over the time since the last update. Kinks are the readings' squared second differences, in rad².</summary>
    internal struct Sums
    {
        public double Seconds;
        public Vec3 Reading;
        public Mat3 Axes;
        public double DeadSeconds;
        public double Kinks;
        public double UnseenVariance;
    }

    internal struct State
    {
        public Rotation Mean;
        public Mat3 Axes;
        public Vec3 BiasNow;
        public Mat3 RateFromReading;
        public Vec3 Reading;
        public Vec3 Rate;
        public Vec3 LastReading;
        public Vec3 LastChange;
        public double SecondsInSample;
        public double StepSeconds;
        public Sums Span;
        public Clipping Clipping;
        public Mat3 MeanAxes;
        public Vec3 MeanRate;
        public Vec3 Force;
        public Mat3 RateSquaredInWorld;
        public double TiltVarianceBefore;
        public GyroNoise Noise;
        public Prior Bias;

        /// <summary>S's diagonal, and what each axis takes of the next one's rate and of the previous one's.</summary>
        public Prior Scale;
        public Prior IntoNext;
        public Prior IntoPrevious;
    }
}
