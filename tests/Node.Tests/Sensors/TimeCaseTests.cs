using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public class TimeCaseTests
{
    private const string Topic = "/imu/data_raw";

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Every_pass_of_a_looping_bag_gives_the_same_result(string filter)
    {
        foreach (long startNs in new[] { SimulatedRobot.StartNs, 0 })
        {
            var rig = new Rig(filter);
            void Spoil(Instant instant)
            {
                instant.Restamp(instant.Sample.StampNs - SimulatedRobot.StartNs + startNs);
                rig.Transport.Send(
                    "/imu/absolute_attitude", instant.Index % 20 == 1 ? Make.Pose(instant.Imu.Header.Stamp.TotalNs, instant.Truth) : null);
            }

            List<AttitudeEstimate> estimates = rig.Play(Rig.Waved, Spoil).Play(Rig.Waved, Spoil).Play(Rig.Waved, Spoil).Finish().Estimates;
            Assert.Equal(estimates[..1200].Select(estimate => estimate.F), estimates[1200..2400].Select(estimate => estimate.F));
            Assert.Equal(estimates[..1200].Select(estimate => estimate.Mean.W), estimates[2400..].Select(estimate => estimate.Mean.W));
            Assert.Equal(estimates[1199].JumpCount + 1, estimates[1200].JumpCount);
            Assert.Single(rig.Node.Findings.All, finding => finding.IsWarning);
            Assert.Equal(2, rig.AssertSays(Topic, "restarts", "11.99 s", "afresh").Count);
        }
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_gap_widens_the_belief_which_converges_again(string filter)
    {
        Rig rig =
            new Rig(filter).Play((Rig.Waved with { DurationSeconds = 20 }).Run().Where(sample => sample.Seconds is < 5.005 or > 9.195));
        Assert.True(rig.Estimates[501].Covariance.Matrix().Trace > 10 * rig.Estimates[500].Covariance.Matrix().Trace);
        Assert.InRange(rig.WorstError(from: 13), 0, 2);
        rig.AssertSays(Topic, "gaps", "1 gap, the longest 4.2 s", "max_step_seconds");
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_leap_of_years_is_not_integrated(string filter)
    {
        const long LeapNs = 10 * 31_557_600L * 1_000_000_000;
        Rig rig =
            new Rig(filter).Play(Rig.Waved, instant => instant.Restamp(instant.Sample.StampNs + (instant.T < 5 ? 0 : LeapNs))).Finish();
        Assert.Equal(1200, rig.Estimates.Count);
        Assert.InRange(rig.WorstError(from: 8), 0, 2);
        Assert.Single(rig.Warnings);
        rig.AssertSays(Topic, "gaps", "10.0 years");
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Zero_stamps_give_way_to_constant_dt_or_the_time_of_arrival(string filter)
    {
        Rig byArrival = new Rig(filter).Play(Rig.Waved, instant => instant.Restamp(0)).Finish();
        Assert.InRange(byArrival.WorstError(), 0, 2);
        Assert.Equal(
            Rig.Waved.Run().Select(sample => sample.StampNs), byArrival.Estimates.Select(estimate => estimate.Header.Stamp.TotalNs));
        byArrival.AssertSays(Topic, "zero stamps", "arrival", "constant_dt");

        IEnumerable<RobotSample> allAtOnce = Rig.Waved.Run().Select(sample => sample with { StampNs = SimulatedRobot.StartNs });
        Rig byConstant = new Rig($"{filter} constant_dt:=0.01").Play(allAtOnce, instant => instant.Restamp(0)).Finish();
        Assert.InRange(byConstant.WorstError(), 0, 2);
        byConstant.AssertSays(Topic, "zero stamps", "constant_dt gives");
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Repeated_backward_and_uneven_stamps_integrate_the_right_total(string filter)
    {
        var random = new Random(4);
        Rig rig = new Rig($"{filter} use_mag:=false")
            .Play(Rig.Waved with { Motion = Motion.Turn(0.2) }, instant => instant.Restamp(instant.Index switch
            {
                0 or 1199 => instant.Sample.StampNs,
                700 => 0,
                _ => instant.Sample.StampNs + (random.Next(-3, 2) * 10_000_000),
            }));
        Assert.Equal(1200, rig.Estimates.Count);
        Assert.Equal(0u, rig.Latest.JumpCount);
        Assert.InRange(rig.WorstError(from: 11.985), 0, 0.5);
        rig.AssertSays(Topic, "stamps that did not advance", "constant_dt");
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_late_attitude_is_applied_at_its_own_stamp(string filter)
    {
        List<RobotSample> samples = [.. Rig.Waved.Run()];
        Rig Run(int lag)
        {
            var rig = new Rig($"{filter} use_mag:=false use_accel:=false");
            return rig.Play(samples, instant =>
            {
                if (instant.Index - lag is > 0 and <= 1000 and int measured && measured % 10 == 0)
                {
                    rig.Transport.Send("/imu/absolute_attitude", Make.Pose(samples[measured].StampNs, samples[measured].WorldFromBody));
                }
            });
        }

        Rig prompt = Run(0);
        Rig late = Run(80);
        Rig tooLate = Run(150);
        Assert.InRange(prompt.Latest.Mean.Value().Degrees(late.Latest.Mean.Value()), 0, 0.01);
        Assert.InRange(late.WorstError(), 0, 1);
        late.AssertNoWarning();
        Assert.False(tooLate.Latest.HeadingKnown);
        Assert.Equal(100, tooLate.AssertSays("/imu/absolute_attitude", "readings out of time", "1.5 s behind", "history_seconds").Count);
    }

    [Fact]
    public void When_the_IMU_goes_silent_diagnostics_turn_stale_and_nothing_is_made_up()
    {
        Rig rig = new Rig(isLive: true).Play(Rig.Waved);
        Assert.Equal((byte)DiagnosticLevel.Ok, rig.Status("gyro").Level);
        rig.Transport.Wait(4);
        Assert.Equal(1200, rig.Estimates.Count);
        Assert.All(["estimate", "gyro", "magnetometer"], name => Assert.Equal((byte)DiagnosticLevel.Stale, rig.Status(name).Level));
        rig.AssertSays(Topic, "silences", "silent");
    }

    [Fact]
    public void An_IMU_that_never_comes_is_named()
    {
        var rig = new Rig(isLive: true);
        rig.Transport.Wait(12);
        Assert.Single(rig.Warnings);
        rig.AssertSays(Topic, "silences", "-r imu/data_raw:=");
    }

    [Fact]
    public void With_sim_time_a_pause_is_no_silence_and_diagnostics_bear_that_time()
    {
        var rig = new Rig("use_sim_time:=true", isLive: true);
        rig.Play(Rig.Waved, instant =>
        {
            instant.Restamp(instant.Sample.StampNs - SimulatedRobot.StartNs + 5_000_000_000);
            rig.Transport.Send("/clock", new Clock { Time = { TotalNs = instant.Imu.Header.Stamp.TotalNs } });
        });
        rig.Transport.Wait(10);
        rig.AssertNoWarning();
        Assert.Equal(16_990_000_000, rig.Transport.Latest<DiagnosticArray>("/diagnostics").Header.Stamp.TotalNs);
        Assert.Equal(22, rig.Transport.CountOn("/diagnostics"));
    }

    [Fact]
    public void A_flood_of_one_source_is_dropped_and_counted()
    {
        var rig = new Rig();
        rig.Play(Rig.Waved, instant =>
        {
            for (int i = 0; instant.Index == 500 && i < 50_000; i++)
            {
                rig.Transport.Send("/imu/absolute_attitude", Make.Pose(instant.Sample.StampNs, instant.Truth));
            }
        });
        Assert.Equal(1200, rig.Estimates.Count);
        Assert.InRange(rig.AssertSays("/imu/absolute_attitude", "readings in a flood", "dropped").Count, 48_990, 49_000);
    }
}
