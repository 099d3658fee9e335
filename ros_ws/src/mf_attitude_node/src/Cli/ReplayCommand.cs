using System.CommandLine;

namespace MfAttitude.Node.Cli;

internal static class ReplayCommand
{
    public static Command Create(IReadOnlyList<string> rosArgs) => new("replay");
}
