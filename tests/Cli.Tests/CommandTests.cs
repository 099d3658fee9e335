using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>The commands that read and write files, as processes.</summary>
public sealed class CommandTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly string _bag;

    public CommandTests() => _bag = Recordings.Write(_scratch["in.mcap"], Recordings.Handheld(3));

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_csv_holds_the_nodes_numbers_to_the_last_bit_in_any_locale()
    {
        List<(long, double[])> expected = [];
        using Replayer run = Recordings.Open(_bag);
        run.Estimated += estimate =>
            expected.Add(
                (estimate.Header.Stamp.TotalNs, [estimate.Mean.X, estimate.Mean.Y, estimate.Mean.Z, estimate.Mean.W, .. estimate.F]));
        run.Run();

        Command replay = Command.Run(
            ["env", "LC_ALL=de_DE.UTF-8", .. Command.Product, "replay", _bag, "--output", _scratch["out.CSV"], "--truth", "/truth"]);

        Assert.Equal(0, replay.Status);
        Assert.DoesNotContain("WARN", replay.Log);
        Assert.DoesNotContain("\r", replay.Log);
        Assert.Matches(@"(?s)^300 IMU samples .* total RMSE +\d+\.\d\d", replay.Output);
        string[] lines = File.ReadAllLines(_scratch["out.CSV"]);
        Assert.StartsWith("stamp_ns,qx,qy,qz,qw,f00,f01,f02,f10,f11,f12,f20,f21,f22", lines[0]);
        Assert.Equal(expected.Count, lines.Length - 1);
        Assert.All(expected.Zip(lines[1..].Select(line => line.Split(','))), row =>
        {
            Assert.Equal($"{row.First.Item1}", row.Second[0]);
            Assert.Equal(row.First.Item2, row.Second[1..14].Select(text => double.Parse(text, CultureInfo.InvariantCulture)));
        });
    }

    [PeerFact(Peers.Foxglove)]
    public void The_mcap_holds_the_nodes_topics_and_foxglove_reads_it()
    {
        using var copies = new Scratch();

        Assert.Equal(0, Command.Mf("replay", _bag, "--output", _scratch["out.mcap"]).Status);

        Dictionary<string, long> counts =
            BagContent.Of(_scratch["out.mcap"]).Topics.ToDictionary(topic => topic.Name, topic => topic.MessageCount);
        Assert.Equal(["/diagnostics", "/imu/attitude", "/imu/data", "/tf"], counts.Keys.Order(StringComparer.Ordinal));
        Assert.Equal([300, 300, 300], [counts["/imu/attitude"], counts["/imu/data"], counts["/tf"]]);
        Assert.Equal(counts.Values.Sum(), Command.Script("foxglove", _scratch["out.mcap"], copies.Folder).Count(c => c == '\n'));
    }

    [Theory]
    [InlineData(1, "overwrite an input", "replay in.mcap --output in.mcap")]
    [InlineData(1, "overwrite an input", "replay . --output in.mcap")]
    [InlineData(1, "none.mcap does not exist", "replay none.mcap")]
    [InlineData(1, "Nothing can be scored", "replay in.mcap --output out.csv --report out.html --truth /imu/data_raw")]
    [InlineData(1, "its folder does not exist", "replay in.mcap --output out.csv --report no/out.html")]
    [InlineData(2, "must end in .csv or .mcap", "replay in.mcap --output out.txt")]
    [InlineData(2, "needs --output FILE.csv", "replay in.mcap --output out.mcap --wide")]
    [InlineData(2, "needs --report", "replay in.mcap --compare /truth")]
    [InlineData(1, "is too short", "noise in.mcap --output imu.yaml --plot out.svg")]
    [InlineData(2, "must end in .svg", "noise in.mcap --plot out.csv")]
    [InlineData(2, "--verbose", "replay --verbose")]
    [InlineData(2, "There are pendulum, ", "simulate moon --output out.mcap")]
    public void A_failure_is_one_message_and_changes_no_file(int status, string cause, string commandLine)
    {
        _scratch.Write("out.csv", "good"u8);
        byte[] bag = File.ReadAllBytes(_bag);

        Command failed = Command.Run(["env", "-C", _scratch.Folder, .. Command.Product, .. commandLine.Split(' ')]);

        Assert.Equal((status, ""), (failed.Status, failed.Output));
        Assert.Contains(cause, Assert.Single(failed.Log.Split('\n'), line => line is not ("" or ['[', ..])));
        Assert.Equal(["in.mcap", "out.csv"], _scratch.Names);
        Assert.Equal("good", File.ReadAllText(_scratch["out.csv"]));
        Assert.Equal(bag, File.ReadAllBytes(_bag));
    }

    [Fact]
    public void An_interrupted_replay_leaves_no_file()
    {
        // A thousand links to one file make a split bag that lasts.
        string part = Recordings.Write(_scratch["part"], Recordings.Handheld(30));
        Directory.CreateDirectory(_scratch["long"]);
        Enumerable.Range(0, 1000).ToList().ForEach(i => File.CreateSymbolicLink(_scratch[$"long/a_{i}.mcap"], part));
        string[] before = _scratch.Names;
        using Process replay = Process.Start(
            Command.Product[0],
            [Command.Product[1], "replay", _scratch["long"], "--output", _scratch["out.csv"], "--ros-args", "--log-level", "fatal"]);
        Assert.True(SpinWait.SpinUntil(() => _scratch.Names.Length > before.Length, TimeSpan.FromMinutes(1)));

        Command.Run(["sh", "-c", $"kill -TERM {replay.Id}"]);
        replay.WaitForExit();

        Assert.Equal(143, replay.ExitCode);
        Assert.Equal(before, _scratch.Names);
    }

    [Fact]
    public void An_output_that_outgrows_its_file_system_is_one_message_and_leaves_no_file()
    {
        string[] before = _scratch.Names;

        // With W^X the runtime itself maps a file that is larger than the limit.
        Command replay = Command.Run(
            [
                "sh", "-c", "ulimit -f 20; DOTNET_EnableWriteXorExecute=0 exec \"$@\"", "sh", .. Command.Product, "replay",
                _bag, "--output", _scratch["big.csv"],
            ]);

        Assert.Contains("larger than its file system", replay.Log);
        Assert.Equal(1, replay.Status);
        Assert.Equal(before, _scratch.Names);
    }

    [Fact]
    public void Noise_writes_kalibrs_file_and_a_plot_and_prints_settings_that_a_replay_takes()
    {
        IEnumerable<Simulation.RobotSample> samples = new RestingImu(2e-4, 1e-6, 2e-3, 3e-3).Run(120);
        string rest = Recordings.Write(_scratch["rest.mcap"], bag => Recordings.WriteImu(bag, "/imu0", samples));

        Command noise = Command.Mf("noise", rest, "--output", _scratch["imu.yaml"], "--plot", _scratch["allan.svg"]);

        Assert.Equal(0, noise.Status);
        Assert.Contains("too short to show the gyro's random walk", Assert.Single(noise.Log.Split('\n'), line => line.Contains("WARN")));
        var kalibr = new YamlDotNet.Serialization.Deserializer().Deserialize<Dictionary<string, string>>(File.ReadAllText(_scratch["imu.yaml"]));
        double Figure(string key) => double.Parse(kalibr[key], CultureInfo.InvariantCulture);
        Assert.Equal(("/imu0", 100), (kalibr["rostopic"], Figure("update_rate")));
        Assert.Equal(1, Figure("gyroscope_noise_density") / 2e-4, 0.05);
        Assert.Equal(1, Figure("accelerometer_noise_density") / 2e-3, 0.05);
        Assert.Equal(1, Figure("accelerometer_random_walk") / 3e-3, 0.3);
        Assert.Matches("gyroscope_random_walk: .* upper bound", File.ReadAllText(_scratch["imu.yaml"]));
        Assert.Contains("Allan deviation of the accelerometer", System.Xml.Linq.XDocument.Parse(File.ReadAllText(_scratch["allan.svg"])).Root.Value);

        File.WriteAllText(_scratch["ours.yaml"], noise.Output[noise.Output.IndexOf("/**:", StringComparison.Ordinal)..].Split("Wrote")[0]);
        Ros.NodeSettings settings = Recordings.Run(_bag, null, "--params-file", _scratch["ours.yaml"]).Settings;
        Assert.Equal(
            ["gyro_noise_density", "accel_noise_density", "accel_random_walk"], settings.Declared.Where(settings.IsGiven).Select(given => given.Name));
    }

    [Fact]
    public void A_terminal_is_shown_progress()
    {
        Command replay = Command.Run(
            [
                "env", "-C", _scratch.Folder, "script", "-qec", $"{Command.Product[0]} '{Command.Product[1]}' replay in.mcap </dev/null",
                "/dev/null",
            ]);

        Assert.Matches(@"\[[# ]{24}\] \d+% *\r", replay.Output);
    }

    [Fact]
    public void The_same_seed_simulates_the_same_bag()
    {
        byte[] Simulate(string seed)
        {
            Assert.Equal(0, Command.Mf("simulate", "pendulum", "--output", _scratch["out.mcap"], "--seed", seed).Status);
            return File.ReadAllBytes(_scratch["out.mcap"]);
        }

        byte[] first = Simulate("7");

        Assert.Equal(first, Simulate("7"));
        Assert.NotEqual(first, Simulate("8"));
    }

    [Fact]
    public void Bench_prints_one_object()
    {
        JsonElement cost = JsonDocument.Parse(Command.Mf("bench", _bag, "--json").Output).RootElement;

        Assert.Equal(300, cost.GetProperty("samples").GetInt32());
        Assert.True(cost.GetProperty("ns_per_sample").GetDouble() > 0);
        Assert.InRange(cost.GetProperty("bytes_per_sample").GetDouble(), 0, 0.5);
    }

    [Fact]
    public void Evaluate_prints_a_table() =>
        Assert.Matches(
            @"total +heading +inclination +coverage\nin.mcap( +\d+\.\d\d.){3} +\d+\.\d%\nmean ",
            Command.Mf("evaluate", _scratch.Folder, "--ros-args", "-p", "filter:=basic").Output);

    [Theory]
    [InlineData("chunk", "and the limit is 1024 MiB")]
    [InlineData("message", "and the limit is 16 MiB")]
    [InlineData("compressed message", "and the limit is 16 MiB")]
    [InlineData("held", "more than 256 MiB of the messages in use")]
    [InlineData("compressed file", "more than 1000 times its size")]
    [InlineData("topics", "more than 10000 topics")]
    [InlineData("metadata size", "and the limit is 16 MiB")]
    [InlineData("metadata depth", "nested more than 32 deep")]
    public void A_bag_past_a_limit_is_refused_within_384_MiB_and_20_s_of_processor_time(string limit, string cause)
    {
        const int MiB = BagLimits.MiB;
        static byte[] Repeated(byte[] bytes, int times) =>
            Containers.Join([.. Enumerable.Repeat(Containers.Compress(bytes, "zstd"), times)]);
        static byte[] Imu(params byte[][] messages) => Containers.Mcap(messages.Select(bytes => new Recorded("/imu", 1, bytes)), "zstd");
        byte[] definitions =
        [
            .. Containers.McapRecord(3, (ushort)1, "sensor_msgs/msg/Imu"),
            .. Containers.McapRecord(4, (ushort)1, (ushort)1, "/imu", "cdr"),
        ];
        byte[] large = Containers.McapRecord(5, (ushort)1, 0, 1L, 1L, new byte[MiB]);
        _scratch.Write(limit.StartsWith("metadata", StringComparison.Ordinal) ? "metadata.yaml" : "in.mcap", limit switch
        {
            "chunk" => Containers.McapFile(Containers.McapChunk([], "zstd", claimedSize: 1L << 40)),
            "message" => Imu(new byte[17 * MiB]),
            "compressed message" => Imu(Repeated(new byte[MiB], 2000)),
            "held" =>
                Containers.McapFile(
                    definitions,
                    Containers.McapRecord(
                        6, 0L, 0L, 1000L * large.Length, 0, "zstd", (long)Repeated(large, 1000).Length, Repeated(large, 1000))),
            "compressed file" => Repeated(new byte[MiB], 2000),
            "topics" =>
                Containers.McapFile(
                    [.. Enumerable.Range(1, 20_000).Select(i => Containers.McapRecord(4, (ushort)i, (ushort)0, $"/t{i}", "cdr"))]),
            "metadata size" => new byte[17 * MiB],
            _ => [.. Enumerable.Repeat((byte)'[', MiB)],
        });

        Command refused = Command.Run(
            [
                "sh", "-c", "ulimit -t 20; DOTNET_GCHeapHardLimit=0x18000000 exec \"$@\"", "sh", .. Command.Product, "replay",
                _scratch.Folder,
            ]);

        Assert.Contains(cause, refused.Log);
        Assert.Equal(1, refused.Status);
    }
}
