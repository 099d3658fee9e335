using System.Runtime.InteropServices;
using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>Keeps a table's readings in blocks, so that its text is parsed only once. A long table's go to a temporary file.</summary>
internal sealed class ReadingSpool : IDisposable
{
    public const int BlockLength = 4096;

    private const int MostBlocksInMemory = 32;

    private readonly List<TableReading[]> _firstBlocks = [];
    private readonly List<TableReading> _block = [];
    private FileStream? _file;

    public long Count { get; private set; }

    /// <exception cref="InputException">The temporary folder cannot take it.</exception>
    public void Add(in TableReading reading)
    {
        Count++;
        _block.Add(reading);
        if (_block.Count == BlockLength)
        {
            EndBlock();
        }
    }

    /// <summary>Call after the last reading.</summary>
    public void EndBlock()
    {
        if (_firstBlocks.Count < MostBlocksInMemory)
        {
            _firstBlocks.Add([.. _block]);
        }
        else
        {
            WriteBlock();
        }

        _block.Clear();
    }

    /// <summary>The block that starts with this reading. It is valid until the next call.</summary>
    public ReadOnlySpan<TableReading> BlockAt(long first)
    {
        if (first / BlockLength < _firstBlocks.Count)
        {
            return _firstBlocks[(int)(first / BlockLength)];
        }

        CollectionsMarshal.SetCount(_block, (int)Math.Min(Count - first, BlockLength));
        Span<byte> bytes = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_block));
        _file!.Position = (first - (MostBlocksInMemory * BlockLength)) * (bytes.Length / _block.Count);
        _file.ReadExactly(bytes);
        return CollectionsMarshal.AsSpan(_block);
    }

    public void Dispose() => _file?.Dispose();

    private void WriteBlock()
    {
        try
        {
            _file ??= ScratchFolder.NamelessFile();
            _file.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_block)));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string folder = UserText.Quote(Path.GetTempPath());
            throw new InputException($"a long table needs about 150 bytes a row in {folder}, which TMPDIR sets: {error.Message}", error);
        }
    }
}
