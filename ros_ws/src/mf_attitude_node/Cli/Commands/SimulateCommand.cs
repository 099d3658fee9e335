using System.CommandLine;
using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;

namespace MfAttitude.Cli;

internal static class SimulateCommand
{
    public static Command Create()
    {
        var name = new Argument<string>("SCENARIO")
        {
            Description = string.Join('\n', Scenario.All.Select(scenario => $"{scenario.Name}: {scenario.Description}")),
        };
        var output = new Option<string>("--output") { Description = "The bag to write.", HelpName = "FILE.mcap", Required = true };
        var seed = new Option<int>("--seed")
        {
            Description = "The same seed gives the same bag.",
            HelpName = "N",
            DefaultValueFactory = _ => 1,
        };
        const string Description = $"Write a bag of a simulated robot, with its true attitude on {Scenario.TruthTopic}.";
        var command = new Command("simulate", Description) { name, output, seed };
        command.SetAction(parsed => Interruptible.Run(_ =>
            Run(parsed.GetRequiredValue(name), parsed.GetRequiredValue(output), parsed.GetValue(seed))));
        return command;
    }

    private static void Run(string name, string path, int seed)
    {
        Scenario scenario = Scenario.All.FirstOrDefault(scenario => scenario.Name == name)
            ?? throw new UsageException(
                $"There is no scenario '{name}'. There are {string.Join(", ", Scenario.All.Select(scenario => scenario.Name))}.");
        OutputFile.ExtensionOf(path, "--output", ".mcap");
        using var file = OutputFile.Create(path);
        using var bag = new McapWriter(file.Stream);
        scenario.Write(bag, seed);
        bag.Finish();
        file.Commit();

        string parameters = string.Concat(scenario.Parameters.Select(parameter => $" -p {ForShell(parameter)}"));
        string settings = parameters.Length > 0 ? $" --ros-args{parameters}" : "";
        Console.WriteLine($"Wrote {path}. To score the filter on it:");
        Console.WriteLine($"  mf-attitude replay {ForShell(path)} --truth {Scenario.TruthTopic}{settings}");
    }

    private static string ForShell(string word) =>
        word.All(c => char.IsLetterOrDigit(c) || "_-./:=".Contains(c)) ? word : $"'{word.Replace("'", @"'\''")}'";
}
