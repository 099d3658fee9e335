using System.Buffers.Binary;

namespace MfAttitude.Bags;

/// <summary>
/// Finds the messages of a broken database by reading its pages one by one (https://sqlite.org/fileformat2.html).
/// SQLite reaches rows only through the inner pages of a tree, and those may lie far later in the file than the rows do.
/// </summary>
internal sealed class SqlitePages : IDisposable
{
    private const int HeaderBytes = 100;
    private const byte TableLeaf = 13;
    private const int LeafHeaderBytes = 8;

    /// <summary>The bytes of an integer, by its serial type.</summary>
    private static readonly int[] IntegerBytes = [-1, 1, 2, 3, 4, 6, 8, -1, 0, 0];

    private readonly Stream _file;
    private readonly byte[] _page;
    private readonly byte[] _overflow;
    private readonly int _usableBytes;
    private byte[] _blob = [];
    private long _overflowPagesRead;

    /// <exception cref="InvalidDataException">The header is damaged.</exception>
    public SqlitePages(Stream file)
    {
        _file = file;
        Span<byte> header = stackalloc byte[HeaderBytes];
        _file.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        int pageBytes = BinaryPrimitives.ReadUInt16BigEndian(header[16..]) is var size and not 1 ? size : 65536;
        if (pageBytes < 512 || pageBytes > _file.Length)
        {
            _file.Dispose();
            throw new InvalidDataException("it is not a readable rosbag2 database (its header is damaged).");
        }

        _page = new byte[pageBytes];
        _overflow = new byte[pageBytes];
        _usableBytes = pageBytes - header[20];
        Count = _file.Length / pageBytes;
        IsCutShort = Count < BinaryPrimitives.ReadUInt32BigEndian(header[28..]);
    }

    /// <summary>How many whole pages the file has. They are numbered from 1.</summary>
    public long Count { get; }

    public bool IsCutShort { get; }

    /// <summary>Offers the sink each whole row of a page that has the form (id, topic_id, timestamp, data).</summary>
    public void Read(long number, Dictionary<long, BagTopic> topicById, IMessageSink sink)
    {
        if (!TryLoad(number, _page) || _page[0] != TableLeaf)
        {
            return;
        }

        int cells = Math.Min(BinaryPrimitives.ReadUInt16BigEndian(_page.AsSpan(3)), (_usableBytes - LeafHeaderBytes) / 2);
        for (int cell = 0; cell < cells; cell++)
        {
            int begin = BinaryPrimitives.ReadUInt16BigEndian(_page.AsSpan(LeafHeaderBytes + (2 * cell)));
            ReadCell(_page.AsSpan(Math.Min(begin, _usableBytes).._usableBytes), topicById, sink);
        }
    }

    public void Dispose() => _file.Dispose();

    /// <summary>Negative if the bytes end first, or it is absurdly large.</summary>
    private static long TakeVarint(ref ReadOnlySpan<byte> bytes)
    {
        long value = 0;
        for (int i = 0; i < Math.Min(bytes.Length, 8); i++)
        {
            value = (value << 7) + (bytes[i] & 0x7F);
            if (bytes[i] < 0x80)
            {
                bytes = bytes[(i + 1)..];
                return value;
            }
        }

        return -1;
    }

    private static long? TakeInteger(ref ReadOnlySpan<byte> bytes, long type)
    {
        if (type is < 0 or > 9 || IntegerBytes[type] is not (>= 0 and int size) || size > bytes.Length)
        {
            return null;
        }

        long value = size == 0 ? type - 8 : (sbyte)bytes[0] >> 7;
        foreach (byte part in bytes[..size])
        {
            value = (value << 8) + part;
        }

        bytes = bytes[size..];
        return value;
    }

    private void ReadCell(ReadOnlySpan<byte> cell, Dictionary<long, BagTopic> topicById, IMessageSink sink)
    {
        long payloadBytes = TakeVarint(ref cell);
        long row = TakeVarint(ref cell);
        int localBytes = LocalBytes(payloadBytes);
        int linkBytes = localBytes < payloadBytes ? sizeof(uint) : 0;
        if (payloadBytes < 0 || row < 0 || payloadBytes > Count * _usableBytes || localBytes + linkBytes > cell.Length)
        {
            return;
        }

        ReadOnlySpan<byte> rest = cell[..localBytes];
        long headerBytes = TakeVarint(ref rest);
        long idType = TakeVarint(ref rest);
        long topicType = TakeVarint(ref rest);
        long timeType = TakeVarint(ref rest);
        long dataType = TakeVarint(ref rest);
        long dataBytes = (dataType - 12) / 2;
        if (headerBytes == localBytes - rest.Length && idType == 0 && dataType >= 12 && dataType % 2 == 0
            && TakeInteger(ref rest, topicType) is long topicId && TakeInteger(ref rest, timeType) is long recordNs
            && dataBytes == rest.Length + payloadBytes - localBytes
            && topicById.TryGetValue(topicId, out BagTopic? topic) && sink.Offer(topic, recordNs, (ulong)dataBytes)
            && TryJoin(rest, cell[localBytes..], (int)dataBytes))
        {
            sink.Add(topic, recordNs, _blob.AsSpan(0, (int)dataBytes));
        }
    }

    /// <summary>How much of a row stays in its own page.</summary>
    private int LocalBytes(long payloadBytes)
    {
        int most = _usableBytes - 35;
        int least = ((_usableBytes - 12) * 32 / 255) - 23;
        long fitted = least + ((payloadBytes - least) % (_usableBytes - sizeof(uint)));
        return (int)(payloadBytes <= most ? payloadBytes : fitted <= most ? fitted : least);
    }

    /// <summary>Follows a row's chain of overflow pages. No page is in two chains, which bounds the work on a false one.</summary>
    private bool TryJoin(ReadOnlySpan<byte> start, ReadOnlySpan<byte> link, int size)
    {
        _blob = _blob.Length < size ? new byte[size] : _blob;
        start.CopyTo(_blob);
        for (int joined = start.Length; joined < size; joined += _usableBytes - sizeof(uint))
        {
            if (++_overflowPagesRead > Count || !TryLoad(BinaryPrimitives.ReadUInt32BigEndian(link), _overflow))
            {
                return false;
            }

            link = _overflow;
            link.Slice(sizeof(uint), Math.Min(_usableBytes - sizeof(uint), size - joined)).CopyTo(_blob.AsSpan(joined));
        }

        return true;
    }

    private bool TryLoad(long number, byte[] page)
    {
        if (number < 1 || number > Count)
        {
            return false;
        }

        _file.Position = (number - 1) * page.Length;
        _file.ReadExactly(page);
        return true;
    }
}
