using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>Plays simulated robots through the very files in config/, with the remappings of their launch files.</summary>
public class StackTests
{
    [Theory]
    [InlineData("mocap")]
    [InlineData("visual_odometry")]
    public void A_drone_on_mavros(string source)
    {
        Rig rig = Load(
            "mavros_drone",
            "-r",
            "imu/data_raw:=mavros/imu/data_raw",
            "-r",
            "imu/mag:=mavros/imu/mag",
            "-p",
            $"attitude_sources:=[{source}]",
            "-p",
            "velocity_sources:=['']");
        SimulatedRobot robot = Rig.Waved with
        {
            Motion = Motion.Multirotor(),
            DurationSeconds = 30,
            Vibration = 2,
            Errors = new() { GyroBias = new(0.01, -0.02, 0.01) },
        };
        List<RobotSample> samples = [.. robot.Run()];
        var random = new Random(3);
        rig.Play(samples, instant =>
        {
            instant.Imu.Header.FrameId = "base_link";
            instant.Mag.Header.FrameId = "base_link";
            instant.Mag.FieldCovariance[0] = -1;
            if (instant.Index >= 10 && instant.Index % 4 == 0 && samples[instant.Index - 10] is var seen)
            {
                Rotation measured = seen.WorldFromBody * Rotation.Exp(SimulatedRobot.Gaussian(random, 0.01));
                var odometry = new Odometry
                {
                    Header = { Stamp = { TotalNs = seen.StampNs }, FrameId = "odom" },
                    ChildFrameId = "base_link",
                    Pose = { Covariance = { [21] = 1e-4, [28] = 1e-4, [35] = 1e-4 } },
                };
                odometry.Pose.Pose.Orientation.Set(measured);
                rig.Transport.Send("/mavros/vision_pose/pose", Make.Pose(seen.StampNs, measured, "map"));
                rig.Transport.Send("/mavros/odometry/out", odometry);
            }
        }).Finish();
        Assert.InRange(rig.WorstError(from: 10), 0, 1);
        Assert.All([source, "magnetometer"], sensor => Assert.Equal(SensorState.Used, rig.Latest.StateOf(sensor)));
        Assert.DoesNotContain(
            rig.Transport.Publishers.Keys, topic => topic.StartsWith("/mavros", StringComparison.Ordinal) || topic == "/tf");
        rig.AssertNoWarning();
    }

    [Theory]
    [InlineData("mocap", "/fmu/in/vehicle_mocap_odometry")]
    [InlineData("visual_odometry", "/fmu/in/vehicle_visual_odometry")]
    [InlineData("autopilot", "/fmu/out/vehicle_attitude")]
    public void A_drone_on_px4(string source, string topic)
    {
        Rig rig = Load("px4", "-p", $"attitude_sources:=[{source}]");
        SimulatedRobot robot = Rig.Waved with { Motion = Motion.Multirotor(), DurationSeconds = 30, Vibration = 2 };
        rig.Play(robot, instant =>
        {
            instant.SendAsPx4();
            var attitude = new VehicleAttitude { Timestamp = instant.Px4Imu.Timestamp };
            var odometry = new VehicleOdometry { Timestamp = instant.Px4Imu.Timestamp, PoseFrame = 1 };
            Px4.Quaternion(instant.Truth).CopyTo(attitude.Q, 0);
            Px4.Quaternion(instant.Truth).CopyTo(odometry.Q, 0);
            rig.Transport.Send(topic, source == "autopilot" ? attitude : null);
            rig.Transport.Send(topic, source == "autopilot" ? null : odometry);
        }).Finish();

        Assert.InRange(rig.WorstError(from: 10), 0, 1);
        Assert.All([source, "magnetometer"], sensor => Assert.Equal(SensorState.Used, rig.Latest.StateOf(sensor)));
        Assert.DoesNotContain(rig.Transport.Publishers.Keys, name => name.StartsWith("/fmu", StringComparison.Ordinal) || name == "/tf");
        rig.AssertNoWarning();
    }

    [Theory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, true, 1.2)]
    [InlineData(true, true, 0.1)]
    public void A_manipulator(bool hasJoints, bool hasMarkers, double markerAskew = 0)
    {
        static Rotation[] Joints(double t) =>
        [
            Rotation.Exp(new(0, 0, 1 + Math.Sin(0.5 * t))),
            Rotation.Exp(new(0, 0.8 * Math.Sin(0.7 * t), 0)),
            Rotation.Exp(new(1.5 * Math.Sin(0.9 * t), 0, 0)),
        ];
        Rotation toolFromImu = Rotation.Exp(new(0, 1.57, 0));
        Rotation toolFromMarker = Rotation.Exp(new(0.3, 0, 1));
        Rotation worldFromCamera = Rotation.FromRollPitchYaw(-2, 0, 1);
        Rig rig = Load("manipulator").SendStatic("world", "base_link", Rotation.Identity).SendStatic("wrist", "tool0", Rotation.Identity)
            .SendStatic("tool0", "imu_link", toolFromImu)
            .SendStatic("tool0", "marker", toolFromMarker * Rotation.Exp(new(0, markerAskew, 0)))
            .SendStatic("world", "camera_optical", worldFromCamera);
        var random = new Random(5);
        var motion = new Motion(t => Joints(t).Aggregate((a, b) => a * b), _ => default);
        rig.Play(Rig.Waved with { Motion = motion, DurationSeconds = markerAskew == 0 ? 20 : 35 }, instant =>
        {
            instant.MountImu(toolFromImu);
            string[] links = ["base_link", "shoulder", "elbow", "wrist"];
            for (int joint = 0; hasJoints && joint < 3; joint++)
            {
                // Each joint has its own rate, so the chain must be interpolated.
                rig.Transport.Send(
                    "/tf",
                    instant.Index % (joint + 2) == 0
                        ? Make.Tf(instant.Sample.StampNs, links[joint], links[joint + 1], Joints(instant.T)[joint])
                        : null);
            }

            if (hasMarkers && instant.Index % 5 == 0)
            {
                Vec3 error = instant.Index % 25 == 20 ? new(Math.PI, 0, 0) : SimulatedRobot.Gaussian(random, 0.02);
                rig.Transport.Send(
                    "/marker_pose",
                    Make.Pose(
                        instant.Sample.StampNs,
                        worldFromCamera.Inverse() * instant.Truth * toolFromMarker * Rotation.Exp(error),
                        "camera_optical"));
            }
        }).Finish();
        Assert.InRange(rig.WorstError(from: markerAskew == 0 ? 5 : 30), 0, 1);
        Assert.Equal(("world", "tool0"), (rig.Latest.Header.FrameId, rig.Latest.ChildFrameId));
        Assert.Equal(hasJoints && hasMarkers ? 0 : 1, rig.Warnings.Count);
    }

    [Theory]
    [InlineData("wheels", "/odom")]
    [InlineData("diff_drive", "/diff_drive_controller/odom")]
    public void A_ground_robot_that_feeds_robot_localization(string source, string topic)
    {
        var baseFromImu = Rotation.FromRollPitchYaw(Math.PI, 0, 1.2);
        Rig rig = Load("ground_robot").SendStatic("base_link", "imu_link", baseFromImu);
        SimulatedRobot robot = Rig.Waved with
        {
            Motion = Motion.GroundVehicle(topSpeed: 5),
            DurationSeconds = 80,
            Errors = new() { GyroBias = new(0.005, 0.01, -0.01) },
        };
        rig.Play(robot, instant =>
        {
            instant.MountImu(baseFromImu);
            var odometry = new Odometry { Header = { Stamp = { TotalNs = instant.Sample.StampNs } }, ChildFrameId = "base_link" };
            odometry.Twist.Twist.Linear.X = 1.02 * robot.Motion.VelocityInWorld(instant.T).Length;
            rig.Transport.Send(topic, instant.Index % 2 == 0 ? odometry : null);
        }).Finish();
        Assert.Equal(SensorState.Used, rig.Latest.StateOf(source));
        Assert.InRange(rig.WorstTilt(from: 5), 0, 1);
        Assert.InRange(rig.WorstError(from: 5), 0, 3);
        Assert.All(rig.Transport.Published<Imu>("/imu/data"), imu => Make.AssertPositiveDefinite(imu.OrientationCovariance.Matrix()));
        Assert.All(rig.Transport.Published<Imu>("/imu/data"), imu => Make.AssertPositiveDefinite(imu.AngularVelocityCovariance.Matrix()));
        Assert.InRange(rig.Transport.Published<Imu>("/imu/data")[^500..].Average(imu => imu.AngularVelocity.Z), -5e-4, 5e-4);
        Assert.Equal("base_link", rig.LatestImu.Header.FrameId);
        Assert.DoesNotContain("/tf", rig.Transport.Publishers.Keys);
        rig.AssertNoWarning();
    }

    [Theory]
    [InlineData("ground_robot", "antennas")]
    [InlineData("mavros_drone", "autopilot_heading")]
    public void A_stack_takes_a_heading_and_is_quiet_about_the_sources_that_the_robot_lacks(string config, string source)
    {
        Rig rig = Load(config, "-p", $"heading_sources:=[{source}]", "-p", "use_mag:=false").SendStatic("base_link", "imu_link", Rotation.Identity);
        rig.Play(Rig.Waved with { Motion = Motion.Rest(Rotation.FromRollPitchYaw(0, 0, 2)), DurationSeconds = 15 }, instant =>
        {
            var heading = new Imu { Header = { Stamp = { TotalNs = instant.Sample.StampNs } } };
            heading.Orientation.Set(instant.Truth);
            rig.Transport.Send("/navheading", heading);
            rig.Transport.Send("/mavros/global_position/compass_hdg", new Float64 { Data = 450 - double.RadiansToDegrees(2) });
        }).Finish();

        Assert.InRange(rig.WorstError(from: 5), 0, 1);
        Assert.Equal(SensorState.Used, rig.Latest.StateOf(source));
        rig.AssertNoWarning();
    }

    [Fact]
    public void A_ground_robot_outdoors_with_no_compass()
    {
        Rig rig = Load("ground_robot", "-p", "velocity_sources:=[wheels,gnss]", "-p", "use_mag:=false");
        rig.SendStatic("base_link", "imu_link", Rotation.Identity).SendStatic("base_link", "gps", Rotation.Identity, new(-1, 0, 1.5));
        Drive drive = Drive.Car with
        {
            IsInBody = true,
            SourceHz = 25,
            Send = (_, message) => rig.Transport.Send("/odom", Drive.AsOdometry(message, "base_link")),
        };
        Vec3 place = default;

        drive.Run(rig, instant =>
        {
            place += 0.02 * drive.Motion.VelocityInWorld(instant.T - 0.01);
            NavSatFix fix = new Gnss().Fix(instant.Sample.StampNs, place + (instant.Truth * new Vec3(-1, 0, 1.5)));
            rig.Transport.Send("/gps/fix", instant.Index % 10 == 0 ? fix : null);
        });

        Assert.InRange(rig.WorstError(from: 15), 0, 2);
        Assert.All(["wheels", "gnss"], sensor => Assert.Equal(SensorState.Used, rig.Latest.StateOf(sensor)));
        rig.AssertNoWarning();
    }

    [Theory]
    [InlineData("mavros_drone", "gnss")]
    [InlineData("mavros_drone", "visual_velocity")]
    [InlineData("px4", "visual_velocity")]
    public void A_drone_with_a_velocity_and_no_compass(string config, string source)
    {
        Rig rig = Load(config, "-p", $"velocity_sources:=[{source}]", "-p", "attitude_sources:=['']", "-p", "use_mag:=false");
        void Send(Rig _, TwistWithCovarianceStamped message)
        {
            (long stampNs, Vec3 velocity) = (message.Header.Stamp.TotalNs, message.Twist.Twist.Linear.Value);
            var course = new TwistStamped { Header = { Stamp = { TotalNs = stampNs }, FrameId = "map" } };
            course.Twist.Linear.Value = velocity with { Z = 0 };
            var px4 = new VehicleOdometry { Timestamp = (ulong)stampNs / 1000, VelocityFrame = VehicleOdometry.BodyFrame };
            Px4.Frd(velocity).CopyTo(px4.Velocity, 0);
            rig.Transport.Send("/mavros/global_position/raw/gps_vel", course);
            rig.Transport.Send("/mavros/odometry/out", Drive.AsOdometry(message, "imu_link"));
            rig.Transport.Send("/fmu/in/vehicle_visual_odometry", px4);
        }

        (Drive.Drone with { IsInBody = source != "gnss", Seconds = 40, Send = Send }).Run(rig, config == "px4" ? Px4.SendAsPx4 : null);

        Assert.Equal(source == "gnss", rig.Latest.HeadingKnown);
        Assert.InRange(source == "gnss" ? rig.WorstError(from: 20) : 0, 0, 5);
        Assert.InRange(rig.WorstTilt(from: 20), 0, 1);
        Assert.Equal(SensorState.Used, rig.Latest.StateOf(source));
        rig.AssertNoWarning();
    }

    private static Rig Load(string config, params string[] args) =>
        new(ParameterTable.Load(["--params-file", Path.Combine(Folders.Checkout, "config", config + ".yaml"), .. args]), isLive: true);
}
