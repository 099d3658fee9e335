using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>Velocity sources through the whole node: their types, frames and warnings.</summary>
public class VelocitySourceTests
{
    private static readonly Drive Gps = Drive.Car with { Seconds = 25 };
    private static readonly Drive Legs = Drive.Carried with { Seconds = 15, IsInBody = true, SourceHz = 25 };

    [Theory]
    [InlineData("general")]
    [InlineData("ground_vehicle")]
    public void Heading_is_unknown_until_the_car_moves_and_known_soon_after(string model)
    {
        Rig rig = Gps.Run($"motion_model:={model}");

        Assert.InRange(Drive.SecondsOf(rig.Estimates.First(estimate => estimate.HeadingKnown).Header), 5, 10);
        Assert.InRange(rig.WorstError(from: 15), 0, 3);
        Assert.Equal(SensorState.Used, rig.Latest.StateOf("speed"));
        rig.AssertNoWarning();
    }

    [Theory]
    [InlineData("TwistStamped")]
    [InlineData("Vector3Stamped")]
    [InlineData("Odometry speed.axes:=world")]
    [InlineData("VehicleOdometry")]
    public void Each_type_gives_the_same_world_velocity(string type)
    {
        Drive drive = Gps with { Send = (rig, message) => SendAs(type, rig, message, isInBody: false) };
        Make.AssertSameAttitudes(Gps.Run(), drive.Run($"speed.stddev:=0.1 speed.type:={type}"), degrees: 0.01);
    }

    [Theory]
    [InlineData("Odometry")]
    [InlineData("TwistStamped speed.axes:=body speed.stddev:=0.1")]
    [InlineData("VehicleOdometry")]
    public void Each_type_gives_the_same_body_velocity_and_no_heading(string type)
    {
        Drive drive = Legs with { Send = (rig, message) => SendAs(type, rig, message, isInBody: true) };
        Rig rig = drive.Run((Legs with { IsInBody = false }).NewRig($"speed.type:={type}"));

        Make.AssertSameAttitudes(Legs.Run(), rig, degrees: 0.01);
        Assert.False(rig.Latest.HeadingKnown);
        rig.AssertNoWarning();
    }

    [Theory]
    [InlineData("gps", "world_frame:=ned")]
    [InlineData("gps", "world_frame:=nwu declination:=0.3 yaw_offset:=1")]
    [InlineData("odom", "world_frame:=ned declination:=0.3")]
    public void It_defines_north_and_is_east_north_and_up_unless_it_names_fixed_frame(string frame, string args)
    {
        Rig rig = Gps.NewRig(args);
        Rotation worldFromEnu = FrameParameters.AxesFromEnu(rig.Settings);
        Drive drive = Gps with
        {
            Spoil = (_, velocity) => frame == "odom" ? worldFromEnu * velocity : velocity,
            Edit = message => message.Header.FrameId = frame,
        };

        drive.Run(rig, instant => instant.Truth = worldFromEnu * instant.Truth);

        Assert.InRange(rig.WorstError(from: 15), 0, 3);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Its_rotation_and_lever_arm_come_from_tf(bool isInBody)
    {
        Rotation imuFromSensor = Rotation.FromRollPitchYaw(0.4, -1, 2);
        Drive drive = Legs with
        {
            Seconds = 25,
            IsInBody = isInBody,
            LeverArm = new(0.8, -0.5, 1),
            Spoil = (_, velocity) => isInBody ? imuFromSensor.Inverse() * velocity : velocity,
            Edit = message => message.Header.FrameId = "sensor",
        };
        Rig Run(Vec3 origin) => drive.Run(drive.NewRig().SendStatic("imu_link", "sensor", imuFromSensor, origin));

        Rig placed = Run(drive.LeverArm);

        Assert.InRange(placed.WorstTilt(from: 15), 0, Math.Min(0.5, Run(default).WorstTilt(from: 15)));
        Assert.Equal(SensorState.Used, placed.Latest.StateOf("speed"));
        placed.AssertNoWarning();
    }

    [Theory]
    [InlineData(1, 0.02)]
    [InlineData(10, 0.02)]
    [InlineData(5, 0.5)]
    public void Successive_fixes_give_heading_across_a_lost_fix(int hz, double freshErrorMetres)
    {
        Drive drive = Drive.Car.Silent;
        Rig rig = drive.NewRig("speed.type:=NavSatFix motion_model:=ground_vehicle");
        var random = new Random(2);
        Vec3 place = default;
        drive.Run(rig, instant =>
        {
            place += 0.02 * drive.Motion.VelocityInWorld(instant.T - 0.01);
            NavSatFix fix = new Gnss().Fix(instant.Sample.StampNs, place + SimulatedRobot.Gaussian(random, freshErrorMetres));
            fix.Status.Status = instant.T is > 30 and < 35 ? NavSatStatus.NoFix : default;
            fix.Altitude = hz == 1 ? double.NaN : fix.Altitude;
            rig.Transport.Send(Drive.Topic, instant.Index % (50 / hz) == 0 ? fix : null);
        });

        (double tilt, double heading, double coverage) = drive.Score(rig);
        Assert.True(tilt < 1 && heading < 3 && coverage > 0.88, $"{(tilt, heading, coverage)}");
        rig.AssertSays(Drive.Topic, "messages without a fix", "speed had no fix");
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.NegativeInfinity)]
    [InlineData(1e30)]
    public void A_reading_that_is_no_velocity_is_skipped_and_its_source_named(double wild)
    {
        Rig rig = (Gps with { Spoil = (t, velocity) => t % 2 < 0.5 ? velocity with { Y = wild } : velocity }).Run();

        Assert.InRange(rig.WorstError(from: 15), 0, 3);
        rig.AssertSays(Drive.Topic, "invalid velocities", "of speed skipped as NaN");
    }

    [Fact]
    public void An_axis_that_is_left_out_may_hold_anything()
    {
        Rig rig = (Gps with { Spoil = (_, velocity) => velocity with { Z = double.NaN } }).Run("speed.stddev:=[0.1,0.1,1e6]");

        Make.AssertSameAttitudes((Gps with { Spoil = (_, velocity) => velocity with { Z = 0 } }).Run(), rig);
        rig.AssertNoWarning();
    }

    [Fact]
    public void Zeros_count_at_a_standstill_but_not_from_a_receiver_that_has_no_fix()
    {
        Rig parked = (Gps with { Seconds = 4, Spoil = (t, velocity) => t < 1 ? velocity : default(Vec3) }).Run();
        Rig indoors = (Gps with { Spoil = (_, _) => default(Vec3) }).Run();
        Rig inTunnel = (Gps with { Spoil = (t, velocity) => t < 15 ? velocity : default(Vec3) }).Run();

        Assert.Equal(SensorState.Used, parked.Latest.StateOf("speed"));
        Make.AssertSameAttitudes(Gps.Silent.Run(), indoors);
        Make.AssertSameAttitudes((Gps with { Spoil = (t, velocity) => t < 15 ? velocity : null }).Run(), inTunnel);
        Assert.Contains(inTunnel.Log, line => line.Contains("of speed skipped as exactly zero"));
    }

    [Fact]
    public void A_huge_covariance_is_no_reading_and_says_so()
    {
        Rig rig = (Gps with { Edit = message => Array.Fill(message.Twist.Covariance, 1e9) }).Run();

        Make.AssertSameAttitudes(Gps.Silent.Run(), rig);
        rig.AssertSays(Drive.Topic, "velocities with a huge covariance", "set speed.stddev");
    }

    [Theory]
    [InlineData("ground_vehicle", "body")]
    [InlineData("ground_vehicle", "world")]
    [InlineData("multirotor", "body")]
    [InlineData("multirotor", "world")]
    [InlineData("general", "body")]
    [InlineData("general", "world")]
    public void Wrong_axes_are_named_and_the_source_is_set_aside(string model, string axes)
    {
        Drive drive = model switch { "ground_vehicle" => Drive.Car, "multirotor" => Drive.Drone, _ => Drive.Carried };
        drive = drive with { IsInBody = axes == "body", Edit = message => message.Header.FrameId = "imu_link" };

        Rig rig = drive.Run($"motion_model:={model} speed.axes:={(drive.IsInBody ? "world" : "body")}");

        rig.AssertSays(Drive.Topic, "contradictions by speed", $"Set speed.axes to {axes}");
        Assert.Equal(SensorState.Outlier, rig.Latest.StateOf("speed"));
        Assert.False(rig.Latest.HeadingKnown);
        Assert.InRange(rig.WorstTilt(from: 45), 0, 1 + drive.Silent.Run($"motion_model:={model}").WorstTilt(from: 45));
    }

    [Fact]
    public void Axes_that_the_message_settles_cannot_be_set()
    {
        Drive drive = Gps with { Send = (rig, message) => SendAs("VehicleOdometry", rig, message, isInBody: false) };
        drive.Run("speed.type:=VehicleOdometry speed.axes:=body").AssertSays(Drive.Topic, "velocities against axes", "speed.axes");
    }

    [Fact]
    public void The_basic_filter_says_that_it_ignores_them() =>
        Gps.Run("filter:=basic").AssertSays(Drive.Topic, "velocities ignored", "no use of speed");

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_sample_allocates_nothing(bool isInBody)
    {
        Drive drive = Gps with { IsInBody = isInBody, DelaySeconds = 0.1 };
        List<IMessage> messages = [];
        (drive with { Send = (_, message) => messages.Add(message) }).Run(drive.NewRig(), instant => messages.Add(instant.Imu));

        // A wide deviation, as the line that logs a chance outlier is allocated.
        Rig rig = drive.NewRig("speed.stddev:=0.3");
        rig.Transport.Keeps = false;
        long before = 0;
        for (int i = 0; i < messages.Count; i++)
        {
            before = i == 100 ? GC.GetAllocatedBytesForCurrentThread() : before;
            rig.Transport.Send("/imu/data_raw", messages[i] as Imu);
            rig.Transport.Send(Drive.Topic, messages[i] as TwistWithCovarianceStamped);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    private static void SendAs(string type, Rig rig, TwistWithCovarianceStamped message, bool isInBody)
    {
        Vec3 velocity = message.Twist.Twist.Linear.Value;
        var twist = new TwistStamped { Header = { FrameId = message.Header.FrameId }, Twist = { Linear = { Value = velocity } } };
        var vector = new Vector3Stamped { Header = { FrameId = message.Header.FrameId }, Vector = { Value = velocity } };
        twist.Header.Stamp.TotalNs = vector.Header.Stamp.TotalNs = message.Header.Stamp.TotalNs;
        var px4 = new VehicleOdometry { Timestamp = (ulong)message.Header.Stamp.TotalNs / 1000, VelocityFrame = (byte)(isInBody ? 3 : 1) };
        (isInBody ? Px4.Frd(velocity) : Px4.Ned(velocity)).CopyTo(px4.Velocity, 0);
        Array.Fill(px4.VelocityVariance, 0.01f);

        string name = type.Split(' ')[0];
        rig.Transport.Send(Drive.Topic, name == "TwistStamped" ? twist : null);
        rig.Transport.Send(Drive.Topic, name == "Vector3Stamped" ? vector : null);
        rig.Transport.Send(Drive.Topic, name == "Odometry" ? Drive.AsOdometry(message, "imu_link") : null);
        rig.Transport.Send(Drive.Topic, name == "VehicleOdometry" ? px4 : null);
    }
}
