using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;
using Serilog.Core;

namespace MfAttitude.Tests;

/// <summary>Writes simulated bags, and replays them within the test's process.</summary>
internal static class Recordings
{
    public static IEnumerable<RobotSample> Handheld(double seconds) =>
        new SimulatedRobot(Motion.Handheld()) { DurationSeconds = seconds, RateHz = 100 }.Run();

    public static string Write(string path, Action<McapWriter> write)
    {
        using FileStream file = File.Create(path);
        using var bag = new McapWriter(file);
        write(bag);
        bag.Finish();
        return path;
    }

    public static string Write(string path, IEnumerable<RobotSample> samples) => Write(path, bag => Scenario.WriteRobot(bag, samples));

    public static void WriteImu(McapWriter bag, string topic, IEnumerable<RobotSample> samples, string frame = "imu_link")
    {
        foreach (RobotSample sample in samples)
        {
            bag.Write(
                topic,
                sample.StampNs,
                new Imu
                {
                    Header = { Stamp = { TotalNs = sample.StampNs }, FrameId = frame },
                    AngularVelocity = { Value = sample.Rate },
                    LinearAcceleration = { Value = sample.SpecificForce },
                });
        }
    }

    public static Replayer Open(string path, string truth = null, params string[] rosArgs) =>
        new(path, ParameterTable.Load(rosArgs), truth, Logger.None);

    public static Replayer Run(string path, string truth = null, params string[] rosArgs)
    {
        using Replayer run = Open(path, truth, rosArgs);
        run.Run();
        return run;
    }
}
