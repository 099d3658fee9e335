using System.CommandLine;
using MfAttitude.Node;
using MfAttitude.Ros;

namespace MfAttitude.Cli;

internal static class Program
{
    private static int Main(string[] args)
    {
        Avx2Build.SwitchIfSupported(args);
        StandardStreams.SilenceClosed();
        FileSizeLimit.ThrowWhenExceeded();
        (List<string> ownArgs, List<string> rosArgs) = SplitOffRosArgs(args);
        RootCommand root = NodeCommand.Create(rosArgs);
        root.Add(ReplayCommand.Create(rosArgs));
        root.Add(EvaluateCommand.Create(rosArgs));
        root.Add(CalibrateCommand.Create(rosArgs));
        root.Add(NoiseCommand.Create(rosArgs));
        root.Add(SimulateCommand.Create());
        root.Add(DescribeCommand.Create());
        root.Add(ExperimentCommand.Create());
        root.Add(BenchCommand.Create(rosArgs));
        root.Add(DemoCommand.Create());
        try
        {
            ParseResult parsed = root.Parse(ownArgs, new() { ResponseFileTokenReplacer = null });
            if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
            {
                throw new UsageException(ownArgs.Find(RosOptions.IsRos1Style) is { } bare
                    ? RosOptions.DescribeRos1Style(bare, ParameterTable.Schema.FixedNames)
                    : parsed.Errors[0].Message);
            }

            return parsed.Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (UsageException error)
        {
            StandardStreams.Complain($"{error.Message} See mf-attitude --help.");
            return 2;
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            StandardStreams.Complain(error.Message);
            return 1;
        }
        catch (ArgumentOutOfRangeException error) when (OutputFile.IsTooLarge(error))
        {
            StandardStreams.Complain("a file grew larger than its file system or ulimit -f allows, and was not written.");
            return 1;
        }
    }

    /// <summary>As in any ROS 2 program, each <c>--ros-args</c> opens a section that lasts until <c>--</c> or the end.</summary>
    private static (List<string> Own, List<string> Ros) SplitOffRosArgs(string[] args)
    {
        List<string> own = [];
        List<string> ros = [];
        bool inSection = false;
        foreach (string arg in args)
        {
            if (arg == RosOptions.SectionStart || (inSection && arg == RosOptions.SectionEnd))
            {
                inSection = arg == RosOptions.SectionStart;
            }
            else
            {
                (inSection ? ros : own).Add(arg);
            }
        }

        // Without a command it is a ROS 2 node, and those still take a bare from:=to.
        return own.Count > 0 && own.TrueForAll(RosOptions.IsRos1Style) ? ([], [RosOptions.SectionEnd, .. args]) : (own, ros);
    }
}
