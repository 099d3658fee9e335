namespace MfAttitude.Bags;

/// <summary>A stream that ends where a part of a file does. It keeps its own position, so several can share the file.</summary>
internal sealed class FileSlice(Stream file) : Stream
{
    private readonly long _fileLength = file.Length;
    private long _end;

    // A cache for the bzip2 decoder, which reads a byte at a time.
    private byte[]? _window;
    private long _windowBegin;
    private int _windowLength;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => _end;

    public override long Position { get; set; }

    public void Select(long begin, long end)
    {
        Position = begin;
        _end = Math.Min(end, _fileLength);
    }

    public override int Read(Span<byte> buffer)
    {
        if (Position >= _end)
        {
            return 0;
        }

        file.Position = Position;
        int count = file.Read(buffer[..(int)Math.Min(buffer.Length, _end - Position)]);
        Position += count;
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int ReadByte()
    {
        if (Position < _windowBegin || Position >= _windowBegin + _windowLength)
        {
            _windowBegin = Position;
            _windowLength = Read(_window ??= new byte[4096]);
            Position = _windowBegin;
        }

        return Position < _end && _windowLength > 0 ? _window![Position++ - _windowBegin] : -1;
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
