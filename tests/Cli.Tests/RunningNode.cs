using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using MfAttitude.Transports.Dds;

namespace MfAttitude.Tests;

/// <summary>The executable, running live in a domain of its own, and the Fast DDS peer that talks to it.</summary>
internal sealed class RunningNode : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    private readonly Dictionary<string, string> _environment = Loopback.NewEnvironment();
    private readonly ConcurrentQueue<string> _log = [];
    private readonly List<Process> _started = [];
    private readonly Process _node;

    public RunningNode(string[] rosArgs, params (string Name, string Value)[] variables)
    {
        Array.ForEach(variables, variable => _environment[variable.Name] = variable.Value);

        // A shell starts its background jobs, these tests perhaps, with SIGINT ignored.
        _node = Start(["env", "--default-signal=INT", .. Command.Product, "--ros-args", .. rosArgs]);
        _node.ErrorDataReceived += (_, line) => _log.Enqueue(line.Data ?? "");
        _node.BeginErrorReadLine();
    }

    public string Log => string.Join('\n', _log);

    /// <summary>Where the domain's first participant receives its data, by the RTPS standard.</summary>
    public int DataPort => 7411 + (250 * int.Parse(_environment["ROS_DOMAIN_ID"], CultureInfo.InvariantCulture));

    public Process StartPeer(params string[] arguments)
    {
        string peer = Path.Combine(Folders.Checkout, "artifacts", "interop", "fastdds-peer");
        Assert.True(File.Exists(peer), "Run `make artifacts/interop/fastdds-peer`, as `make test` does.");
        return Start([peer, .. arguments]);
    }

    /// <summary>Sends the lines through the peer, and returns the words of each answer.</summary>
    public string[][] Relay(IEnumerable<string> lines)
    {
        Process peer = StartPeer("relay");
        Task<string> answers = peer.StandardOutput.ReadToEndAsync();
        peer.StandardInput.Write(string.Join('\n', lines));
        peer.StandardInput.Close();
        Assert.True(
            peer.WaitForExit(Patience) && peer.ExitCode == 0,
            $"{(peer.HasExited ? peer.StandardError.ReadToEnd() : "The peer hung.")}\n{Log}");
        return [.. answers.Result.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(' '))];
    }

    public void Expect(string text) => Assert.True(SpinWait.SpinUntil(() => Log.Contains(text, StringComparison.Ordinal), Patience), Log);

    public void Signal(string name) => Command.Run(["sh", "-c", $"kill -{name} {_node.Id}"]);

    /// <summary>Returns the exit status.</summary>
    public int End(string signal = null)
    {
        if (signal is not null)
        {
            Signal(signal);
        }

        Assert.True(_node.WaitForExit(Patience), Log);
        _node.WaitForExit(); // For the end of its log.
        return _node.ExitCode;
    }

    public void Dispose()
    {
        foreach (Process process in _started)
        {
            process.Kill(entireProcessTree: true);
            process.Dispose();
        }
    }

    private Process Start(string[] words)
    {
        var start = new ProcessStartInfo(words[0], words[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string value) in _environment)
        {
            start.Environment[name] = value;
        }

        _started.Add(Process.Start(start));
        return _started[^1];
    }
}
