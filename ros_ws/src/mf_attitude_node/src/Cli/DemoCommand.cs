using System.CommandLine;

namespace MfAttitude.Node.Cli;

internal static class DemoCommand
{
    public static Command Create() => new("demo");
}
