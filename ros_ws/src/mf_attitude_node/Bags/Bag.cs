using MfAttitude.Ros;
using ZstdSharp;

namespace MfAttitude.Bags;

/// <summary>A recording as MCAP, rosbag2's sqlite3, ROS 1, ULog, DataFlash or text tables, in a file or a folder.</summary>
internal sealed class Bag : IDisposable
{
    private readonly TopicCatalog _catalog = new();
    private readonly List<BagFile> _files = [];
    private readonly ScratchFolder _scratch = new();
    private readonly BagSource _source;
    private readonly Action<string> _warn;
    private readonly CancellationToken _cancellation;
    private Decompressor? _zstd;
    private byte[] _unpackedMessage = [];

    private Bag(BagSource source, Action<string> warn, CancellationToken cancellation)
    {
        _source = source;
        _warn = warn;
        _cancellation = cancellation;
    }

    public IReadOnlyList<BagTopic> Topics => _catalog.Topics;

    public IEnumerable<string> FilePaths => _files.SelectMany(file => file.Paths);

    /// <summary>Sentences on how it was read, which are no warnings.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>How far <see cref="Read"/> has come, from 0 to 1.</summary>
    public double Progress { get; private set; }

    private static ReadOnlySpan<byte> ZstdMagic => [0x28, 0xB5, 0x2F, 0xFD];

    /// <summary>Damage that leaves the rest readable goes to <paramref name="warn"/> as a sentence, now or while reading.</summary>
    /// <exception cref="InputException">It is no bag, or is past a limit.</exception>
    public static Bag Open(BagSource source, Action<string> warn, CancellationToken cancellation = default) =>
        new Bag(source, warn, cancellation).Add(BagFolder.FilesOf(source.Path, warn), OpenUnlessFolder);

    /// <summary>Opens the bytes of any one file but a database.</summary>
    public static Bag Open(Stream stream, BagSource source, Action<string> warn) =>
        new Bag(source, warn, default).Add([source.Path], _ => stream);

    /// <summary>The messages of the wanted topics: file after file, and in each by record time.</summary>
    public IEnumerable<BagMessage> Read()
    {
        var order = new RecordTimeOrder();
        double blockCount = _files.Sum(file => file.Blocks.Count);
        int blocksRead = 0;
        void OnBlock()
        {
            _cancellation.ThrowIfCancellationRequested();
            Progress = blocksRead++ / blockCount;
        }

        foreach (BagFile file in _files)
        {
            foreach (BagMessage message in order.Read(file, OnBlock))
            {
                // No CDR starts this way, so a bag that is compressed by message shows it without its metadata.
                bool isPacked = message.Topic.Format == WireFormat.Cdr && message.Bytes.AsSpan().StartsWith(ZstdMagic);
                yield return isPacked ? Unpack(message, file) : message;
            }
        }

        Progress = 1;
    }

    public void Dispose()
    {
        _files.ForEach(file => file.Dispose());
        _zstd?.Dispose();
        _scratch.Dispose();
    }

    /// <summary>A folder that is not resolved into files is one of tables.</summary>
    private static FileStream? OpenUnlessFolder(string path) => Directory.Exists(path) ? null : BagFile.OpenRead(path);

    private Bag Add(List<string> paths, Func<string, Stream?> open)
    {
        try
        {
            List<string> unreadable = [];
            foreach (string path in paths)
            {
                BagFile? file = null;
                try
                {
                    var context = new BagContext(path, _catalog, _warn, Notes.Add, _cancellation);
                    file = open(path) is { } stream
                        ? Recognize(stream, path, context, mayBeTable: paths.Count == 1)
                        : new TableFile(null, _source.Columns, _source.RateHz, context);
                    _files.Add(file);
                    InputException.ThrowUnless(
                        file is TableFile || _source is { Columns: null, RateHz: null },
                        "it is no table, so it takes no --columns or --rate.");
                    file.Survey();
                }
                catch (InvalidDataException error)
                {
                    // A power loss leaves the last file of a split bag empty, or without its header.
                    unreadable.Add($"{path}: {error.Message}");
                    _files.Remove(file!);
                    file?.Dispose();
                }
                catch (InputException error)
                {
                    throw new InputException($"{path}: {error.Message}", error);
                }
            }

            if (_files.Count == 0)
            {
                throw new InputException(unreadable[0]);
            }

            unreadable.ForEach(cause => _warn($"{cause} The other files are used."));
            return this;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>A file is known by its first bytes, whatever its name.</summary>
    private BagFile Recognize(Stream stream, string path, BagContext context, bool mayBeTable)
    {
        ReadOnlySpan<byte> start = BagFile.StartOf(stream);
        if (start.StartsWith(McapFormat.Magic))
        {
            return new McapFile(stream, context);
        }

        if (start.StartsWith(Ros1File.Magic))
        {
            return new Ros1File(stream, context);
        }

        if (start.StartsWith(ULogFile.Magic))
        {
            return new ULogFile(stream, context);
        }

        bool isKnownOtherwise = start.StartsWith(SqliteFile.Magic) || start.StartsWith(ZstdMagic) || start.StartsWith("#ROS"u8) || start.StartsWith("ULogEnc"u8);
        if (!isKnownOtherwise && DataFlashFile.IsLog(start))
        {
            return new DataFlashFile(stream, context);
        }

        if (!isKnownOtherwise && mayBeTable && LineReader.EncodingOf(start) is { } encoding)
        {
            return new TableFile((stream, encoding), _source.Columns, _source.RateHz, context);
        }

        using (stream)
        {
            if (start.StartsWith(SqliteFile.Magic))
            {
                return new SqliteFile(path, _scratch.Copy, context);
            }

            if (start.StartsWith(ZstdMagic) && path == context.Path)
            {
                string unpacked = _scratch.Unpack(stream, context);
                return Recognize(BagFile.OpenRead(unpacked), unpacked, context, mayBeTable);
            }

            throw new InvalidDataException(
                !stream.CanSeek ? "it is a pipe, and a bag has to be a file."
                : start.IsEmpty ? "it is empty."
                : start.StartsWith("#ROS"u8) ? "it is a ROS 1 bag older than format 2.0, which `rosbag fix` converts."
                : start.StartsWith("ULogEnc"u8) ? "it is an encrypted PX4 log. Decrypt it with PX4's decrypt_ulog.py."
                : start.StartsWith("PK"u8) ? "it is not a bag, but a zip archive or a workbook. Unpack it, or save it as CSV."
                : "it is not a bag: neither MCAP, nor sqlite3, nor ROS 1, nor ULog, nor DataFlash, nor a text table.");
        }
    }

    /// <summary>A message that does not unpack is left as it is, for the decoder to count as malformed.</summary>
    private BagMessage Unpack(BagMessage message, BagFile file)
    {
        try
        {
            ulong size = Decompressor.GetDecompressedSize(message.Bytes);
            if (size > (ulong)_unpackedMessage.Length)
            {
                BagLimits.Check(size, BagLimits.MessageBytes, $"{file.Context.Path}: a message on {UserText.Quote(message.Topic.Name)}");
                _unpackedMessage = new byte[size];
            }

            _zstd ??= new();
            int length = _zstd.Unwrap(message.Bytes.AsSpan(), _unpackedMessage.AsSpan());
            return message with { Bytes = new(_unpackedMessage, 0, length) };
        }
        catch (ZstdException)
        {
            return message;
        }
    }
}
