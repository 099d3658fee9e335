using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using ZstdSharp;

namespace MfAttitude.Bags;

/// <summary>Writes messages to an MCAP file of the <c>ros2</c> profile: zstd chunks, with checksums and every index.</summary>
internal sealed class McapWriter : IDisposable
{
    private const string Compression = "zstd";

    private readonly Stream _output;
    private readonly int _chunkBytes;
    private readonly CdrEncoder _encoder = new();
    private readonly Compressor _zstd = new(level: 1);
    private readonly Dictionary<string, ushort> _schemaByType = [];
    private readonly Dictionary<(string Topic, string Type), Channel> _channels = [];
    private readonly Records _schemaRecords = new();
    private readonly Records _channelRecords = new();
    private readonly Records _chunkIndexRecords = new();
    private readonly Records _chunk = new();
    private readonly Records _pending = new();
    private readonly ArrayBufferWriter<byte> _compressed = new();
    private (long First, long Last) _chunkTimes = (long.MaxValue, 0);
    private (long First, long Last) _fileTimes = (long.MaxValue, 0);
    private long _flushedBytes;
    private int _chunkCount;

    public McapWriter(Stream output, int chunkBytes = BagLimits.MiB)
    {
        _output = output;
        _chunkBytes = chunkBytes;
        _pending.Bytes(McapFormat.Magic).Begin(McapOpcode.Header).Text("ros2").Text("mf-attitude").End();
    }

    private long Position => _flushedBytes + _pending.Length;

    public void Write(string topic, long recordNs, IMessage message) => Write(topic, recordNs, message, _encoder.Encode(message));

    /// <summary>Writes bytes that are already CDR, as a message of the type of <paramref name="type"/>.</summary>
    public void Write(string topic, long recordNs, IMessage type, ReadOnlySpan<byte> cdr)
    {
        Channel channel = _channels.GetValueOrDefault((topic, type.TypeName)) ?? AddChannel(topic, type);
        recordNs = Math.Max(recordNs, 0);
        channel.IndexInChunk.Add((recordNs, _chunk.Length));
        uint sequence = (uint)channel.MessageCount++;
        _chunk.Begin(McapOpcode.Message).Value(channel.Id).Value(sequence).Value(recordNs).Value(recordNs).Bytes(cdr).End();
        _chunkTimes = (Math.Min(_chunkTimes.First, recordNs), Math.Max(_chunkTimes.Last, recordNs));
        if (_chunk.Length >= _chunkBytes)
        {
            WriteChunk();
        }
    }

    /// <summary>Writes the last chunk and the summary. Without this the file is one that was cut short.</summary>
    public void Finish()
    {
        WriteChunk();
        _pending.Begin(McapOpcode.DataEnd).Value(0u).End();
        Flush();

        Records statistics = new Records().Begin(McapOpcode.Statistics).Value(_channels.Values.Sum(channel => channel.MessageCount))
            .Value((ushort)_schemaByType.Count).Value(_channels.Count).Value(0u).Value(0u).Value(_chunkCount)
            .Value(Math.Min(_fileTimes.First, _fileTimes.Last)).Value(_fileTimes.Last)
            .Map([.. _channels.Values.Select(channel => (channel.Id, channel.MessageCount))]).End();
        long summaryBegin = Position;
        var offsets = new Records();
        Records[] groups = [_schemaRecords, _channelRecords, statistics, _chunkIndexRecords];
        foreach (Records group in groups.Where(group => group.Length > 0))
        {
            offsets.Begin(McapOpcode.SummaryOffset).Value(group.Written[0]).Value(Position).Value(group.Length).End();
            _pending.Bytes(group.Written);
        }

        long offsetsBegin = Position;
        _pending.Bytes(offsets.Written);

        // The footer's checksum covers its own fields, so its length cannot be filled in afterwards.
        const long FooterLength = McapFormat.FooterSize - McapFormat.RecordPrefixSize;
        _pending.Value(McapOpcode.Footer).Value(FooterLength).Value(summaryBegin).Value(offsetsBegin);
        _pending.Value(Crc32.HashToUInt32(_pending.Written)).Bytes(McapFormat.Magic);
        Flush();
    }

    public void Dispose() => _zstd.Dispose();

    private Channel AddChannel(string topic, IMessage type)
    {
        if (!_schemaByType.TryGetValue(type.TypeName, out ushort schema))
        {
            _schemaByType[type.TypeName] = schema = (ushort)(_schemaByType.Count + 1);
            Define(_schemaRecords, new Records().Begin(McapOpcode.Schema)
                .Value(schema).Text(type.TypeName).Text("ros2msg").Text(SchemaText.Of(type)).End());
        }

        var channel = new Channel((ushort)(_channels.Count + 1));
        Records metadata = new Records().Text("offered_qos_profiles").Text("");
        Define(_channelRecords, new Records().Begin(McapOpcode.Channel)
            .Value(channel.Id).Value(schema).Text(topic).Text("cdr").Value((uint)metadata.Length).Bytes(metadata.Written).End());
        return _channels[(topic, type.TypeName)] = channel;
    }

    /// <summary>
    /// A definition goes before the first chunk that needs it, where it survives damage to that chunk, and into the summary.
    /// </summary>
    private void Define(Records summaryGroup, Records definition)
    {
        summaryGroup.Bytes(definition.Written);
        _pending.Bytes(definition.Written);
    }

    private void WriteChunk()
    {
        if (_chunk.Length == 0)
        {
            return;
        }

        Span<byte> compressed = _compressed.GetSpan(Compressor.GetCompressBound(_chunk.Written.Length));
        compressed = compressed[.._zstd.Wrap(_chunk.Written, compressed)];
        long chunkBegin = Position;
        _pending.Begin(McapOpcode.Chunk).Value(_chunkTimes.First).Value(_chunkTimes.Last)
            .Value(_chunk.Length).Value(Crc32.HashToUInt32(_chunk.Written))
            .Text(Compression).Value((long)compressed.Length).Bytes(compressed).End();

        long chunkEnd = Position;
        List<(ushort, long)> indexPositions = [];
        foreach (Channel channel in _channels.Values.Where(channel => channel.IndexInChunk.Count > 0))
        {
            indexPositions.Add((channel.Id, Position));
            ReadOnlySpan<byte> entries = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(channel.IndexInChunk));
            _pending.Begin(McapOpcode.MessageIndex).Value(channel.Id).Value(entries.Length).Bytes(entries).End();
            channel.IndexInChunk.Clear();
        }

        _chunkIndexRecords.Begin(McapOpcode.ChunkIndex).Value(_chunkTimes.First).Value(_chunkTimes.Last)
            .Value(chunkBegin).Value(chunkEnd - chunkBegin)
            .Map(indexPositions).Value(Position - chunkEnd).Text(Compression).Value((long)compressed.Length).Value(_chunk.Length).End();
        _fileTimes = (Math.Min(_fileTimes.First, _chunkTimes.First), Math.Max(_fileTimes.Last, _chunkTimes.Last));
        _chunkTimes = (long.MaxValue, 0);
        _chunkCount++;
        _chunk.Clear();
        Flush();
    }

    private void Flush()
    {
        _output.Write(_pending.Written);
        _flushedBytes += _pending.Length;
        _pending.Clear();
    }

    private sealed record Channel(ushort Id)
    {
        public long MessageCount { get; set; }

        public List<(long RecordNs, long Offset)> IndexInChunk { get; } = [];
    }

    /// <summary>Builds records in memory. A value takes as many bytes as its type has.</summary>
    private sealed class Records
    {
        private readonly ArrayBufferWriter<byte> _bytes = new();
        private int _contentBegin;

        public ReadOnlySpan<byte> Written => _bytes.WrittenSpan;

        public long Length => _bytes.WrittenCount;

        public Records Begin(McapOpcode opcode)
        {
            _contentBegin = _bytes.WrittenCount + McapFormat.RecordPrefixSize;
            return Value(opcode).Value(0L);
        }

        public Records End()
        {
            Span<byte> lengthField = MemoryMarshal.AsMemory(_bytes.WrittenMemory).Span[(_contentBegin - sizeof(long))..];
            BinaryPrimitives.WriteInt64LittleEndian(lengthField, Length - _contentBegin);
            return this;
        }

        public Records Value<T>(T value)
            where T : unmanaged => Bytes(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

        public Records Text(string text) => Value(Encoding.UTF8.GetByteCount(text)).Bytes(Encoding.UTF8.GetBytes(text));

        public Records Map(List<(ushort Channel, long Value)> entries)
        {
            Value(entries.Count * (sizeof(ushort) + sizeof(long)));
            entries.ForEach(entry => Value(entry.Channel).Value(entry.Value));
            return this;
        }

        public Records Bytes(ReadOnlySpan<byte> bytes)
        {
            _bytes.Write(bytes);
            return this;
        }

        public void Clear() => _bytes.ResetWrittenCount();
    }
}
