namespace MfAttitude.Full;

/// <summary>
/// In flight, the specific force across the thrust axis is −drag·airspeed. The model's state is the drag in 1/s.
/// </summary>
internal sealed class MultirotorMotion(JointBelief belief, Settings settings, Gyro gyro, Accelerometer accelerometer)
    : MotionPrior<MeanSquare>(MotionModel.Multirotor, belief, settings, gyro, accelerometer)
{
    private const double TypicalDrag = 0.3;
    private const double DragDeviation = 0.1;
    private const double DragWalk = 0.003;

    /// <summary>The drag law's least noise, in m/s²/√Hz.</summary>
    private const double DragNoise = 0.02;

    /// <summary>In m/s: the airspeed at the start, and per √Hz how loosely it is zero, which alone bounds it along the thrust axis.</summary>
    private const double FirstSpeed = 4;
    private const double AirspeedNoise = 10;

    protected override void Start()
    {
        Own = new(0.5, 0.5);
        X.Restart(Velocity, Vec3.Zero, Mat3.Scalar(FirstSpeed * FirstSpeed));
        X.Restart(Block, new(TypicalDrag, 0, 0), Mat3.Diagonal(DragDeviation * DragDeviation, 0, 0));
    }

    protected override void Advance()
    {
        X.AddNoise(Block, Mat3.Diagonal(X.Covariance(Block).Trace < Square(DragDeviation) ? Seconds * Square(DragWalk) : 0, 0, 0));
        X[Block] = new(Math.Clamp(X[Block].X, 0.05, 2), 0, 0);
    }

    protected override void Measure()
    {
        Mat3 across = VehicleFromImu with { Row2 = default };
        Mat3 acrossFromWorld = across * Gyro.MeanAxes.Transposed();
        Vec3 airspeed = acrossFromWorld * (X[Velocity] - (0.5 * Seconds * Accelerometer.Acceleration));
        double drag = TimeDirection * X[Block].X;
        Vec3 residual = (across * Accelerometer.MeanForce) + (drag * airspeed);
        double noise = Square(DragNoise) + (BriefSeconds * Own.Add(0.5 * residual.LengthSquared, Seconds, RecentSeconds));
        X.Observe(
            residual,
            Mat3.Scalar(noise / Seconds),
            new(Velocity, -drag * acrossFromWorld),
            new(Accelerometer.Bias, across),
            new(Block, Mat3.Outer(-TimeDirection * airspeed, Vec3.UnitX)));
        X.Observe(-X[Velocity], Mat3.Scalar(Square(AirspeedNoise) / Seconds), Term.Of(Velocity));
    }
}
