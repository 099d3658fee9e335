using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using ICSharpCode.SharpZipLib.BZip2;
using K4os.Compression.LZ4.Streams;
using ZstdSharp;

namespace MfAttitude.Bags;

/// <summary>
/// Reads little-endian fields from a part of a file, decompressing as it goes, in a small buffer.
/// It throws <see cref="EndOfStreamException"/> where the bytes run out, and <see cref="InvalidDataException"/> where they are wrong.
/// </summary>
internal sealed class ByteReader(Stream file) : IDisposable
{
    private readonly FileSlice _slice = new(file);
    private byte[] _buffer = new byte[Math.Min(file.Length + 1, 64 * 1024)];
    private Decompressor? _zstd;
    private Stream? _decoder;
    private Crc32? _crc;
    private long _fetched;
    private long _limit;
    private int _next;
    private int _end;

    /// <summary>In a plain part, the position in the file. In a compressed one, that of its start plus the bytes read.</summary>
    public long Position => _fetched - (_end - _next);

    public bool AtEnd => _next == _end && !TryFill(1);

    /// <summary>The CRC-32 of the part, once it has been read to its end.</summary>
    public uint Crc => _crc?.GetCurrentHashAsUInt32() ?? 0;

    public ByteReader Open(long begin, long end, bool computeCrc = false)
    {
        _decoder?.Dispose();
        _slice.Select(begin, end);
        _decoder = null;
        _crc = computeCrc ? new() : null;
        _fetched = begin;
        _limit = long.MaxValue;
        _next = 0;
        _end = 0;
        return this;
    }

    /// <summary>Opens a chunk's content, which may not unpack to more than <paramref name="largestSize"/>.</summary>
    public ByteReader OpenChunk(long begin, long end, string compression, long largestSize, bool computeCrc = false)
    {
        Open(begin, end, computeCrc);
        _limit = begin + largestSize;
        try
        {
            _decoder = compression switch
            {
                "" or "none" => null,
                "zstd" => new DecompressionStream(_slice, FreshZstd(), bufferSize: 0, checkEndOfStream: false),
                "lz4" => LZ4Stream.Decode(_slice, leaveOpen: true, interactive: true),
                "bz2" => new BZip2InputStream(_slice) { IsStreamOwner = false },
                _ => throw new InvalidDataException($"its compression, '{compression}', is not zstd, lz4 or bz2"),
            };
        }
        catch (Exception error) when (IsDecoderFailure(error))
        {
            throw Undecodable(error);
        }

        return this;
    }

    /// <summary>The bytes are valid until the next read.</summary>
    public ReadOnlySpan<byte> Read(int count)
    {
        if (count > _end - _next && !TryFill(count))
        {
            throw EndsEarly();
        }

        _next += count;
        return _buffer.AsSpan(_next - count, count);
    }

    /// <summary>The next bytes, or as many as are left, without moving on. They are valid until the next read.</summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        bool hasAll = count <= _end - _next || TryFill(count);
        return _buffer.AsSpan(_next, hasAll ? count : _end - _next);
    }

    public byte ReadByte() => Read(1)[0];

    public ushort ReadUInt16() => BinaryPrimitives.ReadUInt16LittleEndian(Read(2));

    public uint ReadUInt32() => BinaryPrimitives.ReadUInt32LittleEndian(Read(4));

    public ulong ReadUInt64() => BinaryPrimitives.ReadUInt64LittleEndian(Read(8));

    /// <summary>A size, offset or count, small enough that sums of a few cannot overflow.</summary>
    public long ReadSize() => (long)Math.Min(ReadUInt64(), 1UL << 60);

    public string ReadName() => ReadText(ReadUInt32());

    public string ReadText(long size) => size is >= 0 and <= BagLimits.NameBytes
        ? Encoding.UTF8.GetString(Read((int)size))
        : throw new InvalidDataException($"a name has {size} bytes, and the limit is {BagLimits.NameBytes}");

    public void SkipTo(long position)
    {
        if (position < Position)
        {
            throw new InvalidDataException("a record is shorter than its own fields");
        }

        while (position > _fetched)
        {
            _next = _end;
            if (_decoder is null && _crc is null)
            {
                _fetched = position;
                _slice.Position = position <= _slice.Length ? position : throw EndsEarly();
            }
            else if (!TryFill(1))
            {
                throw EndsEarly();
            }
        }

        _next = _end - (int)(_fetched - position);
    }

    public void Dispose()
    {
        _decoder?.Dispose();
        _zstd?.Dispose();
        _slice.Dispose();
    }

    private static EndOfStreamException EndsEarly() => new("a record runs past the end");

    // The three libraries answer bad bytes with exceptions of many kinds, not all of them their own.
    private static bool IsDecoderFailure(Exception error) => error is not (InvalidDataException or OutOfMemoryException);

    private static InvalidDataException Undecodable(Exception error) =>
        new($"it does not decompress ({error.Message.TrimEnd('.')})", error);

    private Decompressor FreshZstd()
    {
        _zstd ??= new();
        _zstd.ResetStream();
        return _zstd;
    }

    private bool TryFill(int count)
    {
        _buffer.AsSpan(_next.._end).CopyTo(_buffer);
        _end -= _next;
        _next = 0;
        while (_end < count)
        {
            if (_end == _buffer.Length)
            {
                Array.Resize(ref _buffer, 2 * _buffer.Length);
            }

            int fetched = Fetch(_buffer.AsSpan(_end));
            if (fetched == 0)
            {
                return false;
            }

            _crc?.Append(_buffer.AsSpan(_end, fetched));
            _end += fetched;
            _fetched += fetched;
            if (_fetched > _limit)
            {
                throw new InvalidDataException("it holds more than its header says");
            }
        }

        return true;
    }

    private int Fetch(Span<byte> target)
    {
        try
        {
            return (_decoder ?? _slice).Read(target);
        }
        catch (Exception error) when (_decoder is not null && IsDecoderFailure(error))
        {
            throw Undecodable(error);
        }
    }
}
