namespace MfAttitude.Simulation;

/// <summary>One gyro sample of the pendulum, whose rate holds over the step that ends at it. Every fifth comes with a measured attitude.</summary>
internal readonly record struct PendulumSample(long StampNs, double Seconds, Rotation WorldFromBody, Vec3 Rate, Rotation? MeasuredAttitude)
{
    /// <summary>The rate without its noise.</summary>
    public Vec3 TrueRate { get; init; }
}

/// <summary>The paper's experiment: a rigid body swinging about a fixed point, with a poor gyro at 50 Hz and a poor attitude sensor at 10 Hz.</summary>
internal static class Pendulum
{
    public const double StepSeconds = 0.02;
    public const double DurationSeconds = 10;

    private const int StepsPerMeasurement = 5;
    private const int Substeps = 8;

    /// <summary>In kg·m², for a mass of 1 kg.</summary>
    private static readonly Vec3 Inertia = new(0.13, 0.28, 0.17);

    /// <summary>As in the paper, gravity pulls along +z.</summary>
    private static readonly Vec3 WeightInWorld = new(0, 0, 9.81);
    private static readonly Vec3 CentreOfMass = new(0, 0, 0.3);
    private static readonly Rotation[] Truth = Swing();

    /// <summary>The paper's F_Z.</summary>
    public static Mat3 AttitudeNoiseF => Mat3.Diagonal(40, 50, 35);

    /// <summary>√h·H, which the paper's filter takes for the gyro's noise density. It is in fact the deviation of one sample, in rad/s.</summary>
    public static Vec3 PaperGyroNoiseDensity => Math.Sqrt(StepSeconds) * new Vec3(1.8, 1.6, 2.4);

    /// <summary>The gyro's real noise density in rad/s/√Hz.</summary>
    public static Vec3 TrueGyroNoiseDensity => Math.Sqrt(StepSeconds) * PaperGyroNoiseDensity;

    /// <summary>The motion is the same for every seed, and starts at the identity.</summary>
    public static IEnumerable<PendulumSample> Run(int seed = 1)
    {
        var random = new Random(seed);
        var attitudeNoise = new MatrixFisher(AttitudeNoiseF);
        for (int k = 0; k < Truth.Length; k++)
        {
            Vec3 rate = (Truth[Math.Max(k, 1) - 1].Inverse() * Truth[Math.Max(k, 1)]).Log() / StepSeconds;
            yield return new(
                SimulatedRobot.StartNs + (long)Math.Round(k * StepSeconds * 1e9),
                k * StepSeconds,
                Truth[k],
                rate + PaperGyroNoiseDensity.Times(SimulatedRobot.Gaussian(random, 1)),
                k > 0 && k % StepsPerMeasurement == 0 ? Truth[k] * attitudeNoise.Sample(random) : null)
            { TrueRate = rate };
        }
    }

    /// <summary>The midpoint rule for the attitude, and the angular momentum in the world, which only gravity changes.</summary>
    private static Rotation[] Swing()
    {
        const double H = StepSeconds / Substeps;
        var attitudes = new Rotation[(int)Math.Round(DurationSeconds / StepSeconds) + 1];
        (Rotation attitude, Vec3 momentum) = (Rotation.Identity, 4.14 * Inertia);
        for (int k = 0; k < attitudes.Length; k++)
        {
            attitudes[k] = attitude;
            for (int i = 0; i < Substeps; i++)
            {
                momentum += 0.5 * H * Torque(attitude);
                Vec3 rate = BodyRate(attitude, momentum);
                for (int pass = 0; pass < 3; pass++)
                {
                    rate = BodyRate(attitude * Rotation.Exp(0.5 * H * rate), momentum);
                }

                attitude = (attitude * Rotation.Exp(H * rate)).Normalized();
                momentum += 0.5 * H * Torque(attitude);
            }
        }

        return attitudes;
    }

    private static Vec3 Torque(in Rotation attitude) => (attitude * CentreOfMass).Cross(WeightInWorld);

    private static Vec3 BodyRate(in Rotation attitude, in Vec3 momentumInWorld) =>
        (attitude.Inverse() * momentumInWorld).Times(new(1 / Inertia.X, 1 / Inertia.Y, 1 / Inertia.Z));
}
