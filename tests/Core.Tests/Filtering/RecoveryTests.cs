using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The full filter comes back from any error: within 2° in 5 seconds, and counting the jump.</summary>
public class RecoveryTests
{
    private static readonly Vec3[] Axes = [Vec3.UnitX, Vec3.UnitY, Vec3.UnitZ, new(0.6, 0, 0.8), new(0, 0.41, -0.91), new(0.58, 0.58, 0.58), new(0.1, 0, 1), new(0, 0.2, -1), new(0.03, 0.02, 1)];

    public static TheoryData<Propagator, double, bool> Cases { get; } = new()
    {
        { Propagator.FirstOrder, 0, false },
        { Propagator.Unscented, 0.5, false },
        { Propagator.FirstOrder, 1, false },
        { Propagator.Unscented, 0, true },
        { Propagator.FirstOrder, 1, true },
    };

    [Theory]
    [MemberData(nameof(Cases))]
    public void From_a_confident_prior_half_a_turn_away(Propagator propagator, double pace, bool hasTracker) => Assert.All(Axes, axis =>
    {
        Trial trial = TrialOf(Motion.Handheld(pace, 0.1 * pace), 15, propagator, hasTracker);
        Trial.Outcome outcome = (trial with { Options = trial.Options with { InitialF = 1e6 * Rotation.Exp(Math.PI * axis.Normalized()).ToMatrix() } }).Run();
        Assert.InRange(outcome.WorstTotal(from: 5), 0, 2);
        Assert.InRange(outcome.Filter.JumpCount, 1, 2);
    });

    [Theory]
    [MemberData(nameof(Cases))]
    public void From_a_saturated_gyro_that_loses_an_angle(Propagator propagator, double pace, bool hasTracker) =>
        Assert.All(Axes.SelectMany(axis => new[] { Math.PI * axis.Normalized(), axis.Normalized() }), lost =>
        {
            // For half a second the body spins faster than the gyro can read.
            Motion gentle = Motion.Handheld(pace, 0.1 * pace);
            Vec3 Spin(double t) => Math.Clamp((t - 20) / 0.5, 0, 1) * (lost + (2.2 * lost.Normalized()));
            Trial trial = TrialOf(gentle with { WorldFromBody = t => gentle.WorldFromBody(t) * Rotation.Exp(Spin(t)) }, 35, propagator, hasTracker);
            Trial.Outcome outcome = (trial with { Fault = s => s.Seconds is > 20.001 and < 20.501 ? s with { Rate = s.Rate - (lost / 0.5) } : s }).Run();
            Assert.InRange(outcome.At(20.5).TotalDegrees, 30, 180);
            Assert.InRange(outcome.WorstTotal(from: 25.5), 0, 2);
            Assert.InRange(outcome.Filter.JumpCount, 1, 2);
        });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void From_a_clipped_gyro_even_if_little_of_the_error_is_tilt(bool usesField)
    {
        const double range = 4.36;
        Motion gentle = Motion.Handheld(0.5, 0.4);
        Rotation Attitude(double t) => Rotation.Exp(0.1 * gentle.WorldFromBody(t).Log()) * Rotation.Exp(Math.Clamp(t - 20, 0, 0.5) * (range + (2 * Math.PI)) * Vec3.UnitZ);
        static RobotSample Clip(RobotSample s) => s with { Rate = s.Rate with { Z = Math.Min(s.Rate.Z, range) } };
        Trial.Outcome outcome = new Trial(new(gentle with { WorldFromBody = Attitude }) { DurationSeconds = 40 }) { UsesMagnetometer = usesField, Fault = Clip }.Run();
        Assert.InRange(outcome.At(20.45).TiltDegrees, 5, 25);
        Assert.InRange(usesField ? outcome.WorstTotal(from: 25.5) : outcome.WorstTilt(from: 25.5), 0, 2);
        Assert.Equal(1, outcome.Filter.Recoveries.Count);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void But_a_steady_spin_and_repeated_samples_are_no_clipping(int repeats)
    {
        var robot = new SimulatedRobot(Motion.Turn(5)) { GyroNoiseDensity = repeats == 1 ? 0 : 2e-4, DurationSeconds = 10 };
        (Vec3 held, int count) = (default, 0);
        RobotSample Repeat(RobotSample s) => s with { Rate = held = count++ % repeats == 0 ? s.Rate with { Z = Math.Round(s.Rate.Z, 6) } : held };
        Assert.Equal(0, new Trial(robot) { Fault = Repeat }.Run().Filter.JumpCount);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void From_a_bias_that_changes_after_it_was_learnt(bool usesField)
    {
        Vec3 step = new(0.05, -0.03, 0.04);
        var robot = new SimulatedRobot(Motion.Handheld(0.3, 0.05).AfterRest(15)) { DurationSeconds = 120 };
        Trial.Outcome outcome = new Trial(robot) { UsesMagnetometer = usesField, Fault = s => s.Seconds > 30 ? s with { Rate = s.Rate + step } : s }.Run();
        Assert.InRange(usesField ? outcome.WorstTotal(from: 90) : outcome.WorstTilt(from: 90), 0, 2);
    }

    [Fact]
    public void A_car_with_gnss_is_not_sure_of_a_wrong_heading_after_a_gap_in_a_manoeuvre()
    {
        Motion car = Motion.GroundVehicle();
        var robot = new SimulatedRobot(car) { DurationSeconds = 90, RateHz = 50, Errors = new() { GyroBias = new(0.01, -0.008, 0.012) } };
        double CoverageWithGapAt(int seconds)
        {
            var filter = new AttitudeFilter();
            var random = new Random(seconds);
            return robot.Run().Where(sample => sample.Seconds < seconds || sample.Seconds > seconds + 0.6).Select((sample, index) =>
            {
                filter.AddImu(sample.StampNs, sample.Rate, sample.SpecificForce);
                if (index % 10 == 0)
                {
                    filter.AddWorldVelocity(sample.StampNs, car.VelocityInWorld(sample.Seconds) + SimulatedRobot.Gaussian(random, 0.1), Mat3.Scalar(0.01));
                }

                return Trial.ChiSquared(filter.F, filter.Mean, sample.WorldFromBody) < 7.815 ? 1 : 0;
            }).Average();
        }

        Assert.All([11, 13, 15, 17, 36, 38, 40, 42, 62, 65], seconds => Assert.InRange(CoverageWithGapAt(seconds), 0.88, 1));
    }

    [Fact]
    public void A_tracker_that_ran_through_a_gap_does_not_leave_it_sure_of_an_old_attitude()
    {
        var filter = new AttitudeFilter();
        Action<AttitudeFilter, RobotSample, int> tracker = Trial.Tracker(0.01, every: 5);
        foreach ((int index, RobotSample sample) in new SimulatedRobot(Motion.Handheld()) { DurationSeconds = 14, RateHz = 100 }.Run().Index())
        {
            tracker(filter, sample, index);
            if (sample.Seconds is < 10 or > 10.72)
            {
                filter.AddImu(sample.StampNs, sample.Rate, sample.SpecificForce);
                Assert.InRange(Trial.ChiSquared(filter.F, filter.Mean, sample.WorldFromBody), -1e-6, 40);
            }
        }
    }

    [Fact]
    public void From_a_start_in_a_disturbed_field()
    {
        var robot = new SimulatedRobot(Motion.Handheld()) { DurationSeconds = 50, FieldInWorld = t => t < 3 ? new(30e-6, 5e-6, -60e-6) : SimulatedRobot.EarthField };
        Assert.InRange(new Trial(robot).Run().WorstTotal(from: 30), 0, 2);
    }

    [Fact]
    public void From_a_start_in_a_disturbed_field_with_a_bias_that_only_the_field_can_show()
    {
        var weaving = new Motion(t => Rotation.Exp(new(0, 0, 0.5 * Math.Sin(t))), _ => Vec3.Zero);
        var robot = new SimulatedRobot(weaving) { DurationSeconds = 90, Errors = new() { GyroBias = 0.1 * Vec3.UnitZ }, FieldInWorld = t => t < 0.8 ? new(30e-6, 5e-6, -90e-6) : SimulatedRobot.EarthField };
        Assert.InRange(new Trial(robot).Run().WorstTotal(from: 60), 0, 2);
    }

    [Fact]
    public void From_a_gap()
    {
        var robot = new SimulatedRobot(Motion.Handheld(1, 0.1));
        Trial.Outcome outcome = new Trial(robot) { Fault = s => s.Seconds < 15 ? s : s with { StampNs = s.StampNs + 4_000_000_000, WorldFromBody = Rotation.Exp(2 * Vec3.UnitZ) * s.WorldFromBody, Field = s.WorldFromBody.Inverse() * (Rotation.Exp(-2 * Vec3.UnitZ) * SimulatedRobot.EarthField) } }.Run();
        Assert.InRange(outcome.WorstTotal(from: 20), 0, 2);
        Assert.Equal(1, outcome.Filter.Recoveries.Count);
    }

    [Fact]
    public void From_a_turn_that_was_lost_just_as_a_source_stopped()
    {
        Action<AttitudeFilter, RobotSample, int> tracker = Trial.Tracker(Trial.Degree, 10);
        static RobotSample Lose(RobotSample s) => s.Seconds is > 3 and <= 3.1 ? s with { Rate = s.Rate + (25 * Vec3.UnitZ) } : s;
        var trial = new Trial(new(Motion.Rest(Rotation.Identity))) { Fault = Lose, OtherSensors = (filter, s, index) => tracker(filter, s, s.Seconds < 3 ? index : 1) };
        Assert.InRange(trial.Run().WorstTotal(from: 8.1), 0, 2);
    }

    [Fact]
    public void From_a_source_that_lied_for_a_few_seconds()
    {
        Action<AttitudeFilter, RobotSample, int> liar = Trial.Tracker(Trial.Degree, 10, (_, pose) => Rotation.Exp(2 * Vec3.UnitZ) * pose);
        Trial.Outcome outcome = new Trial(new(Motion.Handheld(0.5))) { OtherSensors = (filter, s, index) => liar(filter, s, s.Seconds is > 10 and < 14 ? index : 1) }.Run();
        Assert.InRange(outcome.At(13.9).TotalDegrees, 110, 120);
        Assert.InRange(outcome.WorstTotal(from: 25), 0, 2);
    }

    [Theory]
    [InlineData(5, 0.1, 10)]
    [InlineData(5, 0.6, 10)]
    [InlineData(5, 0.6, 40)]
    [InlineData(5, 1, 10)]
    [InlineData(30, 0.6, 10)]
    public void A_source_that_relocalises_is_followed_within_two_seconds_and_a_jump_is_counted(double degrees, double noiseDegrees, int every)
    {
        Rotation shift = Rotation.Exp(degrees * Trial.Degree * Vec3.UnitZ);
        var trial = new Trial(new(Motion.Handheld(0.5)) { DurationSeconds = 30 })
        {
            UsesMagnetometer = false,
            Fault = s => s.Seconds < 20 ? s : s with { WorldFromBody = shift * s.WorldFromBody },
            OtherSensors = Trial.Tracker(noiseDegrees * Trial.Degree, every),
        };
        Trial.Outcome outcome = trial.Run();
        Assert.InRange(outcome.WorstTotal(from: 22), 0, 1.5);
        Assert.Equal(1, outcome.Filter.JumpCount);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    public void So_is_a_slow_source_within_three_of_its_readings(int periodSeconds)
    {
        var trial = new Trial(new(Motion.Handheld(0.5)) { DurationSeconds = 90, RateHz = 100 })
        {
            UsesMagnetometer = false,
            Fault = s => s.Seconds < 41 ? s : s with { WorldFromBody = Rotation.Exp(0.5 * Vec3.UnitZ) * s.WorldFromBody },
            OtherSensors = Trial.Tracker(0.3 * Trial.Degree, 100 * periodSeconds),
        };
        Assert.InRange(trial.Run().WorstTotal(from: 42 + (3 * periodSeconds)), 0, 1.5);
    }

    [Fact]
    public void From_one_lost_half_turn_after_another_without_forgetting_the_bias()
    {
        static RobotSample Lose(RobotSample s) => s.Seconds > 20 && s.Seconds % 10 is > 0.001 and < 0.101 ? s with { Rate = s.Rate + (10 * Math.PI * Vec3.UnitX) } : s;
        var robot = new SimulatedRobot(Motion.Handheld(0.5, 0.1)) { DurationSeconds = 70, Errors = new() { GyroBias = new(0.05, -0.05, 0.05) } };
        Trial.Outcome outcome = new Trial(robot) { Fault = Lose }.Run();
        Assert.InRange(outcome.From(20).Where(moment => moment.Seconds % 10 > 5.1).Max(moment => moment.TotalDegrees), 0, 2);
    }

    [Fact]
    public void A_sample_after_a_gap_levels_at_once()
    {
        var robot = new SimulatedRobot(Motion.Rest(Rotation.FromRollPitchYaw(1, 0.5, 0))) { RateHz = 0.5 };
        static RobotSample LevelAtFirst(RobotSample s) => s.Seconds < 1 ? s with { SpecificForce = 9.81 * Vec3.UnitZ } : s;
        Assert.InRange(new Trial(robot) { UsesMagnetometer = false, Fault = LevelAtFirst }.Run().WorstTilt(from: 1), 0, 2);
    }

    private static Trial TrialOf(Motion motion, double seconds, Propagator propagator, bool hasTracker) =>
        new(new(motion) { DurationSeconds = seconds, RateHz = 100, Errors = new() { GyroBias = new(0.01, -0.008, 0.012) } })
        {
            Options = new() { Propagator = propagator },
            UsesMagnetometer = !hasTracker,
            OtherSensors = hasTracker ? Trial.Tracker(Trial.Degree, 10) : (_, _, _) => { },
        };
}
