using System.CommandLine;

namespace MfAttitude.Node.Cli;

internal static class BenchCommand
{
    public static Command Create(IReadOnlyList<string> rosArgs) => new("bench");
}
