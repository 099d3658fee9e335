using MfAttitude.Ros.Messages;

namespace MfAttitude.Bags;

/// <summary>The constants of MCAP, from https://mcap.dev/spec. A record is an opcode, a 64-bit length and that many bytes.</summary>
internal static class McapFormat
{
    public const int RecordPrefixSize = 9;

    /// <summary>The totals and times that come before the counts by channel.</summary>
    public const int StatisticsPrefixSize = 42;

    public const int FooterSize = RecordPrefixSize + 20;

    public static ReadOnlySpan<byte> Magic => [0x89, (byte)'M', (byte)'C', (byte)'A', (byte)'P', (byte)'0', (byte)'\r', (byte)'\n'];
}

internal enum McapOpcode : byte
{
    Invalid = 0,
    Header = 1,
    Footer = 2,
    Schema = 3,
    Channel = 4,
    Message = 5,
    Chunk = 6,
    MessageIndex = 7,
    ChunkIndex = 8,
    Statistics = 11,
    SummaryOffset = 14,
    DataEnd = 15,
}
