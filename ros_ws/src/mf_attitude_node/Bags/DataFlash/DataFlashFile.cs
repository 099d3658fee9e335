namespace MfAttitude.Bags;

/// <summary>
/// Reads an ArduPilot DataFlash log as a bag, whose record times are the messages' stamps.
/// The format has no checksums, so a record counts as whole only if the marks of another follow it, or the end.
/// </summary>
internal sealed class DataFlashFile(Stream file, BagContext context) : BagFile(context)
{
    private const byte DeclarationType = 0x80;
    private const int HeaderBytes = DataFlashFormat.HeaderBytes;

    private readonly ByteReader _reader = new(file);
    private readonly DataFlashMessages _messages = new(context.Catalog);
    private readonly (DataFlashFormat Format, long Position)?[] _declared = new (DataFlashFormat, long)?[256];
    private readonly long _length = file.Length;

    private static ReadOnlySpan<byte> Marks => [0xA3, 0x95];

    /// <summary>A log starts with its declarations. Any of them will do, as the first may be damaged.</summary>
    public static bool IsLog(ReadOnlySpan<byte> start)
    {
        ReadOnlySpan<byte> header = [.. Marks, DeclarationType];
        ReadOnlySpan<byte> record = start[Math.Max(start.IndexOf(header), 0)..];
        return start.StartsWith(header)
            || (record.StartsWith(header) && record.Length >= DataFlashFormat.DeclarationBytes && Declared(record) is not null);
    }

    public override void Survey()
    {
        _reader.Open(0, _length);
        while (!_reader.AtEnd)
        {
            Context.Cancellation.ThrowIfCancellationRequested();
            long begin = _reader.Position;
            var survey = new BlockSurvey();
            ReadRecords(begin + LooseBlockBytes, survey);
            Blocks.Add(survey.Describe(new(begin, _reader.Position, IsChunk: false), countMessages: true));
        }

        foreach (string note in _messages.Notes)
        {
            Context.Note(note);
        }
    }

    public override bool Load(Block block, IMessageSink sink)
    {
        _reader.Open(block.Begin, _length);
        ReadRecords(block.End, sink);
        return true;
    }

    public override void Dispose()
    {
        _reader.Dispose();
        file.Dispose();
    }

    private static DataFlashFormat? Declared(ReadOnlySpan<byte> record) =>
        DataFlashFormat.Declared(record[..DataFlashFormat.DeclarationBytes]);

    /// <summary>Whether these bytes, however few, are how a record starts.</summary>
    private static bool StartsRecord(ReadOnlySpan<byte> bytes) => Marks.StartsWith(bytes[..Math.Min(bytes.Length, Marks.Length)]);

    private void ReadRecords(long end, IMessageSink sink)
    {
        while (_reader.Position < end && !_reader.AtEnd)
        {
            ReadOnlySpan<byte> record = PeekWholeRecord();
            if (record.IsEmpty)
            {
                SkipDamage();
                continue;
            }

            if (record[2] == DeclarationType)
            {
                _declared[record[HeaderBytes]] ??= (Declared(record)!, _reader.Position);
            }
            else
            {
                _messages.Add(_declared[record[2]]!.Value.Format, record, sink);
            }

            _reader.Read(record.Length);
        }
    }

    /// <summary>That of the record at the reader's position, or 0 if there is none of a type declared before it.</summary>
    private int PeekSize() => _reader.Peek(HeaderBytes) switch
    {
        var start when !StartsRecord(start) => 0,
        [_, _, DeclarationType] => DataFlashFormat.DeclarationBytes,
        [_, _, byte type] => _declared[type] is var (format, position) && position < _reader.Position ? format.Size : 0,
        _ => HeaderBytes,
    };

    /// <summary>Empty if the bytes at the reader's position are no whole record. A declaration shows by itself that it is whole.</summary>
    private ReadOnlySpan<byte> PeekWholeRecord()
    {
        int size = PeekSize();
        ReadOnlySpan<byte> bytes = _reader.Peek(size + Marks.Length);
        if (size == 0 || bytes.Length < size)
        {
            return [];
        }

        bool isWhole = bytes[2] == DeclarationType ? Declared(bytes) is not null : StartsRecord(bytes[size..]);
        return isWhole ? bytes[..size] : [];
    }

    private void SkipDamage()
    {
        long begin = _reader.Position;
        bool isUnfinished = begin + PeekSize() > _length;
        do
        {
            Context.Cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<byte> ahead = _reader.Peek(256);
            int skipped = ahead[1..].IndexOf(Marks[0]);
            _reader.Read(skipped < 0 ? ahead.Length : skipped + 1);
        }
        while (!_reader.AtEnd && PeekWholeRecord().IsEmpty);

        if (isUnfinished && _reader.AtEnd)
        {
            ReportCutShort();
        }
        else
        {
            ReportDamage(begin, $"the part from byte {begin} to byte {_reader.Position}", "its records do not fit the log's formats");
        }
    }
}
