namespace MfAttitude.Bags;

/// <summary>Reads an MCAP file: by its index where it has a sound one, and otherwise by walking its records.</summary>
internal sealed class McapFile(Stream file, BagContext context) : BagFile(context)
{
    private readonly ByteReader _walker = new(file);
    private readonly ByteReader _loader = new(file);
    private readonly Dictionary<ushort, string> _typeBySchema = [];
    private readonly Dictionary<ushort, BagTopic> _topicByChannel = [];
    private readonly long _length = file.Length;
    private ushort? _undefinedChannel;

    public override void Survey()
    {
        // Even an indexed file is walked between its chunks, as messages may lie there too.
        List<Block>? indexed = TryReadSummary();
        long position = McapFormat.Magic.Length;
        foreach (Block chunk in indexed ?? [])
        {
            Walk(position, chunk.Begin, countMessages: false);
            Blocks.Add(chunk);
            position = chunk.End;
        }

        Walk(position, _length, countMessages: indexed is null);
        if (!EndsWithMagic())
        {
            ReportCutShort();
        }
    }

    public override bool Load(Block block, IMessageSink sink)
    {
        try
        {
            _undefinedChannel = null;
            _loader.Open(block.Begin, block.End);
            if (block.IsChunk)
            {
                ReadChunk(sink);
            }
            else
            {
                ReadRecords(sink);
            }

            if (_undefinedChannel is ushort channel)
            {
                ReportDamage(~channel, $"channel {channel}", "it has messages, but no definition");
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
        _walker.Dispose();
        _loader.Dispose();
        file.Dispose();
    }

    private static (McapOpcode Opcode, long End) ReadRecordPrefix(ByteReader reader) =>
        ((McapOpcode)reader.ReadByte(), reader.ReadSize() + reader.Position);

    /// <summary>Lists the blocks in a part of the file that no index describes.</summary>
    private void Walk(long position, long limit, bool countMessages)
    {
        long looseBegin = position;
        void EndLooseBlock()
        {
            if (position > looseBegin)
            {
                SurveyBlock(new(looseBegin, position, IsChunk: false), countMessages);
            }

            looseBegin = position;
        }

        for (_walker.Open(position, limit); position < limit;)
        {
            Context.Cancellation.ThrowIfCancellationRequested();
            (McapOpcode opcode, long end) = position + McapFormat.RecordPrefixSize <= limit ? ReadRecordPrefix(_walker) : default;
            if (opcode == McapOpcode.Chunk || position - looseBegin >= LooseBlockBytes)
            {
                EndLooseBlock();
            }

            if (opcode == McapOpcode.Chunk)
            {
                SurveyBlock(new(position, end, IsChunk: true), countMessages);
                looseBegin = end;
            }

            if (opcode == McapOpcode.Invalid || end > limit)
            {
                if (EndsWithMagic())
                {
                    ReportDamage(position, $"the part from byte {position} to {limit}", "no whole record starts there");
                }

                break;
            }

            if (opcode is McapOpcode.DataEnd or McapOpcode.Footer)
            {
                break;
            }

            _walker.SkipTo(position = end);
        }

        EndLooseBlock();
    }

    private bool EndsWithMagic() =>
        _length >= (2 * McapFormat.Magic.Length) + McapFormat.FooterSize
        && _loader.Open(_length - McapFormat.Magic.Length, _length).Read(McapFormat.Magic.Length).SequenceEqual(McapFormat.Magic);

    private void ReadChunk(IMessageSink sink)
    {
        long chunkBegin = _loader.Position;
        _loader.Read(McapFormat.RecordPrefixSize + (2 * sizeof(ulong)));
        ulong size = _loader.ReadUInt64();
        uint crc = _loader.ReadUInt32();
        string compression = _loader.ReadName();
        long storedSize = _loader.ReadSize();
        BagLimits.Check(size, BagLimits.ChunkBytes, $"the chunk at byte {chunkBegin}");
        long begin = _loader.Position;
        _loader.OpenChunk(begin, begin + storedSize, compression, (long)size, computeCrc: crc != 0);
        ReadRecords(sink);
        if (_loader.Position - begin != (long)size || _loader.Crc != crc)
        {
            throw new InvalidDataException(_loader.Crc != crc ? "its checksum is wrong" : "its size is not what its header says");
        }
    }

    private void ReadRecords(IMessageSink sink)
    {
        while (!_loader.AtEnd)
        {
            (McapOpcode opcode, long end) = ReadRecordPrefix(_loader);
            if (opcode == McapOpcode.Message)
            {
                ReadMessage(end, sink);
            }
            else if (sink is BlockSurvey)
            {
                ReadDefinition(opcode);
            }

            _loader.SkipTo(opcode != McapOpcode.Invalid ? end : throw new InvalidDataException("a record has no opcode"));
        }
    }

    private void ReadMessage(long end, IMessageSink sink)
    {
        ushort channel = _loader.ReadUInt16();
        _loader.ReadUInt32(); // The sequence number.
        long recordNs = (long)_loader.ReadUInt64();
        _loader.ReadUInt64(); // The time of publishing.
        if (_topicByChannel.TryGetValue(channel, out BagTopic? topic))
        {
            Deliver(_loader, end, topic, recordNs, sink);
        }
        else
        {
            _undefinedChannel = channel;
        }
    }

    private void ReadDefinition(McapOpcode opcode)
    {
        if (opcode == McapOpcode.Schema)
        {
            _typeBySchema.TryAdd(_loader.ReadUInt16(), _loader.ReadName());
        }
        else if (opcode == McapOpcode.Channel)
        {
            ushort channel = _loader.ReadUInt16();
            ushort schema = _loader.ReadUInt16();
            string name = _loader.ReadName();
            string encoding = _loader.ReadName();
            if (!_topicByChannel.ContainsKey(channel))
            {
                string type = (schema == 0 ? "" : _typeBySchema.GetValueOrDefault(schema))
                    ?? throw new InvalidDataException($"{name} has a schema that nothing defines");
                _topicByChannel[channel] = Context.Catalog.GetOrAdd(name, type, encoding);
            }
        }
    }

    /// <summary>
    /// The chunks in the order of the file, or null unless the summary is sound and tells all that reading the file would.
    /// </summary>
    private List<Block>? TryReadSummary()
    {
        if (!EndsWithMagic())
        {
            return null;
        }

        long footer = _length - McapFormat.Magic.Length - McapFormat.FooterSize;
        _loader.Open(footer + McapFormat.RecordPrefixSize, _length);
        long begin = _loader.ReadSize();
        _loader.ReadSize(); // Where the summary's own offsets begin.
        uint crc = _loader.ReadUInt32();
        if (begin == 0 || begin >= footer)
        {
            return null;
        }

        try
        {
            long crcEnd = footer + McapFormat.FooterSize - sizeof(uint);
            _loader.Open(begin, crcEnd, computeCrc: crc != 0).SkipTo(crcEnd);
            return _loader.Crc == crc ? ReadSummary(begin, footer) : null;
        }
        catch (Exception error) when (error is EndOfStreamException or InvalidDataException or KeyNotFoundException)
        {
            return null;
        }
    }

    private List<Block>? ReadSummary(long begin, long end)
    {
        // The groups may come in any order, and each of these refers to those before it.
        List<Block> chunks = [];
        List<(BagTopic Topic, long Count)> counts = [];
        foreach (McapOpcode wanted in (McapOpcode[])[McapOpcode.Schema, McapOpcode.Channel, McapOpcode.Statistics, McapOpcode.ChunkIndex])
        {
            for (_loader.Open(begin, end); !_loader.AtEnd;)
            {
                (McapOpcode opcode, long recordEnd) = ReadRecordPrefix(_loader);
                switch (opcode == wanted ? opcode : McapOpcode.Invalid)
                {
                    case McapOpcode.Statistics:
                        _loader.Read(McapFormat.StatisticsPrefixSize);
                        counts = ReadChannelMap();
                        break;
                    case McapOpcode.ChunkIndex:
                        chunks.Add(ReadChunkIndex(begin));
                        break;
                    case McapOpcode.Schema or McapOpcode.Channel:
                        ReadDefinition(opcode);
                        break;
                }

                _loader.SkipTo(recordEnd);
            }
        }

        chunks.Sort((a, b) => a.Begin.CompareTo(b.Begin));
        if (counts.Count == 0 || chunks.Count == 0 || chunks.Skip(1).Where((chunk, before) => chunk.Begin < chunks[before].End).Any())
        {
            return null;
        }

        counts.ForEach(entry => entry.Topic.MessageCount += Math.Min(entry.Count, 1L << 40));
        return chunks;
    }

    private Block ReadChunkIndex(long dataEnd)
    {
        long firstNs = (long)_loader.ReadUInt64();
        _loader.ReadUInt64(); // The last record time.
        long begin = _loader.ReadSize();
        long length = _loader.ReadSize();
        BagTopic[] topics = [.. ReadChannelMap().Select(entry => entry.Topic)];
        long end = begin + length + _loader.ReadSize();
        return length > 0 && begin >= McapFormat.Magic.Length && end <= dataEnd
            ? new(begin, end, IsChunk: true) { FirstNs = firstNs, Topics = topics.Length > 0 ? topics : null }
            : throw new InvalidDataException("a chunk's index points outside the data");
    }

    private List<(BagTopic Topic, long Value)> ReadChannelMap()
    {
        List<(BagTopic, long)> entries = [];
        for (long end = _loader.ReadUInt32() + _loader.Position; _loader.Position < end;)
        {
            entries.Add((_topicByChannel[_loader.ReadUInt16()], _loader.ReadSize()));
        }

        return entries;
    }
}
