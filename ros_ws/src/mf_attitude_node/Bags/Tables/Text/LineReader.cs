using System.Text;
using System.Text.Unicode;
using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>Reads a text file from its start, in lines of a bounded length. It does not own the file.</summary>
internal sealed class LineReader : IDisposable
{
    private readonly StreamReader _text;
    private char[] _buffer = new char[4096];
    private int _next;
    private int _end;
    private bool _followsReturn;

    public LineReader(Stream file, Encoding encoding)
    {
        file.Position = 0;
        int bufferSize = (int)Math.Clamp(file.Length, 128, 64 * 1024);
        _text = new(file, encoding, detectEncodingFromByteOrderMarks: true, bufferSize, leaveOpen: true);
    }

    /// <summary>That of the latest line, counted from 1.</summary>
    public long Number { get; private set; }

    /// <summary>Null if these first bytes are not those of a text.</summary>
    public static Encoding? EncodingOf(ReadOnlySpan<byte> start)
    {
        // Windows-1252 and Latin-1 agree on every character that a name or a unit is known by.
        ReadOnlySpan<byte> wholeCharacters = start[..(start.LastIndexOfAnyInRange<byte>(0, 0x7F) + 1)];
        Encoding narrow = Utf8.IsValid(wholeCharacters) ? Encoding.UTF8 : Encoding.Latin1;
        foreach (Encoding encoding in (Encoding[])[narrow, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32])
        {
            string text = encoding.GetString(start[..Math.Min(start.Length, 4096)]).TrimEnd('\0');
            bool hasFewControls = 20 * text.Count(c => c < ' ' && !char.IsWhiteSpace(c)) < text.Length;
            if (hasFewControls && (encoding == narrow || 2 * text.Count(char.IsAscii) > text.Length))
            {
                return encoding;
            }
        }

        return null;
    }

    /// <summary>The line is valid until the next call. It lacks its end, and the zeros that a power loss leaves.</summary>
    /// <exception cref="InputException">It is too long.</exception>
    public bool TryRead(out ReadOnlySpan<char> line)
    {
        if (_followsReturn && (_next < _end || Fill()) && _buffer[_next] == '\n')
        {
            _next++;
        }

        int length;
        do
        {
            length = _buffer.AsSpan(_next.._end).IndexOfAny('\r', '\n');
            if ((length < 0 ? _end - _next : length) > BagLimits.TableLineCharacters)
            {
                throw new InputException(
                    $"line {Number + 1} has more than {BagLimits.TableLineCharacters} characters, which is the limit.");
            }
        }
        while (length < 0 && Fill());

        bool hasEnd = length >= 0;
        length = hasEnd ? length : _end - _next;
        line = _buffer.AsSpan(_next, length).Trim("\0\u001A\uFEFF ");
        _followsReturn = hasEnd && _buffer[_next + length] == '\r';
        _next += hasEnd ? length + 1 : length;
        Number++;
        return hasEnd || length > 0;
    }

    public void Dispose() => _text.Dispose();

    private bool Fill()
    {
        _buffer.AsSpan(_next.._end).CopyTo(_buffer);
        (_next, _end) = (0, _end - _next);
        if (_end == _buffer.Length)
        {
            Array.Resize(ref _buffer, 2 * _buffer.Length);
        }

        int count = _text.Read(_buffer.AsSpan(_end));
        _end += count;
        return count > 0;
    }
}
