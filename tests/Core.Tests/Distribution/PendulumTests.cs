using MfAttitude.Simulation;
using static MfAttitude.Tests.Distribution.Draw;

namespace MfAttitude.Tests.Distribution;

public class PendulumTests
{
    [Theory]
    [InlineData(Propagator.FirstOrder, 95.89, 119.78, 124.88)]
    [InlineData(Propagator.Unscented, 96.14, 119.70, 124.98)]
    public void Case_one_gives_the_papers_table(Propagator propagator, double k1, double k2, double k3)
    {
        (double error, _, Vec3 concentrations) = new PendulumExperiment(propagator, PendulumExperiment.CaseOne).Settled(seeds: 20);
        Assert.Equal(6.32, double.RadiansToDegrees(error), 0.3);
        NearEach(new(k1, k2, k3), concentrations, 0.01);
    }

    [Fact]
    public void The_MEKF_is_as_good_near_the_truth_and_worse_from_far_off()
    {
        SweepPoint[] sweep = PendulumExperiment.Sweep(seeds: 20, Pendulum.TrueGyroNoiseDensity);
        Assert.Equal(1, sweep[0].MekfError / sweep[0].MatrixFisherError, 0.02);
        Assert.True(sweep[^1].MekfError > 1.1 * sweep[^1].MatrixFisherError);
    }

    [Fact]
    public void The_MEKF_follows_two_directions()
    {
        var filter = new Mekf(Rotation.Exp(new(0.2, -0.1, 0.3)), 0.1 * Mat3.Identity);
        RobotSample[] run = [.. new SimulatedRobot(Motion.Handheld(speed: 0)) { DurationSeconds = 5 }.Run()];
        foreach (RobotSample sample in run)
        {
            filter.Predict(sample.Rate, 0.005, new(1e-3, 1e-3, 1e-3));
            filter.ObserveDirection(sample.SpecificForce.Normalized(), Vec3.UnitZ, 1e-3);
            filter.ObserveDirection(sample.Field.Normalized(), SimulatedRobot.EarthField.Normalized(), 1e-3);
        }

        Assert.InRange(filter.Mean.AngleTo(run[^1].WorldFromBody), 0, 0.005);
    }
}
