using MfAttitude.Simulation;
using Xunit.Abstractions;

namespace MfAttitude.Tests;

/// <summary>The published attitude can be differentiated: it has no steps but its counted jumps.</summary>
public class SteeringTests(ITestOutputHelper output)
{
    [Fact]
    public void A_controller_that_holds_a_body_level_feels_no_spikes_at_the_updates()
    {
        (double eased, double tilt) = HoldLevel(new());
        (double atOnce, _) = HoldLevel(Trial.Uneased);
        output.WriteLine($"The largest torque is {eased:F1} times its RMS, and {atOnce:F1} times with corrections applied at once.");
        Assert.InRange(eased, 1, 5);
        Assert.InRange(atOnce, 2 * eased, double.MaxValue);
        Assert.InRange(tilt / Trial.Degree, 0, 1);
    }

    [Theory]
    [InlineData(FilterKind.Full, 0.01)]
    [InlineData(FilterKind.Basic, 0.52)]
    public void Every_step_is_small_or_counted_on_its_own_sample(FilterKind kind, double largestStep)
    {
        var filter = new AttitudeFilter(new() { Kind = kind });
        Motion motion = Motion.Handheld(0.5).Turned(2.2);
        (Rotation Mean, int Jumps, Rotation Truth)? last = null;
        foreach (RobotSample sample in new SimulatedRobot(motion).Run().Where(sample => sample.Seconds is < 15 or > 17))
        {
            filter.AddImu(sample.StampNs, sample.Rate, sample.SpecificForce);
            if (last is var (mean, jumps, truth) && filter.JumpCount == jumps)
            {
                Assert.InRange((mean * truth.Inverse() * sample.WorldFromBody).AngleTo(filter.Mean), 0, largestStep);
            }

            last = (filter.Mean, filter.JumpCount, sample.WorldFromBody);
            filter.AddMagneticField(sample.StampNs, sample.Field);
        }

        Assert.InRange(filter.JumpCount, 1, 4);
    }

    [Fact]
    public void F_is_centred_on_the_eased_mean_and_allows_for_what_is_not_yet_applied()
    {
        var filter = new AttitudeFilter(new() { InitialF = Mat3.Scalar(50), CorrectionSeconds = 1 });
        Rotation measured = Rotation.Exp(new(0.15, 0, 0.1));
        filter.AddImu(0, default);
        filter.AddAttitude(0, measured, Mat3.Scalar(1e5));
        Assert.InRange(filter.Mean.Angle, 0, 1e-9);
        for (int sample = 1; sample <= 100; sample++)
        {
            filter.AddImu(10_000_000L * sample, default);
            Assert.InRange(new MatrixFisher(filter.F).Mean.AngleTo(filter.Mean), 0, 1e-6);
            Assert.InRange(Trial.ChiSquared(filter.F, filter.Mean, measured), 0, 1.5);
        }

        Assert.InRange(filter.Mean.AngleTo(measured), 0.01, 0.1);
        Assert.Equal(0, filter.JumpCount);
    }

    [Theory]
    [InlineData(FilterKind.Basic)]
    [InlineData(FilterKind.Full)]
    public void Heading_is_known_only_while_it_is_within_about_30_degrees(FilterKind kind)
    {
        var filter = new AttitudeFilter(new() { Kind = kind, GyroNoiseDensity = new(0.001, 0.001, 0.2) });
        List<bool> known = [];
        foreach (RobotSample sample in new SimulatedRobot(Motion.Rest(Rotation.Identity)) { DurationSeconds = 20 }.Run())
        {
            filter.AddImu(sample.StampNs, sample.Rate, sample.SpecificForce);
            _ = sample.Seconds < 2 ? filter.AddAttitude(sample.StampNs, sample.WorldFromBody, Mat3.Scalar(10)) : default;
            Assert.Equal(filter.CovarianceInWorld.Row2.Z < 0.25, filter.HeadingKnown);
            known.Add(filter.HeadingKnown);
        }

        Assert.Equal((true, false), (known[400], known[^1]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    public void The_rate_and_the_acceleration_are_corrected_and_their_covariance_holds_the_truth(double pace)
    {
        Calibration errors = new(new(0.02, -0.01, 0.01), default, default) { AccelBias = new(0.4, -0.3, 0.35), AccelScaleError = new(0.01, 0, -0.02) };
        var robot = new SimulatedRobot(Motion.Handheld(pace, 0.4 * pace)) { DurationSeconds = 60, RateHz = 100, Errors = errors };
        var filter = new AttitudeFilter(new() { InitialCalibration = errors });
        List<(double Rate, double Acceleration, double ChiSquared)> misses = [];
        foreach ((RobotSample sample, RobotSample clean) in robot.Run().Zip((robot with { Errors = default, GyroNoiseDensity = 0, AccelNoiseDensity = 0 }).Run()))
        {
            filter.AddImu(sample.StampNs, sample.Rate, sample.SpecificForce);
            Vec3 miss = filter.LinearAcceleration.Value - (clean.SpecificForce - (clean.WorldFromBody.Inverse() * (Estimator.Gravity * Vec3.UnitZ)));
            misses.Add(((filter.CorrectedRate - clean.Rate).Length, miss.Length, miss.Dot(filter.LinearAccelerationCovariance.Inverse() * miss)));
        }

        Assert.InRange(misses[2000..].Average(miss => miss.Rate), 0, 0.005);
        Assert.InRange(misses[2000..].Average(miss => miss.Acceleration), 0, 0.06);
        Assert.InRange(misses[2000..].Average(miss => miss.ChiSquared), 0.5, 4);
    }

    /// <summary>
    /// A PD controller differentiates the published attitude. The IMU vibrates, and poses come at 10 Hz and 0.15 s late.
    /// Returns the largest torque over its RMS, and the worst tilt in radians.
    /// </summary>
    private static (double Crest, double Tilt) HoldLevel(FilterOptions options)
    {
        const double step = 0.0025, stiffness = 25, damping = 10;
        var filter = new AttitudeFilter(options);
        var random = new Random(1);
        (Rotation attitude, Vec3 rate, Vec3 lastError, int jumps) = (Rotation.Exp(new(0.2, -0.1, 0)), default, default, 0);
        (List<Rotation> truths, List<double> torques) = ([], []);
        for (int k = 0; k < 24_000; k++)
        {
            attitude *= Rotation.Exp(step * rate);
            truths.Add(attitude);
            Vec3 shaking = new(Math.Sin(0.58 * k), Math.Sin(0.68 * k), Math.Sin(0.49 * k));
            Vec3 force = (attitude.Inverse() * (Estimator.Gravity * Vec3.UnitZ)) + (3 * shaking) + SimulatedRobot.Gaussian(random, 0.05);
            filter.AddImu(2_500_000L * k, rate + new Vec3(0.01, -0.005, 0.005) + (0.005 * shaking) + SimulatedRobot.Gaussian(random, 0.004), force);
            if (k % 40 == 0 && k >= 60)
            {
                filter.AddAttitude(2_500_000L * (k - 60), truths[k - 60] * Rotation.Exp(SimulatedRobot.Gaussian(random, 0.01)), Mat3.Scalar(5000));
            }

            Vec3 error = filter.Mean.Log();
            Vec3 errorRate = k > 0 && filter.JumpCount == jumps ? (error - lastError) / step : default;
            Vec3 torque = -(stiffness * error) - (damping * errorRate);
            (rate, lastError, jumps) = (rate + (step * torque), error, filter.JumpCount);
            torques.Add(torque.Length);
        }

        List<double> settled = torques[4000..];
        return (settled.Max() / Math.Sqrt(settled.Average(torque => torque * torque)), truths[4000..].Max(truth => truth.Log().Horizontal.Length));
    }
}
