using System.CommandLine;
using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using Serilog.Core;

namespace MfAttitude.Cli;

internal static class ReplayCommand
{
    public static Command Create(IReadOnlyList<string> rosArgs)
    {
        var output = new Option<string>("--output")
        {
            Description = "Write the estimates to a .csv, or the node's output topics to an .mcap.",
            HelpName = "FILE",
        };
        var truth = new Option<string>("--truth")
        {
            Description = "Score the estimates against the attitudes on this topic.",
            HelpName = "TOPIC",
        };
        var report = new Option<string>("--report") { Description = "Write a page of findings and plots.", HelpName = "FILE.html" };
        Option<bool> smooth = SmoothOption();
        var wide = new Option<bool>("--wide")
        {
            Description = "Add Euler angles, the corrected rate and acceleration, and what has been learnt to the CSV.",
        };
        var compare = new Option<string[]>("--compare")
        {
            Description = "Also draw the attitudes on this topic in the report. It may be given several times.",
            HelpName = "TOPIC",
        };
        var command = new Command("replay", "Run the node on a bag, at full speed. Takes --ros-args.")
        {
            output, wide, truth, report, compare, smooth,
        };
        var bag = new BagInput(command);
        command.SetAction(parsed =>
        {
            Request request = new(
                bag.Read(parsed), parsed.GetValue(output), parsed.GetValue(truth), parsed.GetValue(report), parsed.GetValue(smooth))
            {
                IsWide = parsed.GetValue(wide),
                ComparedTopics = parsed.GetValue(compare) ?? [],
            };
            return Interruptible.Run(cancellation => Run(request, rosArgs, cancellation));
        });
        return command;
    }

    public static Option<bool> SmoothOption() => new("--smooth") { Description = "Let each estimate use later readings too." };

    private static void Run(Request request, IReadOnlyList<string> rosArgs, CancellationToken cancellation)
    {
        (BagSource source, string? outputPath, string? truthTopic, string? reportPath, bool smooths) = request;
        string? format = outputPath is null ? null : OutputFile.ExtensionOf(outputPath, "--output", ".csv", ".mcap");
        if (reportPath is not null)
        {
            OutputFile.ExtensionOf(reportPath, "--report", ".html");
        }

        if (request.IsWide && format != ".csv")
        {
            throw new UsageException("--wide adds columns to a CSV, so it needs --output FILE.csv.");
        }

        if (request.ComparedTopics.Length > 0 && reportPath is null)
        {
            throw new UsageException("--compare draws in the report, so it needs --report FILE.html.");
        }

        NodeSettings settings = ParameterTable.Load(rosArgs);
        using Logger log = RosLog.Create(settings.Arguments);
        using var run = new Replayer(source, settings, truthTopic, log, smooths, cancellation);
        string[] inputs = [.. run.Bag.FilePaths, .. settings.Arguments.Files];
        using OutputFile? output = outputPath is null ? null : OutputFile.Create(outputPath, inputs);
        using OutputFile? report = reportPath is null ? null : OutputFile.Create(reportPath, [.. inputs, outputPath ?? source.Path]);

        CsvWriter? csv = format == ".csv" ? RecordCsv(run, output!.Stream, request.IsWide) : null;
        using McapWriter? mcap = format == ".mcap" ? RecordMcap(run, output!.Stream) : null;
        ReportPage? page = report is null ? null : new(run, request.ComparedTopics);
        RunWithProgress(run);
        csv?.Flush();
        mcap?.Finish();
        page?.Write(report!.Stream);

        // If the report's last bytes do not fit, the output must not have been replaced.
        report?.Stream.Flush();
        output?.Commit();
        report?.Commit();
        run.Node.SaveCalibrationIfAsked();

        Summary.Print(run, Console.Out);
        foreach (string path in new[] { outputPath, reportPath }.OfType<string>())
        {
            Console.WriteLine($"Wrote {path}");
        }
    }

    private static CsvWriter RecordCsv(Replayer run, Stream output, bool isWide)
    {
        if (isWide)
        {
            return WideColumns.Record(run, output);
        }

        var csv = new CsvWriter(output);
        run.Estimated += csv.Write;
        return csv;
    }

    private static McapWriter RecordMcap(Replayer run, Stream output)
    {
        var mcap = new McapWriter(output);

        // The markers would make up most of the file.
        foreach (string topic in run.Transport.Outputs.Except([run.Settings.Arguments.Resolve("imu/attitude_markers")]))
        {
            run.Transport.Tap(topic, message => mcap.Write(topic, run.Transport.NowNs, message));
        }

        return mcap;
    }

    private static void RunWithProgress(Replayer run)
    {
        using ProgressLine? progress = ProgressLine.OnTerminal();
        run.Run(progress is null ? null : progress.Show, savesCalibration: false);
    }

    private sealed record Request(BagSource Source, string? OutputPath, string? TruthTopic, string? ReportPath, bool Smooths)
    {
        public bool IsWide { get; init; }

        public string[] ComparedTopics { get; init; } = [];
    }
}
