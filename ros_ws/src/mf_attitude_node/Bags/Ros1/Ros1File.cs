using System.Buffers.Binary;
using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>
/// Reads a ROS 1 bag of format 2.0 (http://wiki.ros.org/Bags/Format/2.0): by its index, or by walking its chunks if it has none.
/// </summary>
internal sealed class Ros1File(Stream file, BagContext context) : BagFile(context)
{
    private readonly ByteReader _reader = new(file);
    private readonly Dictionary<long, BagTopic> _topicByConnection = [];
    private readonly long _length = file.Length;

    private enum Opcode
    {
        Message = 2,
        BagHeader = 3,
        IndexData = 4,
        Chunk = 5,
        ChunkInfo = 6,
        Connection = 7,
    }

    public static ReadOnlySpan<byte> Magic => "#ROSBAG V2.0\n"u8;

    public override void Survey()
    {
        long position = Magic.Length;
        try
        {
            Record header = ReadRecordAt(position);
            if (TryReadIndex(header))
            {
                return;
            }

            // The recorder writes the index last, so a bag without one was not closed.
            ReportCutShort();
            for (position = header.End; position < _length;)
            {
                Context.Cancellation.ThrowIfCancellationRequested();
                Record record = ReadRecordAt(position);
                if (record.Opcode == Opcode.Chunk)
                {
                    SurveyBlock(new(position, record.IsOpenChunk ? long.MaxValue : record.End, IsChunk: true));
                }

                position = record.IsOpenChunk ? _length : record.End;
            }
        }
        catch (EndOfStreamException)
        {
            ReportCutShort();
        }
        catch (InvalidDataException error)
        {
            ReportDamage(position, $"the part from byte {position} to the end", error.Message);
        }
    }

    public override bool Load(Block block, IMessageSink sink)
    {
        try
        {
            Record chunk = ReadRecordAt(block.Begin);
            BagLimits.Check((ulong)chunk.Size, BagLimits.ChunkBytes, $"the chunk at byte {block.Begin}");
            long begin = _reader.Position;
            long end = chunk.IsOpenChunk ? _length : chunk.End;
            _reader.OpenChunk(begin, end, chunk.Compression ?? "?", chunk.IsOpenChunk ? BagLimits.ChunkBytes : chunk.Size);
            while (!_reader.AtEnd)
            {
                ReadRecordInChunk(sink);
            }

            if (!chunk.IsOpenChunk && _reader.Position - begin != chunk.Size)
            {
                throw new InvalidDataException("its size is not what its header says");
            }

            return true;
        }
        catch (Exception error) when (error is EndOfStreamException or InvalidDataException)
        {
            return Salvage(block, _length, error);
        }
    }

    public override void Dispose()
    {
        _reader.Dispose();
        file.Dispose();
    }

    private void ReadRecordInChunk(IMessageSink sink)
    {
        Record record = ReadRecord();
        if (record.Opcode == Opcode.Message)
        {
            Deliver(_reader, record.End, TopicOf(record.Connection), record.TimeNs, sink);
        }
        else if (record.Opcode == Opcode.Connection)
        {
            ReadConnection(record);
        }

        _reader.SkipTo(record.End);
    }

    private bool TryReadIndex(Record header)
    {
        if (header.Opcode != Opcode.BagHeader || header.Offset < header.End)
        {
            return false;
        }

        try
        {
            List<Block> chunks = [];
            List<(BagTopic Topic, uint Count)> counts = [];
            for (_reader.Open(header.Offset, _length); chunks.Count < header.Size;)
            {
                Record record = ReadRecord();
                if (record.Opcode == Opcode.Connection)
                {
                    ReadConnection(record);
                }
                else if (record.Opcode == Opcode.ChunkInfo)
                {
                    int first = counts.Count;
                    while (_reader.Position < record.End)
                    {
                        counts.Add((TopicOf(_reader.ReadUInt32()), _reader.ReadUInt32()));
                    }

                    BagTopic[] topics = [.. counts[first..].Select(entry => entry.Topic)];
                    chunks.Add(new(record.Offset, header.Offset, IsChunk: true) { FirstNs = record.TimeNs, Topics = topics });
                }

                _reader.SkipTo(record.End);
            }

            Blocks.AddRange(chunks.DistinctBy(chunk => chunk.Begin).OrderBy(chunk => chunk.Begin));
            counts.ForEach(entry => entry.Topic.MessageCount += entry.Count);
            return true;
        }
        catch (Exception error) when (error is EndOfStreamException or InvalidDataException)
        {
            return false;
        }
    }

    private BagTopic TopicOf(long connection) =>
        _topicByConnection.GetValueOrDefault(connection)
        ?? throw new InvalidDataException($"a message is on connection {connection}, which nothing defines");

    private void ReadConnection(Record record)
    {
        if (!_topicByConnection.ContainsKey(record.Connection))
        {
            _topicByConnection[record.Connection] = _topicByConnection.Count < 10 * BagLimits.Topics
                ? Context.Catalog.GetOrAdd(record.Topic ?? "", ReadFields(record.End).Type ?? "", "ros1")
                : throw new InputException($"it has more than {10 * BagLimits.Topics} connections, which is the limit.");
        }
    }

    private Record ReadRecordAt(long position)
    {
        _reader.Open(position, _length);
        return ReadRecord();
    }

    /// <summary>Reads a record's header, and stops where its data begin.</summary>
    private Record ReadRecord()
    {
        Record record = ReadFields(_reader.ReadUInt32() + _reader.Position);
        record.DataSize = _reader.ReadUInt32();
        record.End = _reader.Position + record.DataSize;
        return record.Opcode != 0 ? record : throw new InvalidDataException("a record has no opcode");
    }

    /// <summary>Each field is a length, then <c>name=value</c>.</summary>
    private Record ReadFields(long end)
    {
        Record record = default;
        while (_reader.Position < end)
        {
            uint size = _reader.ReadUInt32();
            long fieldEnd = _reader.Position + size;
            if (fieldEnd > end)
            {
                throw new InvalidDataException("a field runs past its record");
            }

            // The one long field is the message's definition, which is not needed.
            ReadOnlySpan<byte> field = size <= BagLimits.NameBytes ? _reader.Read((int)size) : [];
            if (field.IndexOf((byte)'=') is >= 0 and int split)
            {
                record.Set(field[..split], field[(split + 1)..]);
            }

            _reader.SkipTo(fieldEnd);
        }

        return record;
    }

    /// <summary>The fields that matter, of a record of any kind.</summary>
    private struct Record
    {
        public Opcode Opcode;
        public long Connection;
        public long TimeNs;

        /// <summary>Where the index is, or the chunk that this entry of it describes.</summary>
        public long Offset;

        /// <summary>A chunk's size once decompressed, or the bag's number of chunks.</summary>
        public long Size;
        public string? Topic;
        public string? Type;
        public string? Compression;
        public uint DataSize;
        public long End;

        /// <summary>The recorder fills in a chunk's sizes when it closes it. Until then the chunk runs to the end of the file.</summary>
        public readonly bool IsOpenChunk => Opcode == Opcode.Chunk && DataSize == 0 && Size == 0;

        public void Set(ReadOnlySpan<byte> name, ReadOnlySpan<byte> value)
        {
            if (name.SequenceEqual("op"u8) && value.Length == 1)
            {
                Opcode = (Opcode)value[0];
            }
            else if (name.SequenceEqual("conn"u8) && value.Length == 4)
            {
                Connection = BinaryPrimitives.ReadUInt32LittleEndian(value);
            }
            else if ((name.SequenceEqual("time"u8) || name.SequenceEqual("start_time"u8)) && value.Length == 8)
            {
                uint seconds = BinaryPrimitives.ReadUInt32LittleEndian(value);
                TimeNs = (seconds * 1_000_000_000L) + BinaryPrimitives.ReadUInt32LittleEndian(value[4..]);
            }
            else if ((name.SequenceEqual("index_pos"u8) || name.SequenceEqual("chunk_pos"u8)) && value.Length == 8)
            {
                Offset = Math.Max(BinaryPrimitives.ReadInt64LittleEndian(value), 0);
            }
            else if ((name.SequenceEqual("size"u8) || name.SequenceEqual("chunk_count"u8)) && value.Length == 4)
            {
                Size = BinaryPrimitives.ReadUInt32LittleEndian(value);
            }
            else
            {
                Topic = name.SequenceEqual("topic"u8) ? Text(value) : Topic;
                Type = name.SequenceEqual("type"u8) ? Text(value) : Type;
                Compression = name.SequenceEqual("compression"u8) ? Text(value) : Compression;
            }
        }

        private static string Text(ReadOnlySpan<byte> value) => System.Text.Encoding.UTF8.GetString(value);
    }
}
