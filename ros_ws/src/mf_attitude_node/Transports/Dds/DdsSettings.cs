using System.Globalization;
using System.Security;
using MfAttitude.Ros;

namespace MfAttitude.Transports.Dds;

/// <summary>What ROS 2's environment variables ask of the built-in transport.</summary>
internal sealed class DdsSettings
{
    private const int MaxDomainId = 232;
    private const string Loopback = "<General><Interfaces><NetworkInterface address=\"127.0.0.1\"/></Interfaces></General>";
    private const string LoopbackInCyclone08 = "<General><NetworkInterfaceAddress>127.0.0.1</NetworkInterfaceAddress></General>";
    private const string NoMulticast = "<General><AllowMulticast>false</AllowMulticast></General>";

    /// <summary>
    /// Fast DDS announces itself by multicast, which Cyclone does not hear on loopback.
    /// A newcomer must wait for our call, by default for 8 s.
    /// </summary>
    private const string FrequentCalls = "<Discovery><SPDPInterval>1 s</SPDPInterval></Discovery>";

    private readonly Func<string, string?> _environment;

    private DdsSettings(Func<string, string?> environment)
    {
        _environment = environment;
        if (Is("ROS_SECURITY_ENABLE", "true") && Is("ROS_SECURITY_STRATEGY", "Enforce"))
        {
            throw new InputException("ROS_SECURITY_STRATEGY is Enforce, but the built-in DDS transport cannot enforce ROS security. "
                + "Run the node from colcon build in a sourced ROS 2, with transport set to auto.");
        }

        DomainId = ParseDomainId(Variable("ROS_DOMAIN_ID") ?? "0");
        CycloneConfig = $"{CycloneLimits.Xml},<CycloneDDS><Domain>{ChooseDiscovery()}</Domain></CycloneDDS>,{Variable("CYCLONEDDS_URI")}";
    }

    public uint DomainId { get; }

    /// <summary>Cyclone's configuration, as XML fragments of which the later ones win.</summary>
    public string CycloneConfig { get; }

    public string ConfigForCyclone08 => CycloneConfig
        .Replace(Loopback, LoopbackInCyclone08, StringComparison.Ordinal)
        .Replace(CycloneLimits.ReceiveBuffer, "", StringComparison.Ordinal);

    /// <summary>The sourced ROS 2 release, if any.</summary>
    public string? Distro => Variable("ROS_DISTRO");

    /// <summary>Whether the graph's clients use Cyclone. Those of other middlewares would wait for ever.</summary>
    public bool OffersServices => Variable("RMW_IMPLEMENTATION") == "rmw_cyclonedds_cpp";

    /// <summary>A sentence for each thing that the environment asks for and this transport cannot do.</summary>
    public IEnumerable<string> Shortcomings
    {
        get
        {
            if (Is("ROS_SECURITY_ENABLE", "true"))
            {
                yield return "ROS_SECURITY_ENABLE is true, but the built-in DDS transport has no security: this node runs open.";
            }

            if (Variable("RMW_IMPLEMENTATION") is { } middleware && !IsDds(middleware))
            {
                yield return $"RMW_IMPLEMENTATION is {UserText.Quote(middleware)}, which is not DDS, "
                    + "so the built-in DDS transport hears no node that uses it.";
            }

            if (Variable("ROS_DISCOVERY_SERVER") is not null)
            {
                yield return "ROS_DISCOVERY_SERVER is set, but the built-in DDS transport cannot use a discovery server, "
                    + "and so finds no node that relies on one.";
            }
        }
    }

    /// <exception cref="InputException">A variable has a value that cannot be honoured.</exception>
    public static DdsSettings From(Func<string, string?> environment) => new(environment);

    private static bool IsDds(string middleware) =>
        middleware.Contains("dds", StringComparison.Ordinal) || middleware.Contains("rtps", StringComparison.Ordinal);

    private static uint ParseDomainId(string text) => uint.TryParse(text, CultureInfo.InvariantCulture, out uint id) && id <= MaxDomainId
        ? id
        : throw new InputException($"ROS_DOMAIN_ID is '{text}', but must be a whole number from 0 to {MaxDomainId}.");

    /// <summary>Listens on one of the well-known ports, and calls those of each host.</summary>
    private static string Unicast(string[] hosts) =>
        "<Discovery><ParticipantIndex>auto</ParticipantIndex><MaxAutoParticipantIndex>64</MaxAutoParticipantIndex><Peers>"
        + string.Concat(hosts.Select(host => $"<Peer address=\"{SecurityElement.Escape(host)}\"/>")) + "</Peers></Discovery>";

    private static string Alone() =>
        $"{Loopback}{NoMulticast}<Discovery><ParticipantIndex>none</ParticipantIndex><Tag>{Guid.NewGuid():N}</Tag></Discovery>";

    private string ChooseDiscovery()
    {
        switch (Variable("ROS_LOCALHOST_ONLY"))
        {
            case "1":
                return Loopback + FrequentCalls + Unicast(["127.0.0.1"]);
            case not (null or "0") and string value:
                throw new InputException($"ROS_LOCALHOST_ONLY is '{value}', but must be 0 or 1.");
        }

        string peerList = Variable("ROS_STATIC_PEERS") ?? "";
        string[] peers = peerList.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return Variable("ROS_AUTOMATIC_DISCOVERY_RANGE") switch
        {
            null or "SUBNET" => peers.Length > 0 ? Unicast(peers) : "",
            "LOCALHOST" => NoMulticast + Unicast(["127.0.0.1", .. peers]),
            "OFF" => Alone(),
            "SYSTEM_DEFAULT" => "",
            string value => throw new InputException(
                $"ROS_AUTOMATIC_DISCOVERY_RANGE is '{value}', but must be SUBNET, LOCALHOST, OFF or SYSTEM_DEFAULT."),
        };
    }

    private string? Variable(string name) => _environment(name) is { Length: > 0 } value ? value : null;

    private bool Is(string name, string value) => value.Equals(Variable(name)?.Trim(), StringComparison.OrdinalIgnoreCase);
}
