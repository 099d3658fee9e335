using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The rate in imu/data, with and without remove_gyro_bias.</summary>
public class CorrectedRateTests
{
    private const double ChiSquare95 = 7.815;

    private static readonly SimulatedRobot Biased = Rig.Waved with
    {
        DurationSeconds = 40,
        Errors = new() { GyroBias = new(0.005, 0.01, -0.01), GyroScaleError = Mat3.Diagonal(0.01, -0.01, 0.005) },
    };

    [Theory]
    [InlineData("ground_vehicle", 2e-4)]
    [InlineData("ground_vehicle", 1e-3)]
    [InlineData("general", 1e-3)]
    public void The_corrected_rate_has_no_bias_and_a_true_covariance_in_the_bodys_frame(string motionModel, double noiseDensity)
    {
        Motion motion = motionModel == "general" ? Rig.Waved.Motion.AfterRest(5) : Motion.GroundVehicle(topSpeed: 5);
        SimulatedRobot robot = Biased with { Motion = motion, GyroNoiseDensity = noiseDensity };
        var baseFromImu = Rotation.FromRollPitchYaw(Math.PI, 0, 1.2);
        var rig = new Rig($"remove_gyro_bias:=true body_frame:=base_link motion_model:={motionModel}");
        rig.SendStatic("base_link", "imu_link", baseFromImu).Play(robot, instant => instant.MountImu(baseFromImu));

        IEnumerable<Vec3> trueRates = (robot with { Errors = new(), GyroNoiseDensity = 0 }).Run().Select(sample => sample.Rate);
        (Vec3 Error, Mat3 Covariance)[] published = [.. rig.Transport.Published<Imu>("/imu/data")
            .Zip(trueRates, (imu, truth) => (imu.AngularVelocity.Value - truth, imu.AngularVelocityCovariance.Matrix()))];
        Vec3 lateErrorSum = published[^2000..].Aggregate(Vec3.Zero, (sum, rate) => sum + rate.Error);
        double[] chiSquares = [.. published[100..].Select(rate => rate.Error.Dot(rate.Covariance.Inverse() * rate.Error))];
        Assert.InRange(lateErrorSum.Length / 2000, 0, 0.001);
        Assert.InRange(chiSquares.Average(chiSquare => chiSquare < ChiSquare95 ? 1 : 0), 0.92, 1);
        Assert.InRange(Math.Sqrt(3 / chiSquares.Average()), 0.9, 1.6); // The stated deviation over the real one.
    }

    [Fact]
    public void A_dead_bands_zero_stays_zero()
    {
        Rig rig = new Rig("remove_gyro_bias:=true gyro_bias:=[0.01,0,0]");
        rig.Play(Rig.Resting, instant => instant.Imu.AngularVelocity.Value = Vec3.Zero);
        Assert.Equal(Vec3.Zero, rig.LatestImu.AngularVelocity.Value);
    }

    [Theory]
    [InlineData("gyro_bias:=[0.01,0,0]")]
    [InlineData("remove_gyro_bias:=true filter:=basic")]
    public void The_drivers_rate_and_covariance_stay_by_default_and_where_nothing_is_learnt(string args)
    {
        Rig rig = new Rig(args).Play(Rig.Resting with { DurationSeconds = 1 }, instant =>
        {
            instant.Imu.AngularVelocity.Value = new(0.03, 0, 0);
            Mat3.Diagonal(1, 2, 3).CopyTo(instant.Imu.AngularVelocityCovariance);
        });
        Assert.Equal(0.03, rig.LatestImu.AngularVelocity.Value.X, 1e-12);
        Assert.Equal(Mat3.Diagonal(1, 2, 3), rig.LatestImu.AngularVelocityCovariance.Matrix());
    }
}
