using System.CommandLine;
using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Ros;
using Serilog.Core;

namespace MfAttitude.Cli;

internal static class EvaluateCommand
{
    public static Command Create(IReadOnlyList<string> rosArgs)
    {
        var folders = new Argument<string[]>("FOLDER") { Description = "Folders of bags, each of which gets a table.", Arity = ArgumentArity.OneOrMore };
        folders.Validators.Add(ReplayCommand.RefuseFlags);
        var truth = new Option<string>("--truth") { Description = "The topic of the true attitude.", HelpName = "TOPIC", DefaultValueFactory = _ => Scenario.TruthTopic };
        var command = new Command("evaluate", "Print the errors on every bag in a folder, and their means. Takes --ros-args.") { folders, truth };
        command.SetAction(parsed => Interruptible.Run(cancellation => Run(parsed.GetRequiredValue(folders), parsed.GetRequiredValue(truth), rosArgs, cancellation)));
        return command;
    }

    private static void Run(string[] folders, string truthTopic, IReadOnlyList<string> rosArgs, CancellationToken cancellation)
    {
        using Logger log = RosLog.Create(ParameterTable.Load(rosArgs).Arguments);
        foreach (string folder in folders)
        {
            Evaluation evaluation = Evaluation.Of(folder, rosArgs, truthTopic, cancellation);
            foreach (IGrouping<string, string> warning in evaluation.Recordings
                .SelectMany(recording => recording.Warnings.Select(text => (recording.Name, Text: text))).GroupBy(warning => warning.Text, warning => warning.Name))
            {
                log.Warning("{Recordings}: {Text}", warning.Count() == 1 ? warning.First() : $"{warning.First()} and {warning.Count() - 1} more", warning.Key);
            }

            evaluation.Print(folder, Console.Out);
            Console.WriteLine();
        }

        Console.WriteLine("Errors are RMSEs. Coverage is how often the 95% region held the truth. A dash means that nothing measured heading.");
    }
}
