namespace MfAttitude.Full;

/// <summary>
/// Any body: its velocity is a cruise that is steady in the body, give or take a sway. The cruise explains a vehicle's turns.
/// The sway's size is learnt, and sets how fast the cruise may change too. Speeds are in m/s.
/// </summary>
internal sealed class GeneralMotion(JointBelief belief, Settings settings, Gyro gyro, Accelerometer accelerometer)
    : MotionPrior<GeneralMotion.Sway>(MotionModel.General, belief, settings, gyro, accelerometer)
{
    /// <summary>The deviations of the cruise and of the sway at first, and the least sway that is expected.</summary>
    private const double FirstCruise = 10;
    private const double FirstSway = 2;
    private const double LeastSway = 0.02;

    /// <summary>The sway that is expected when a rest ends.</summary>
    private const double SwayAfterRest = 0.3;

    /// <summary>How long the sway's size is remembered, for how long one sway lasts, and the share with which the latest counts on top.</summary>
    private const double MemorySeconds = 4;
    private const double SwaySeconds = 1;
    private const double SuddenShare = 0.3;

    /// <summary>How fast the cruise changes, and a velocity that is steady in the world, per √s and unit of sway.</summary>
    private const double CruiseWalk = 0.4;
    private const double WorldWalk = 0.3;

    protected override void Start()
    {
        Own = new(new(FirstSway, RecentSeconds), new(FirstSway, RecentSeconds));
        X.Restart(Block, Vec3.Zero, Mat3.Scalar(FirstCruise * FirstCruise));
        X.Evolve(Velocity, new Term(Block, Gyro.Axes));
        X.AddNoise(Velocity, Mat3.Scalar(Square(FirstSway)));
        X[Velocity] = Vec3.Zero;
    }

    protected override void Advance()
    {
        if (Own.Fading.Take(Seconds * (1 - Gyro.Moving)) is > 0 and var share)
        {
            FadeCruise(share);
        }

        double horizontal = Seconds * Own.Horizontal.Value * (1 - Gyro.Stillness);
        X.AddNoise(Block, Mat3.Scalar(Square(CruiseWalk) * horizontal));
        X.AddNoise(Velocity, Square(WorldWalk) * Mat3.Diagonal(horizontal, horizontal, Seconds * Own.Vertical.Value));
    }

    protected override void Measure()
    {
        Vec3 residual = (Gyro.Axes * X[Block]) - X[Velocity];
        double square = 0.5 * residual.Horizontal.LengthSquared;
        bool isStill = Gyro.Stillness > 0.5;
        double sway = Own.Horizontal.Add(isStill ? Square(SwayAfterRest) : square, Seconds, isStill ? BriefSeconds : MemorySeconds);
        double horizontal = Noise(((1 - Gyro.Stillness) * sway) + (SuddenShare * square));
        double vertical = Noise(Own.Vertical.Add(Square(residual.Z), Seconds, MemorySeconds));

        // A lasting bend or lean looks like a bias about the vertical, so this assumption may not teach one, except to a gyro that is far off.
        Vec3 up = Gyro.MeanAxes.Row2.Normalized();
        (Vec3, Mat3) bias = X.Mark(Gyro.Bias.Block);
        X.Observe(residual, Mat3.Diagonal(horizontal, horizontal, vertical), Term.Of(Velocity), new(Block, -1 * Gyro.Axes));
        X.Withhold(Gyro.Bias.Block, Gyro.Bias.Offset(X).Length < 2 * Gyro.RawBias ? Mat3.Outer(up, up) : default, bias);
    }

    /// <summary>A speed that no turn shows is forgotten, in the cruise and the velocity alike. Otherwise noise would build one up.</summary>
    private void FadeCruise(double share)
    {
        Vec3 sway = X[Velocity] - (Gyro.Axes * X[Block]);
        X.Evolve(Velocity, Term.Of(Velocity), new(Block, -1 * Gyro.Axes));
        X.Fade(Block, share, Square(FirstCruise));
        X.Evolve(Velocity, Term.Of(Velocity), new(Block, Gyro.Axes));
        X[Velocity] = sway + (Gyro.Axes * X[Block]);
    }

    private double Noise(double swaySquared) => SwaySeconds * (swaySquared + Square(LeastSway)) / Seconds;

    internal struct Sway(MeanSquare horizontal, MeanSquare vertical)
    {
        public MeanSquare Horizontal = horizontal;
        public MeanSquare Vertical = vertical;
        public SlowFading Fading;
    }
}
