using System.Diagnostics;
using System.Globalization;
using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The running executable, against a peer on another DDS and another CDR library.</summary>
public sealed class FastDdsTests
{
    private static readonly RobotSample[] Samples = [.. new SimulatedRobot(Motion.Handheld()) { DurationSeconds = 10 }.Run()];

    [PeerTheory(Peers.FastDds)]
    [InlineData("filter:=full", "propagator:=first_order", "INT")]
    [InlineData("filter:=basic", "propagator:=unscented", "TERM")]
    public void The_live_node_gives_exactly_the_numbers_of_the_replay(string filter, string propagator, string signal)
    {
        string[] rosArgs = ["-p", filter, "-p", propagator];
        using var node = new RunningNode(rosArgs);
        string[][] rows = Replay(rosArgs);
        string[][] answers = node.Relay(Lines(Samples));

        Assert.Equal(Samples.Length, rows.Length);
        Assert.Equal(
            rows.Select(row => Exactly(row[0], row[1..5])),
            answers.Where(words => words[0] == "data").Select(words => Exactly(words[1], words[2..])));
        Assert.Equal(
            rows.Select(row => Exactly(row[0], row[5..14])),
            answers.Where(words => words[0] == "attitude").Select(words => Exactly(words[1], words[2..])));
        Assert.Equal(0, node.End(signal));
        Assert.Contains("built-in DDS", node.Log.Split('\n')[0]);
    }

    [PeerFact(Peers.FastDds)]
    public void The_node_outlives_a_killed_publisher_and_a_malformed_sample()
    {
        using var node = new RunningNode([]);
        Process first = node.StartPeer("relay");
        first.StandardInput.WriteLine(string.Join('\n', Lines(Samples[..10])));
        Assert.NotNull(first.StandardOutput.ReadLine());
        first.Kill();

        // The dead peer's reliable readers stay matched, and never acknowledge: a stalled subscriber too.
        string[][] answers = node.Relay([$"cut {Samples[10].StampNs}", .. Lines(Samples[10..])]);
        Assert.Equal(
            Samples[10..].Select(sample => $"{sample.StampNs}"), answers.Where(words => words[0] == "data").Select(words => words[1]));
        node.Expect("not a valid sensor_msgs/msg/Imu");
        Assert.Equal(0, node.End("TERM"));
    }

    private static IEnumerable<string> Lines(RobotSample[] samples)
    {
        static string Words(Vec3 v) => FormattableString.Invariant($"{v.X:R} {v.Y:R} {v.Z:R}");
        return samples.SelectMany(
            s => new[] { $"mag {s.StampNs} {Words(s.Field)}", $"imu {s.StampNs} {Words(s.Rate)} {Words(s.SpecificForce)}" });
    }

    private static string Exactly(string stamp, string[] numbers) =>
        $"{stamp} " + string.Join(
            ' ', numbers.Select(number => double.Parse(number, CultureInfo.InvariantCulture).ToString("R", CultureInfo.InvariantCulture)));

    private static string[][] Replay(string[] rosArgs)
    {
        using var scratch = new Scratch();
        using (FileStream file = File.Create(scratch["in.mcap"]))
        using (var bag = new McapWriter(file))
        {
            Scenario.WriteRobot(bag, Samples);
            bag.Finish();
        }

        Command replay = Command.Mf(["replay", scratch["in.mcap"], "--output", scratch["out.csv"], "--ros-args", .. rosArgs]);
        Assert.True(replay.Status == 0, replay.Log);
        return [.. File.ReadLines(scratch["out.csv"]).Skip(1).Select(row => row.Split(','))];
    }
}
