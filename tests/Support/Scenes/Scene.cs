using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>A healthy robot that is left running, and the RMS errors in degrees that any ten minutes of it may have.</summary>
internal sealed record Scene(Motion Motion, double TiltDegrees, double HeadingDegrees = double.PositiveInfinity)
{
    public const double WindowSeconds = 600;

    private const int RateHz = 50;

    /// <summary>In rad/s/√Hz and m/s²/√Hz.</summary>
    public (double Gyro, double Accel) Noise { get; init; } = (4e-4, 0.015);

    /// <summary>In m/s².</summary>
    public double Vibration { get; init; }

    public MotionModel Model { get; init; }

    /// <summary>The strength in tesla of its compass's hard iron; null if it has no compass.</summary>
    public double? Iron { get; init; }

    /// <summary>The forward speed, at 25 Hz. Encoders are exact at a standstill.</summary>
    public bool HasOdometry { get; init; }

    /// <summary>The velocity in the world, at 5 Hz.</summary>
    public bool HasGnss { get; init; }

    public bool Allows(Window window) =>
        window.TiltDegrees <= TiltDegrees && window.HeadingDegrees <= HeadingDegrees && window.Coverage >= 0.85 && window.Jumps == 0;

    /// <summary>Scores each window but the first, in which the filter starts.</summary>
    public IEnumerable<Window> Run(double hours, int seed = 2)
    {
        var random = new Random(seed);
        var filter = new AttitudeFilter(new() { MotionModel = Model });
        var robot = new SimulatedRobot(Motion.Turned(6 * random.NextDouble()))
        {
            DurationSeconds = 3600 * hours,
            RateHz = RateHz,
            GyroNoiseDensity = Noise.Gyro,
            AccelNoiseDensity = Noise.Accel,
            Vibration = Vibration,
            Errors = new(new(0.004, -0.003, 0.002), default, Iron.GetValueOrDefault() * SimulatedRobot.Gaussian(random, 1).Normalized()),
        };
        const int samplesPerWindow = (int)WindowSeconds * RateHz;
        (Vec3 drift, Vec3 sums, int jumps) = (Vec3.Zero, Vec3.Zero, 0);
        foreach ((int index, RobotSample sample) in robot.Run(seed).Index())
        {
            drift += SimulatedRobot.Gaussian(random, 1e-5 / Math.Sqrt(RateHz));
            filter.AddImu(sample.StampNs, sample.Rate + drift, sample.SpecificForce);
            AddOtherSensors(filter, robot.Motion, sample, index, random);
            sums += index % 10 == 0 ? 10.0 / samplesPerWindow * Score(filter, sample.WorldFromBody) : Vec3.Zero;
            if ((index + 1) % samplesPerWindow == 0)
            {
                if (index > samplesPerWindow)
                {
                    yield return new(double.RadiansToDegrees(Math.Sqrt(sums.X)), double.RadiansToDegrees(Math.Sqrt(sums.Y)), sums.Z, filter.JumpCount - jumps);
                }

                (sums, jumps) = (Vec3.Zero, filter.JumpCount);
            }
        }
    }

    /// <summary>The squares of tilt's and heading's errors, and 1 if the 95% region holds the truth.</summary>
    private static Vec3 Score(AttitudeFilter filter, in Rotation truth)
    {
        var error = AttitudeError.Between(filter.Mean, truth);
        double chiSquared = 2 * filter.F.Dot(filter.Mean.ToMatrix() - truth.ToMatrix());
        bool isCovered = chiSquared < (filter.CovarianceInWorld.Row2.Z > 1 ? 5.991 : 7.815);
        return new(error.Inclination * error.Inclination, error.Heading * error.Heading, isCovered ? 1 : 0);
    }

    private void AddOtherSensors(AttitudeFilter filter, Motion motion, in RobotSample sample, int index, Random random)
    {
        if (Iron is not null)
        {
            filter.AddMagneticField(sample.StampNs, sample.Field);
        }

        if (HasOdometry && index % 2 == 0)
        {
            double speed = (sample.WorldFromBody.Inverse() * motion.VelocityInWorld(sample.Seconds)).X;
            double noise = Math.Abs(speed) > 0.01 ? SimulatedRobot.Gaussian(random, 0.01).X : 0;
            filter.AddBodyVelocity(sample.StampNs, (speed + noise) * Vec3.UnitX, Mat3.Scalar(0.03 * 0.03));
        }

        if (HasGnss && index % 10 == 0)
        {
            filter.AddWorldVelocity(sample.StampNs, motion.VelocityInWorld(sample.Seconds) + SimulatedRobot.Gaussian(random, 0.05), Mat3.Scalar(0.01), source: 1);
        }
    }

    internal sealed record Window(double TiltDegrees, double HeadingDegrees, double Coverage, int Jumps);
}
