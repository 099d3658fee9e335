using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>
/// Under any order of samples, stamps and faults the output is finite and a rotation, and a clean stream afterwards converges.
/// </summary>
public class AnyInputTests
{
    private const string Sources = "attitude_sources:=[s,arm] s.topic:=/s s.type:=Odometry arm.type:=TFMessage direction_sources:=[sun] "
        + "sun.topic:=/sun sun.reference:=[1,0,1] sun.concentration:=100";
    private const string Velocities =
        "velocity_sources:=[wheels,speed,fix] wheels.topic:=/s speed.topic:=/s speed.axes:=world fix.topic:=/fix fix.type:=NavSatFix";
    private static readonly double[] Wild =
        [0, 1, -1, 1e-300, 1e-30, 1e-9, 57, 399, 3999, 1e5, 1e15, 1e30, 1e300, double.NaN, double.PositiveInfinity];
    private static readonly long[] Leaps =
    [
        0, 1, -1, -5_000_000, 300_000_000, -300_000_000, 900_000_000, -900_000_000, 5_000_000_000, -5_000_000_000, 100_000_000_000_000_000,
        -1_000_000_000_000_000_000,
    ];

    /// <summary>MF_PROPERTY_SEEDS=1000 makes a longer search of it.</summary>
    private static readonly int Seeds = int.TryParse(Environment.GetEnvironmentVariable("MF_PROPERTY_SEEDS"), out int seeds) ? seeds : 12;

    [Theory]
    [InlineData("filter:=full")]
    [InlineData("filter:=full propagator:=unscented motion_model:=multirotor")]
    [InlineData("filter:=basic")]
    [InlineData("filter:=basic propagator:=unscented")]
    public void Outputs_stay_sound_and_converge_afterwards(string args) => Assert.All(Enumerable.Range(0, Seeds), seed =>
    {
        var rig = new Rig($"{args} {Sources} publish_tf:=false remove_gravity_vector:=true")
        {
            Transport = { Wants = topic => topic is "/imu/data" or "/imu/attitude" },
        };
        long stampNs = Torment(rig, new Random(seed));
        Assert.All(rig.Estimates, estimate =>
        {
            Quaternion q = estimate.Mean;
            Assert.Equal(1, (q.X * q.X) + (q.Y * q.Y) + (q.Z * q.Z) + (q.W * q.W), 1e-9);
            Assert.True(
                estimate.F.Matrix().IsFinite && estimate.Covariance.Matrix().IsFinite && estimate.GyroBias.Value.IsFinite
                    && estimate.HardIron.Value.IsFinite);
        });
        Assert.All(rig.Transport.Published<Imu>("/imu/data"), imu => Assert.True(
            imu.OrientationCovariance.Matrix().IsFinite && imu.AngularVelocity.Value.IsFinite && imu.LinearAcceleration.Value.IsFinite
                && imu.LinearAccelerationCovariance.Matrix().IsFinite));

        // The clean stream goes on from the last stamp, so no restart comes to the rescue.
        SimulatedRobot clean = Rig.Waved with
        {
            DurationSeconds = 60,
            RateHz = 50,
            Motion = args.Contains("multirotor") ? Motion.Multirotor(speed: 1) : Rig.Waved.Motion,
        };
        rig.Play(clean, instant =>
        {
            instant.Restamp(instant.Sample.StampNs - SimulatedRobot.StartNs + stampNs);
            rig.Transport.Wants = topic => topic == "/imu/attitude" && instant.T > 58;
        });
        AssertConverged(rig);
    });

    /// <summary>A world velocity defines north for good, so only a clean one can mend it.</summary>
    [Fact]
    public void So_it_is_with_velocity_sources() => Assert.All(Enumerable.Range(0, Seeds), seed =>
    {
        var rig = new Rig($"{Sources} {Velocities} publish_tf:=false") { Transport = { Wants = topic => topic == "/imu/attitude" } };
        long delayNs = Torment(rig, new Random(seed)) - SimulatedRobot.StartNs;
        Assert.All(rig.Estimates, estimate => Assert.True(estimate.F.Matrix().IsFinite && estimate.Covariance.Matrix().IsFinite));

        var gnss = new Gnss();
        Vec3 place = default;
        SimulatedRobot clean = Rig.Waved with { DurationSeconds = 60, RateHz = 50, Motion = Motion.Multirotor() };
        rig.Play(clean, instant =>
        {
            instant.Restamp(instant.Sample.StampNs + delayNs);
            place += 0.02 * clean.Motion.VelocityInWorld(instant.T - 0.01);
            rig.Transport.Send("/fix", instant.Index % 10 == 0 ? gnss.Fix(instant.Sample.StampNs + delayNs, place, 0.01) : null);
        });
        AssertConverged(rig);
    });

    private static void AssertConverged(Rig rig) => Assert.True(
        rig.WorstError(from: 58) < 3,
        $"The error is {rig.WorstError(from: 58):F1}°, {rig.WorstTilt(from: 58):F1}° of it in tilt. "
            + $"Learnt: {rig.Node.Calibration}. "
            + $"Sensors: {string.Join(", ", rig.Latest.Sensors.Select(sensor => (SensorState)sensor.State))}.");

    private static long Torment(Rig rig, Random random)
    {
        double faultRate = Math.Pow(10, -2 * random.NextDouble());
        double Number(double sane) =>
            random.NextDouble() < faultRate / 3 ? Wild[random.Next(Wild.Length)] * ((2 * random.Next(2)) - 1) : sane;
        Vec3 Vector(Vec3 sane) => Number(1) * new Vec3(Number(sane.X), Number(sane.Y), Number(sane.Z));
        long Stamp(long sane) =>
            random.NextDouble() > faultRate / 2
                ? sane
                : random.Next(10) == 0
                    ? 0
                    : Math.Clamp(sane + Leaps[random.Next(Leaps.Length)], -2_000_000_000_000_000_000, 2_000_000_000_000_000_000);
        string Frame() => random.NextDouble() > faultRate / 4 ? "imu_link" : new[] { "", "/", "odom", "a", "b" }[random.Next(5)];

        long nowNs = SimulatedRobot.StartNs;
        foreach (RobotSample sample in (Rig.Waved with { DurationSeconds = 4 }).Run())
        {
            rig.Transport.Wait(0.01);
            nowNs = (random.Next(20) == 0 ? Stamp(nowNs) : nowNs) + 10_000_000;
            Imu imu = Make.Imu(Stamp(nowNs), Vector(sample.Rate), Vector(sample.SpecificForce), Frame());
            imu.AngularVelocityCovariance[0] = Number(0);
            imu.LinearAccelerationCovariance[0] = Number(0);
            Rotation attitude = random.NextDouble() < faultRate ? MatrixFisher.Uniform.Sample(random) : sample.WorldFromBody;
            var odometry = new Odometry
            {
                Header = { Stamp = { TotalNs = Stamp(nowNs) } },
                ChildFrameId = Frame(),
                Pose = { Covariance = { [21] = Number(1e-3), [22] = Number(0), [28] = Number(1e-3), [35] = Number(1e-3) } },
            };
            odometry.Pose.Pose.Orientation.Set(attitude);
            odometry.Pose.Pose.Orientation.X = Number(attitude.X);
            odometry.Twist.Twist.Linear.Value = Vector(0.01 * sample.Rate);
            Array.ForEach([0, 1, 7, 14], index => odometry.Twist.Covariance[index] = Number(index == 1 ? 0 : 0.01));
            NavSatFix fix = new Gnss().Fix(Stamp(nowNs), Vector(0.01 * sample.Rate), Number(1));
            Action[] sends =
            [
                () => rig.Transport.Send("/imu/data_raw", imu),
                () =>
                    rig.Transport.Send(
                        "/imu/mag",
                        new MagneticField
                        {
                            Header = { Stamp = { TotalNs = Stamp(nowNs) }, FrameId = Frame() },
                            Field = { Value = Vector(sample.Field) },
                        }),
                () => rig.Transport.Send("/s", odometry),
                () => rig.Transport.Send("/fix", fix),
                () =>
                    rig.Transport.Send(
                        "/sun",
                        new Vector3Stamped
                        {
                            Header = { Stamp = { TotalNs = Stamp(nowNs) } },
                            Vector = { Value = Vector(attitude.Inverse() * new Vec3(1, 0, 1)) },
                        }),
                () =>
                    rig.Transport.Send(
                        random.Next(50) == 0 ? "/tf_static" : "/tf",
                        Make.Tf(Stamp(nowNs), random.Next(9) > 0 ? "odom" : Frame(), Frame(), attitude, Vector(default))),
            ];
            Array.ForEach(random.GetItems(sends, sends.Length), send => send());
        }

        return nowNs + 10_000_000;
    }
}
