using System.CommandLine;

namespace MfAttitude.Node.Cli;

internal static class SimulateCommand
{
    public static Command Create() => new("simulate");
}
