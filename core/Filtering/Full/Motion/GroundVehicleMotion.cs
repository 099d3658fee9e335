namespace MfAttitude.Full;

/// <summary>
/// Wheels allow no velocity sideways or upwards, and most of the time speed is steady. The model's states are
/// how far ahead of the fixed axle the IMU is, and the angles by which travel misses its x axis, sideways and upwards.
/// </summary>
internal sealed class GroundVehicleMotion(JointBelief belief, Settings settings, Gyro gyro, Accelerometer accelerometer)
    : MotionPrior<GroundVehicleMotion.Driving>(MotionModel.GroundVehicle, belief, settings, gyro, accelerometer)
{
    private const double FirstSpeed = 20;
    private const double LeverDeviation = 0.7;
    private const double MountingDeviation = 0.02;

    /// <summary>The least slip, in m/s/√Hz.</summary>
    private const double SlipNoise = 0.1;

    /// <summary>
    /// How loosely speed is steady in m/s²/√Hz, and for how long a recent acceleration is taken to last.
    /// </summary>
    private const double CruiseNoise = 0.2;
    private const double ManoeuvreSeconds = 10;

    /// <summary>The deviation in radians of the ground's slope, for how far one lasts, and how many can count.</summary>
    private const double SlopeDeviation = 0.07;
    private const double SlopeMetres = 50;
    private const double MostSlopes = 10;

    protected override void Start()
    {
        Own = new() { Manoeuvre = new(1, 1), Slip = new(0, 1) };
        Vec3 forward = Gyro.Axes * VehicleFromImu.Row0;
        X.Restart(Velocity, Vec3.Zero, Mat3.Outer(FirstSpeed * forward, FirstSpeed * forward) + Mat3.Scalar(0.1));
        X.Restart(Block, Vec3.Zero, Mat3.Diagonal(Square(LeverDeviation), Square(MountingDeviation), Square(MountingDeviation)));
    }

    protected override void Measure()
    {
        Mat3 vehicleFromWorld = VehicleFromImu * Gyro.Axes.Transposed();
        Vec3 velocity = vehicleFromWorld * X[Velocity];
        Vec3 rate = VehicleFromImu * Gyro.Rate;
        Mat3 byMounting = new(default, new(-rate.Z, -velocity.X, 0), new(rate.Y, 0, -velocity.X));
        Vec3 slip = (velocity + (byMounting * X[Block])) with { X = 0 };
        double slipNoise = Square(SlipNoise) + Own.Slip.Add(slip.LengthSquared, Seconds, RecentSeconds);

        Vec3 forward = Gyro.MeanAxes * VehicleFromImu.Row0;
        double acceleration = forward.Dot(Accelerometer.Acceleration);
        double cruiseNoise = Square(CruiseNoise) + (ManoeuvreSeconds * Own.Manoeuvre.Add(Square(acceleration), Seconds, RecentSeconds));
        X.Observe(
            -(slip with { X = acceleration }),
            1 / Seconds * Mat3.Diagonal(cruiseNoise, slipNoise, slipNoise),
            new(JointBelief.Error, new(Accelerometer.Gravity.Cross(forward), default, default)),
            new(Accelerometer.Bias, new(-VehicleFromImu.Row0, default, default)),
            new(Velocity, vehicleFromWorld with { Row0 = default }),
            new(Block, byMounting));
        AssumeLevelGround(vehicleFromWorld, velocity.X);
    }

    /// <summary>A slope lasts, so it is new evidence only after some distance. Camber and a crooked mounting last for good, which bounds the total.</summary>
    private void AssumeLevelGround(in Mat3 vehicleFromWorld, double speed)
    {
        // Nothing shows the speed of a vehicle that stands, so its estimate may be anything.
        Own.Metres += (1 - Gyro.Stillness) * speed * Seconds;
        double newSlopes = 1 + (MostSlopes * Saturated(Math.Abs(Own.Metres) / (MostSlopes * SlopeMetres))) - Own.SlopesSeen;
        Own.SlopesSeen += Math.Max(newSlopes, 0);
        Vec3 lean = vehicleFromWorld.Row2.Cross(Vec3.UnitZ);
        double slopeNoise = Square(SlopeDeviation) / Math.Max(newSlopes, 1e-9);
        X.Observe(lean, Mat3.Diagonal(slopeNoise, slopeNoise, Unmeasured), new Term(JointBelief.Error, Horizontal));
    }

    internal struct Driving
    {
        public MeanSquare Manoeuvre;
        public MeanSquare Slip;
        public double Metres;
        public double SlopesSeen;
    }
}
