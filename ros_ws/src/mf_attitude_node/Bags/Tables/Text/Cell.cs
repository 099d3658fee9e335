using System.Buffers;
using System.Globalization;
using csFastFloat;

namespace MfAttitude.Bags;

/// <summary>Reads the text of one cell. A number has no thousands separator, as "1,234" could then mean two things.</summary>
internal static class Cell
{
    private const int SecondsPerDay = 86_400;

    private static readonly string[] MarksOfNoValue = ["", "-", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"];
    private static readonly string[] DateFormats = ["yyyy-M-d", "yyyy/M/d", "yyyy.M.d"];
    private static readonly NumberFormatInfo DecimalComma = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = "." };
    private static readonly SearchValues<char> ClockCharacters = SearchValues.Create("0123456789:.,");
    private static readonly SearchValues<char> DateCharacters = SearchValues.Create("0123456789-/.");

    /// <summary>Spells in ASCII what other keyboards and word processors write otherwise.</summary>
    public static string Fold(string text) => System.Text.Ascii.IsValid(text) ? text : string.Concat(text.Select(c => c switch
    {
        >= '\uFF01' and <= '\uFF5E' => $"{(char)(c - 0xFF01 + '!')}",
        'µ' or 'μ' or 'Μ' => "u",
        '°' or 'º' or '˚' => "deg",
        'ω' or 'Ω' => "omega",
        '−' or '–' or '⁻' => "-",
        '¹' => "1",
        '²' => "2",
        _ => $"{c}",
    }));

    /// <summary>Without the blanks and quotes around it. The parser could take them off, but slowly.</summary>
    public static ReadOnlySpan<char> Bare(ReadOnlySpan<char> text) =>
        text is [> '"' and < '~', .., > '"' and < '~'] ? text : text.Trim().Trim('"').Trim();

    public static bool HasNoValue(string text) => MarksOfNoValue.Contains(text, StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether it is a number with either decimal mark.</summary>
    public static bool IsNumber(string text) =>
        text is [.., not ','] && TryReadNumber(text, text.Contains(',') ? ',' : '.', out double value) && !double.IsNaN(value);

    /// <summary>The decimal mark of most of these cells. Null if none has one.</summary>
    public static char? DecimalMarkOf(IEnumerable<string> cells)
    {
        string[] numbers = [.. cells.Where(cell => cell.AsSpan().ContainsAny('.', ',') && IsNumber(cell))];
        return numbers.Length == 0 ? null : 2 * numbers.Count(number => number.Contains(',')) > numbers.Length ? ',' : '.';
    }

    public static bool MayHaveThousandsMark(string text) => text.AsSpan().TrimStart('-') is [not '0', ..] and [.., '.' or ',', _, _, _];

    /// <summary>A cell that holds no value is NaN.</summary>
    public static bool TryReadNumber(ReadOnlySpan<char> text, char decimalMark, out double value)
    {
        value = double.NaN;
        if (text.IsEmpty)
        {
            return true;
        }

        if (char.IsAsciiDigit(text[^1])
            && FastDoubleParser.TryParseDouble(text, out int used, out value, NumberStyles.Float, decimalMark)
            && used == text.Length)
        {
            return true;
        }

        string folded = Fold(text.ToString());
        if (double.TryParse(folded, NumberStyles.Float, FormatOf(decimalMark), out value))
        {
            return true;
        }

        bool isInfinite = folded.TrimStart('-', '+').Equals("inf", StringComparison.OrdinalIgnoreCase);
        value = isInfinite ? double.PositiveInfinity : double.NaN;
        return isInfinite || HasNoValue(folded);
    }

    /// <summary>Keeps every digit, as a double would not of nanoseconds since 1970.</summary>
    public static bool TryReadExactly(ReadOnlySpan<char> text, char decimalMark, out decimal value)
    {
        NumberFormatInfo format = FormatOf(decimalMark);
        bool isNumber = decimal.TryParse(text, NumberStyles.Float, format, out value)
            || decimal.TryParse(Fold(text.ToString()), NumberStyles.Float, format, out value);
        return isNumber && Math.Abs(value) < 1e19m;
    }

    /// <summary>Reads ISO 8601 and its looser forms. Without a date that starts with its year, the seconds count from midnight.</summary>
    public static bool TryReadTime(ReadOnlySpan<char> text, out decimal seconds)
    {
        seconds = 0;
        int start = text[..Math.Max(text.IndexOf(':'), 0)].LastIndexOfAnyExceptInRange('0', '9') + 1;
        ReadOnlySpan<char> date = text[..start].TrimEnd("Tt _");
        int length = text[start..].IndexOfAnyExcept(ClockCharacters);
        int end = length < 0 ? text.Length : start + length;
        if (date.ContainsAnyExcept(DateCharacters)
            || !TryReadClock(text[start..end], out seconds)
            || OffsetSeconds(text[end..]) is not { } offset)
        {
            return false;
        }

        bool hasDate = DateOnly.TryParseExact(date, DateFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateOnly day);
        long days = hasDate ? day.DayNumber - DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber : 0;
        seconds += (days * SecondsPerDay) - offset;
        return true;
    }

    private static NumberFormatInfo FormatOf(char decimalMark) => decimalMark == ',' ? DecimalComma : NumberFormatInfo.InvariantInfo;

    /// <summary>Some loggers put a colon before the milliseconds.</summary>
    private static bool TryReadClock(ReadOnlySpan<char> text, out decimal seconds)
    {
        ReadOnlySpan<int> msPerPart = [3_600_000, 60_000, 1000, 1];
        char decimalMark = text.Contains(',') ? ',' : '.';
        int count = 0;
        seconds = 0;
        foreach (Range part in text.Split(':'))
        {
            if (count == msPerPart.Length || !TryReadExactly(text[part], decimalMark, out decimal value) || value >= 1000)
            {
                return false;
            }

            seconds += value * msPerPart[count++] * 0.001m;
        }

        return count >= 3;
    }

    private static int? OffsetSeconds(ReadOnlySpan<char> zone)
    {
        zone = zone.Trim();
        if (zone is "" or "Z" or "z" or "UTC")
        {
            return 0;
        }

        return zone[0] is '+' or '-' && TimeSpan.TryParseExact(zone[1..], [@"hh\:mm", "hhmm", "hh"], null, out TimeSpan offset)
            ? (zone[0] == '-' ? -1 : 1) * (int)offset.TotalSeconds
            : null;
    }
}
