namespace MfAttitude.Transports;

/// <summary>How the graph knows a node: by its name and namespace, after remapping, and by its security enclave.</summary>
internal sealed record NodeIdentity(string Name, string Namespace = "/", string? Enclave = null);
