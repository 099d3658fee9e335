using MfAttitude.Full;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The belief is as wide as its errors: no narrower, and not much wider.</summary>
public class ConsistencyTests
{
    /// <summary>Each run draws the sensors' errors, and the field's straying, from about what the filter expects of them.</summary>
    [Fact]
    public void Chi_squared_and_coverage_are_right_with_the_accelerometer_and_the_compass()
    {
        Trial.Moment[] moments = [.. Enumerable.Range(1, 30).SelectMany(seed => RandomTrial(seed).Run().From(30))];
        Assert.InRange(moments.Average(moment => moment.ChiSquared), 1.5, 4.5);
        Assert.InRange(moments.Average(moment => moment.ChiSquared < 7.815 ? 1 : 0), 0.9, 0.995);
    }

    [Fact]
    public void A_heading_that_iron_may_hide_does_not_grow_sure_on_a_shelf()
    {
        var robot = new SimulatedRobot(Motion.Rest(Rotation.Identity)) { DurationSeconds = 3600, RateHz = 20, Errors = new() { HardIron = new(4e-6, 0, 0) } };
        Trial.Outcome outcome = new Trial(robot).Run();
        Assert.InRange(outcome.At(3599).HeadingVariance / outcome.At(60).HeadingVariance, 0.9, 1.1);
        Assert.InRange(outcome.Coverage(), 0.95, 1);
    }

    [Fact]
    public void The_noise_of_a_parked_receiver_never_becomes_a_heading()
    {
        var random = new Random(1);
        var robot = new SimulatedRobot(Motion.Rest(Rotation.Identity)) { DurationSeconds = 3600, RateHz = 10 };
        void Measure(AttitudeFilter filter, RobotSample sample, int index) =>
            filter.AddWorldVelocity(sample.StampNs, SimulatedRobot.Gaussian(random, 0.05), Mat3.Scalar(0.0025));
        Assert.InRange(new Trial(robot) { UsesMagnetometer = false, OtherSensors = Measure }.Run().Moments.Min(moment => moment.HeadingVariance), 1, 4);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(-0.45)]
    public void A_plane_that_starts_in_a_steady_turn_stays_wide_until_the_bank_is_known(double turnRate)
    {
        Motion plane = Scenes.Plane(new(60, 3, turnRate)).From(30);
        var random = new Random(1);
        void Measure(AttitudeFilter filter, RobotSample sample, int index) => _ = index % 10 == 0
            ? filter.AddWorldVelocity(sample.StampNs, plane.VelocityInWorld(sample.Seconds) + SimulatedRobot.Gaussian(random, 0.05), Mat3.Scalar(0.01))
            : default;
        var robot = new SimulatedRobot(plane) { DurationSeconds = 120, RateHz = 50, Errors = new() { GyroBias = new(0.004, -0.003, 0.002) } };
        Trial.Outcome outcome = new Trial(robot) { UsesMagnetometer = false, OtherSensors = Measure }.Run();
        Assert.InRange(outcome.Coverage(), 0.88, 1);
        Assert.InRange(outcome.RmsTilt(from: 60), 0, 1);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void No_manoeuvre_overrules_a_healthy_gyro(bool usesField)
    {
        Motion plane = Scenes.Plane(new(20, 2, 0, 0.5, 0.5, -0.8, 0, 0.2, 0.2, 0.2, -0.5));
        var robot = new SimulatedRobot(plane) { DurationSeconds = 600, RateHz = 50, Errors = new() { GyroBias = new(0.004, -0.003, 0.002) } };
        Trial.Outcome outcome = new Trial(robot) { UsesMagnetometer = usesField }.Run();
        Assert.Equal(0, outcome.Filter.JumpCount);
        Assert.InRange(outcome.WorstTilt(from: 5), 0, 5);
    }

    [Fact]
    public void Nor_does_a_brisk_turn_before_an_acceleration()
    {
        Motion robot = Motion.Driving(t => 2 * Math.Clamp(t - 22, 0, 5), t => 0.5 * Math.PI * (1 - Math.Cos(0.5 * Math.PI * Math.Clamp(t - 20, 0, 2))));
        Trial.Outcome outcome = new Trial(new(robot) { DurationSeconds = 40, RateHz = 100 }) { UsesMagnetometer = false }.Run();
        Assert.Equal(0, outcome.Filter.JumpCount);
        Assert.InRange(outcome.WorstTilt(from: 5), 0, 5);
    }

    [Fact]
    public void A_prior_that_gravity_has_confirmed_outlasts_an_acceleration()
    {
        var robot = new SimulatedRobot(Motion.Driving(t => 3 * Math.Clamp(t - 1, 0, 5), _ => 0)) { DurationSeconds = 20, RateHz = 100 };
        Trial.Outcome outcome = new Trial(robot) { UsesMagnetometer = false, Options = new() { InitialF = Mat3.Scalar(1e4) } }.Run();
        Assert.Equal(0, outcome.Filter.JumpCount);
        Assert.InRange(outcome.Coverage(), 0.88, 1);
    }

    [Theory]
    [InlineData(0.003, 0)]
    [InlineData(0.03, -0.03)]
    public void A_slow_turn_that_a_source_sees_is_no_rest(double rate, double bias)
    {
        var robot = new SimulatedRobot(Motion.Turn(rate)) { DurationSeconds = 200, RateHz = 100, Errors = new() { GyroBias = bias * Vec3.UnitZ } };
        Trial.Outcome outcome = new Trial(robot) { UsesMagnetometer = false, OtherSensors = Trial.Tracker(Trial.Degree, 10) }.Run();
        Assert.InRange(outcome.WorstTotal(from: 20), 0, 1);
        Assert.InRange(outcome.Coverage(), 0.88, 1);
    }

    private static Trial RandomTrial(int seed)
    {
        var random = new Random(seed);
        Vec3 Draw(double deviation) => SimulatedRobot.Gaussian(random, deviation);
        double strength = SimulatedRobot.EarthField.Length;
        Vec3[] straying = [Draw(0.02 * strength), .. new Vec3[120]];
        for (int second = 1; second < straying.Length; second++)
        {
            straying[second] = (Math.Exp(-1.0 / 30) * straying[second - 1]) + Draw(0.02 * strength * Math.Sqrt(2.0 / 30));
        }

        Calibration errors = new(Draw(Gyro.BiasDeviation), new(Draw(Gyro.ScaleDeviation), Draw(Gyro.ScaleDeviation), Draw(Gyro.ScaleDeviation)), Draw(0.003 * strength))
        {
            AccelBias = Draw(0.05),
        };
        (Rotation mounting, Vec3 drift) = (Rotation.Exp(Draw(0.003)), Vec3.Zero);
        Vec3[] sways = [.. Enumerable.Range(0, 12).Select(_ => Draw(0.1))];
        Vec3 Velocity(double t) => sways.Select((sway, i) => Math.Sin((Math.Pow(0.7, i) * 3 * t) + (i * seed)) * sway).Aggregate((a, b) => a + b);
        var robot = new SimulatedRobot(Motion.Handheld(0.5).From(100 * random.NextDouble()) with { VelocityInWorld = Velocity })
        {
            DurationSeconds = 120,
            RateHz = 100,
            Errors = errors,
            AccelNoiseDensity = 0.02,
            FieldNoiseDensity = 0.007 * strength,
            FieldInWorld = t => SimulatedRobot.EarthField + straying[(int)t],
        };
        return new(robot)
        {
            Seed = seed,
            Fault = s => s with { Rate = s.Rate + (drift += Draw(Gyro.BiasWalk / Math.Sqrt(robot.RateHz))), WorldFromBody = s.WorldFromBody * mounting },
        };
    }
}
