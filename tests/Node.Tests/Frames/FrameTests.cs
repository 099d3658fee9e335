using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public class FrameTests
{
    private static readonly Rotation Mounting = Rotation.FromRollPitchYaw(0.4, -1, 2);

    [Theory]
    [InlineData("enu", 0, 0)]
    [InlineData("nwu", -90, 0)]
    [InlineData("ned", 90, 180)]
    public void A_level_IMU_that_faces_east_has_the_yaw_of_its_world(string world, double yaw, double roll)
    {
        Rig rig = new Rig($"world_frame:={world} yaw_offset:=0.3 declination:=0.1")
            .Play(Rig.Waved with { Motion = Motion.Rest(Rotation.Identity) });
        var expected = Rotation.FromRollPitchYaw(double.DegreesToRadians(roll), 0, double.DegreesToRadians(yaw) + 0.2);
        Assert.InRange(rig.LatestImu.Orientation.Value().Degrees(expected), 0, 1);
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Quaternion_covariance_F_and_TF_all_follow_the_frames(string filter)
    {
        AttitudeEstimate plain = new Rig(filter).Play(Rig.Waved).Latest;
        Rig rig = new Rig($"{filter} world_frame:=ned yaw_offset:=0.5 declination:=0.2 body_frame:=base fixed_frame:=world")
            .SendStatic("base", "imu_link", Mounting)
            .Play(Rig.Waved);
        Mat3 world = Rotation.Exp(new(0, 0, 0.3)).ToMatrix() * Mat3.FromRowMajor(0, 1, 0, 1, 0, 0, 0, 0, -1);
        Mat3 mean = world * (plain.Mean.Value() * Mounting.Inverse()).ToMatrix();
        Make.AssertClose(world * plain.F.Matrix() * Mounting.Inverse().ToMatrix(), rig.Latest.F.Matrix());
        Make.AssertClose(world * plain.Covariance.Matrix() * world.Transposed(), rig.Latest.Covariance.Matrix());
        TransformStamped tf = rig.Transforms[^1];
        Assert.All(
            [rig.Latest.Mean, rig.LatestImu.Orientation, tf.Transform.Rotation],
            quaternion => Make.AssertClose(mean, quaternion.Value().ToMatrix()));
        Assert.Equal(
            ("world", "base", "world", 1200), (tf.Header.FrameId, tf.ChildFrameId, rig.Latest.Header.FrameId, rig.Transforms.Count));
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Priors_and_sources_are_in_the_published_frames(string filter)
    {
        string args = $"{filter} world_frame:=ned yaw_offset:=1 body_frame:=base use_mag:=false use_accel:=false";
        Rig primed =
            new Rig($"{args} initial_f:=[0,-90,0,80,0,0,0,0,70]").SendStatic("base", "imu_link", Mounting).Play(Rig.Resting.Run().Take(1));
        Make.AssertClose(Mat3.FromRowMajor(0, -90, 0, 80, 0, 0, 0, 0, 70), primed.Latest.F.Matrix(), 1e-6);

        var measured = Rotation.FromRollPitchYaw(1, 0.5, -2);
        Rig rig = new Rig(args).SendStatic("base", "imu_link", Mounting);
        rig.Play(Rig.Resting, instant => rig.Transport.Send("/imu/absolute_attitude", Make.Pose(instant.Sample.StampNs, measured)));
        Assert.InRange(rig.Latest.Mean.Value().Degrees(measured), 0, 0.1);
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void With_no_heading_source_yaw_starts_at_zero_and_follows_the_gyro(string filter)
    {
        var tilt = Rotation.FromRollPitchYaw(0.5, 0.3, 0);
        var motion = new Motion(t => Rotation.Exp(new(0, 0, 2 + (0.2 * t))) * tilt, _ => default);
        foreach ((string world, double sign) in new[] { ("enu", 1), ("nwu", 1), ("ned", -1) })
        {
            Rig rig = new Rig($"{filter} use_mag:=false world_frame:={world}").Play(Rig.Waved with { Motion = motion });
            Assert.Equal(0, rig.Estimates[0].Mean.Value().ToRollPitchYaw().Z, 1e-9);
            Assert.Equal(sign * 0.2 * 11.99, rig.Latest.Mean.Value().ToRollPitchYaw().Z, 0.03);
            Vec3 concentrations = new MatrixFisher(rig.Latest.F.Matrix()).Concentrations;
            Assert.InRange(concentrations.X, -1e-6, 1e-6 * concentrations.Z);
            Assert.InRange(rig.LatestImu.OrientationCovariance[8], 1, 4);
            Assert.InRange(rig.LatestImu.OrientationCovariance[0], 1e-12, 1e-2);
            Assert.Equal((false, 0u), (rig.Latest.HeadingKnown, rig.Latest.JumpCount));
        }
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void The_first_heading_is_counted_as_a_jump(string filter)
    {
        Rig rig = new Rig(filter).Play(Rig.Resting, instant => instant.Mag = instant.T < 1 ? null : instant.Mag).Finish();
        Assert.Equal((0u, 1u), (rig.Estimates[99].JumpCount, rig.Latest.JumpCount));
        rig.AssertNoWarning();
    }

    [Fact]
    public void The_covariance_of_imu_data_is_that_of_roll_pitch_and_yaw()
    {
        var mean = Rotation.FromRollPitchYaw(0.4, 0.7, 1.9);
        MatrixFisher belief = MatrixFisher.FromCovariance(mean, Mat3.Diagonal(4e-4, 3e-4, 9e-4));
        double[] f = new double[9];
        belief.F.CopyTo(f);
        Rig rig = new Rig($"filter:=basic use_mag:=false use_accel:=false initial_f:={Parameter.ToYaml(f).Replace(" ", "")}")
            .Play(Rig.Resting.Run().Take(1));
        var random = new Random(1);
        Mat3 sum = Enumerable.Range(0, 20_000)
            .Select(_ => belief.Sample(random).ToRollPitchYaw() - mean.ToRollPitchYaw())
            .Aggregate(Mat3.Zero, (total, error) => total + Mat3.Outer(error, error));
        Make.AssertClose(1.0 / 20_000 * sum, rig.LatestImu.OrientationCovariance.Matrix(), 0.03);
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void The_covariance_is_finite_and_positive_from_the_first_sample_and_at_any_pitch(string filter)
    {
        SimulatedRobot upright = Rig.Resting with { Motion = Motion.Rest(Rotation.Exp(new(0, Math.PI / 2, 0))), AccelNoiseDensity = 0 };
        Rig[] rigs =
        [
            new Rig(filter).Play(Rig.Waved),
            new Rig(filter).Play(upright),
            new Rig($"{filter} use_accel:=false use_mag:=false").Play(Rig.Waved),
        ];
        foreach (Rig rig in rigs)
        {
            Assert.All(rig.Transport.Published<Imu>("/imu/data"), imu => Make.AssertPositiveDefinite(imu.OrientationCovariance.Matrix()));
        }
    }

    [Fact]
    public void Reverse_tf_swaps_the_frames_and_inverts_the_rotation()
    {
        Rig rig = new Rig("reverse_tf:=true").Play(Rig.Resting);
        TransformStamped tf = rig.Transforms[^1];
        Assert.Equal(("imu_link", "odom"), (tf.Header.FrameId, tf.ChildFrameId));
        Assert.InRange(tf.Transform.Rotation.Value().Degrees(rig.Latest.Mean.Value().Inverse()), 0, 1e-9);
        Assert.DoesNotContain("/tf", new Rig("publish_tf:=false").Transport.Publishers.Keys);
    }

    [Theory]
    [InlineData("", "/tf_static", "base_link", "imu_link", "imu_link_estimate")]
    [InlineData("", "/tf", "odom", "/imu_link", "imu_link_estimate")]
    [InlineData("", "/tf_static", "imu_link", "odom", "imu_link_estimate")]
    [InlineData("reverse_tf:=true", "/tf", "map", "odom", "odom_estimate")]
    public void A_frame_never_gets_a_second_parent(string args, string topic, string parent, string child, string published)
    {
        var rig = new Rig(args, isLive: true);
        rig.Play(
            Rig.Resting,
            instant => rig.Transport.Send(topic, instant.Index % 100 == 50 ? Make.Tf(instant.Sample.StampNs, parent, child, Mounting) : null));
        Assert.Equal([published], rig.Transforms.Select(tf => tf.ChildFrameId).Distinct());
        rig.AssertSays("/tf", "frames renamed", "already has a parent", published);
    }

    [Fact]
    public void Its_own_transforms_are_not_taken_for_another_parent()
    {
        var rig = new Rig(isLive: true);
        rig.Play(Rig.Waved, instant =>
        {
            if (instant.Index % 200 == 0)
            {
                rig.Transport.Published<TFMessage>("/tf").ForEach(message => rig.Transport.Send("/tf", message));
            }
        });
        Assert.Equal(["imu_link"], rig.Transforms.Select(tf => tf.ChildFrameId).Distinct());
        rig.AssertNoWarning();
    }

    [Fact]
    public void Until_body_frame_is_found_the_outputs_name_the_IMU()
    {
        Rig rig = new Rig("body_frame:=base").Play(Rig.Resting.Run().Take(400));
        uint jumps = rig.Latest.JumpCount;
        string child = rig.Latest.ChildFrameId;
        Assert.Empty(rig.Transforms);
        rig.SendStatic("base", "imu_link", Mounting).Play(Rig.Resting.Run().Skip(400));
        Assert.Equal(("imu_link", "base", jumps + 1), (child, rig.Latest.ChildFrameId, rig.Latest.JumpCount));
        rig.AssertSays("/tf_static", "samples without body_frame", "body_frame 'base'");
    }

    [Fact]
    public void Text_from_a_message_cannot_forge_a_log_line()
    {
        Rig rig = new Rig().Play(Rig.Resting, instant => instant.Mag.Header.FrameId = "x\n[ERROR] {Topic} \u001b[2J");
        Assert.Contains(@"'x\u000a[ERROR] {Topic} \u001b[2J'", rig.Warnings[0]);
        Assert.All(rig.Log, line => Assert.Matches(@"^\[(INFO|WARN)\] \[\d+\.\d{9}\] \[mf_attitude\]: [^\n]*\n$", line));
        Assert.Contains("Transport: memory", rig.Log[0]);
    }
}
