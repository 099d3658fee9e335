namespace MfAttitude.Bags;

/// <summary>One file of a bag, seen as blocks of messages. A format lists its blocks and loads one; the rest is shared.</summary>
internal abstract class BagFile(BagContext context) : IDisposable
{
    /// <summary>Messages that are in no chunk are grouped into blocks of about this size.</summary>
    protected const int LooseBlockBytes = BagLimits.MiB;

    private readonly HashSet<long> _damagedPositions = [];
    private bool _saidCutShort;

    public BagContext Context => context;

    /// <summary>What it is read from.</summary>
    public virtual IEnumerable<string> Paths => [context.Path];

    /// <summary>In the order of the file.</summary>
    public List<Block> Blocks { get; } = [];

    /// <summary>Opens a file for reading, while a recorder may still be writing to it.</summary>
    public static FileStream OpenRead(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);

    /// <summary>The first bytes, which tell what kind of file it is. None of a pipe.</summary>
    public static byte[] StartOf(Stream file)
    {
        byte[] start = new byte[file.CanSeek ? Math.Min(file.Length, 64 * 1024) : 0];
        return start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    }

    /// <summary>Lists the blocks, and adds the topics with their counts to the catalog.</summary>
    /// <exception cref="InvalidDataException">Nothing in the file can be read.</exception>
    public abstract void Survey();

    /// <summary>Gives a block's messages to the sink. False if the block is damaged, which has then been reported.</summary>
    public abstract bool Load(Block block, IMessageSink sink);

    public abstract void Dispose();

    /// <summary>Lists a block that no index describes, by reading it.</summary>
    protected void SurveyBlock(Block block, bool countMessages = true)
    {
        var survey = new BlockSurvey();
        if (Load(block, survey))
        {
            Blocks.Add(survey.Describe(block, countMessages));
        }
    }

    /// <summary>Offers the sink the message whose bytes start at the reader's position.</summary>
    protected static void Deliver(ByteReader reader, long end, BagTopic topic, long recordNs, IMessageSink sink)
    {
        long size = end - reader.Position;
        if (sink is BlockSurvey || size < 0)
        {
            // This throws unless the message is whole, so that a survey counts no other.
            reader.SkipTo(end);
        }

        if (sink.Offer(topic, recordNs, (ulong)size))
        {
            sink.Add(topic, recordNs, reader.Read((int)size));
        }
    }

    /// <summary>Deals with a block whose bytes ran out or were wrong. If the file just ends within it, what was read counts.</summary>
    /// <returns>Whether its messages so far are to be used.</returns>
    protected bool Salvage(Block block, long fileLength, Exception error)
    {
        bool isCutShort = block.End > fileLength;
        if (!isCutShort)
        {
            ReportDamage(block.Begin, $"the {(block.IsChunk ? "chunk" : "run of records")} at byte {block.Begin}", error.Message);
        }

        return isCutShort;
    }

    protected void ReportCutShort()
    {
        if (!_saidCutShort)
        {
            _saidCutShort = true;
            context.Warn($"{context.Path} is cut short, as by a power loss. Its whole messages are used.");
        }
    }

    protected void ReportDamage(long position, string what, string cause)
    {
        const int MostReports = 20;
        if (_damagedPositions.Count <= MostReports && _damagedPositions.Add(position))
        {
            context.Warn(_damagedPositions.Count <= MostReports
                ? $"{context.Path}: {what} is damaged and was skipped: {cause.TrimEnd('.')}."
                : $"{context.Path} has more damage, which is skipped without being listed.");
        }
    }
}

/// <summary>What a file's reader is given. The path is the one to show the user.</summary>
internal sealed record BagContext(
    string Path, TopicCatalog Catalog, Action<string> Warn, Action<string> Note, CancellationToken Cancellation);

/// <summary>A chunk, or a run of messages outside any. Its bounds are bytes of a file, or rows or pages of a database.</summary>
internal sealed record Block(long Begin, long End, bool IsChunk)
{
    /// <summary>The earliest record time in it.</summary>
    public long FirstNs { get; init; }

    /// <summary>The topics in it, or null if unknown.</summary>
    public BagTopic[]? Topics { get; init; }
}

internal interface IMessageSink
{
    /// <summary>Told of every message. True if it wants the bytes, through <see cref="Add"/>.</summary>
    bool Offer(BagTopic topic, long recordNs, ulong size);

    void Add(BagTopic topic, long recordNs, ReadOnlySpan<byte> bytes);
}

/// <summary>Learns what an index would have said of a block.</summary>
internal sealed class BlockSurvey : IMessageSink
{
    private readonly Dictionary<BagTopic, long> _counts = [];
    private long _firstNs = long.MaxValue;

    public bool Offer(BagTopic topic, long recordNs, ulong size)
    {
        _counts[topic] = _counts.GetValueOrDefault(topic) + 1;
        _firstNs = Math.Min(_firstNs, recordNs);
        return false;
    }

    public void Add(BagTopic topic, long recordNs, ReadOnlySpan<byte> bytes) =>
        throw new InvalidOperationException("A survey wants no bytes.");

    public Block Describe(Block block, bool countMessages)
    {
        foreach ((BagTopic topic, long count) in _counts)
        {
            topic.MessageCount += countMessages ? count : 0;
        }

        return block with { FirstNs = _firstNs, Topics = [.. _counts.Keys] };
    }
}
