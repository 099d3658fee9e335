using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Simulation;
using MfAttitude.Transports.Dds;

namespace MfAttitude.Cli;

/// <summary>Runs the real node, as a process of its own, against a simulated robot on loopback.</summary>
internal static class DemoCommand
{
    private const double ConvergedDegrees = 10;

    /// <summary>The robot starts level, and the node is sure that it is upside down.</summary>
    private static readonly string[] RosArgs = ["--ros-args", "-p", "initial_f:=[100,0,0,0,-100,0,0,0,-100]"];

    private static readonly SimulatedRobot Robot = new(Motion.Handheld(pace: 0.5).AfterRest(3))
    {
        DurationSeconds = 10,
        Errors = new(new(0.01, -0.02, 0.015), default, default),
    };

    public static Command Create()
    {
        var report = new Option<string>("--report") { Description = "Also write a report of the same run.", HelpName = "FILE.html" };
        var command = new Command("demo", "Run the node live against a simulated robot on loopback, from a 180° error.") { report };
        command.SetAction(parsed => Run(parsed.GetValue(report)));
        return command;
    }

    private static int Run(string? report)
    {
        if (report is not null)
        {
            OutputFile.ExtensionOf(report, "--report", ".html");
            OutputFile.Create(report).Dispose();
        }

        using var interrupted = new CancellationTokenSource();
        void Interrupt(PosixSignalContext signal)
        {
            signal.Cancel = true;
            interrupted.Cancel();
        }

        using var onSigint = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
        using var onSigterm = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
        double errorDegrees = RunLive(interrupted.Token);
        if (interrupted.IsCancellationRequested)
        {
            return 0;
        }

        Console.WriteLine(errorDegrees < ConvergedDegrees
            ? $"\nThe node converged from an error of 180° to {errorDegrees:F2}°."
            : throw new InputException($"The node did not converge: its error is still {errorDegrees:F1}°."));
        return report is null ? 0 : WriteReport(report);
    }

    private static double RunLive(CancellationToken interrupted)
    {
        Dictionary<string, string> environment = Loopback.NewEnvironment();
        using var robot = new LiveRobot(DdsSettings.From(environment.GetValueOrDefault));
        ProcessStartInfo start = ThisProgram(RosArgs);
        foreach ((string name, string value) in environment)
        {
            start.Environment[name] = value;
        }

        using Process node = Process.Start(start)!;
        try
        {
            bool IsOver() => interrupted.IsCancellationRequested || node.HasExited;
            robot.WaitForNode(IsOver);
            double errorDegrees = robot.Play(Robot.Run().TakeWhile(_ => !IsOver()), Console.Out);
            return node.HasExited && node.ExitCode != 0 && !interrupted.IsCancellationRequested
                ? throw new InputException($"The node ended with status {node.ExitCode}.")
                : errorDegrees;
        }
        finally
        {
            node.Kill();
            node.WaitForExit();
        }
    }

    private static int WriteReport(string report)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("mf-attitude-");
        try
        {
            string path = Path.Combine(scratch.FullName, "demo.mcap");
            using (FileStream file = File.Create(path))
            using (var bag = new McapWriter(file))
            {
                Scenario.WriteRobot(bag, Robot.Run());
                bag.Finish();
            }

            ProcessStartInfo start = ThisProgram(
                ["replay", path, "--truth", Scenario.TruthTopic, "--report", report, .. RosArgs, "--log-level", "error"]);
            start.RedirectStandardOutput = true;
            using Process replay = Process.Start(start)!;
            replay.StandardOutput.ReadToEnd();
            replay.WaitForExit();
            if (replay.ExitCode == 0)
            {
                Console.WriteLine($"To watch the belief gather, open this report in a browser: {Path.GetFullPath(report)}");
            }

            return replay.ExitCode;
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static ProcessStartInfo ThisProgram(string[] arguments) =>
        new(Path.Combine(AppContext.BaseDirectory, "mf-attitude"), arguments);
}
