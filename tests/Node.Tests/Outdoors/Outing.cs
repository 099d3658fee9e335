using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>A vehicle with any of wheels, a receiver, two antennas and a compass. Each sensor is a function of time; null leaves it out.</summary>
internal sealed record Outing(Motion Motion, string Model = "ground_vehicle")
{
    public static Outing Rover { get; } = new(RoverMotion(1, 0, 1.5, 0.6));

    public static Outing Reversing { get; } = new(RoverMotion(1, -0.8, 0.6, -1));

    public static Outing Copter { get; } = new(Motion.Multirotor().AfterRest(5), "multirotor");

    public double Seconds { get; init; } = 70;

    public int Seed { get; init; } = 1;

    public string Args { get; init; } = "";

    /// <summary>In the body, at 25 Hz.</summary>
    public Func<double, Vec3> Wheels { get; init; }

    /// <summary>In the world, at 5 Hz.</summary>
    public Func<double, Vec3> Gnss { get; init; }

    /// <summary>Yaw at 5 Hz, as a level quaternion.</summary>
    public Func<double, double> Antennas { get; init; }

    public Func<double, bool> AntennasAreNoisy { get; init; } = _ => true;

    public double AntennasUntil { get; init; } = double.MaxValue;

    /// <summary>In the world.</summary>
    public Func<double, Vec3> Field { get; init; }

    /// <summary>Spoils the IMU's messages, or sends others.</summary>
    public Action<Rig, Instant> Also { get; init; }

    public Outing WithWheels => this with { Wheels = InBody };

    public Outing WithGnss => this with { Gnss = Motion.VelocityInWorld };

    public Outing WithAntennas => this with { Antennas = Yaw };

    public Outing WithCompass => this with { Field = _ => SimulatedRobot.EarthField };

    public static Motion RoverMotion(params double[] speeds) =>
        Scenes.Driven(new(6, 1.5, speeds), new Schedule(4, 1.5, 0.5, 0, -0.5, 0, 0, 0.5, -0.5).Integral, slope: 0.05, hillMetres: 8).Turned(2);

    public Vec3 InBody(double t) => Motion.WorldFromBody(t).Inverse() * Motion.VelocityInWorld(t);

    public double Yaw(double t) => Motion.WorldFromBody(t).ToRollPitchYaw().Z;

    /// <summary>The velocity in the world of a place on the body.</summary>
    public Vec3 VelocityAt(Vec3 place, double t) =>
        Motion.VelocityInWorld(t) + (((Motion.WorldFromBody(t + 1e-3) * place) - (Motion.WorldFromBody(t - 1e-3) * place)) / 2e-3);

    public Rig Run(IEnumerable<Setting> advice = null)
    {
        string wheels = Wheels is null ? "" : "wheels.topic:=/odom";
        string gnss = Gnss is null ? "" : "gnss.topic:=/gnss gnss.type:=TwistStamped gnss.stddev:=0.1";
        string names = string.Join(',', new[] { wheels, gnss }.Where(each => each.Length > 0).Select(each => each.Split('.')[0]).DefaultIfEmpty("''"));
        string antennas = Antennas is null ? "" : "heading_sources:=[antennas] antennas.topic:=/heading antennas.type:=QuaternionStamped antennas.stddev:=0.01";
        string args = $"motion_model:={Model} use_mag:={Field is not null} publish_tf:=false velocity_sources:=[{names}] {wheels} {gnss} {antennas} {Args}";
        IEnumerable<string> advised = (advice ?? []).SelectMany(each => new[] { "-p", $"{each.Parameter.Name}:={Parameter.ToYaml(each.Value)}" });
        var rig = new Rig(ParameterTable.Load([.. Rig.Arguments(args), .. advised]));
        rig.Transport.Wants = topic => topic is "/imu/attitude" or "/diagnostics";
        var random = new Random(Seed);
        var robot = new SimulatedRobot(Motion)
        {
            DurationSeconds = Seconds,
            RateHz = 50,
            FieldInWorld = Field ?? (_ => default),
            Errors = new() { GyroBias = SimulatedRobot.Gaussian(random, 0.004), AccelBias = SimulatedRobot.Gaussian(random, 0.02) },
        };
        return rig.Play(robot.Run(Seed), instant =>
        {
            Also?.Invoke(rig, instant);
            SendSources(rig, instant, random);
        }).Finish();
    }

    /// <summary>Asserts that the node gives just this advice and is honest meanwhile, and that with it the fault is gone.</summary>
    /// <returns>The run without the advice.</returns>
    public Rig AssertCuredBy(string advice)
    {
        Rig faulty = Run();
        Assert.Matches($"^{advice}$", string.Join(" and ", faulty.Node.Findings.Advice));
        Assert.InRange(faulty.Coverage(), 0.85, 1);
        Rig cured = Run(faulty.Node.Findings.Advice);
        cured.AssertNoWarning();
        Assert.InRange(cured.Latest.HeadingKnown ? cured.WorstError(from: 40) : cured.WorstTilt(from: 40), 0, 2);
        return faulty;
    }

    private void SendSources(Rig rig, Instant instant, Random random)
    {
        long stampNs = instant.Sample.StampNs;
        if (Wheels is not null && instant.Index % 2 == 0)
        {
            // Encoders are exact at a standstill.
            Vec3 velocity = Wheels(instant.T);
            var odometry = new Odometry { Header = { Stamp = { TotalNs = stampNs }, FrameId = "odom" }, ChildFrameId = "imu_link" };
            odometry.Twist.Twist.Linear.Value = velocity.Length < 0.01 ? default : velocity + (SimulatedRobot.Gaussian(random, 0.01).X * Vec3.UnitX);
            Array.ForEach([0, 7, 14], index => odometry.Twist.Covariance[index] = 0.03 * 0.03);
            rig.Transport.Send("/odom", odometry);
        }

        if (Gnss is not null && instant.Index % 10 == 0)
        {
            Vec3 velocity = Gnss(instant.T) + SimulatedRobot.Gaussian(random, 0.05);
            rig.Transport.Send("/gnss", new TwistStamped { Header = { Stamp = { TotalNs = stampNs } }, Twist = { Linear = { Value = velocity } } });
        }

        if (Antennas is not null && instant.Index % 10 == 0 && instant.T < AntennasUntil)
        {
            var heading = new QuaternionStamped { Header = { Stamp = { TotalNs = stampNs } } };
            double noise = SimulatedRobot.Gaussian(random, AntennasAreNoisy(instant.T) ? 0.01 : 0).Z;
            heading.Quaternion.Set(Rotation.Exp((Antennas(instant.T) + noise) * Vec3.UnitZ));
            rig.Transport.Send("/heading", heading);
        }
    }
}
