using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using MfAttitude.Ros;
using MfAttitude.Transports.Dds;
using MfAttitude.Transports.Librcl;
using MfAttitude.Transports.Rcl;
using MfAttitude.Transports.Rcldotnet;
using Serilog;

namespace MfAttitude.Transports;

/// <summary>Opens the live transport that the <c>transport</c> parameter asks for.</summary>
internal static class TransportChoice
{
    /// <param name="choice">rcl, librcl, dds, or auto for the first of those that can be used.</param>
    /// <param name="node">The node's names.</param>
    /// <param name="optionalTypes">Message types that the settings name, whose packages a sourced ROS 2 may lack.</param>
    /// <param name="log">Gets what the transport has to say later.</param>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "Only Native AOT is trimmed, and it never gets to rcldotnet.")]
    public static ITransport Open(string choice, NodeIdentity node, IEnumerable<string> optionalTypes, ILogger log)
    {
        var workspace = new RosWorkspace(Environment.GetEnvironmentVariable, optionalTypes);
        string remark = "";
        if (choice is "rcl" or "auto")
        {
            string? obstacle = workspace.FindObstacleToRcldotnet();
            if (obstacle is null && RuntimeFeature.IsDynamicCodeSupported)
            {
                return OpenRcldotnet(workspace, node);
            }

            RefuseIfDemanded(choice, obstacle);
            remark = workspace.HasRcldotnet ? $", because {obstacle}" : "";
        }

        if (choice is "librcl" or "auto")
        {
            string? obstacle = workspace.FindObstacleToLibrcl() ?? NativeRcl.FindObstacleToLoading();
            if (obstacle is null)
            {
                return new RclTransport(faults => new LibrclBinding(node, faults)) { Remark = remark };
            }

            RefuseIfDemanded(choice, obstacle);
            remark = workspace.HasLibrcl ? $", because {obstacle}" : remark;
        }

        return new DdsTransport(DdsSettings.From(Environment.GetEnvironmentVariable), node, log) { Remark = remark };
    }

    [RequiresUnreferencedCode(RcldotnetApi.Reason)]
    [RequiresDynamicCode(RcldotnetApi.Reason)]
    private static RclTransport OpenRcldotnet(RosWorkspace workspace, NodeIdentity node) =>
        new(faults => new RcldotnetBinding(workspace, node, faults));

    private static void RefuseIfDemanded(string choice, string? obstacle)
    {
        if (choice != "auto")
        {
            throw new InputException($"transport is {choice}, but {obstacle}.");
        }
    }
}
