using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>What a bag may ask of the reader. docs/limits.md gives the reasons.</summary>
internal static class BagLimits
{
    public const int MiB = 1 << 20;

    /// <summary>A chunk, decompressed. Chunks are streamed, so this bounds time and not memory.</summary>
    public const long ChunkBytes = 1024 * MiB;

    /// <summary>A message that is used. Others are skipped, at any size.</summary>
    public const int MessageBytes = 16 * MiB;

    /// <summary>The used messages of all chunks that overlap in time, which are held to be put in order.</summary>
    public const long HeldBytes = 256 * MiB;

    public const int Topics = 10_000;
    public const int NameBytes = 4096;
    public const int MetadataBytes = 16 * MiB;
    public const int MetadataDepth = 32;

    /// <summary>The text of all of a ULog's formats, and how deeply they may nest.</summary>
    public const int ULogFormatBytes = 4 * MiB;
    public const int ULogFormatDepth = 16;

    /// <summary>After so many damaged places, the rest of a ULog is given up.</summary>
    public const int ULogDamagedPlaces = 10_000;

    public const int TableLineCharacters = 256 * 1024;
    public const int TableColumns = 4096;
    public const int TablesInFolder = 500;

    /// <summary>A table's rows must start within so many lines and characters.</summary>
    public const int TableHeadLines = 10_000;
    public const int TableHeadCharacters = 2 * MiB;

    /// <summary>The rates that may stand in for a table's times.</summary>
    public const double SlowestTableHz = 0.01;
    public const double FastestTableHz = 1e6;

    /// <summary>How many times its own size a compressed file may unpack to, once that is past <see cref="HeldBytes"/>.</summary>
    public const int FileExpansion = 1000;

    public static void Check(ulong size, long limit, string what)
    {
        if (size > (ulong)limit)
        {
            throw new InputException($"{what} has {size} bytes, and the limit is {limit / MiB} MiB.");
        }
    }
}
