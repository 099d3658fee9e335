using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>A robot with a fault, which can be run again with the settings that the node has advised.</summary>
internal sealed record Case(string MotionName, string Args = "", Action<Instant> Spoil = null)
{
    public const string ImuTopic = "/imu/data_raw";
    public const string PoseTopic = "/imu/absolute_attitude";

    /// <summary>What a tracker makes of the true attitude at a time, 25 times a second. Null for no tracker.</summary>
    public Func<Rotation, double, Rotation> Pose { get; init; }

    public double PoseDelaySeconds { get; init; }

    public double PoseNoise { get; init; } = 0.005;

    public Func<SimulatedRobot, SimulatedRobot> Robot { get; init; } = robot => robot;

    /// <summary>A file of parameters to load.</summary>
    public string ParameterFile { get; init; }

    public static Motion MotionOf(string name) => name switch
    {
        "waved" => Motion.Handheld(pace: 0.7, speed: 0.05).AfterRest(2),
        "brisk" => Motion.Handheld(pace: 1.5, speed: 0.4),
        "slow" => Motion.Handheld(pace: 0.2, speed: 0.02),
        "level" => new Motion(t => Rotation.Exp(new(0, 0, (1.6 * Math.Sin(0.4 * t)) + (0.2 * t))), _ => default).AfterRest(2),
        "spin" => Motion.Turn(1).AfterRest(2),
        "drone" => Motion.Multirotor(),
        "car" => Motion.GroundVehicle(),
        _ => Rig.Resting.Motion,
    };

    public Rig Run(IEnumerable<Setting> advice = null)
    {
        string[] file = ParameterFile is null ? [] : ["--params-file", ParameterFile];
        IEnumerable<string> advised =
            (advice ?? []).SelectMany(each => new[] { "-p", $"{each.Parameter.Name}:={Parameter.ToYaml(each.Value)}" });
        var rig = new Rig(ParameterTable.Load([.. Rig.Arguments(Args), .. file, .. advised]));
        rig.Transport.Wants = topic => topic is "/imu/attitude" or "/imu/data" or "/diagnostics";
        SimulatedRobot robot = Robot(new(MotionOf(MotionName))
        {
            DurationSeconds = 30,
            RateHz = 50,
            Errors = new() { GyroBias = new(0.004, -0.003, 0.005) },
        });
        var random = new Random(7);
        return rig.Play(robot, instant =>
        {
            Spoil?.Invoke(instant);
            if (Pose is not null && instant.Index % 2 == 0)
            {
                Rotation seen = Pose(robot.Motion.WorldFromBody(instant.T - PoseDelaySeconds), instant.T);
                Rotation noise = PoseNoise > 0 ? Rotation.Exp(SimulatedRobot.Gaussian(random, PoseNoise)) : Rotation.Identity;
                rig.Transport.Send(PoseTopic, Make.Pose(instant.Sample.StampNs, seen * noise));
            }
        }).Finish();
    }

    /// <summary>Asserts that the node gives just this advice, and that a run with it is accurate and has no warning.</summary>
    /// <param name="advice">A pattern for the advice, as the log words it.</param>
    /// <returns>The run without the advice.</returns>
    public Rig AssertCuredBy(string advice, double degrees = 2)
    {
        Rig faulty = Run();
        Assert.Matches($"^{advice}$", string.Join(" and ", faulty.Node.Findings.Advice));
        Assert.Contains(faulty.Warnings, line => line.Contains(faulty.Node.Findings.Advice.First().Parameter.Name));
        Rig cured = Run(faulty.Node.Findings.Advice);
        cured.AssertNoWarning();
        Assert.InRange(cured.Latest.HeadingKnown ? cured.WorstError(from: 25) : cured.WorstTilt(from: 25), 0, degrees);
        return faulty;
    }
}
