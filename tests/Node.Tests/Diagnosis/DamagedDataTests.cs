using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public class DamagedDataTests
{
    private const string Topic = Case.ImuTopic;
    private const long SecondNs = 1_000_000_000;

    [Theory]
    [InlineData("level", true, "the IMU is frozen")]
    [InlineData("waved", true, "the IMU is frozen")]
    [InlineData("waved", false, "the gyro is frozen")]
    public void A_frozen_IMU_is_a_gap(string motion, bool forceToo, string words)
    {
        Imu last = null;
        Rig rig = new Case(motion, Spoil: instant =>
        {
            last = instant.T is > 10 and < 16 ? last : instant.Imu;
            instant.Imu.AngularVelocity.Value = last.AngularVelocity.Value;
            instant.Imu.LinearAcceleration.Value = (forceToo ? last : instant.Imu).LinearAcceleration.Value;
        }).Run();
        Assert.Single(rig.Node.Findings.All, finding => finding.IsWarning);
        Assert.Equal(SensorState.Invalid, rig.Estimates[700].StateOf("gyro"));
        Assert.Equal(-1, rig.Transport.Published<Imu>("/imu/data")[700].AngularVelocityCovariance[0]);
        Assert.InRange(rig.Coverage(from: 10), 0.9, 1);
        Assert.InRange(rig.WorstError(from: 25), 0, 2);
        rig.AssertSays(Topic, "frozen rates", words);
    }

    [Fact]
    public void A_frozen_accelerometer_is_left_out()
    {
        Vec3 last = default;
        Rig rig = new Case("waved", Spoil: instant =>
            last = instant.Imu.LinearAcceleration.Value = instant.T is > 15 and < 21 ? last : instant.Imu.LinearAcceleration.Value).Run();
        Assert.InRange(rig.WorstError(from: 10), 0, 2);
        rig.AssertSays(Topic, "frozen accelerations", "accelerometer is frozen");
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0, 0.01)]
    [InlineData(1, 0.01)]
    [InlineData(1, 0.1)]
    public void A_simulator_without_noise_or_a_driver_that_rounds_is_no_fault(double noise, double step)
    {
        Vec3 Round(Vec3 v) => step == 0 ? v : step * new Vec3(Math.Round(v.X / step), Math.Round(v.Y / step), Math.Round(v.Z / step));
        Motion waved = Case.MotionOf("waved");
        Motion[] motions = [Case.MotionOf("spin"), new(t => waved.WorldFromBody(Math.Min(t, 15)), _ => default)];
        Assert.All(motions, motion => new Case("rest", Spoil: instant =>
        {
            instant.Imu.AngularVelocity.Value = Round(instant.Imu.AngularVelocity.Value);
            instant.Imu.LinearAcceleration.Value = Round(instant.Imu.LinearAcceleration.Value);
        })
        {
            Robot = robot => robot with
            {
                Motion = motion,
                Errors = default,
                GyroNoiseDensity = 2e-4 * noise,
                AccelNoiseDensity = 5e-4 * noise,
            },
        }.Run().AssertNoWarning());
    }

    [Theory]
    [InlineData("level", 0, 0, 34.9)]
    [InlineData("waved", -4.4, 0, 0)]
    [InlineData("rest", 9, -20, 13)]
    public void A_lone_wild_reading_is_skipped(string motion, double x, double y, double z)
    {
        Rig rig = new Case(motion, "use_mag:=false", instant =>
        {
            instant.Imu.AngularVelocity.Value += instant.Index is 400 or 700 ? new(x, y, z) : default;
            instant.Imu.LinearAcceleration.X += instant.Index == 900 ? 78 : 0;
        }).Run();
        Make.AssertSameAttitudes(new Case(motion, "use_mag:=false").Run(), rig, degrees: 0.3);
        Assert.Equal(2, rig.AssertSays(Topic, "wild rates", "accelerometer did not feel").Count);
        Assert.Equal(1, rig.AssertSays(Topic, "wild accelerations", "gyro did not feel").Count);
    }

    [Theory]
    [InlineData(1, 30)]
    [InlineData(2, 0)]
    [InlineData(4, 0)]
    public void A_real_knock_is_integrated(int samples, double shock)
    {
        var knocked = new Motion(t => Rotation.Exp(new(0, 0, 0.3 * Math.Clamp((t - 10) * 50 / samples, 0, 1))), _ => default);
        Rig rig = new Case("rest", "use_mag:=false", instant => instant.Imu.LinearAcceleration.Z += instant.Index == 501 ? shock : 0)
        {
            Robot = robot => robot with { Motion = knocked, Errors = default, DurationSeconds = 12 },
        }.Run();
        Assert.InRange(rig.WorstError(from: 10.1), 0, 0.5);
        rig.AssertNoWarning();
    }

    [Fact]
    public void A_brief_clip_widens_the_belief_and_warns()
    {
        var flicked = new Motion(t => Rotation.Exp(new(0, 0, 1 - Math.Cos(Math.PI * Math.Clamp((t - 10) / 0.5, 0, 1)))), _ => default);
        Rig rig = new Case("rest", Spoil: instant => instant.Imu.AngularVelocity.Z = Math.Min(instant.Imu.AngularVelocity.Z, 4.36))
        {
            Robot = robot => robot with { Motion = flicked, DurationSeconds = 20 },
        }.Run();
        Assert.InRange(rig.Coverage(from: 10), 0.9, 1);
        Assert.Single(rig.Warnings);
        Assert.Equal(1, rig.AssertSays(Topic, "clipped turns", "clipped", "range").Count);
    }

    [Fact]
    public void A_sensor_that_can_hardly_ever_be_used_is_named()
    {
        static Vec3 Restless(double t) =>
            SimulatedRobot.EarthField + (t < 5 ? default : 4e-5 * new Vec3(Math.Sin(t), Math.Cos(1.7 * t), -1));
        new Case("waved") { Robot = robot => robot with { FieldInWorld = Restless, DurationSeconds = 40 } }.Run()
            .AssertSays("/imu/mag", "readings in a long disuse", "hardly been used");
    }

    [Fact]
    public void A_dead_band_is_named()
    {
        Rig rig = new Case("car", Spoil: instant => instant.Imu.AngularVelocity.Value *= instant.T > 3 && instant.T < 8 ? 0 : 1).Run();
        rig.AssertSays(Topic, "rates in a dead band", "dead band");
        Assert.Single(rig.Node.Findings.All, finding => finding.IsWarning);
    }

    [Theory]
    [InlineData("ms in nanosec")]
    [InlineData("µs in nanosec")]
    [InlineData("µs for ns")]
    [InlineData("ms in sec")]
    public void Stamps_in_the_wrong_unit_are_named(string kind)
    {
        Rig rig = new Case("waved", Spoil: instant =>
        {
            (long seconds, long rest) = Math.DivRem(instant.Sample.StampNs, SecondNs);
            instant.Restamp(kind switch
            {
                "ms in nanosec" => (seconds * SecondNs) + (rest / 1_000_000),
                "µs in nanosec" => (seconds * SecondNs) + (rest / 1000),
                "µs for ns" => instant.Sample.StampNs / 1000,
                _ => (instant.Sample.StampNs - SimulatedRobot.StartNs + SecondNs) * 1000,
            });
        }).AssertCuredBy(@"constant_dt to 0\.02");
        Assert.InRange(rig.WorstError(from: 20), 0, 2);
        Assert.All(rig.Warnings, line => Assert.Contains("the stamps are wrong", line));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1, 10_000_000)]
    [InlineData(3, 7_000_000)]
    public void Two_robots_on_one_topic_are_named(int everyNth, long offsetNs)
    {
        List<RobotSample> other = [.. (Rig.Resting with { Motion = Motion.Turn(0), RateHz = 50, DurationSeconds = 21 }).Run(seed: 2)];
        var rig = new Rig("use_mag:=false");
        rig.Play(Rig.Waved with { Motion = Motion.Turn(0.4), RateHz = 50, DurationSeconds = 20 }, instant =>
        {
            RobotSample sample = other[instant.Index];
            Imu message = Make.Imu(sample.StampNs - offsetNs, sample.Rate, sample.SpecificForce);
            rig.Transport.Send(Topic, instant.Index % everyNth == 0 ? message : null);
        });
        rig.AssertSays(Topic, "samples of mixed streams", "two streams are mixed");
        Assert.InRange(rig.Coverage(from: 10), 0.9, 1);
    }
}
