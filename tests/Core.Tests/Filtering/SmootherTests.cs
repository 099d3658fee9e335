using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The smoother gives each sample what the whole recording shows, and no more.</summary>
public class SmootherTests
{
    private static readonly Calibration TypicalErrors = new() { GyroBias = new(0.01, -0.008, 0.012) };

    [Theory]
    [InlineData(Propagator.FirstOrder)]
    [InlineData(Propagator.Unscented)]
    public void It_is_right_from_the_first_sample_of_a_moving_start_with_a_raw_compass(Propagator propagator)
    {
        Calibration raw = TypicalErrors with { HardIron = new(20e-6, -15e-6, 10e-6), SoftIron = Mat3.Diagonal(0.08, 0, -0.08) };
        var robot = new SimulatedRobot(Motion.Handheld().From(7)) { DurationSeconds = 40, RateHz = 100, Errors = raw };
        Smoothed smoothed = Smooth(robot.Run(), new() { Propagator = propagator }, AddField);
        Assert.InRange(smoothed.Degrees.Max(), 0, 1.5);
        Assert.InRange(smoothed.Coverage, 0.9, 1);
        Assert.All(smoothed.Beliefs, belief => Assert.True(belief.HeadingKnown));
    }

    [Theory]
    [InlineData(FilterKind.Basic)]
    [InlineData(FilterKind.Full)]
    public void It_beats_the_filter(FilterKind kind)
    {
        var robot = new SimulatedRobot(Motion.Handheld()) { RateHz = 100, Errors = TypicalErrors };
        double filtered = new Trial(robot) { Options = new() { Kind = kind } }.Run().From(5).Average(moment => moment.TotalDegrees);
        Assert.InRange(Smooth(robot.Run(), new() { Kind = kind }, AddField).Degrees.Skip(500).Average(), 0, 0.8 * filtered);
    }

    [Theory]
    [InlineData(MotionModel.General)]
    [InlineData(MotionModel.GroundVehicle)]
    public void A_heading_that_a_lagging_gnss_shows_later_holds_from_the_start(MotionModel model)
    {
        Motion car = Motion.Driving(t => Math.Clamp(2 * (t - 10), 0, 12), t => 2 + Math.Sin(0.2 * Math.Max(t - 15, 0)));
        var robot = new SimulatedRobot(car) { DurationSeconds = 60, RateHz = 50, Errors = TypicalErrors };
        Smoothed smoothed = Smooth(robot.Run(), new() { MotionModel = model }, (filter, sample, index) =>
        {
            if (index % 10 == 0)
            {
                filter.AddWorldVelocity(sample.StampNs, car.VelocityInWorld(sample.Seconds - 0.1), Mat3.Scalar(0.01));
            }
        });
        Assert.True(smoothed.Beliefs[0].HeadingKnown);
        Assert.InRange(smoothed.Degrees.Max(), 0, 2);
        Assert.InRange(smoothed.Coverage, 0.9, 1);
    }

    [Fact]
    public void Without_a_heading_F_stays_uniform_in_it_and_yaw_is_continuous()
    {
        Smoothed smoothed = Smooth(new SimulatedRobot(Motion.Handheld()) { RateHz = 100, Errors = TypicalErrors }.Run());
        Assert.All(smoothed.Beliefs, belief =>
        {
            Assert.False(belief.HeadingKnown);
            Assert.InRange(belief.F.Row0.Length + belief.F.Row1.Length, 0, 1e-6 * belief.F.Norm);
            Assert.InRange(belief.CovarianceInWorld.Row2.Z, 3, 3.3);
        });
        Assert.InRange(smoothed.Beliefs.Zip(smoothed.Beliefs.Skip(1)).Max(pair => pair.First.Mean.AngleTo(pair.Second.Mean)), 0, 0.05);
    }

    [Theory]
    [InlineData(FilterKind.Basic)]
    [InlineData(FilterKind.Full)]
    public void Without_a_heading_yaw_starts_at_zero(FilterKind kind)
    {
        var robot = new SimulatedRobot(Motion.Handheld(speed: 3).AfterRest(5)) { DurationSeconds = 90, RateHz = 50, Errors = TypicalErrors };
        Assert.Equal(0, Smooth(robot.Run(), new() { Kind = kind }).Beliefs[0].Mean.ToRollPitchYaw().Z, 0.005);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Nothing_is_smoothed_across_a_gap_or_a_reset(bool resets)
    {
        // The body is turned meanwhile, and only the second part has a heading.
        Rotation before = Rotation.FromRollPitchYaw(0.5, 0, 0), after = Rotation.FromRollPitchYaw(-1, 0.7, 2);
        var robot = new SimulatedRobot(Motion.Rest(before)) { DurationSeconds = 10, RateHz = 50 };
        long laterNs = resets ? 0 : 15_000_000_000;
        IEnumerable<RobotSample> second = (robot with { Motion = Motion.Rest(after) }).Run().Select(s => s with { StampNs = s.StampNs + laterNs });
        Smoothed smoothed = Smooth(robot.Run().Concat(second), null, (filter, sample, index) =>
        {
            if (index == 499 && resets)
            {
                filter.Reset(default);
            }
            else if (index >= 500 && index % 5 == 0)
            {
                filter.AddAttitude(sample.StampNs, after, Mat3.Scalar(5000));
            }
        });
        Assert.Equal((false, true), (smoothed.Beliefs[499].HeadingKnown, smoothed.Beliefs[500].HeadingKnown));
        Assert.InRange(smoothed.Beliefs[..500].Max(belief => AttitudeError.Between(belief.Mean, before).Inclination), 0, 0.01);
        Assert.InRange(smoothed.Degrees.Skip(500).Max(), 0, 0.5);
    }

    [Fact]
    public void Beside_a_turn_that_the_gyro_lost_it_is_right_or_says_that_it_may_not_be()
    {
        var robot = new SimulatedRobot(Motion.Handheld(0.5, 0.1)) { DurationSeconds = 40, RateHz = 100, Errors = TypicalErrors };
        static RobotSample Lose(RobotSample s) => s.Seconds is > 20.001 and < 20.101 ? s with { Rate = s.Rate + (20 * Vec3.UnitX) } : s;
        Smoothed smoothed = Smooth(robot.Run().Select(Lose), null, AddField);
        Assert.InRange(smoothed.Degrees.Where((_, index) => index is < 1500 or > 2500).Max(), 0, 2);
        Assert.InRange(smoothed.Coverage, 0.97, 1);
    }

    [Theory]
    [InlineData(FilterKind.Basic)]
    [InlineData(FilterKind.Full)]
    public void A_short_recording_does_not_count_its_few_readings_again_and_again(FilterKind kind)
    {
        var robot = new SimulatedRobot(Motion.Handheld(0.5)) { DurationSeconds = 10, RateHz = 50 };
        FilterOptions options = new() { Kind = kind, GyroNoiseDensity = new(2e-4, 2e-4, 2e-4), AccelNoiseDensity = 1000 };
        double coverage = Enumerable.Range(1, 30).Average(seed => Smooth(robot.Run(seed), options, Trial.Tracker(0.05, 5, seed: seed)).Coverage);
        Assert.InRange(coverage, 0.9, 1);
    }

    [Fact]
    public void A_bias_that_the_motion_hardly_shows_is_not_made_sure_by_running_over_it_again()
    {
        double coverage = Enumerable.Range(1, 30).Average(seed =>
        {
            Calibration errors = new() { AccelBias = SimulatedRobot.Gaussian(new Random(seed), 0.07) };
            var robot = new SimulatedRobot(Motion.Rest(Rotation.Identity)) { DurationSeconds = 10, RateHz = 50, Errors = errors };
            return Smooth(robot.Run(seed)).Coverage;
        });
        Assert.InRange(coverage, 0.88, 1);
    }

    [Fact]
    public void Iron_that_is_attached_half_way_does_not_move_north()
    {
        var robot = new SimulatedRobot(Motion.Handheld(0.5)) { DurationSeconds = 60, RateHz = 50, Errors = TypicalErrors };
        static RobotSample Attach(RobotSample s) => s.Seconds > 30 ? s with { Field = s.Field + new Vec3(20e-6, -15e-6, 10e-6) } : s;
        Assert.InRange(Smooth(robot.Run().Select(Attach), null, AddField).Degrees.Max(), 0, 0.5);
    }

    [Fact]
    public void After_a_gap_a_heading_that_gnss_shows_later_holds_at_once()
    {
        Motion car = Motion.Driving(t => Math.Clamp(2 * (t - 25), 0, 12), t => Math.Clamp(t - 11, 0, 2) + Math.Sin(0.2 * Math.Max(t - 30, 0)));
        var robot = new SimulatedRobot(car) { DurationSeconds = 60, RateHz = 50, Errors = TypicalErrors };
        Smoothed smoothed = Smooth(robot.Run().Where(s => s.Seconds is < 10 or > 15), null, (filter, sample, index) =>
        {
            if (index % 10 == 0)
            {
                filter.AddWorldVelocity(sample.StampNs, car.VelocityInWorld(sample.Seconds), Mat3.Scalar(0.01));
            }
        });
        Assert.InRange(smoothed.Degrees.Skip(500).Max(), 0, 2);
    }

    [Theory]
    [InlineData(FilterKind.Basic)]
    [InlineData(FilterKind.Full)]
    public void The_force_after_a_gap_does_not_count_before_it(FilterKind kind)
    {
        var robot = new SimulatedRobot(Motion.Rest(Rotation.Identity)) { DurationSeconds = 1, RateHz = 50 };
        SimulatedRobot turned = robot with { Motion = Motion.Rest(Rotation.FromRollPitchYaw(0, 1.5, 0)), DurationSeconds = 10 };
        IEnumerable<RobotSample> second = turned.Run(2).Select(s => s with { StampNs = s.StampNs + 15_000_000_000 });
        Assert.InRange(Smooth(robot.Run().Concat(second), new() { Kind = kind }, AddField).Degrees.Take(50).Max(), 0, 2);
    }

    [Theory]
    [InlineData(FilterKind.Basic)]
    [InlineData(FilterKind.Full)]
    public void One_sharp_direction_leaves_the_turn_about_it_free(FilterKind kind)
    {
        Vec3 sun = new(1, 2, 3);
        var robot = new SimulatedRobot(Motion.Handheld(0.5)) { DurationSeconds = 40, RateHz = 50, Errors = TypicalErrors };
        var smoother = new AttitudeSmoother(new() { Kind = kind });
        foreach (RobotSample sample in robot.Run())
        {
            smoother.Filter.AddImu(sample.StampNs, sample.Rate);
            smoother.Filter.AddDirection(sample.StampNs, sample.WorldFromBody.Inverse() * sun, sun, 1e8);
        }

        Assert.InRange(smoother.Filter.CovarianceInWorld.Trace, 3, 3.4);
        Assert.InRange(smoother.Smooth().Min(belief => belief.CovarianceInWorld.Trace), 3, 3.4);
    }

    [Theory]
    [InlineData(FilterKind.Basic)]
    [InlineData(FilterKind.Full)]
    public void One_rough_fix_counts_once(FilterKind kind)
    {
        var robot = new SimulatedRobot(Motion.Rest(Rotation.Identity)) { DurationSeconds = 2, RateHz = 50 };
        Smoothed smoothed = Smooth(robot.Run(), new() { Kind = kind }, Trial.Tracker(0.3, every: 1000));
        Assert.InRange(Math.Sqrt(smoothed.Beliefs[50].CovarianceInWorld.Row2.Z), 0.28, 0.45);
    }

    [Fact]
    public void After_a_lost_turn_without_a_heading_it_is_not_sure_and_wrong()
    {
        var robot = new SimulatedRobot(Motion.Handheld(0.5)) { DurationSeconds = 60, RateHz = 50, Errors = TypicalErrors };
        static RobotSample Lose(RobotSample s) => s.Seconds is > 3.001 and < 3.101 ? s with { Rate = s.Rate + (20 * Vec3.UnitX) } : s;
        Smoothed smoothed = Smooth(robot.Run().Select(Lose));
        Assert.InRange(smoothed.ChiSquared.Max(), 0, 20);
    }

    [Theory]
    [InlineData(0, 15)]
    [InlineData(20, 40)]
    [InlineData(45, 60)]
    public void A_magnet_does_not_move_north_even_at_either_end(double fromSeconds, double toSeconds)
    {
        Vec3 Field(double t) => SimulatedRobot.EarthField + (t >= fromSeconds && t < toSeconds ? new Vec3(25e-6, 0, 10e-6) : default);
        var robot = new SimulatedRobot(Motion.Handheld(0.5)) { DurationSeconds = 60, RateHz = 50, Errors = TypicalErrors, FieldInWorld = Field };
        Smoothed smoothed = Smooth(robot.Run(), null, AddField);
        Assert.InRange(smoothed.Degrees.Max(), 0, 1);
        Assert.InRange(smoothed.Coverage, 0.95, 1);
    }

    [Fact]
    public void After_a_gap_the_compass_heading_holds_at_once()
    {
        var robot = new SimulatedRobot(Motion.Handheld(0.5)) { DurationSeconds = 40, RateHz = 50, Errors = TypicalErrors };
        Assert.InRange(Smooth(robot.Run().Where(s => s.Seconds is < 20 or > 22), null, AddField).Degrees.Max(), 0, 3);
    }

    [Fact]
    public void A_free_yaw_carries_on_when_the_kind_changes()
    {
        var robot = new SimulatedRobot(Motion.Turn(0.2)) { DurationSeconds = 20, RateHz = 50 };
        Smoothed smoothed = Smooth(robot.Run(), null, (filter, _, index) => filter.Options = index == 499 ? new() { Kind = FilterKind.Basic } : filter.Options);
        Assert.InRange(smoothed.Beliefs[499].Mean.AngleTo(smoothed.Beliefs[500].Mean), 0, 0.1);
    }

    [Fact]
    public void A_concentration_that_is_not_positive_gives_no_negative_variance() =>
        Assert.True(Curvature.Covariance(Mat3.Diagonal(1e4, 1e4, -2e4)).DiagonalPart is { X: > 0, Y: > 0, Z: > 0 });

    [Fact]
    public void A_prior_holds_at_the_start_even_if_a_gap_follows()
    {
        Rotation truth = Rotation.FromRollPitchYaw(0.2, 0.1, 2);
        IEnumerable<RobotSample> samples = new SimulatedRobot(Motion.Rest(truth)) { RateHz = 50 }.Run().Where(s => s.Seconds is < 15 or > 18);
        Smoothed smoothed = Smooth(samples, new() { InitialF = 5000 * truth.ToMatrix() });
        Assert.Equal((true, false), (smoothed.Beliefs[0].HeadingKnown, smoothed.Beliefs[^1].HeadingKnown));
        Assert.InRange(smoothed.Degrees.Take(700).Max(), 0, 1);
    }

    [Fact]
    public void Each_call_gives_the_samples_since_the_last()
    {
        var smoother = new AttitudeSmoother();
        smoother.Filter.AddImu(1, Vec3.Zero);
        IEnumerable<SmoothedAttitude> first = smoother.Smooth();
        smoother.Filter.AddImu(2, Vec3.Zero);
        Assert.Equal([2], smoother.Smooth().Select(belief => belief.StampNs));
        Assert.Equal([1], first.Select(belief => belief.StampNs));
    }

    [Fact]
    public void Options_count_for_the_time_that_they_were_set()
    {
        var robot = new SimulatedRobot(Motion.Rest(Rotation.Identity)) { RateHz = 50 };
        Smoothed smoothed = Smooth(robot.Run(), null, (filter, _, index) =>
        {
            if (index is 500 or 1000)
            {
                filter.Options = new() { GyroNoiseDensity = index == 500 ? new(1, 1, 1) : null };
            }
        });
        double VarianceAt(int index) => smoothed.Beliefs[index].CovarianceInWorld.Row0.X;
        Assert.InRange(Math.Max(VarianceAt(200), VarianceAt(1400)), 0, 0.1 * VarianceAt(750));
    }

    [Theory]
    [InlineData(0, 20)]
    [InlineData(0.3, 20)]
    [InlineData(0.3, 8)]
    public void It_is_not_sure_of_iron_that_a_spin_about_one_axis_cannot_show(double slope, double microtesla) => Assert.All([1, 2, 3, 4], seed =>
    {
        var spin = new Motion(t => Rotation.Exp(slope * Vec3.UnitY) * Rotation.Exp(new(0, 0, 0.5 * t)), _ => Vec3.Zero);
        var rolling = new Motion(t => Rotation.Exp(new(0, slope, seed)) * Rotation.Exp(new(0.5 * t, 0, 0)), _ => Vec3.Zero);
        Calibration errors = TypicalErrors with { HardIron = 1e-6 * microtesla * SimulatedRobot.Gaussian(new(seed), 1).Normalized() };
        Assert.All([spin, rolling], motion =>
            Assert.InRange(Smooth(new SimulatedRobot(motion) { DurationSeconds = 60, RateHz = 50, Errors = errors }.Run(seed), null, AddField).Coverage, 0.88, 1));
    });

    [Theory]
    [InlineData(0, 40, 0.5)]
    [InlineData(80, 120, 0.5)]
    [InlineData(0, 40, 0)]
    [InlineData(80, 120, 0)]
    [InlineData(50, 120, 0.5)]
    public void It_is_not_sure_of_either_field_after_a_long_disturbance_at_one_end(double from, double to, double pace)
    {
        var robot = new SimulatedRobot(Motion.Handheld(pace, 0.4 * pace))
        {
            DurationSeconds = 120,
            RateHz = 50,
            Errors = TypicalErrors,
            FieldInWorld = t => SimulatedRobot.EarthField + (t >= from && t < to ? new Vec3(25e-6, 0, 10e-6) : Vec3.Zero),
        };
        Assert.InRange(Smooth(robot.Run(), null, AddField).Coverage, 0.88, 1);
    }

    [Fact]
    public void It_reports_progress_and_can_be_cancelled()
    {
        using var cancellation = new CancellationTokenSource();
        var smoother = new AttitudeSmoother(progress: new CancelsHalfWay(cancellation), cancellation: cancellation.Token);
        for (long sample = 0; sample < 40_000; sample++)
        {
            smoother.Filter.AddImu(1_000_000 * sample, Vec3.UnitZ, 9.8 * Vec3.UnitZ);
        }

        Assert.Throws<OperationCanceledException>(smoother.Smooth);
        Assert.Throws<InvalidOperationException>(smoother.Smooth);
        Assert.Throws<ArgumentException>("scratch", () => new AttitudeSmoother(scratch: new MemoryStream([], writable: false)));
    }

    private static void AddField(AttitudeFilter filter, RobotSample sample, int index) => filter.AddMagneticField(sample.StampNs, sample.Field);

    private static Smoothed Smooth(
        IEnumerable<RobotSample> recording, FilterOptions options = null, Action<AttitudeFilter, RobotSample, int> otherSensors = null)
    {
        var smoother = new AttitudeSmoother(options);
        RobotSample[] samples = [.. recording];
        foreach ((int index, RobotSample sample) in samples.Index())
        {
            smoother.Filter.AddImu(sample.StampNs, sample.Rate, sample.SpecificForce);
            otherSensors?.Invoke(smoother.Filter, sample, index);
        }

        SmoothedAttitude[] beliefs = [.. smoother.Smooth()];
        Assert.Equal(samples.Select(sample => sample.StampNs), beliefs.Select(belief => belief.StampNs));
        return new(beliefs, [.. samples.Select(sample => sample.WorldFromBody)]);
    }

    private sealed record Smoothed(SmoothedAttitude[] Beliefs, Rotation[] Truths)
    {
        public IEnumerable<double> Degrees => Beliefs.Zip(Truths, (belief, truth) => belief.Mean.AngleTo(truth) / Trial.Degree);

        public IEnumerable<double> ChiSquared => Beliefs.Zip(Truths, (belief, truth) => Trial.ChiSquared(belief.F, belief.Mean, truth));

        public double Coverage => ChiSquared.Average(chiSquared => chiSquared < 7.815 ? 1 : 0);
    }

    private sealed class CancelsHalfWay(CancellationTokenSource cancellation) : IProgress<double>
    {
        public void Report(double value)
        {
            if (value > 0.4)
            {
                cancellation.Cancel();
            }
        }
    }
}
