using System.Globalization;
using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>What a controller, and the other users of TF, can rely on.</summary>
public class SteeringOutputTests
{
    [Theory]
    [InlineData("", 0, 0.1)]
    [InlineData("correction_seconds:=0", 0.5, 2)]
    public void Corrections_are_eased_into_every_output(string args, double least, double most)
    {
        Rig rig = new Rig(args).Play(Rig.Resting with { GyroNoiseDensity = 0, AccelNoiseDensity = 0.1, DurationSeconds = 6 });
        Rotation[] means = [.. rig.Estimates.Select(estimate => estimate.Mean.Value())];
        double[] steps = [.. means.Zip(means.Skip(1), (before, after) => before.Degrees(after))];
        Assert.InRange(steps[300..].Max(), least, most);
        Assert.Equal(means, rig.Transport.Published<Imu>("/imu/data").Select(imu => imu.Orientation.Value()));
        Assert.Equal(means, rig.Transforms.Select(transform => transform.Transform.Rotation.Value()));
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_first_field_that_comes_late_is_a_jump_on_the_sample_that_turns_and_on_no_other(string filter)
    {
        Rig rig = new Rig(filter).Play(Rig.Resting, instant => instant.Mag = instant.Index > 0 ? instant.Mag : null);
        List<AttitudeEstimate> estimates = rig.Estimates;
        Assert.All(estimates.Zip(estimates.Skip(1)), pair =>
            Assert.Equal(pair.First.Mean.Value().Degrees(pair.Second.Mean.Value()) > 5, pair.Second.JumpCount > pair.First.JumpCount));
        Assert.Equal(1u, rig.Latest.JumpCount);
        Assert.DoesNotContain(rig.Log, line => line.Contains("jumped"));
    }

    [Fact]
    public void The_log_gives_a_jumps_real_cause()
    {
        SimulatedRobot raw = Rig.Waved with { Motion = Rig.Waved.Motion.AfterRest(3), DurationSeconds = 20, Errors = new() { HardIron = new(25e-6, -10e-6, 10e-6) } };
        Assert.Contains("iron", Assert.Single(new Rig().Play(raw).Log, line => line.Contains("jumped")));
    }

    [Fact]
    public void Gravity_is_removed_from_the_calibrated_force_which_gets_a_covariance()
    {
        Rig rig = new Rig("remove_gravity_vector:=true accel_bias:=[0.4,-0.3,0.35]").Play(Rig.Resting with { Errors = new() { AccelBias = new(0.4, -0.3, 0.35) } });
        List<Imu> published = rig.Transport.Published<Imu>("/imu/data")[500..];
        Assert.InRange(published.Aggregate(Vec3.Zero, (sum, imu) => sum + imu.LinearAcceleration.Value).Length / published.Count, 0, 0.01);
        Assert.InRange(
            published.Average(imu => imu.LinearAcceleration.Value.Dot(imu.LinearAccelerationCovariance.Matrix().Inverse() * imu.LinearAcceleration.Value)), 1, 4);
    }

    [Fact]
    public void Tf_resumes_once_another_publisher_has_stopped_and_the_diagnostics_warn_meanwhile()
    {
        var rig = new Rig();
        void Rival(Instant instant) =>
            rig.Transport.Send("/tf", instant.T > 1 && instant.Index % 50 == 0 ? Make.Tf(instant.Sample.StampNs, "odom", "imu_link", Rotation.Identity) : null);
        rig.Play(Rig.Resting, Rival);
        Assert.Equal("imu_link_estimate", rig.Transforms[^1].ChildFrameId);
        Assert.Equal((byte)DiagnosticLevel.Warn, rig.Status("estimate").Level);
        Assert.Contains("frame_prefix", rig.Status("estimate").Message);

        rig.Play(Rig.Resting.Run().Select(sample => sample with { StampNs = sample.StampNs + 12_000_000_000 }));
        Assert.Equal("imu_link", rig.Transforms[^850].ChildFrameId);
        Assert.Equal((byte)DiagnosticLevel.Ok, rig.Status("estimate").Level);
    }

    [Theory]
    [InlineData("imu_link")]
    [InlineData("r2/imu_link")]
    public void With_a_prefix_each_of_three_robots_has_frames_of_its_own(string sentFrame)
    {
        var rig = new Rig("-r __ns:=/r2 frame_prefix:=r2/ body_frame:=base_link");
        rig.SendStatic("r1/base_link", "r1/imu_link", Rotation.Identity).SendStatic("r2/base_link", "r2/imu_link", Rotation.Exp(Vec3.UnitX));
        rig.Play(Rig.Resting, instant =>
        {
            instant.Imu.Header.FrameId = sentFrame;
            instant.Truth *= Rotation.Exp(-Vec3.UnitX);
            Array.ForEach(["r1", "r3"], other => rig.Transport.Send("/tf", Make.Tf(instant.Sample.StampNs, $"{other}/odom", $"{other}/base_link", Rotation.Identity)));
        });
        Assert.All(rig.Transforms, transform => Assert.Equal(("r2/odom", "r2/base_link"), (transform.Header.FrameId, transform.ChildFrameId)));
        Assert.Equal(("r2/odom", "r2/base_link", "r2/base_link"), (rig.Latest.Header.FrameId, rig.Latest.ChildFrameId, rig.LatestImu.Header.FrameId));
        Assert.InRange(rig.WorstError(), 0, 1);
        rig.AssertNoWarning();
    }

    [Theory]
    [InlineData("", "base_link")]
    [InlineData("body_frame:=chassis", "chassis")]
    public void Imu_mounting_does_what_a_static_transform_would_and_gives_way_to_one(string args, string body)
    {
        Rotation mounting = Rotation.FromRollPitchYaw(3, -0.5, 1);
        Rig byTf = new Rig($"body_frame:={body}").SendStatic(body, "imu_link", mounting).Play(Rig.Waved);
        Rig byParameter = new Rig($"{args} imu_mounting:=[3,-0.5,1]").Play(Rig.Waved);
        Rig byBoth = new Rig($"{args} imu_mounting:=[0,0,2]").SendStatic(body, "imu_link", mounting).Play(Rig.Waved);
        Assert.All([byParameter, byBoth], rig => Assert.InRange(rig.Latest.Mean.Value().Degrees(byTf.Latest.Mean.Value()), 0, 1e-6));
        Assert.Equal(body, byParameter.Transforms[^1].ChildFrameId);
        byParameter.AssertNoWarning();
    }

    [Fact]
    public void A_mounting_of_the_body_on_itself_is_reported() =>
        new Rig("body_frame:=imu_link imu_mounting:=[1,0,0]").Play(Rig.Resting).AssertSays("/imu/data_raw", "imu_mounting ignored", "another name");

    [Theory]
    [InlineData(1.55, 0.03, "[1.5708, 0.0, 0.0]")]
    [InlineData(0, -1.6, "[0.0, -1.5708, 0.0]")]
    [InlineData(3.15, 0, "[3.1416, 0.0, 0.0]")]
    public void Advice_about_a_mounting_gives_its_value_and_that_mends_it(double roll, double pitch, string value)
    {
        SimulatedRobot robot = Rig.Resting with { Motion = Motion.Rest(Rotation.FromRollPitchYaw(roll, pitch, 0)) };
        new Rig("motion_model:=ground_vehicle").Play(robot).AssertSays("/imu/data_raw", "spells not upright", $"imu_mounting to {value}");
        new Rig($"motion_model:=ground_vehicle imu_mounting:={value.Replace(" ", "")}").Play(robot).AssertNoWarning();
    }

    [Fact]
    public void The_diagnostics_give_each_inputs_rate_and_age()
    {
        Rig rig = new Rig().Play(Rig.Resting, instant => instant.Mag = instant.Index % 4 == 0 ? instant.Mag : null);
        string Text(string sensor, string key) => rig.Status(sensor).Values.Single(pair => pair.Key == key).Value;
        double Number(string sensor, string key) => double.Parse(Text(sensor, key), CultureInfo.InvariantCulture);
        Assert.Equal(100, Number("gyro", "rate (Hz)"), 1.0);
        Assert.Equal(25, Number("magnetometer", "rate (Hz)"), 1.0);
        Assert.Equal((0, "never"), (Number("gyro", "age (s)"), Text("absolute", "age (s)")));

        rig.Transport.Wait(8.05);
        Assert.Equal(0, Number("gyro", "rate (Hz)"));
        Assert.InRange(Number("gyro", "age (s)"), 7, 8.1);
    }
}
