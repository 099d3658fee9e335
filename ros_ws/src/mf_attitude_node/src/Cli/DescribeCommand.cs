using System.CommandLine;

namespace MfAttitude.Node.Cli;

internal static class DescribeCommand
{
    public static Command Create() => new("describe");
}
