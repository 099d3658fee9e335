namespace MfAttitude.Transports;

/// <summary>What Cyclone DDS is told before the user's own configuration, whether the node loads it or ROS 2 does.</summary>
internal static class CycloneLimits
{
    public const int MaxSampleBytes = 4 << 20;

    /// <summary>As far as the system grants it, this rides out a burst.</summary>
    public const string ReceiveBuffer = "<SocketReceiveBufferSize max=\"4 MiB\"/>";

    /// <summary>Histories are bounded by their depth, so a writer need never wait for a stalled reader's acknowledgements.</summary>
    private const string NeverWait =
        "<Watermarks><WhcAdaptive>false</WhcAdaptive><WhcHigh>1 GiB</WhcHigh><WhcHighInit>1 GiB</WhcHighInit></Watermarks>";

    public static string Xml => $"<Internal><MaxSampleSize>{MaxSampleBytes} B</MaxSampleSize>{NeverWait}{ReceiveBuffer}</Internal>";
}
