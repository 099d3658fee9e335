using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using static MfAttitude.Tests.Outing;

namespace MfAttitude.Tests;

/// <summary>A velocity source that is set up wrongly is named, with a setting that mends it, and does no harm meanwhile.</summary>
public class VelocityAdviceTests
{
    [Theory]
    [InlineData(3.6, @"0\.2[78]\d?")]
    [InlineData(0.5, @"(2\.0\d?|1\.9\d)")]
    [InlineData(-1, @"-(1\.0\d?|0\.9\d+)")]
    public void A_wrong_scale_or_sign(double factor, string value) =>
        AssertNoHarm(Rover, (Rover with { Wheels = t => factor * Rover.InBody(t) }).AssertCuredBy($"wheels.scale to {value}"));

    [Fact]
    public void North_east_and_down_leaves_heading_to_the_compass()
    {
        Outing ned = Copter.WithCompass with { Gnss = t => Copter.Motion.VelocityInWorld(t) is var v ? new(v.Y, v.X, -v.Z) : default };
        Assert.InRange(ned.AssertCuredBy("gnss.world_axes to y,x,-z").WorstError(), 0, 2);
    }

    [Theory]
    [InlineData(0.5, @"0\.(4[6-9]|5[0-3]?)\d?")]
    [InlineData(-0.4, @"-0\.(3[2-9]|4[0-3]?)\d?")]
    public void Stamps_that_are_late_or_early(double seconds, string value) =>
        (Rover.WithWheels with { Gnss = t => Rover.Motion.VelocityInWorld(t - seconds) }).AssertCuredBy($"gnss.delay to {value}");

    [Fact]
    public void An_antenna_away_from_the_imu()
    {
        Rig rig = (Rover.WithWheels with { Gnss = t => Rover.VelocityAt(new(0.4, -0.3, 0), t) })
            .AssertCuredBy(@"gnss.lever_arm to \[0\.(3[6-9]|4[0-4]?), -0\.(2[6-9]|3[0-4]?), .*");
        Assert.InRange(rig.WorstError(from: 30), 0, 2);
    }

    [Fact]
    public void A_skid_steer_that_pivots_ahead_of_the_imu()
    {
        Outing skidding = new(Rover.Motion with { VelocityInWorld = t => Rover.VelocityAt(new(-0.3, 0, 0), t) });
        Rig rig = (skidding.WithGnss with { Wheels = t => skidding.InBody(t).X * Vec3.UnitX }).AssertCuredBy(@"wheels.lever_arm to \[0\.(2[6-9]|3).*");
        Assert.InRange(rig.WorstError(from: 30), 0, skidding.WithGnss.Run().WorstError(from: 30));
    }

    [Fact]
    public void A_speed_without_a_sign_is_named_and_heading_is_kept()
    {
        Rig rig = (Reversing.WithGnss with { Wheels = t => Math.Abs(Reversing.InBody(t).X) * Vec3.UnitX }).Run();
        rig.AssertSays("/odom", "contradictions by wheels", "feels the robot reverse");
        Assert.InRange(rig.WorstError(from: 30), 0, 4);
        Assert.InRange(rig.Coverage(), 0.9, 1);
    }

    [Fact]
    public void An_empty_twist_is_left_out()
    {
        Rig rig = (Rover with { Wheels = _ => default }).Run();
        rig.AssertSays("/odom", "contradictions by wheels", "always exactly zero");
        AssertNoHarm(Rover, rig);
    }

    [Fact]
    public void A_force_without_the_centripetal_part_is_not_blamed_on_the_wheels()
    {
        Rig rig = (Rover.WithWheels.WithGnss with
        {
            Also = (_, instant) => instant.Imu.LinearAcceleration.Value -= instant.Sample.Rate.Cross(Rover.InBody(instant.T)),
        }).Run();
        rig.AssertSays("/odom", "contradictions by wheels", "the accelerometer lacks");
        Assert.Empty(rig.Node.Findings.Advice);
        Assert.InRange(rig.Coverage(), 0.85, 1);
    }

    [Fact]
    public void Rates_in_the_axes_of_the_world_widen_the_belief()
    {
        Outing outing = Rover.WithWheels with { Also = (_, instant) => instant.Imu.AngularVelocity.Value = instant.Truth * instant.Sample.Rate };
        Assert.InRange(outing.Run().Coverage(), 0.85, 1);
    }

    [Theory]
    [InlineData(-37)]
    [InlineData(4e8)]
    public void A_receiver_on_another_clock_is_applied_as_it_arrives(double seconds)
    {
        Drive drive = Drive.Car with { Edit = message => message.Header.Stamp.TotalNs += (long)(1e9 * seconds) };
        Rig rig = drive.Run();
        rig.AssertSays(Drive.Topic, "readings on another clock", "another clock");
        Assert.InRange(rig.WorstError(from: 20), 0, 3);
    }

    [Fact]
    public void A_level_frame_of_px4_shows_tilt_and_no_north()
    {
        Rig rig = (Copter.WithCompass with
        {
            Args = "velocity_sources:=[vio] vio.topic:=/vio vio.type:=VehicleOdometry",
            Also = (rig, instant) =>
            {
                var odometry = new VehicleOdometry { Timestamp = (ulong)instant.Sample.StampNs / 1000, VelocityFrame = VehicleOdometry.LevelFrame };
                Px4.Ned(Rotation.Exp(0.7 * Vec3.UnitZ) * Copter.Motion.VelocityInWorld(instant.T)).CopyTo(odometry.Velocity, 0);
                rig.Transport.Send("/vio", instant.Index % 5 == 0 ? odometry : null);
            },
        }).Run();
        Assert.Equal(SensorState.Used, rig.Latest.StateOf("vio"));
        Assert.InRange(rig.WorstError(from: 20), 0, 1);
        rig.AssertNoWarning();
    }

    private static void AssertNoHarm(Outing without, Rig faulty) =>
        Assert.InRange(faulty.RmsTilt(), 0, without.Run().RmsTilt() + 0.05);
}
