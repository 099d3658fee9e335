using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>An attitude source's mounting and delay are learnt from no guess.</summary>
public class CalibratingSourceTests
{
    private const double Deviation = 0.01;
    private static readonly Vec3 Axis = new Vec3(0.3, -0.8, 0.5).Normalized();

    [Theory]
    [InlineData(0.1, 0.06)]
    [InlineData(1.7, 0.3)]
    [InlineData(3.14, -0.3)]
    [InlineData(0, 0)]
    public void Any_mounting_and_a_delay_either_way_are_learnt(double angle, double delaySeconds)
    {
        SourceCalibration truth = new(Rotation.Exp(angle * Axis), delaySeconds);
        Trial.Outcome outcome = Track(Motion.Handheld(0.7).AfterRest(5), 40, _ => truth);
        SourceCalibration learnt = outcome.Filter.SourceCalibration(0).Value;
        Assert.InRange(learnt.BodyFromSource.AngleTo(truth.BodyFromSource), 0, 0.3 * Trial.Degree);
        Assert.InRange(learnt.DelaySeconds - delaySeconds, -0.003, 0.003);
        Assert.InRange(outcome.WorstTotal(from: 20), 0, 1);
        Assert.InRange(outcome.Coverage(), 0.9, 1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_motion_that_cannot_show_the_mounting_leaves_heading_unknown(double turning)
    {
        Motion level = Motion.Driving(_ => 0, t => turning * Math.Sin(t));
        AttitudeFilter filter = Track(level, 60, _ => new(Rotation.Exp(Vec3.UnitZ), 0)).Filter;
        Assert.Null(filter.SourceCalibration(0));
        Assert.False(filter.HeadingKnown);
    }

    [Fact]
    public void A_saved_calibration_serves_before_any_motion()
    {
        SourceCalibration saved = new(Rotation.Exp(2 * Axis), 0.1);
        Assert.InRange(Track(Motion.Rest(Rotation.Exp(Axis)), 5, _ => saved, saved).WorstTotal(from: 2), 0, 1.5);
    }

    [Fact]
    public void A_marker_that_was_knocked_is_found_again()
    {
        Trial.Outcome outcome = Track(Motion.Handheld(), 120, t => new(Rotation.Exp((t < 30 ? 1 : 2) * Axis), 0.05));
        Assert.InRange(outcome.WorstTotal(from: 100), 0, 1);
    }

    [Fact]
    public void A_fifth_such_source_is_refused()
    {
        var filter = new AttitudeFilter();
        Assert.All([3, 9, 20, 31], source => filter.AddUncalibratedAttitude(0, Rotation.Identity, Mat3.Identity, source));
        Assert.Throws<ArgumentException>("source", () => filter.AddUncalibratedAttitude(0, Rotation.Identity, Mat3.Identity, 4));
    }

    private static Trial.Outcome Track(Motion motion, double seconds, Func<double, SourceCalibration> truth, SourceCalibration? start = null)
    {
        var random = new Random(3);
        void AddPose(AttitudeFilter filter, RobotSample sample, int index)
        {
            (Rotation mounting, double delay) = truth(sample.Seconds);
            Rotation seen = sample.WorldFromBody * mounting * Rotation.Exp(SimulatedRobot.Gaussian(random, Deviation));
            if (index % 5 == 0)
            {
                filter.AddUncalibratedAttitude(sample.StampNs + (long)(1e9 * delay), seen, Mat3.Scalar(0.5 / (Deviation * Deviation)), 0, start);
            }
        }

        var robot = new SimulatedRobot(motion) { DurationSeconds = seconds, RateHz = 100, Errors = new() { GyroBias = new(0.01, -0.008, 0.012) } };
        return new Trial(robot) { UsesMagnetometer = false, OtherSensors = AddPose }.Run();
    }
}
