using System.Globalization;
using System.Security;
using MfAttitude.Ros;

namespace MfAttitude.Transports.Dds;

/// <summary>What ROS 2's environment variables ask of the built-in transport.</summary>
/// <param name="DomainId">The DDS domain.</param>
/// <param name="CycloneConfig">Cyclone's configuration, as XML fragments of which the later ones win.</param>
/// <param name="Distro">The sourced ROS 2 release, if any.</param>
/// <param name="OffersServices">Whether the graph's clients use Cyclone. Those of other middlewares would wait for ever.</param>
/// <param name="AsksForSecurity">Whether ROS security is enabled, though not enforced.</param>
internal sealed record DdsSettings(uint DomainId, string CycloneConfig, string? Distro, bool OffersServices, bool AsksForSecurity)
{
    /// <summary>
    /// Histories are bounded by their depth, so a writer need never wait for a stalled reader's acknowledgements.
    /// The receive buffer, as far as the system grants it, rides out a burst.
    /// </summary>
    public const string Limits = "<Internal><MaxSampleSize>4 MiB</MaxSampleSize><Watermarks><WhcAdaptive>false</WhcAdaptive>"
        + "<WhcHigh>1 GiB</WhcHigh><WhcHighInit>1 GiB</WhcHighInit></Watermarks><SocketReceiveBufferSize max=\"4 MiB\"/></Internal>";

    private const int MaxDomainId = 232;
    private const string Loopback = "<General><Interfaces><NetworkInterface address=\"127.0.0.1\"/></Interfaces></General>";
    private const string NoMulticast = "<General><AllowMulticast>false</AllowMulticast></General>";

    /// <summary>Fast DDS announces itself by multicast, which Cyclone does not hear on loopback. A newcomer must wait for our call, by default for 8 s.</summary>
    private const string FrequentCalls = "<Discovery><SPDPInterval>1 s</SPDPInterval></Discovery>";

    public static DdsSettings From(Func<string, string?> environment)
    {
        string? Variable(string name) => environment(name) is { Length: > 0 } value ? value : null;
        bool Is(string name, string value) => value.Equals(Variable(name)?.Trim(), StringComparison.OrdinalIgnoreCase);
        bool asksForSecurity = Is("ROS_SECURITY_ENABLE", "true");
        if (asksForSecurity && Is("ROS_SECURITY_STRATEGY", "Enforce"))
        {
            throw new InputException("ROS_SECURITY_STRATEGY is Enforce, but the built-in DDS transport cannot enforce ROS security. Use the rcldotnet transport (transport:=rcl).");
        }

        string[] peers = Variable("ROS_STATIC_PEERS")?.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) ?? [];
        string discovery = (Variable("ROS_LOCALHOST_ONLY"), Variable("ROS_AUTOMATIC_DISCOVERY_RANGE")) switch
        {
            ("1", _) => Loopback + FrequentCalls + Unicast(["127.0.0.1"]),
            (not (null or "0") and var value, _) => throw new InputException($"ROS_LOCALHOST_ONLY is '{value}', but must be 0 or 1."),
            (_, null or "SUBNET") => peers.Length > 0 ? Unicast(peers) : "",
            (_, "LOCALHOST") => NoMulticast + Unicast(["127.0.0.1", .. peers]),
            (_, "OFF") => $"{Loopback}{NoMulticast}<Discovery><ParticipantIndex>none</ParticipantIndex><Tag>{Guid.NewGuid():N}</Tag></Discovery>",
            (_, "SYSTEM_DEFAULT") => "",
            (_, var value) => throw new InputException($"ROS_AUTOMATIC_DISCOVERY_RANGE is '{value}', but must be SUBNET, LOCALHOST, OFF or SYSTEM_DEFAULT."),
        };
        return new(
            ParseDomainId(Variable("ROS_DOMAIN_ID") ?? "0"),
            $"{Limits},<CycloneDDS><Domain>{discovery}</Domain></CycloneDDS>,{Variable("CYCLONEDDS_URI")}",
            Variable("ROS_DISTRO"),
            Variable("RMW_IMPLEMENTATION") == "rmw_cyclonedds_cpp",
            asksForSecurity);
    }

    private static uint ParseDomainId(string text) => uint.TryParse(text, CultureInfo.InvariantCulture, out uint id) && id <= MaxDomainId
        ? id
        : throw new InputException($"ROS_DOMAIN_ID is '{text}', but must be a whole number from 0 to {MaxDomainId}.");

    /// <summary>Listens on one of the well-known ports, and calls those of each host.</summary>
    private static string Unicast(string[] hosts) =>
        "<Discovery><ParticipantIndex>auto</ParticipantIndex><MaxAutoParticipantIndex>64</MaxAutoParticipantIndex><Peers>"
        + string.Concat(hosts.Select(host => $"<Peer address=\"{SecurityElement.Escape(host)}\"/>")) + "</Peers></Discovery>";
}
