using System.Text;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using Xunit.Abstractions;

namespace MfAttitude.Tests;

/// <summary>
/// Mutated arguments and parameter files end in a clear refusal or a node that runs. <c>make fuzz</c> makes the long run.
/// </summary>
public class ArgumentFuzzTests(ITestOutputHelper output)
{
    private static readonly string[] Seeds =
    [
        "-p use_mag:=false -p propagator:=unscented -r __ns:=/a/b -r __node:=n -r n:imu/data:=~/out --log-level n:=debug -e /e",
        "-p initial_f:=[1,0,0,0,1,0,0,0,1] -p gyro_noise_density:=0.01 -p fixed_frame:='a' -p "
            + "qos_overrides./imu/mag.subscription.depth:=5 -p history_seconds:=0.5",
        "-p direction_sources:=[s] -p s.topic:={node}/s -p s.reference:=[1,0,1] -p s.concentration:=9 -p absolute.type:=Odometry -p "
            + "constant_dt:=0.01 -p gyro_bias:=[1,2,3]",
        "--params-file f",
        "--params-file f -r __ns:=/x -p mocap.frame:=a",
    ];

    private static readonly string[] Pieces =
    [
        " ", "\n", "\t", ":", ":=", ": ", "[", "]", "{", "}", ",", "'", "\"", "\\", "\\U", "\\ud800", "&a ", "*a", "!!", "!<", "%", "? ",
        "- ", "|", ">", "---", "#", "/", "**", "~", ".", "\0",
        "\ud800", "-", "0", "9", "e9", "1e308", "e-320", "nan", "null", " -p ", " -r ", "__ns", "ros__parameters",
    ];

    [Fact]
    public void No_input_crashes_or_allocates_without_bound()
    {
        int inputs = Fuzzing.Inputs;
        var random = new Random(1);
        int accepted = 0;
        long mostBytes = 0;
        for (int i = 0; i < inputs; i++)
        {
            string seed = Seeds[random.Next(Seeds.Length)];
            bool mutatesFile = seed.Contains("file") && random.Next(4) > 0;
            (string args, string file) =
                mutatesFile ? (seed, Mutate(ParameterFileTests.Clean, random)) : (Mutate(seed, random), ParameterFileTests.Clean);
            byte[] content = (random.Next(8) == 0 ? Encoding.Unicode : Encoding.UTF8).GetBytes(file);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception error = Record.Exception(() => Start(ParameterTable.Load(args.Split(' '), path => new(path, content))));
            Assert.True(error is null or InputException or UsageException, $"{args}\n{file}\n{error}");
            Assert.DoesNotContain('\n', error?.Message ?? "");
            accepted += error is null ? 1 : 0;
            mostBytes = Math.Max(mostBytes, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        output.WriteLine($"{inputs} inputs, {accepted} accepted, at most {mostBytes} bytes for one.");
        Assert.InRange(mostBytes, 0, 8 << 20);
        Assert.InRange(accepted, inputs / 20, inputs - (inputs / 20));
    }

    private static void Start(NodeSettings settings)
    {
        var transport = new MemoryTransport { Keeps = false };
        var node = new AttitudeNode(settings, transport, Serilog.Core.Logger.None, isLive: true);
        transport.Send(ImuKind.Topic(settings), Make.Imu(1, new(0, 0, 1), new(0, 0, 9.8)));
        transport.Send(ImuKind.Topic(settings), Make.Imu(10_000_000, new(0, 0, 1), new(0, 0, 9.8)));
        node.OnTick();
    }

    private static string Mutate(string text, Random random)
    {
        for (int edits = random.Next(1, 4); edits > 0; edits--)
        {
            int start = random.Next(text.Length + 1);
            int length = Math.Min(random.Next(1, random.Next(2) == 0 ? 3 : 20), text.Length - start);
            text = random.Next(4) switch
            {
                0 => text.Remove(start, length),
                1 => text.Insert(random.Next(text.Length + 1), text.Substring(start, length)),
                2 => text.Insert(start, ((char)random.Next(random.Next(2) == 0 ? 128 : 65536)).ToString()),
                _ => text.Insert(start, Pieces[random.Next(Pieces.Length)]),
            };
        }

        return text;
    }
}
