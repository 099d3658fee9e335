using System.CommandLine;
using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using Serilog.Core;

namespace MfAttitude.Cli;

internal static class EvaluateCommand
{
    public static Command Create(IReadOnlyList<string> rosArgs)
    {
        var folders = new Argument<string[]>("FOLDER")
        {
            Description = "Folders of recordings, each of which gets a table of errors.",
            Arity = ArgumentArity.OneOrMore,
            Validators = { BagInput.RefuseFlags },
        };
        var truth = new Option<string>("--truth")
        {
            Description = "The topic of the true attitude.",
            HelpName = "TOPIC",
            DefaultValueFactory = _ => Scenario.TruthTopic,
        };
        const string Description = "Print the errors on every bag in a folder, and their means. Takes --ros-args.";
        Option<bool> smooth = ReplayCommand.SmoothOption();
        var command = new Command("evaluate", Description) { folders, truth, smooth };
        var table = new TableOptions(command);
        command.SetAction(parsed =>
        {
            BagSource[] sources = Array.ConvertAll(parsed.GetRequiredValue(folders), folder => table.Read(parsed, folder));
            return Interruptible.Run(cancellation =>
                Run(sources, parsed.GetRequiredValue(truth), parsed.GetValue(smooth), rosArgs, cancellation));
        });
        return command;
    }

    private static void Run(
        BagSource[] folders, string truthTopic, bool smooths, IReadOnlyList<string> rosArgs, CancellationToken cancellation)
    {
        using Logger log = RosLog.Create(ParameterTable.Load(rosArgs).Arguments);
        foreach (BagSource folder in folders)
        {
            Evaluation evaluation = Evaluation.Of(folder, rosArgs, truthTopic, smooths, cancellation);
            LogWarnings(evaluation, log);
            evaluation.Print(folder.Path, Console.Out);
            Console.WriteLine();
        }

        Console.WriteLine("Errors are RMSEs. Coverage is how often the 95% region held the truth. "
            + "A dash means that nothing measured heading.");
        Console.WriteLine("Total and heading include the stamps before heading was known. replay --truth scores it without them too.");
    }

    /// <summary>A warning that several recordings share is logged once.</summary>
    private static void LogWarnings(Evaluation evaluation, Logger log)
    {
        IEnumerable<IGrouping<string, string>> namesByWarning =
            from recording in evaluation.Recordings
            from warning in recording.Warnings
            group recording.Name by warning;
        foreach (IGrouping<string, string> names in namesByWarning)
        {
            string recordings = names.Count() == 1 ? names.First() : $"{names.First()} and {names.Count() - 1} more";
            log.Warning("{Recordings}: {Text}", recordings, names.Key);
        }
    }
}
