using System.CommandLine;
using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using Serilog.Core;

namespace MfAttitude.Cli;

internal static class CalibrateCommand
{
    public static Command Create(IReadOnlyList<string> rosArgs)
    {
        var output = new Option<string>("--output")
        {
            Description = "Write the calibration. What this file has learnt before is kept, unless the bag shows it better.",
            HelpName = "FILE.yaml",
        };
        var command = new Command("calibrate", "Calibrate the IMU and the compass from a whole bag. Takes --ros-args.") { output };
        var bag = new BagInput(command);
        command.SetAction(parsed => Interruptible.Run(cancellation => Run(bag.Read(parsed), parsed.GetValue(output), rosArgs, cancellation)));
        return command;
    }

    private static void Run(BagSource source, string? outputPath, IReadOnlyList<string> rosArgs, CancellationToken cancellation)
    {
        if (outputPath is not null)
        {
            OutputFile.ExtensionOf(outputPath, "--output", ".yaml", ".yml");
        }

        NodeSettings settings = ParameterTable.Load(rosArgs);
        using Logger log = RosLog.Create(settings.Arguments);
        CalibrationFile? file = outputPath is null ? null : CalibrationFile.OpenTarget(outputPath, "--output", CalibrationKeeper.Declaration);
        using var study = new CalibrationStudy(source, settings, file, log, cancellation);
        using (ProgressLine? progress = ProgressLine.OnTerminal())
        {
            study.Run(progress is null ? null : progress.Show);
        }

        cancellation.ThrowIfCancellationRequested();
        file?.Save(CalibrationKeeper.Content(file, study.Knowledge, study.Sources));
        study.Print(Console.Out);
        Console.WriteLine(file is null ? "To keep this, add --output FILE.yaml." : $"Wrote {outputPath}. To use it, set calibration_file to that path.");
    }
}
