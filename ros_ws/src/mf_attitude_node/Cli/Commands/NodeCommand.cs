using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using MfAttitude.Node;
using MfAttitude.Ros;

namespace MfAttitude.Cli;

internal static class NodeCommand
{
    public static RootCommand Create(IReadOnlyList<string> rosArgs)
    {
        var root = new RootCommand(
            "Estimates a robot's attitude with the matrix Fisher filter. Without a command, it runs as the ROS 2 node mf_attitude.");
        HelpOption help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithParameters((HelpAction)help.Action!);
        root.SetAction(_ => NodeHost.Run(ParameterTable.Load(rosArgs)));
        return root;
    }

    private sealed class HelpWithParameters(HelpAction usual) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            int status = usual.Invoke(parseResult);
            if (parseResult.CommandResult.Command is RootCommand)
            {
                parseResult.InvocationConfiguration.Output.Write($"""
                    After --ros-args, for the node and for the commands that run it:
                      -p NAME:=VALUE       Sets a parameter.
                      --params-file FILE   Sets those of a ROS 2 parameter file.
                      -r FROM:=TO          Remaps a topic, or with __node or __ns the node's name.
                      --log-level LEVEL    debug, info, warn, error or fatal.

                    Parameters
                    {ParameterDocs.Help(ParameterTable.Schema)}
                    """);
            }

            return status;
        }
    }
}
