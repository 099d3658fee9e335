using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace MfAttitude.Transports.Dds;

/// <summary>Catches what Cyclone would print, which is the only place where it tells why a call failed or a sample was refused.</summary>
internal static unsafe partial class CycloneLog
{
    private const uint FatalOrError = 1 | 2;

    private static string? _firstError;

    /// <summary>Raised on Cyclone's threads with the DDS name of a topic on which a sample could not be decoded.</summary>
    public static event Action<string>? SampleRefused;

    /// <summary>Where Cyclone has no sink, it goes on printing to standard error.</summary>
    public static void Capture()
    {
        if (Cyclone.HasLogSink)
        {
            Cyclone.dds_set_log_sink(&OnLine, 0);
        }
    }

    /// <summary>The first error since the last call: those that follow it are mostly its consequences.</summary>
    public static string? TakeError() => Interlocked.Exchange(ref _firstError, null);

    [UnmanagedCallersOnly]
    private static void OnLine(nint argument, Cyclone.LogData* data)
    {
        string line = Cyclone.Text(data->Message).TrimEnd('\n', '.');
        if (Refusal().Match(line) is { Success: true } match)
        {
            SampleRefused?.Invoke(match.Groups[1].Value);
        }
        else if ((data->Priority & FatalOrError) != 0)
        {
            Interlocked.CompareExchange(ref _firstError, line, null);
        }
    }

    [GeneratedRegex(@"(?:deserialization|dropping oversize .*) (r[tq]/\S+)/\w+::")]
    private static partial Regex Refusal();
}
