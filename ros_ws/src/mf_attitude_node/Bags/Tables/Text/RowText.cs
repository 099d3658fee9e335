using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>A table's text for the CSV parser. Each line that holds no row is left empty, so lines keep their numbers.</summary>
internal sealed class RowText(LineReader lines, Dialect dialect, long firstLine, string header) : TextReader
{
    private char[] _line = new char[256];
    private int _next;
    private int _end;

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        int length = 0;
        while (length < buffer.Length && (_next < _end || TakeLine()))
        {
            int count = Math.Min(buffer.Length - length, _end - _next);
            _line.AsSpan(_next, count).CopyTo(buffer[length..]);
            _next += count;
            length += count;
        }

        return length;
    }

    private bool TakeLine()
    {
        if (!lines.TryRead(out ReadOnlySpan<char> line))
        {
            return false;
        }

        bool isRow = lines.Number >= firstLine && !Dialect.IsComment(line) && !line.SequenceEqual(header);
        line = isRow ? dialect.Normalize(line) : [];
        if (line.Count('"') % 2 != 0)
        {
            // The parser would take every row up to the next quote for one cell.
            throw new InputException($"line {lines.Number} has a quote that is not closed.");
        }

        if (line.Length >= _line.Length)
        {
            _line = new char[2 * line.Length];
        }

        line.CopyTo(_line);
        _line[line.Length] = '\n';
        (_next, _end) = (0, line.Length + 1);
        return true;
    }
}
