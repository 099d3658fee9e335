using System.CommandLine;

namespace MfAttitude.Node.Cli;

internal static class ExperimentCommand
{
    public static Command Create() => new("experiment");
}
