using System.CommandLine;
using System.Text;
using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using Serilog.Core;

namespace MfAttitude.Cli;

internal static class NoiseCommand
{
    public static Command Create(IReadOnlyList<string> rosArgs)
    {
        var output = new Option<string>("--output") { Description = "Write the figures as Kalibr's imu.yaml.", HelpName = "FILE.yaml" };
        var plot = new Option<string>("--plot") { Description = "Draw the Allan deviations.", HelpName = "FILE.svg" };
        var command = new Command("noise", "Measure an IMU's noise from its longest rest in a bag. Takes --ros-args.") { output, plot };
        var bag = new BagInput(command);
        command.SetAction(parsed => Interruptible.Run(cancellation =>
            Run(bag.Read(parsed), parsed.GetValue(output), parsed.GetValue(plot), rosArgs, cancellation)));
        return command;
    }

    private static void Run(BagSource source, string? outputPath, string? plotPath, IReadOnlyList<string> rosArgs, CancellationToken cancellation)
    {
        if (outputPath is not null)
        {
            OutputFile.ExtensionOf(outputPath, "--output", ".yaml", ".yml");
        }

        if (plotPath is not null)
        {
            OutputFile.ExtensionOf(plotPath, "--plot", ".svg");
        }

        NodeSettings settings = ParameterTable.Load(rosArgs);
        using Logger log = RosLog.Create(settings.Arguments);
        using Bag bag = NoiseStudy.Open(source, settings, log, cancellation);
        string[] inputs = [.. bag.FilePaths, Path.Combine(Path.GetDirectoryName(bag.FilePaths.First()) ?? "", "metadata.yaml"), .. settings.Arguments.Files];
        using OutputFile? output = outputPath is null ? null : OutputFile.Create(outputPath, inputs);
        using OutputFile? plot = plotPath is null ? null : OutputFile.Create(plotPath, inputs);

        NoiseSummary summary;
        using (ProgressLine? progress = ProgressLine.OnTerminal())
        {
            summary = new(NoiseStudy.Of(source, bag, settings, log, progress is null ? null : progress.Show, cancellation));
        }

        output?.Stream.Write(Encoding.UTF8.GetBytes(summary.KalibrFile()));
        plot?.Stream.Write(Encoding.UTF8.GetBytes(summary.Plot()));
        plot?.Stream.Flush();
        output?.Commit();
        plot?.Commit();

        foreach (string warning in summary.Warnings)
        {
            log.Warning("{Remark}", warning);
        }

        summary.Print(Console.Out);
        foreach (string path in new[] { outputPath, plotPath }.OfType<string>())
        {
            Console.WriteLine($"Wrote {path}");
        }
    }
}
