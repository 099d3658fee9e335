using System.Runtime.InteropServices;

namespace MfAttitude;

/// <summary>
/// A long list that lives in a stream, which it may share. One block is in memory, so it is fast when walked in either direction.
/// </summary>
internal sealed class Spool<T>(Stream stream)
    where T : unmanaged
{
    private const int BlockLength = 4096;

    private readonly T[] _block = new T[BlockLength];
    private readonly List<long> _offsets = [];
    private int _blockIndex;
    private bool _isChanged;

    public long Count { get; private set; }

    private Span<byte> Bytes => MemoryMarshal.AsBytes(_block.AsSpan());

    public T this[long index]
    {
        get => Find(index);
        set
        {
            Find(index) = value;
            _isChanged = true;
        }
    }

    public void Add(in T value) => this[Count++] = value;

    /// <summary>Keeps its room in the stream.</summary>
    public void Clear() => Count = 0;

    private ref T Find(long index)
    {
        if (index / BlockLength != _blockIndex)
        {
            Load((int)(index / BlockLength));
        }

        return ref _block[index % BlockLength];
    }

    private void Load(int blockIndex)
    {
        if (_isChanged)
        {
            if (_blockIndex == _offsets.Count)
            {
                _offsets.Add(stream.Length);
            }

            stream.Position = _offsets[_blockIndex];
            stream.Write(Bytes);
        }

        if (blockIndex < _offsets.Count)
        {
            stream.Position = _offsets[blockIndex];
            stream.ReadExactly(Bytes);
        }

        _blockIndex = blockIndex;
        _isChanged = false;
    }
}
