using System.CommandLine;

namespace MfAttitude.Node.Cli;

internal static class EvaluateCommand
{
    public static Command Create(IReadOnlyList<string> rosArgs) => new("evaluate");
}
