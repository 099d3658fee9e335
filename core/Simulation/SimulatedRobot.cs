using MathNet.Numerics.Distributions;

namespace MfAttitude.Simulation;

/// <summary>What a simulated IMU reads at one time, in SI units, and the true attitude then.</summary>
internal readonly record struct RobotSample(long StampNs, double Seconds, Rotation WorldFromBody, Vec3 Rate, Vec3 SpecificForce, Vec3 Field);

/// <summary>A moving body with a 9-axis IMU. Rate and force are those of the step that ends at the stamp. The defaults are those of a decent MEMS part, without bias.</summary>
internal sealed record SimulatedRobot(Motion Motion)
{
    public const long StartNs = 1_700_000_000_000_000_000;

    public double DurationSeconds { get; init; } = 30;

    public double RateHz { get; init; } = 200;

    /// <summary>In rad/s/√Hz.</summary>
    public double GyroNoiseDensity { get; init; } = 2e-4;

    /// <summary>In m/s²/√Hz.</summary>
    public double AccelNoiseDensity { get; init; } = 2e-3;

    /// <summary>In T/√Hz.</summary>
    public double FieldNoiseDensity { get; init; } = 3e-8;

    public Calibration Errors { get; init; }

    /// <summary>The amplitude in m/s² of a shaking that has no mean and does not turn the body.</summary>
    public double Vibration { get; init; }

    /// <summary>The field in tesla, east, north and up, at each time. Change it to disturb it.</summary>
    public Func<double, Vec3> FieldInWorld { get; init; } = _ => EarthField;

    public static Vec3 EarthField => new(0, 20e-6, -44e-6);

    public static Vec3 Gaussian(Random random, double deviation) =>
        new(Normal.Sample(random, 0, deviation), Normal.Sample(random, 0, deviation), Normal.Sample(random, 0, deviation));

    public IEnumerable<RobotSample> Run(int seed = 1)
    {
        var random = new Random(seed);
        (double step, double rootRate) = (1 / RateHz, Math.Sqrt(RateHz));
        Mat3 readingFromRate = (Mat3.Identity - Errors.GyroScaleError).Inverse();
        Mat3 readingFromForce = (Mat3.Identity - Mat3.Diagonal(Errors.AccelScaleError)).Inverse();
        Mat3 readingFromField = (Mat3.Identity - Errors.SoftIron).Inverse();
        Rotation previous = Motion.WorldFromBody(-step);
        for (long k = 0; k * step < DurationSeconds; k++)
        {
            double t = k * step;
            Rotation worldFromBody = Motion.WorldFromBody(t);
            Vec3 rate = (previous.Inverse() * worldFromBody).Log() / step;
            Vec3 acceleration = (Motion.VelocityInWorld(t) - Motion.VelocityInWorld(t - step)) / step;
            Vec3 force = Motion.WorldFromBody(t - (step / 2)).Inverse() * (acceleration + (Estimator.Gravity * Vec3.UnitZ));
            Vec3 shaking = Vibration * new Vec3(Math.Sin(233.1 * t), Math.Sin(271.3 * t), Math.Sin(197.7 * t));
            yield return new(
                StartNs + (long)Math.Round(t * 1e9),
                t,
                worldFromBody,
                (readingFromRate * rate) + Errors.GyroBias + Gaussian(random, GyroNoiseDensity * rootRate),
                (readingFromForce * force) + Errors.AccelBias + shaking + Gaussian(random, AccelNoiseDensity * rootRate),
                (readingFromField * (worldFromBody.Inverse() * FieldInWorld(t))) + Errors.HardIron + Gaussian(random, FieldNoiseDensity * rootRate));
            previous = worldFromBody;
        }
    }
}
