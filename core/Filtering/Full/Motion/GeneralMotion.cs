namespace MfAttitude.Full;

/// <summary>
/// Any body: its velocity is a cruise that is steady in the body, give or take a sway. The cruise explains a vehicle's turns.
/// The sway's size is learnt, and sets how fast the cruise may change too. Speeds are in m/s.
/// </summary>
internal sealed class GeneralMotion(JointBelief belief, Settings settings, Gyro gyro, Accelerometer accelerometer, Rest rest)
    : MotionPrior<GeneralMotion.Sway>(MotionModel.General, belief, settings, gyro, accelerometer)
{
    private const double FirstCruise = 3;

    /// <summary>The sway at first, the seconds of readings that this guess is worth, and how long readings are remembered.</summary>
    private const double FirstSway = 1.8;
    private const double FirstSwaySeconds = 2;
    private const double MemorySeconds = 4;

    /// <summary>The sway that is expected when a rest ends.</summary>
    private const double SwayAfterRest = 0.6;

    /// <summary>For how long a sway lasts, and the share with which the latest counts on top, as when motion begins.</summary>
    private const double SwaySeconds = 1.1;
    private const double SuddenShare = 0.25;

    /// <summary>How fast the cruise changes, and a velocity that is steady in the world, per √s and unit of sway.</summary>
    private const double CruiseWalk = 0.4;
    private const double WorldWalk = 0.25;

    protected override void Start()
    {
        Own = new() { Horizontal = new(FirstSway, FirstSwaySeconds), Vertical = new(FirstSway, FirstSwaySeconds) };
        X.Restart(Block, Vec3.Zero, Mat3.Scalar(FirstCruise * FirstCruise));
        X.Evolve(Velocity, new Term(Block, Gyro.Axes));
        X.AddNoise(Velocity, Mat3.Scalar(Square(FirstSway)));
        X[Velocity] = Vec3.Zero;
    }

    public override void ReverseTime()
    {
        if (Block != 0)
        {
            X.Scale(Block, -1);
        }
    }

    protected override void Advance()
    {
        double horizontal = Seconds * Own.Horizontal.Value * (1 - rest.Stillness);
        X.AddNoise(Block, Mat3.Scalar(Square(CruiseWalk) * horizontal));
        X.AddNoise(Velocity, Square(WorldWalk) * Mat3.Diagonal(horizontal, horizontal, Seconds * Own.Vertical.Value));
    }

    protected override void Measure()
    {
        Vec3 residual = (Gyro.Axes * X[Block]) - X[Velocity];
        double square = 0.5 * residual.Horizontal.LengthSquared;
        bool isStill = rest.Stillness > 0.5;
        double sway = Own.Horizontal.Add(isStill ? Square(SwayAfterRest) : square, Seconds, isStill ? MemorySeconds / 8 : MemorySeconds);
        double horizontal = Noise(((1 - rest.Stillness) * sway) + (SuddenShare * square));
        double vertical = Noise(Own.Vertical.Add(Square(residual.Z), Seconds, MemorySeconds));

        // A lasting bend or lean looks like a bias about the vertical, so this assumption may not teach one.
        Vec3 up = Gyro.MeanAxes.Row2.Normalized();
        (double, double) bias = X.Along(Gyro.Bias.Block, up);
        X.Observe(residual, Mat3.Diagonal(horizontal, horizontal, vertical), Term.Of(Velocity), new(Block, -1 * Gyro.Axes));
        X.Restore(Gyro.Bias.Block, up, bias);
    }

    /// <summary>Nothing stands stiller than 5 mm/s.</summary>
    private double Noise(double swaySquared) => SwaySeconds * (swaySquared + Square(0.005)) / Seconds;

    internal struct Sway
    {
        public MeanSquare Horizontal;
        public MeanSquare Vertical;
    }
}
