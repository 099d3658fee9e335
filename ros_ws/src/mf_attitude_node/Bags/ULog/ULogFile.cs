using System.Buffers.Binary;
using System.Text;
using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>
/// Reads a PX4 log (https://docs.px4.io/main/en/dev_log/ulog_file_format) as a bag, whose record times are the messages' stamps.
/// The format has no checksums, so a record counts as whole only if plausible ones follow it.
/// </summary>
internal sealed class ULogFile(Stream file, BagContext context) : BagFile(context)
{
    private const int FileHeaderBytes = 16;
    private const int FlagBytes = 40;

    // A record starts with its size and its kind, and a data record goes on with the number of its subscription.
    private const int HeaderBytes = 3;
    private const int DataHeaderBytes = 5;
    private const int SubscriptionHeaderBytes = 6;
    private const int LongestTopicName = 255;
    private const int SuccessorsChecked = 4;

    private readonly ByteReader _reader = new(file);
    private readonly CdrEncoder _encoder = new();
    private readonly ULogFormats _formats = new();
    private readonly Dictionary<int, Subscription> _subscriptions = [];
    private readonly long _length = file.Length;
    private BlockSurvey _survey = new();
    private long _blockBegin;
    private int _damagedPlaces;
    private bool _saidUndeclared;

    private enum Kind : byte
    {
        Subscription = (byte)'A',
        Flags = (byte)'B',
        Data = (byte)'D',
        Format = (byte)'F',
    }

    public static ReadOnlySpan<byte> Magic => [0x55, 0x4C, 0x6F, 0x67, 0x01, 0x12, 0x35];

    /// <summary>Bounded by the most that a ROS stamp holds.</summary>
    public static long ToNs(ulong microseconds) => 1000 * (long)Math.Min(microseconds, int.MaxValue * 1_000_000UL);

    public override void Survey()
    {
        if (_length < FileHeaderBytes)
        {
            throw new InvalidDataException("it is cut short within its header.");
        }

        long begin = FileHeaderBytes;
        foreach (long end in ReadAppendedOffsets().Append(_length))
        {
            SurveyPart(begin, end);
            begin = end;
        }
    }

    public override bool Load(Block block, IMessageSink sink)
    {
        try
        {
            _reader.Open(block.Begin, block.End);
            while (!_reader.AtEnd)
            {
                Translate(_reader.Read(SizeOf(_reader.Peek(HeaderBytes))), sink);
            }

            return true;
        }
        catch (EndOfStreamException error)
        {
            // The file has changed since the survey.
            return Salvage(block, _length, error);
        }
    }

    public override void Dispose()
    {
        _reader.Dispose();
        file.Dispose();
    }

    /// <summary>The size of the record that starts with these bytes, with its header.</summary>
    private static int SizeOf(ReadOnlySpan<byte> start) =>
        HeaderBytes + (start.Length < HeaderBytes ? 0 : BinaryPrimitives.ReadUInt16LittleEndian(start));

    private static Kind KindOf(ReadOnlySpan<byte> record) => (Kind)record[2];

    private static string TopicNameIn(ReadOnlySpan<byte> subscription) =>
        subscription.Length - SubscriptionHeaderBytes is > 0 and <= LongestTopicName
            ? Encoding.UTF8.GetString(subscription[SubscriptionHeaderBytes..])
            : "";

    /// <summary>Where records were added after the log had ended, as a crash dump is. The record before may be unfinished.</summary>
    private SortedSet<long> ReadAppendedOffsets()
    {
        ReadOnlySpan<byte> record = _reader.Open(FileHeaderBytes, _length).Peek(HeaderBytes + FlagBytes);
        if (record.Length < HeaderBytes + FlagBytes || KindOf(record) != Kind.Flags || SizeOf(record) < record.Length)
        {
            return [];
        }

        _reader.Read(HeaderBytes + sizeof(ulong));
        ulong incompatibleFlags = _reader.ReadUInt64();
        if (incompatibleFlags > 1)
        {
            throw new InvalidDataException($"it needs features of ULog that are unknown here (incompat_flags 0x{incompatibleFlags:X}).");
        }

        long[] offsets = [_reader.ReadSize(), _reader.ReadSize(), _reader.ReadSize()];
        return [.. offsets.Where(offset => incompatibleFlags == 1 && offset > FileHeaderBytes && offset < _length)];
    }

    private void SurveyPart(long begin, long end)
    {
        _reader.Open(begin, end);
        _blockBegin = begin;
        while (!_reader.AtEnd && _damagedPlaces < BagLimits.ULogDamagedPlaces)
        {
            if (PeekWholeRecord() is { IsEmpty: false } record)
            {
                SurveyRecord(record);
                _reader.Read(record.Length);
            }
            else
            {
                EndBlock();
                SkipDamage(end);
            }

            if (_reader.Position - _blockBegin >= LooseBlockBytes)
            {
                EndBlock();
            }
        }

        EndBlock();
    }

    private void EndBlock()
    {
        Context.Cancellation.ThrowIfCancellationRequested();
        if (_reader.Position > _blockBegin)
        {
            Blocks.Add(_survey.Describe(new(_blockBegin, _reader.Position, IsChunk: false), countMessages: true));
            _survey = new();
            _blockBegin = _reader.Position;
        }
    }

    /// <summary>Empty if the bytes at the reader's position are no whole record.</summary>
    private ReadOnlySpan<byte> PeekWholeRecord()
    {
        ReadOnlySpan<byte> start = _reader.Peek(DataHeaderBytes);
        if (!IsPlausible(start))
        {
            return [];
        }

        int size = SizeOf(start);

        // Other records rest on a definition, so it is not given up lightly.
        int successors = start.Length >= HeaderBytes && KindOf(start) is Kind.Format or Kind.Subscription ? 1 : SuccessorsChecked;
        return _reader.Peek(size).Length == size && RecordsFollow(size, successors) ? _reader.Peek(size) : [];
    }

    /// <summary>Noise looks like a header once in ten times, so only a data record of the right size settles it at once.</summary>
    private bool RecordsFollow(int offset, int count)
    {
        ReadOnlySpan<byte> bytes = _reader.Peek(offset + DataHeaderBytes);
        ReadOnlySpan<byte> start = bytes[Math.Min(offset, bytes.Length)..];
        bool isSettled = count == 1 || start.IsEmpty || SubscriptionOf(start) is not null;
        return IsPlausible(start) && (isSettled || RecordsFollow(offset + SizeOf(start), count - 1));
    }

    /// <summary>Kinds that are unknown must be passed over, and all so far are capital letters.</summary>
    private bool IsPlausible(ReadOnlySpan<byte> start) =>
        start.Length < HeaderBytes
        || (char.IsAsciiLetterUpper((char)KindOf(start)) && SubscriptionOf(start)?.Layout.Fits(SizeOf(start) - DataHeaderBytes) != false);

    /// <summary>Whether a record starts here that chance would hardly make.</summary>
    private bool IsAtCertainRecord()
    {
        ReadOnlySpan<byte> start = _reader.Peek(DataHeaderBytes);
        return start.Length == DataHeaderBytes && KindOf(start) switch
        {
            Kind.Data => SubscriptionOf(start) is not null && !PeekWholeRecord().IsEmpty,
            Kind.Subscription => SizeOf(start) < SubscriptionHeaderBytes + LongestTopicName && _formats.Has(TopicNameIn(PeekWholeRecord())),
            Kind.Format => char.IsAsciiLetterLower((char)start[HeaderBytes]) && PeekWholeRecord() is [.., (byte)';'],
            _ => false,
        };
    }

    private void SkipDamage(long end)
    {
        long begin = _reader.Position;
        ReadOnlySpan<byte> start = _reader.Peek(DataHeaderBytes);
        bool isUnfinished = IsPlausible(start) && begin + SizeOf(start) > end;
        do
        {
            _reader.Read(1);
            Context.Cancellation.ThrowIfCancellationRequested();
        }
        while (!_reader.AtEnd && !IsAtCertainRecord());

        _blockBegin = _reader.Position;
        if (!isUnfinished || !_reader.AtEnd)
        {
            ReportDamage(begin, $"the part from byte {begin} to byte {_reader.Position}", "its records do not fit the log's formats");
            if (++_damagedPlaces == BagLimits.ULogDamagedPlaces)
            {
                Context.Warn($"{Context.Path} is damaged in {_damagedPlaces} places, which is the limit. The rest is not read.");
            }
        }
        else if (end == _length)
        {
            ReportCutShort();
        }
    }

    private void SurveyRecord(ReadOnlySpan<byte> record)
    {
        switch (KindOf(record))
        {
            case Kind.Format:
                _formats.Declare(Encoding.UTF8.GetString(record[HeaderBytes..]));
                break;
            case Kind.Subscription when TopicNameIn(record) is { Length: > 0 } name:
                Subscribe(BinaryPrimitives.ReadUInt16LittleEndian(record[(HeaderBytes + 1)..]), name, instance: record[HeaderBytes]);
                break;
            case Kind.Data when SubscriptionOf(record) is null && !_saidUndeclared:
                _saidUndeclared = true;
                ReportDamage(_reader.Position, $"a topic that is first seen at byte {_reader.Position}", "it has no usable format");
                break;
            default:
                Translate(record, _survey);
                break;
        }
    }

    /// <summary>Of a topic with several instances, the first is the one that the autopilot itself starts with.</summary>
    private void Subscribe(int number, string name, int instance)
    {
        if (!_subscriptions.ContainsKey(number) && _formats.LayoutOf(name) is { } layout)
        {
            ULogTranslation[] translations = instance == 0 ? ULogTranslation.Of(name, layout) : [];
            _subscriptions[number] = new(layout, Array.ConvertAll(translations, translation =>
                (translation, Context.Catalog.GetOrAdd(translation.Topic, translation.Message.TypeName, "cdr"))));
        }
    }

    private Subscription? SubscriptionOf(ReadOnlySpan<byte> start) => start.Length >= DataHeaderBytes && KindOf(start) == Kind.Data
        ? _subscriptions.GetValueOrDefault(BinaryPrimitives.ReadUInt16LittleEndian(start[HeaderBytes..]))
        : null;

    private void Translate(ReadOnlySpan<byte> bytes, IMessageSink sink)
    {
        if (SubscriptionOf(bytes) is not { Outputs.Length: > 0 } subscription || !subscription.Layout.Fits(bytes.Length - DataHeaderBytes))
        {
            return;
        }

        var record = new ULogRecord(subscription.Layout, bytes[DataHeaderBytes..]);
        long recordNs = ToNs(record.Microseconds("timestamp"));
        foreach ((ULogTranslation translation, BagTopic topic) in subscription.Outputs)
        {
            if (translation.Fill(record) && sink.Offer(topic, recordNs, (ulong)bytes.Length))
            {
                sink.Add(topic, recordNs, _encoder.Encode(translation.Message));
            }
        }
    }

    private sealed record Subscription(ULogLayout Layout, (ULogTranslation Translation, BagTopic Topic)[] Outputs);
}
