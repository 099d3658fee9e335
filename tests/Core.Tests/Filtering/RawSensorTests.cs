using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The full filter calibrates sensors that are far off, and what it learns serves the next start.</summary>
public class RawSensorTests
{
    private static readonly Mat3 SoftIron = Mat3.FromRowMajor(0.06, 0.04, -0.03, 0.04, -0.08, 0.02, -0.03, 0.02, 0.02);
    private static readonly Vec3 IronDirection = new Vec3(0.5, -0.7, 0.5).Normalized();

    [Theory]
    [InlineData(3, 0)]
    [InlineData(30, 0)]
    [InlineData(30, 10)]
    [InlineData(600, 0)]
    [InlineData(600, 10)]
    [InlineData(20_000, 3)]
    public void Hard_iron_of_any_size_and_soft_iron_are_learnt(double microtesla, double restSeconds)
    {
        var errors = new Calibration(new(0.01, -0.008, 0.012), default, 1e-6 * microtesla * IronDirection) { SoftIron = SoftIron };
        var robot = new SimulatedRobot(Motion.Handheld().AfterRest(restSeconds)) { DurationSeconds = restSeconds + 60, RateHz = 50, Errors = errors };
        Trial.Outcome outcome = new Trial(robot).Run();
        Assert.InRange(outcome.WorstTotal(from: restSeconds + 30), 0, 2.5);
        Assert.InRange((outcome.Filter.Calibration.HardIron - errors.HardIron).Length, 0, 1e-6);
        Assert.InRange(outcome.Coverage(from: restSeconds + 5), 0.88, 1);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(30)]
    [InlineData(300)]
    public void A_level_robot_that_only_turns_about_the_vertical_gets_its_heading(double microtesla)
    {
        Motion wandering = Motion.Driving(_ => 0.5, t => (0.15 * t) + Math.Sin(0.3 * t)).AfterRest(5);
        var errors = new Calibration(new(0.004, -0.003, 0.005), default, 1e-6 * microtesla * IronDirection);
        Trial.Outcome outcome = new Trial(new(wandering) { DurationSeconds = 120, RateHz = 50, Errors = errors }).Run();
        Assert.InRange(outcome.WorstTotal(from: 60), 0, 3);
        Assert.InRange(outcome.Coverage(from: 5), 0.85, 1);
    }

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.05)]
    public void A_cheap_imu_is_learnt_and_its_calibration_is_accurate_from_the_first_seconds(double scale)
    {
        var errors = new Calibration(new(0.02, -0.01, 0.02), Mat3.Diagonal(scale, -scale, 0.7 * scale), 30e-6 * IronDirection)
        {
            SoftIron = SoftIron,
            AccelBias = new(0.4, -0.3, 0.3),
            AccelScaleError = new(-0.02, 0.02, 0.015),
        };
        var robot = new SimulatedRobot(Motion.Handheld(1, 0.2).AfterRest(3)) { DurationSeconds = 200, RateHz = 50, Errors = errors };
        Trial.Outcome first = new Trial(robot).Run();
        Calibration learnt = first.Filter.Calibration;
        Assert.InRange(first.WorstTotal(from: 100), 0, 2);
        Assert.InRange(first.Coverage(from: 3), 0.85, 1);
        Assert.InRange((learnt.GyroScaleError - errors.GyroScaleError).Norm, 0, 0.25 * scale);
        Assert.InRange((learnt.AccelBias - errors.AccelBias).Length, 0, 0.15);
        Assert.InRange((learnt.SoftIron - SoftIron).Norm, 0, 0.03);

        var next = new Trial(robot with { DurationSeconds = 20 }) { Options = new() { InitialCalibration = learnt } };
        Assert.InRange(next.Run().WorstTotal(from: 2), 0, 3);
    }

    [Fact]
    public void Heading_is_wide_until_turning_has_shown_the_iron_unless_a_calibration_was_loaded()
    {
        var errors = new Calibration(default, default, 10e-6 * IronDirection);
        var still = new Trial(new(Motion.Rest(Rotation.Identity)) { DurationSeconds = 10, RateHz = 50, Errors = errors });
        Assert.InRange(still.Run().Coverage(), 0.95, 1);
        Assert.InRange((still with { Options = new() { InitialCalibration = errors } }).Run().At(9).HeadingVariance, 0, Math.Pow(5 * Trial.Degree, 2));
    }

    [Fact]
    public void A_large_bias_about_the_vertical_is_learnt_at_rest_with_no_heading_sensor()
    {
        var robot = new SimulatedRobot(Motion.Rest(Rotation.Identity)) { DurationSeconds = 10, RateHz = 50, Errors = new() { GyroBias = new(0.005, 0, 0.08) } };
        Assert.InRange((new Trial(robot) { UsesMagnetometer = false }.Run().Filter.Calibration.GyroBias - robot.Errors.GyroBias).Length, 0, 0.001);
    }
}
