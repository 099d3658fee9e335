using System.Net;
using System.Net.NetworkInformation;

namespace MfAttitude.Transports.Dds;

/// <summary>Environment variables that keep the demo or a test on loopback, in a DDS domain that no robot on this computer uses.</summary>
internal static class Loopback
{
    private static int _lastDomain = Random.Shared.Next(100);

    public static Dictionary<string, string> NewEnvironment()
    {
        // A domain's ports start at 7400 + 250 × its id, and below domain 101 they stay clear of the ephemeral ones.
        IPEndPoint[] sockets = IPGlobalProperties.GetIPGlobalProperties().GetActiveUdpListeners();
        HashSet<int> taken = [.. sockets.Select(socket => (socket.Port - 7400) / 250)];
        int domain;
        do
        {
            domain = 1 + (Interlocked.Increment(ref _lastDomain) % 100);
        }
        while (taken.Contains(domain));

        return new()
        {
            ["ROS_DOMAIN_ID"] = $"{domain}",
            ["ROS_LOCALHOST_ONLY"] = "1",
            ["CYCLONEDDS_URI"] = "<General><AllowMulticast>false</AllowMulticast></General>",
            ["RMW_IMPLEMENTATION"] = "rmw_cyclonedds_cpp",
            ["AMENT_PREFIX_PATH"] = "",
        };
    }
}
