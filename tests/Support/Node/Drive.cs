using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>A robot with a six-axis IMU and one velocity source, named <c>speed</c>, whose readings a test may spoil.</summary>
internal sealed record Drive(Motion Motion)
{
    public const string Topic = "/velocity";

    private const int ImuHz = 50;

    /// <summary>A car that stands for 5 s facing north-west, then winds over hills at 7 to 13 m/s.</summary>
    public static Drive Car { get; } = new(new Motion(CarAttitude, t => CarAttitude(t) * new Vec3(CarSpeed(t), 0, 0)).AfterRest(5));

    public static Drive Drone { get; } = new(Motion.Multirotor().AfterRest(3));

    public static Drive Carried { get; } = new(Motion.Handheld(pace: 0.7, speed: 0.7).AfterRest(3));

    public double Seconds { get; init; } = 60;

    public bool IsInBody { get; init; }

    public bool HasField { get; init; }

    public int SourceHz { get; init; } = 5;

    /// <summary>In m/s. The messages state it, too.</summary>
    public double Noise { get; init; } = 0.1;

    /// <summary>How long before its stamp a reading was true.</summary>
    public double LagSeconds { get; init; }

    /// <summary>How long after its stamp a reading arrives.</summary>
    public double DelaySeconds { get; init; }

    /// <summary>Where the sensor is on the body, in metres.</summary>
    public Vec3 LeverArm { get; init; }

    /// <summary>From the time and the reading to what is sent. Null sends nothing.</summary>
    public Func<double, Vec3, Vec3?> Spoil { get; init; } = (_, velocity) => velocity;

    /// <summary>Changes a message before it is sent.</summary>
    public Action<TwistWithCovarianceStamped> Edit { get; init; } = _ => { };

    /// <summary>Sends the message, by default as it is.</summary>
    public Action<Rig, TwistWithCovarianceStamped> Send { get; init; } = (rig, message) => rig.Transport.Send(Topic, message);

    public Drive Silent => this with { Spoil = (_, _) => null };

    public static double SecondsOf(Header header) => 1e-9 * (header.Stamp.TotalNs - SimulatedRobot.StartNs);

    public static Odometry AsOdometry(TwistWithCovarianceStamped message, string childFrame)
    {
        var odometry = new Odometry { Header = { FrameId = "odom" }, ChildFrameId = childFrame };
        odometry.Header.Stamp.TotalNs = message.Header.Stamp.TotalNs;
        odometry.Twist.Twist.Linear.Value = message.Twist.Twist.Linear.Value;
        message.Twist.Covariance.CopyTo(odometry.Twist.Covariance, 0);
        return odometry;
    }

    /// <summary>A node that expects this drive's source, unless the arguments say otherwise.</summary>
    public Rig NewRig(string args = "")
    {
        string source = $"velocity_sources:=[speed] speed.topic:={Topic} speed.type:=TwistWithCovarianceStamped";
        var rig = new Rig($"use_mag:={HasField} publish_tf:=false {source} {(IsInBody ? "speed.axes:=body" : "")} {args}");
        rig.Transport.Wants = topic => topic is "/imu/attitude" or "/diagnostics";
        return rig;
    }

    public Rig Run(string args = "") => Run(NewRig(args));

    public Rig Run(Rig rig, Action<Instant> spoilImu = null)
    {
        var random = new Random(7);
        var robot = new SimulatedRobot(Motion) { DurationSeconds = Seconds, RateHz = ImuHz };
        return rig.Play(robot with { Errors = new() { GyroBias = new(0.004, -0.006, 0.005) } }, instant =>
        {
            spoilImu?.Invoke(instant);
            double t = Math.Round(instant.T - DelaySeconds, 6);
            if (instant.Index % (ImuHz / SourceHz) == 0 && Spoil(t, Measure(t - LagSeconds, random)) is { } velocity)
            {
                Send(rig, Message(t, velocity));
            }
        }).Finish();
    }

    public Rotation TruthOf(AttitudeEstimate estimate) => Motion.WorldFromBody(SecondsOf(estimate.Header));

    /// <summary>The RMS errors in degrees from 15 s on, and the share of all truths that lay in the published 95% region.</summary>
    public (double Tilt, double Heading, double Coverage) Score(Rig rig)
    {
        List<AttitudeEstimate> estimates = rig.Estimates;
        AttitudeError[] errors = [.. estimates.Skip(15 * ImuHz).Select(each => AttitudeError.Between(each.Mean.Value(), TruthOf(each)))];
        double Rms(Func<AttitudeError, double> part) => double.RadiansToDegrees(Math.Sqrt(errors.Average(each => part(each) * part(each))));
        return (Rms(error => error.Inclination), Rms(error => error.Heading), estimates.Average(each => IsCovered(each) ? 1.0 : 0));
    }

    private static Rotation CarAttitude(double t) =>
        Rotation.FromRollPitchYaw(0, 0.03 * Math.Sin(0.2 * t), 3.6 - (1.4 * Math.Cos(0.16 * t)));

    private static double CarSpeed(double t) => Math.Tanh(t / 5) * (10 + (3 * Math.Sin(0.3 * t)));

    private bool IsCovered(AttitudeEstimate estimate)
    {
        double deviance = 2 * estimate.F.Matrix().Dot(estimate.Mean.Value().ToMatrix() - TruthOf(estimate).ToMatrix());
        return deviance < (estimate.HeadingKnown ? 7.815 : 5.991);
    }

    private Vec3 Measure(double t, Random random)
    {
        Vec3 swing = ((Motion.WorldFromBody(t + 1e-4) * LeverArm) - (Motion.WorldFromBody(t - 1e-4) * LeverArm)) / 2e-4;
        Vec3 inWorld = Motion.VelocityInWorld(t) + swing;
        return (IsInBody ? Motion.WorldFromBody(t).Inverse() * inWorld : inWorld) + SimulatedRobot.Gaussian(random, Noise);
    }

    private TwistWithCovarianceStamped Message(double t, Vec3 velocity)
    {
        var message = new TwistWithCovarianceStamped { Header = { FrameId = IsInBody ? "imu_link" : "gps" } };
        message.Header.Stamp.TotalNs = SimulatedRobot.StartNs + (long)Math.Round(1e9 * t);
        message.Twist.Twist.Linear.Value = velocity;
        double[] covariance = message.Twist.Covariance;
        covariance[0] = covariance[7] = covariance[14] = Noise * Noise;
        Edit(message);
        return message;
    }
}
