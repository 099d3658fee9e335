namespace MfAttitude.Tests;

/// <summary>The other programs that tests talk to. scripts/prepare-peers notes why this system cannot supply one.</summary>
internal static class Peers
{
    public const string FastDds = "fastdds";
    public const string Foxglove = "foxglove";
    public const string Browser = "browser";

    public static string? SkipReason(string peer)
    {
        string note = Path.Combine(Folders.Checkout, "artifacts", "missing-peers", peer);
        return File.Exists(note) ? $"The peer {peer} is missing: {File.ReadAllText(note).Trim()}" : null;
    }
}

/// <summary>A fact that needs one of the <see cref="Peers"/>, and skips where the system has none.</summary>
internal sealed class PeerFactAttribute : FactAttribute
{
    public PeerFactAttribute(string peer) => Skip = Peers.SkipReason(peer);
}

/// <summary>A theory that needs one of the <see cref="Peers"/>, and skips where the system has none.</summary>
internal sealed class PeerTheoryAttribute : TheoryAttribute
{
    public PeerTheoryAttribute(string peer) => Skip = Peers.SkipReason(peer);
}
