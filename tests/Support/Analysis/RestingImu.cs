using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>A tilted IMU at rest, with white noise and biases that walk, in Kalibr's units.</summary>
internal sealed record RestingImu(double GyroDensity, double GyroWalk, double AccelDensity, double AccelWalk)
{
    public double RateHz { get; init; } = 100;

    public IEnumerable<RobotSample> Run(double seconds, int seed = 1)
    {
        var random = new Random(seed);
        double rootRate = Math.Sqrt(RateHz);
        Rotation worldFromBody = Rotation.FromRollPitchYaw(0.2, -0.1, 1);
        Vec3 rate = new(0.01, -0.02, 0.015);
        Vec3 force = worldFromBody.Inverse() * new Vec3(0, 0, 9.81);
        for (long k = 0; k < seconds * RateHz; k++)
        {
            rate += SimulatedRobot.Gaussian(random, GyroWalk / rootRate);
            force += SimulatedRobot.Gaussian(random, AccelWalk / rootRate);
            yield return new(
                SimulatedRobot.StartNs + (long)Math.Round(k * 1e9 / RateHz),
                k / RateHz,
                worldFromBody,
                rate + SimulatedRobot.Gaussian(random, GyroDensity * rootRate),
                force + SimulatedRobot.Gaussian(random, AccelDensity * rootRate),
                SimulatedRobot.EarthField);
        }
    }
}
