using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>The gyro, whose true rate is (I − S)(reading − b). It turns the mean at each sample, and the belief at each update.</summary>
internal sealed class Gyro(JointBelief belief, Settings settings) : SensorModel<Gyro.State>(belief)
{
    /// <summary>The bias in rad/s: its usual deviation, that of a raw gyro, and its random walk per √s.</summary>
    public const double BiasDeviation = 0.007;
    public const double RawBias = 0.04;
    public const double BiasWalk = 1e-4;

    /// <summary>Raw gyros are common, so that prior's tail is heavy.</summary>
    private const double BiasTailWeight = 10;

    private const double MostPriorScale = 20;

    /// <summary>The usual deviation of S's elements.</summary>
    public const double ScaleDeviation = 0.002;

    /// <summary>In rad/s: a body that turns this fast is taken to move about.</summary>
    private const double MovingRate = 0.4;

    /// <summary>In radians: how far the IMU's axes lie off the body's, which it cannot see itself.</summary>
    private const double MountingError = 0.003;

    /// <summary>The mean now, as a quaternion and as a matrix.</summary>
    public Rotation Mean => _state.Mean;

    public ref readonly Mat3 Axes => ref _state.Axes;

    /// <summary>The latest corrected rate.</summary>
    public Vec3 Rate => _state.Rate;

    /// <summary>The turn about world axes by which the update has corrected the mean.</summary>
    public Mat3 Correction => Belief.Mean.ToMatrix() * Axes.Transposed();

    public double StepSeconds => _state.StepSeconds;

    /// <summary>The time since the last update, and the means over it of the axes and of the corrected rate.</summary>
    public double Seconds => _state.Span.Seconds;

    public ref readonly Mat3 MeanAxes => ref _state.MeanAxes;

    public Vec3 MeanRate => _state.MeanRate;

    /// <summary>As time really runs.</summary>
    public Vec3 MeanReading => settings.TimeDirection / Seconds * _state.Span.Reading;

    /// <summary>For each axis, the share of that time outside a driver's dead band. Within one, it reads exactly zero and has no bias.</summary>
    public Vec3 LiveShare => Vec3.Ones - (_state.Span.DeadSeconds / Seconds);

    /// <summary>From 0 to 1.</summary>
    public double Moving => _state.Moving;

    /// <summary>From 0 to 1: how surely the body has stood still, as <see cref="Rest"/> has found.</summary>
    public ref double Stillness => ref _state.Stillness;

    /// <summary>The mean rate for Jacobians. A slow one is mostly the noise that the innovation holds too, which would bias what is learnt.</summary>
    public Vec3 ClearRate => Moving * MeanRate;

    /// <summary>An IMU whose gyro has a large bias was never calibrated. The usual variances of its other errors are this many times larger.</summary>
    public double PriorScale => Math.Clamp(Bias.Offset(X).LengthSquared / Square(BiasDeviation), 1, MostPriorScale);

    /// <summary>Whether the user has said how large the bias can be, which nothing may then widen.</summary>
    public bool BiasIsBounded => settings.Options.GyroBiasDeviation is not null;

    public ref Prior Bias => ref _state.Bias;

    public ref GyroNoise Noise => ref _state.Noise;

    public ref Clipping Clipping => ref _state.Clipping;

    public Mat3 ScaleError => (X[_state.Scale[0].Block], X[_state.Scale[1].Block], X[_state.Scale[2].Block]) is var (own, next, last)
        ? new(new(own.X, next.X, last.X), new(last.Y, own.Y, next.Y), new(next.Z, last.Z, own.Z))
        : default;

    /// <summary>In (rad/s)²: of the latest corrected rate.</summary>
    public Mat3 RateCovariance =>
        X.Project(ErrorTerms(Mat3.Identity, Vec3.Ones, Rate, stackalloc Term[4])) + (1 / Math.Max(StepSeconds, 1e-4) * (NoiseInBody(Noise.OfOneReading) + Mat3.Scalar(_state.ExtraNoise)));

    /// <summary>In rad² about world axes: how far the IMU's axes may be from the body's, and its stamps, by half a step, from the time.</summary>
    public Mat3 OwnError => Mat3.Scalar(Square(MountingError) + (Square(0.5 * StepSeconds) * Rate.LengthSquared / 3));

    /// <summary>F is published until the next update, by when it has grown. And a shaken IMU has errors that a velocity source only hides.</summary>
    public override Mat3 Inflation =>
        Belief.BoundedBySources(OwnError) + (0.5 * X.Covariance(JointBelief.TurnError)) + (Belief.Aiding * BriefSeconds * Noise.Suspected * Horizontal);

    public override Prior[] Priors => [_state.Bias, .. _state.Scale];

    /// <summary>Where x holds b, and S in row-major order.</summary>
    public (Prior, int Axis)[] Errors => [.. Bias.Elements, .. Enumerable.Range(0, 9).Select(i => (_state.Scale[(i - (i / 3)) % 3], i / 3))];

    public override void Reset()
    {
        base.Reset();
        Unlearn();
    }

    public override void Unlearn()
    {
        Calibration start = settings.Options.InitialCalibration;
        (Vec3 x, Vec3 y, Vec3 z) = start.GyroScaleError;
        _state.Bias.Restart(X, start.GyroBias, settings.Options.GyroBiasDeviation ?? BiasDeviation, tailWeight: BiasIsBounded ? 0 : BiasTailWeight);
        _state.Scale[0].Restart(X, new(x.X, y.Y, z.Z), ScaleDeviation);
        _state.Scale[1].Restart(X, new(x.Y, y.Z, z.X), ScaleDeviation);
        _state.Scale[2].Restart(X, new(x.Z, y.X, z.Y), ScaleDeviation);
        _state.Noise = GyroNoise.Initial;
    }

    public override void ReverseTime()
    {
        _state.LastReading = -_state.LastReading;
        Noise.ForgetCorrections();
    }

    public override void Assume(FailureMode fault) => Noise.ForgetCorrections();

    /// <summary>Another sensor will show the bias about every axis, so it need not be held near zero.</summary>
    public void ExpectRawBias() => Bias.Expect(BiasIsBounded ? 0 : RawBias);

    /// <summary>Integrates a sample's step, or the part of it up to some other sensor's stamp.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Turn(in Vec3 reading, double seconds)
    {
        ref State state = ref _state;
        Vec3 bias = reading.X * reading.Y * reading.Z == 0 ? LiveBias(reading, seconds) : state.BiasNow;
        state.Reading = reading;
        state.Rate = state.RateFromReading * (reading - bias);
        state.Mean *= Rotation.Exp(seconds * state.Rate);
        state.Axes = state.Mean.ToMatrix();
        state.SecondsInSample += seconds;
        state.ExtraNoise = 0;
        state.Span.Seconds += seconds;
        state.Span.Reading += seconds * reading;
        state.Span.Axes += seconds * state.Axes;
    }

    /// <summary>In rad²/s: noise beyond the usual, in the step that was just turned.</summary>
    public void AddNoise(double densitySquared, double seconds)
    {
        _state.ExtraNoise = densitySquared;
        _state.Span.UnseenVariance += densitySquared * seconds;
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
        _state.MeanRate = _state.RateFromReading * ((_state.Span.Reading / seconds) - LiveShare.Times(_state.BiasNow));
        _state.Moving = Math.Min(MeanRate.Length / MovingRate, 1);
        double unseen = _state.Span.UnseenVariance + Square(Clipping.TakeLostAngle());
        Mat3 noise = (seconds * (Axes * NoiseInBody(Noise.DensitySquared) * Axes.Transposed())) + Mat3.Scalar(unseen);
        X.Evolve(JointBelief.TurnError, ErrorTerms(turnByRate, settings.TimeDirection * LiveShare, ClearRate, stackalloc Term[4]));
        X.AddNoise(JointBelief.TurnError, noise);
        Belief.Propagate(settings.Options.Propagator, Mean, noise, seconds);
        _state.TiltVarianceBefore = Belief.IsCoupled ? Belief.TiltVariance : 0;

        // A gyro that starts better than usual drifts less too.
        double quality = Math.Min((settings.Options.GyroBiasDeviation ?? BiasDeviation) / BiasDeviation, 1);
        _state.Bias.Wander(X, seconds * Square(settings.Options.GyroRandomWalk ?? (quality * BiasWalk)));

        // What turning has taught of S fades, so that no gait can pull it for good.
        if (_state.ScaleFading.Take(seconds * Moving) is > 0 and var share)
        {
            foreach (ref Prior diagonal in _state.Scale)
            {
                diagonal.Fade(X, share);
            }
        }
    }

    public override void Observe()
    {
        _state.Bias.Review(X);
        foreach (ref Prior diagonal in _state.Scale)
        {
            diagonal.Review(X, PriorScale);
        }
    }

    public override void Begin()
    {
        if (Seconds > 0)
        {
            Noise.NoteReadings(MeanReading, _state.Span.Kinks, Seconds);
            if (_state.TiltVarianceBefore > 0)
            {
                Noise.NoteCorrection(Correction, 2 * (_state.TiltVarianceBefore - Belief.TiltVariance), Seconds, Belief.Aiding);
            }
        }

        _state.Span = default;
        _state.Mean = Belief.Mean;
        _state.Axes = Belief.Mean.ToMatrix();
        _state.BiasNow = settings.TimeDirection * X[Bias.Block];
        _state.RateFromReading = Mat3.Identity - ScaleError;
    }

    /// <summary>A fine gyro reads zero by chance too, but seldom twice running.</summary>
    private Vec3 LiveBias(in Vec3 reading, double seconds)
    {
        static double Dead(double now, double before) => now == 0 && before == 0 ? 1 : 0;
        Vec3 dead = new(Dead(reading.X, _state.LastReading.X), Dead(reading.Y, _state.LastReading.Y), Dead(reading.Z, _state.LastReading.Z));
        _state.Span.DeadSeconds += seconds * dead;
        return _state.BiasNow.Times(Vec3.Ones - dead);
    }

    private Mat3 NoiseInBody(double learnt) =>
        settings.Options.GyroNoiseDensity is { } given ? Mat3.Diagonal(given.Times(given)) : Mat3.Scalar(learnt);

    /// <summary>axes·(shares∘Δb + ΔS·rate).</summary>
    private Span<Term> ErrorTerms(in Mat3 axes, in Vec3 biasShares, in Vec3 rate, Span<Term> terms)
    {
        terms[0] = new(Bias.Block, axes.TimesDiagonal(biasShares));
        terms[1] = new(_state.Scale[0].Block, axes.TimesDiagonal(rate));
        terms[2] = new(_state.Scale[1].Block, axes.TimesDiagonal(new(rate.Y, rate.Z, rate.X)));
        terms[3] = new(_state.Scale[2].Block, axes.TimesDiagonal(new(rate.Z, rate.X, rate.Y)));
        return terms;
    }

    /// <summary>Integrals over the time since the last update. Kinks are the readings' squared second differences, in rad².</summary>
    internal record struct Sums(double Seconds, Vec3 Reading, Vec3 DeadSeconds, double Kinks, double UnseenVariance)
    {
        public Mat3 Axes;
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
        public double Moving;
        public double Stillness;
        public double ExtraNoise;
        public double TiltVarianceBefore;
        public GyroNoise Noise;
        public Prior Bias;

        /// <summary>S's diagonal, and the elements one and two places to the right of it. A wrong scale must not widen the prior of misalignment.</summary>
        public ThreePriors Scale;
        public SlowFading ScaleFading;
    }
}
