using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public class SourceTests
{
    private const string OnlySource = "use_accel:=false use_mag:=false attitude_sources:=[s] s.topic:=/s";
    private const long Stamp = SimulatedRobot.StartNs;
    private static readonly Rotation Measured = Rotation.FromRollPitchYaw(0.5, -0.4, 2);

    [Theory]
    [InlineData("PoseStamped")]
    [InlineData("geometry_msgs/PoseWithCovarianceStamped")]
    [InlineData("geometry_msgs/msg/QuaternionStamped")]
    [InlineData("TransformStamped")]
    [InlineData("Odometry")]
    [InlineData("Imu")]
    [InlineData("AttitudeEstimate")]
    public void Each_type_adds_the_papers_term_to_F(string type)
    {
        var rig = new Rig($"filter:=basic {OnlySource} s.type:={type} s.noise_f:=[40,3,0,0,50,0,0,-2,35]");
        void Send<T>(T message, Func<T, (Header, Quaternion)> parts)
        {
            (Header header, Quaternion quaternion) = parts(message);
            header.Stamp.TotalNs = Stamp;
            quaternion.Set(Measured);
            rig.Transport.Send("/s", type.Split('/')[^1] == typeof(T).Name ? message : default);
        }

        Send(new PoseStamped(), message => (message.Header, message.Pose.Orientation));
        Send(new PoseWithCovarianceStamped(), message => (message.Header, message.Pose.Pose.Orientation));
        Send(new QuaternionStamped(), message => (message.Header, message.Quaternion));
        Send(new TransformStamped(), message => (message.Header, message.Transform.Rotation));
        Send(new Odometry(), message => (message.Header, message.Pose.Pose.Orientation));
        Send(new Imu(), message => (message.Header, message.Orientation));
        Send(new AttitudeEstimate(), message => (message.Header, message.Mean));
        Make.AssertClose(
            Measured.ToMatrix() * Mat3.FromRowMajor(40, 3, 0, 0, 50, 0, 0, -2, 35).Transposed(), FirstEstimate(rig).F.Matrix());
    }

    [Theory]
    [InlineData("", 1e-4, 2e-4, 3e-4, 1e-4, 2e-4, 3e-4)]
    [InlineData("", 0, 0, 0, 1.225e-3, 1.225e-3, 1.225e-3)]
    [InlineData("", 0, 0, 2e-3, 1.225e-3, 1.225e-3, 2e-3)]
    [InlineData("s.stddev:=0.01", 1, 1, double.NaN, 1e-4, 1e-4, 1e-4)]
    public void The_messages_own_covariance_counts_and_zero_is_unknown(
        string args, double x, double y, double z, double expectedX, double expectedY, double expectedZ)
    {
        var rig = new Rig($"filter:=basic {OnlySource} s.type:=Odometry {args}");
        var odometry = new Odometry { Header = { Stamp = { TotalNs = Stamp } }, Pose = { Covariance = { [21] = x, [28] = y, [35] = z } } };
        odometry.Pose.Pose.Orientation.Set(Measured);
        rig.Transport.Send("/s", odometry);
        Make.AssertClose(Mat3.Diagonal(expectedX, expectedY, expectedZ), FirstEstimate(rig).Covariance.Matrix(), 0.01);
    }

    [Fact]
    public void One_nodes_outputs_serve_as_anothers_source()
    {
        Rig first = new Rig("filter:=basic").Play(Rig.Resting);
        first.Latest.Header.Stamp.TotalNs = first.LatestImu.Header.Stamp.TotalNs = Stamp;
        Rig byF = new($"filter:=basic {OnlySource} s.type:=AttitudeEstimate");
        Rig byCovariance = new($"filter:=basic {OnlySource} s.type:=Imu");
        byF.Transport.Send("/s", first.Latest);
        byCovariance.Transport.Send("/s", first.LatestImu);
        Make.AssertClose(first.Latest.F.Matrix(), FirstEstimate(byF).F.Matrix());
        Make.AssertClose(first.Latest.F.Matrix(), FirstEstimate(byCovariance).F.Matrix(), 1e-3);
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void The_IMUs_own_orientation_may_be_a_source(string filter)
    {
        string args = $"{filter} use_mag:=false absolute.topic:=imu/data_raw absolute.type:=Imu";
        SimulatedRobot robot = Rig.Resting with { DurationSeconds = 4 };
        Assert.InRange(
            new Rig($"{args} use_absent_fields:=true")
                .Play(robot, instant => instant.Imu.Orientation.Set(instant.Truth))
                .WorstError(from: 0.1),
            0,
            1);
        new Rig(args).Play(robot).AssertSays("/imu/data_raw", "attitudes marked absent", "use_absent_fields");
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Invalid_attitudes_are_skipped_and_a_named_source_that_never_comes_is_said(string filter)
    {
        var rig = new Rig($"{filter} attitude_sources:=[s,quiet] s.topic:=/s quiet.topic:=/quiet");
        rig.Play(
            Rig.Waved,
            instant =>
                rig.Transport.Send(
                    "/s", new PoseStamped { Pose = { Orientation = { W = new[] { 0, double.NaN, 1e30 }[instant.Index % 3] } } }));
        Assert.InRange(rig.WorstError(), 0, 2);
        Assert.Equal(["gyro", "accelerometer", "magnetometer", "s", "quiet"], rig.Latest.Sensors.Select(sensor => sensor.Name));
        Assert.Equal((SensorState.Invalid, SensorState.NoData), (rig.Latest.StateOf("s"), rig.Latest.StateOf("quiet")));
        Assert.Equal(1200, rig.AssertSays("/s", "invalid attitudes", "no rotation").Count);
        rig.AssertSays("/quiet", "never published", "quiet.topic");
    }

    [Fact]
    public void A_direction_adds_the_papers_term_to_F_through_its_mount()
    {
        Rig rig = new Rig("filter:=basic use_accel:=false use_mag:=false direction_sources:=[sun] sun.topic:=sun sun.reference:=[2,0,0] "
            + "sun.concentration:=30 sun.bias:=[0,-1,0,1,0,0,0,0,1]")
            .SendStatic("imu_link", "cell", Measured);
        rig.Transport.Send(
            "/sun", new Vector3Stamped { Header = { Stamp = { TotalNs = Stamp }, FrameId = "cell" }, Vector = { Value = new(0, 0, 5) } });
        rig.Transport.Send("/sun", new Vector3Stamped());
        Make.AssertClose(30 * Mat3.Outer(Vec3.UnitY, Measured * Vec3.UnitZ), FirstEstimate(rig).F.Matrix());
        rig.AssertSays("/sun", "invalid directions", "zero");
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_camera_on_the_robot_may_watch_a_fixed_marker(string filter)
    {
        Rotation imuFromCamera = Rotation.FromRollPitchYaw(-1.5, 0, -1.5);
        Rotation worldFromMarker = Measured;
        Rig rig = new Rig($"{filter} {OnlySource} s.inverse:=true s.frame:=marker")
            .SendStatic("imu_link", "camera", imuFromCamera)
            .SendStatic("odom", "marker", worldFromMarker);
        rig.Play(
            Rig.Waved,
            instant =>
                rig.Transport.Send(
                    "/s",
                    Make.Pose(instant.Sample.StampNs, (instant.Truth * imuFromCamera).Inverse() * worldFromMarker, "camera"))).Finish();
        Assert.InRange(rig.WorstError(), 0, 0.5);
        rig.AssertNoWarning();
    }

    [Fact]
    public void An_outlier_shows_in_the_message_and_a_recovery_in_the_jump_count()
    {
        var rig = new Rig("use_mag:=false");
        rig.Play(Rig.Resting, instant =>
        {
            Rotation flip = instant.Index is 300 or >= 600 ? Rotation.Exp(new(0, 0, Math.PI)) : Rotation.Identity;
            instant.Truth = flip * instant.Truth;
            rig.Transport.Send("/imu/absolute_attitude", instant.Index % 10 == 0 ? Make.Pose(instant.Sample.StampNs, instant.Truth) : null);
        });
        List<AttitudeEstimate> estimates = rig.Estimates;
        Assert.Equal((SensorState.Outlier, SensorState.Used), (estimates[309].StateOf("absolute"), estimates[319].StateOf("absolute")));
        Assert.Equal((estimates[100].JumpCount, estimates[100].JumpCount + 1), (estimates[599].JumpCount, rig.Latest.JumpCount));
        Assert.InRange(rig.WorstError(from: 11), 0, 2);
        Assert.Contains(rig.Log, line => line.Contains("/imu/attitude: the estimate jumped 1 time"));
    }

    private static AttitudeEstimate FirstEstimate(Rig rig) => rig.Play(Rig.Resting.Run().Take(1)).Latest;
}
