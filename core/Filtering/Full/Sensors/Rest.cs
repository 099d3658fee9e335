namespace MfAttitude.Full;

/// <summary>
/// A rest measures the gyro's bias. It is a time in which the gyro reads a constant plus white noise, and the force and the field stay put.
/// The gyro's test is free of scale: motion is smooth, so it spreads the readings far more than it changes successive ones.
/// </summary>
internal sealed class Rest(JointBelief belief, Gyro gyro, Accelerometer accelerometer, Velocities velocities, Compass compass) : SensorModel<Rest.State>(belief)
{
    private const int LeastSpans = 7;

    /// <summary>In rad/s: a spread that is rest whatever its shape, one that never is, and the largest bias on one axis.</summary>
    private const double NegligibleSpread = 5e-4;
    private const double LargestSpread = 0.02;
    private const double LargestBias = 0.15;

    /// <summary>In rad/s: how well a window's mean can stand for the bias, given flicker noise and the Earth's turn.</summary>
    private const double BestPrecision = 5e-5;

    /// <summary>The share by which the force or the field changes in a turn that can be seen.</summary>
    private const double VisibleChange = 0.01;

    /// <summary>In m/s²: the acceleration that counts as a bend.</summary>
    private const double Cornering = 0.3;

    /// <summary>In m/s²: how far a resting accelerometer's force is from gravity.</summary>
    private const double StillForce = 0.1;

    /// <summary>In a steady turn the force leans, so a rest that may have been one, at 20 m/s, leaves tilt in doubt.</summary>
    public override Mat3 Inflation => Belief.BoundedBySources(Square(_state.UnseenRate * 20 / Estimator.Gravity) * Horizontal);

    public override void Assume(FailureMode fault) => _state.Seconds = fault.LosesAttitude ? 0 : _state.Seconds;

    /// <summary>A steady acceleration leaves the gyro quiet, but lengthens the force.</summary>
    public override void Predict() =>
        gyro.Stillness = _state.Seconds > _state.First.Seconds ? 1 / (1 + Square(Square(Square(accelerometer.ExcessForce / StillForce)))) : 0;

    public override void Observe()
    {
        if (gyro.Seconds == 0)
        {
            return;
        }

        ref Window window = ref _state.Window;
        window.Add(gyro.MeanReading, gyro.Seconds);
        window.LiveSeconds += gyro.Seconds * gyro.LiveShare;
        window.Force += accelerometer.Seconds > 0 ? gyro.Seconds * (accelerometer.MeanForce + X[accelerometer.Bias]) : Vec3.Zero;
        window.Field += compass.Seconds > 0 ? gyro.Seconds * compass.MeanReading : Vec3.Zero;
        _state.UnseenRate *= 1 - Share(gyro.Seconds * gyro.MeanRate.Length, 0.5);
        if (window.Count < LeastSpans)
        {
            return;
        }

        // Motion may begin at the end of any window, so one counts only once the next has confirmed it.
        bool isSteady = window.IsSteady && !velocities.ShowsTravel;
        bool goesOn = isSteady && _state.Seconds > 0 && window.Continues(_state.Previous, _state.First) && !FieldShowsTurn(window);
        if (goesOn && _state.Previous.Live != Vec3.Zero)
        {
            gyro.Noise.MeasureAtRest(_state.Previous.DensitySquared);
        }

        _state.Unused = goesOn ? _state.Unused.Joined(_state.Previous) : default;
        if (goesOn && !MayBeUnseenTurn(_state.Unused))
        {
            MeasureBias(_state.Unused);
            _state.Unused = default;
        }

        _state.Seconds = goesOn ? _state.Seconds + window.Seconds : isSteady ? window.Seconds : 0;
        _state.First = goesOn ? _state.First : window;
        _state.Previous = window;
        window = default;
    }

    private Vec3 Residual(in Window rest) => (rest.Rate - X[gyro.Bias.Block]).Times(rest.Live);

    /// <summary>A field that moves while the gyro reads too little to have moved it is a magnet's or a lift's.</summary>
    private bool FieldShowsTurn(in Window window) =>
        !Window.StaysPut(window.Field, _state.First.Field) && window.Rate.Length * _state.Seconds > 0.5 * VisibleChange;

    /// <summary>A steady turn reads like a bias until the other sensors would have shown it, unless it is too slow to matter.</summary>
    private bool MayBeUnseenTurn(in Window rest) =>
        Residual(rest).Length is var rate && rate * _state.Seconds < 4 * VisibleChange && rate > 0.3 * VisibleChange;

    private void MeasureBias(in Window rest)
    {
        int block = gyro.Bias.Block;
        Vec3 residual = Residual(rest);

        // A vehicle that is believed to drive round a bend is not at rest. And sources that hold heading need no such guess.
        if (residual.Length * X[accelerometer.Velocity].Length > Cornering || Belief.SourcesHoldHeading)
        {
            return;
        }

        Mat3 leeway = gyro.BiasIsBounded ? default : gyro.Bias.GrowthIfWider(X, block, 0.5 * LargestBias) + Mat3.Scalar(Square(NegligibleSpread));
        if (new Innovation(residual, X.Covariance(block) + leeway).Nis(Mat3.Scalar(rest.Variance)) > Innovation.Gate)
        {
            // Of two steady rates, the smaller is the likelier bias.
            if (rest.Rate.Length > X[block].Length || gyro.BiasIsBounded)
            {
                return;
            }

            gyro.Bias.Reopen(X, residual.Length);
            _state.UnseenRate = 0;
        }

        bool turnIsSeen = rest.Field != Vec3.Zero;
        _state.UnseenRate = turnIsSeen ? 0 : Math.Max(_state.UnseenRate, Math.Abs(gyro.Axes.Row2.Dot(residual)));
        X.Observe(residual, Mat3.Scalar(rest.Variance), new Term(block, Mat3.Diagonal(rest.Live)));
    }

    /// <summary>Integrals over time. Changes are between successive rates, each over its share of white noise.</summary>
    internal struct Window
    {
        public int Count;
        public double Seconds;
        public Vec3 LiveSeconds;
        public Vec3 Force;
        public Vec3 Field;
        private Vec3 _sum;
        private double _squares;
        private double _changes;
        private Vec3 _last;
        private double _lastSeconds;

        public readonly Vec3 Rate => _sum / Seconds;

        /// <summary>1 for each axis that was mostly outside a dead band, and otherwise 0.</summary>
        public readonly Vec3 Live => new(Math.Round(LiveSeconds.X / Seconds), Math.Round(LiveSeconds.Y / Seconds), Math.Round(LiveSeconds.Z / Seconds));

        public readonly double DensitySquared => _changes / (3 * (Count - 1));

        public readonly double Variance => (Spread / Count) + (BestPrecision * BestPrecision);

        public readonly bool IsSteady =>
            Spread < Math.Min((2 * DensitySquared * Count / Seconds) + Square(NegligibleSpread), Square(LargestSpread))
            && Math.Max(Math.Abs(Rate.X), Math.Max(Math.Abs(Rate.Y), Math.Abs(Rate.Z))) < LargestBias;

        private readonly double Spread => Math.Max((_squares / Seconds) - Rate.LengthSquared, 0) / 3;

        public void Add(in Vec3 rate, double seconds)
        {
            _changes += Count++ == 0 ? 0 : (rate - _last).LengthSquared / ((1 / seconds) + (1 / _lastSeconds));
            _sum += seconds * rate;
            _squares += seconds * rate.LengthSquared;
            Seconds += seconds;
            _last = rate;
            _lastSeconds = seconds;
        }

        public readonly Window Joined(in Window next) => next with
        {
            Count = Count + next.Count,
            Seconds = Seconds + next.Seconds,
            LiveSeconds = LiveSeconds + next.LiveSeconds,
            _sum = _sum + next._sum,
            _squares = _squares + next._squares,
        };

        public readonly bool Continues(in Window previous, in Window first) =>
            (Rate - previous.Rate).LengthSquared < Innovation.Gate * (Variance + previous.Variance)
            && StaysPut(Force, first.Force);

        public static bool StaysPut(in Vec3 a, in Vec3 b) => a.Cross(b).Length <= VisibleChange * a.Length * b.Length;
    }

    internal struct State
    {
        public Window Window;
        public Window Previous;
        public Window First;

        /// <summary>The confirmed windows that have not measured the bias yet.</summary>
        public Window Unused;

        /// <summary>How long the rest has lasted.</summary>
        public double Seconds;

        /// <summary>In rad/s: what it taught of the bias about the vertical, with no sensor to confirm it.</summary>
        public double UnseenRate;
    }
}
