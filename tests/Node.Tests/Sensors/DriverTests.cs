using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The node gives the filter what it was given, and publishes what the filter believes.</summary>
public class DriverTests
{
    [Theory]
    [InlineData("", null, null, null)]
    [InlineData("gyro_bias_stddev:=0.0001", 1e-4, null, null)]
    [InlineData("gyro_random_walk:=0.01", null, 0.01, null)]
    [InlineData("accel_random_walk:=0.1", null, null, 0.1)]
    public void The_node_and_the_library_publish_the_same_f(string args, double? biasDeviation, double? gyroWalk, double? accelWalk)
    {
        var filter = new AttitudeFilter(new() { GyroBiasDeviation = biasDeviation, GyroRandomWalk = gyroWalk, AccelRandomWalk = accelWalk });
        Rig rig = new Rig(args).Play(Rig.Waved);
        Assert.All(Rig.Waved.Run().Zip(rig.Estimates), pair =>
        {
            filter.AddMagneticField(pair.First.StampNs, pair.First.Field);
            filter.AddImu(pair.First.StampNs, pair.First.Rate, pair.First.SpecificForce);
            Assert.InRange((pair.Second.F.Matrix() - filter.F).Norm, 0, 1e-9 * filter.F.Norm);
        });
    }

    [Fact]
    public void A_late_source_does_not_undo_the_doubt_in_a_frozen_gyro()
    {
        SimulatedRobot robot = Rig.Waved with { DurationSeconds = 20 };
        var rig = new Rig("use_mag:=false absolute.stddev:=0.02");
        Vec3 held = default;
        rig.Play(robot, instant =>
        {
            held = instant.Imu.AngularVelocity.Value = instant.T is > 10 and < 10.95 ? held : instant.Imu.AngularVelocity.Value;
            if (instant.Index % 10 == 0 && instant.T > 1)
            {
                rig.Transport.Send("/imu/absolute_attitude", Make.Pose(instant.Sample.StampNs - 970_000_000, robot.Motion.WorldFromBody(instant.T - 0.97)));
            }
        });
        Assert.InRange(rig.Coverage(from: 10), 0.9, 1);
        Assert.InRange(rig.WorstError(from: 14), 0, 2);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(0.3, false)]
    public void A_restart_applies_initial_f_again_only_if_the_body_has_not_turned(double rate, bool isApplied)
    {
        var rig = new Rig("use_accel:=false initial_f:=[1000,0,0,0,1000,0,0,0,1000]");
        var robot = new SimulatedRobot(Motion.Turn(rate)) { DurationSeconds = 6.005, RateHz = 100, Errors = new() { GyroBias = new(0.01, 0, 0) } };
        rig.Play(robot, instant =>
        {
            // The compass's mounting comes late, and shows that its readings were misread.
            instant.Mag.Header.FrameId = "compass";
            if (instant.Index == 599)
            {
                rig.SendStatic("imu_link", "compass", Rotation.Exp(Vec3.UnitZ));
            }
        });
        Assert.Equal(isApplied, rig.Latest.F.Matrix().Norm > 500);
        Assert.True(rig.Latest.JumpCount > rig.Estimates[590].JumpCount);
    }

    [Fact]
    public void An_attitude_whose_roll_and_pitch_are_left_out_gives_heading_alone()
    {
        var rig = new Rig("use_mag:=false absolute.type:=Imu");
        rig.Play(Rig.Resting, instant =>
        {
            Imu antennas = Make.Imu(instant.Sample.StampNs, default, default);
            antennas.Orientation.Set(Rotation.Exp(Vec3.UnitZ));
            Mat3.Diagonal(1000, 1000, 1e-4).CopyTo(antennas.OrientationCovariance);
            rig.Transport.Send("/imu/absolute_attitude", instant.Index % 20 == 0 ? antennas : null);
        });
        Assert.InRange(rig.WorstError(), 0, 0.5);
        rig.AssertNoWarning();
    }
}
