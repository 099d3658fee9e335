using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

public class Px4Tests
{
    private const string OnPx4 = "imu_type:=px4_msgs/msg/SensorCombined";

    [Fact]
    public void The_messages_have_the_sizes_of_px4s()
    {
        IMessage[] messages = [new SensorCombined(), new VehicleAttitude(), new VehicleOdometry(), new VehicleMagnetometer()];
        Assert.Equal([48, 49, 114, 33], messages.Select(message => new CdrEncoder().Encode(message).Length - 4));
    }

    [Theory]
    [InlineData("enu")]
    [InlineData("ned")]
    public void Its_imu_and_field_give_what_sensor_msgs_do(string world)
    {
        Rig plain = new Rig($"world_frame:={world}").Play(Rig.Waved).Finish();
        Rig px4 = new Rig($"world_frame:={world} {OnPx4}").Play(Rig.Waved, Px4.SendAsPx4).Finish();

        Make.AssertSameAttitudes(plain, px4, degrees: 0.01);
        Assert.Equal(
            ("base_link", plain.LatestImu.Header.Stamp.TotalNs), (px4.LatestImu.Header.FrameId, px4.LatestImu.Header.Stamp.TotalNs));
        Assert.Equal(plain.LatestImu.AngularVelocity.Y, px4.LatestImu.AngularVelocity.Y, 1e-6);
        px4.AssertNoWarning();
    }

    [Fact]
    public void An_acceleration_that_it_marks_invalid_is_not_used()
    {
        Rig rig = new Rig(OnPx4).Play(Rig.Waved, instant =>
        {
            instant.SendAsPx4();
            if (instant.T > 10)
            {
                instant.Px4Imu.AccelerometerTimestampRelative = int.MaxValue;
                instant.Px4Imu.AccelerometerMS2[0] = 30;
            }
        }).Finish();

        Assert.Equal(1200, rig.Estimates.Count);
        Assert.InRange(rig.WorstTilt(), 0, 1);
        Assert.Equal(-1, rig.LatestImu.LinearAccelerationCovariance[0]);
    }

    [Theory]
    [InlineData("VehicleAttitude", "enu", true)]
    [InlineData("VehicleAttitude", "ned", true)]
    [InlineData("VehicleOdometry", "nwu", true)]
    [InlineData("VehicleOdometry", "enu", false)]
    public void Its_attitude_is_a_source_in_any_world_and_beside_any_imu(string type, string world, bool hasPx4Imu)
    {
        Rotation worldFromEnu = world switch
        {
            "ned" => Rotation.FromRollPitchYaw(Math.PI, 0, Math.PI / 2),
            "nwu" => Rotation.FromRollPitchYaw(0, 0, -Math.PI / 2),
            _ => Rotation.Identity,
        };
        var rig = new Rig($"use_mag:=false world_frame:={world} absolute.type:={type} {(hasPx4Imu ? OnPx4 : "")}");
        rig.Play(Rig.Waved, instant =>
        {
            ulong stampUs = (ulong)instant.Sample.StampNs / 1000;
            var attitude = new VehicleAttitude { Timestamp = stampUs + 300_000, TimestampSample = stampUs };
            var odometry =
                new VehicleOdometry { Timestamp = stampUs, PoseFrame = 1, OrientationVariance = { [0] = 1e-4f, [2] = float.NaN } };
            Px4.Quaternion(instant.Truth).CopyTo(attitude.Q, 0);
            Px4.Quaternion(instant.Truth).CopyTo(odometry.Q, 0);
            rig.Transport.Send("/imu/absolute_attitude", type == "VehicleAttitude" ? attitude : null);
            rig.Transport.Send("/imu/absolute_attitude", type == "VehicleOdometry" ? odometry : null);
            instant.Truth = worldFromEnu * instant.Truth;
            if (hasPx4Imu)
            {
                instant.SendAsPx4();
            }
        }).Finish();

        Assert.InRange(rig.WorstError(), 0, 0.5);
        rig.AssertNoWarning();
    }

    [Fact]
    public void An_attitude_that_it_does_not_know_is_skipped()
    {
        var rig = new Rig($"{OnPx4} absolute.type:=VehicleOdometry");
        rig.Play(Rig.Waved, instant =>
        {
            instant.SendAsPx4();
            rig.Transport.Send(
                "/imu/absolute_attitude", new VehicleOdometry { Timestamp = instant.Px4Imu.Timestamp, Q = { [0] = float.NaN } });
        }).Finish();

        Assert.InRange(rig.WorstTilt(), 0, 1);
        rig.AssertSays("/imu/absolute_attitude", "invalid attitudes", "no rotation");
    }
}
