using System.CommandLine;

namespace MfAttitude.Node.Cli;

internal static class NodeCommand
{
    public static RootCommand Create(IReadOnlyList<string> rosArgs) => new("Estimates a robot's attitude with the matrix Fisher filter.");
}
