using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>What any Bayesian filter obeys. Each law compares runs of three robots with and without one change.</summary>
public class LawTests
{
    private static readonly Calibration Errors = new(new(0.004, -0.003, 0.005), Mat3.Diagonal(0.003, -0.002, 0.002), default) { AccelBias = new(0.03, -0.04, 0.05) };

    private static readonly Trial[] Robots =
    [
        new(RobotOf(Motion.Handheld(0.7).AfterRest(5))),
        new(RobotOf(Motion.GroundVehicle(topSpeed: 12).From(8))) { UsesMagnetometer = false },
        new(RobotOf(Motion.Multirotor().AfterRest(5))) { UsesMagnetometer = false },
    ];

    private static readonly Lazy<Score[]> Unchanged = new(() => [.. Robots.Select(ScoreOf)]);

    [Fact]
    public void A_source_with_no_information_changes_nothing() =>
        AssertLaw(0.98, 1.02, trial => WithSource(trial, 1, (filter, sample, _) => filter.AddAttitude(sample.StampNs, sample.WorldFromBody, Mat3.Zero)));

    [Fact]
    public void A_source_that_admits_to_be_worthless_changes_nothing() =>
        AssertLaw(0.98, 1.02, trial => WithSource(trial, 10, (filter, sample, random) =>
            filter.AddAttitude(sample.StampNs, MatrixFisher.Uniform.Sample(random), Mat3.Scalar(0.5e-4))));

    [Fact]
    public void A_true_heading_does_no_harm_to_tilt() => AssertLaw(0, 1.05, trial => WithSource(trial, 20, (filter, sample, random) =>
        filter.AddHeading(sample.StampNs, sample.WorldFromBody.ToRollPitchYaw().Z + SimulatedRobot.Gaussian(random, 0.02).Z, 0.02)));

    [Fact]
    public void A_rough_attitude_does_no_harm() => AssertLaw(0, 1.05, trial => trial with { OtherSensors = Trial.Tracker(0.5, every: 3) });

    [Fact]
    public void A_rough_velocity_does_no_harm() => AssertLaw(0, 1.05, trial => WithSource(trial, 2, (filter, sample, random) =>
    {
        Vec3 velocity = sample.WorldFromBody.Inverse() * trial.Robot.Motion.VelocityInWorld(sample.Seconds);
        filter.AddBodyVelocity(sample.StampNs, velocity + SimulatedRobot.Gaussian(random, 5), Mat3.Scalar(25));
    }));

    [Fact]
    public void The_mounting_of_the_imu_does_not_matter()
    {
        Rotation imuFromBody = Rotation.FromRollPitchYaw(2, -0.7, 1);
        AssertLaw(0.9, 1.1, trial => trial with
        {
            Fault = s => new(s.StampNs, s.Seconds, s.WorldFromBody * imuFromBody.Inverse(), imuFromBody * s.Rate, imuFromBody * s.SpecificForce, imuFromBody * s.Field),
        });
    }

    [Fact]
    public void Half_the_rate_does_not_matter() => AssertLaw(0.9, 1.1, trial => trial with
    {
        Samples = samples => samples.Chunk(2).Select(pair =>
            pair[^1] with { Rate = 0.5 * (pair[0].Rate + pair[^1].Rate), SpecificForce = 0.5 * (pair[0].SpecificForce + pair[^1].SpecificForce) }),
    });

    [Fact]
    public void A_slow_compass_does_little_harm() => AssertLaw(0, 1.15, trial => !trial.UsesMagnetometer
        ? trial
        : WithSource(trial with { UsesMagnetometer = false }, 5, (filter, sample, _) => filter.AddMagneticField(sample.StampNs, sample.Field)));

    [Fact]
    public void A_calibration_from_a_rest_does_no_harm_to_a_raw_compass()
    {
        Trial raw = new(Robots[0].Robot with { Errors = Errors with { HardIron = new(20e-6, -15e-6, 15e-6), SoftIron = Mat3.Diagonal(0.1, 0, -0.1) } });
        Calibration fromRest = (raw with { Robot = raw.Robot with { DurationSeconds = 4 } }).Run().Filter.Calibration;
        Assert.InRange(ScoreOf(raw with { Options = new() { InitialCalibration = fromRest } }).Total / ScoreOf(raw).Total, 0, 1.05);
    }

    [Fact]
    public void A_source_counts_the_same_at_any_rate()
    {
        double Variance(int every) => (Robots[2] with { OtherSensors = Trial.Tracker(0.1 / Math.Sqrt(every), every) }).Run().From(60).Average(moment => moment.HeadingVariance);
        Assert.InRange(Variance(1) / Variance(16), 0.8, 1.25);
    }

    private static SimulatedRobot RobotOf(Motion motion) => new(motion) { DurationSeconds = 120, RateHz = 100, Errors = Errors, AccelNoiseDensity = 0.01 };

    private static Trial WithSource(Trial trial, int every, Action<AttitudeFilter, RobotSample, Random> measure)
    {
        var random = new Random(3);
        return trial with
        {
            OtherSensors = (filter, sample, index) =>
            {
                if (index % every == 0)
                {
                    measure(filter, sample, random);
                }
            },
        };
    }

    private static Score ScoreOf(Trial trial)
    {
        Trial.Outcome outcome = trial.Run();
        return new(outcome.RmsTilt(from: 20), Math.Sqrt(outcome.From(20).Average(moment => moment.TotalDegrees * moment.TotalDegrees)), outcome.Coverage());
    }

    /// <summary>The mean tilt error changes by a factor in a range, no robot's grows by half, and coverage falls by 4 points at most.</summary>
    private static void AssertLaw(double least, double most, Func<Trial, Trial> change)
    {
        (Score[] before, Score[] after) = (Unchanged.Value, [.. Robots.Select(change).Select(ScoreOf)]);
        Assert.InRange(after.Average(score => score.Tilt) / before.Average(score => score.Tilt), least, most);
        Assert.InRange(after.Zip(before).Max(pair => pair.First.Tilt / (pair.Second.Tilt + 0.5)), 0, 1.5);
        Assert.InRange(after[0].Total / (before[0].Total + 0.5), 0, 1.5);
        Assert.InRange(after.Average(score => score.Coverage), Math.Min(before.Average(score => score.Coverage) - 0.04, 0.9), 1);
    }

    private sealed record Score(double Tilt, double Total, double Coverage);
}
