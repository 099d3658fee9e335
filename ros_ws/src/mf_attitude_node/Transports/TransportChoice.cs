using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using MfAttitude.Ros;
using MfAttitude.Transports.Dds;
using MfAttitude.Transports.Rcl;
using Serilog;

namespace MfAttitude.Transports;

/// <summary>Chooses among the live transports, above all of them.</summary>
internal static class TransportChoice
{
    /// <summary>Opens the transport named by <paramref name="choice"/>: rcl, dds, or auto for rcldotnet where it can be used.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "Only Native AOT trims, and it never gets to rcldotnet.")]
    public static ITransport Open(string choice, string nodeName, string nodeNamespace, ILogger log, string? enclave = null)
    {
        var workspace = new RclWorkspace(Environment.GetEnvironmentVariable("AMENT_PREFIX_PATH"));
        string? obstacle = workspace.FindObstacle();
        if (choice != "dds" && obstacle is null && RuntimeFeature.IsDynamicCodeSupported)
        {
            return new RclTransport(new(workspace), nodeName, nodeNamespace, enclave);
        }

        if (choice == "rcl")
        {
            throw new InputException($"transport is rcl, but {obstacle}.");
        }

        return new DdsTransport(DdsSettings.From(Environment.GetEnvironmentVariable), nodeName, nodeNamespace, log, enclave)
        {
            Remark = choice == "auto" && workspace.HasRcldotnet ? $", because {obstacle}" : "",
        };
    }
}
