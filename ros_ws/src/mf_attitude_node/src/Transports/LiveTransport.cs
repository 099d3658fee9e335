using Serilog;

namespace MfAttitude.Node.Transports;

/// <summary>Chooses how a running node reaches the ROS 2 graph.</summary>
internal static class LiveTransport
{
    /// <summary>Opens the transport named by <paramref name="choice"/>: auto, rcl or dds.</summary>
    public static ITransport Open(string choice, string nodeName, string nodeNamespace, ILogger log, string? enclave = null) =>
        throw new InputException($"This build has no '{choice}' transport.");
}
