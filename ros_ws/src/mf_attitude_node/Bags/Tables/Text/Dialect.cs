using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace MfAttitude.Bags;

/// <summary>How a table's lines are cut into cells.</summary>
/// <param name="Separator">A space stands for any run of blanks.</param>
internal sealed partial record Dialect(char Separator)
{
    /// <summary>The less likely a separator is to stand within a cell, the earlier it comes.</summary>
    public static IReadOnlyList<Dialect> All { get; } = [new('\t'), new(';'), new('|'), new(','), new(' ')];

    /// <summary>Where each value comes with its name, as in <c>ax:0.1,ay:0.2</c> for Arduino's plotter, these are the names.</summary>
    public string[] Labels { get; init; } = [];

    public SepReaderOptions Options => new(new Sep(Separator == ' ' ? '\t' : Separator))
    {
        HasHeader = false,
        DisableColCountCheck = true,
    };

    /// <summary>A row that starts with a spreadsheet's error, such as #REF!, is none.</summary>
    public static bool IsComment(ReadOnlySpan<char> line) =>
        line is ['%', ..] or ['/', '/', ..] or ['`', '`', '`', ..] || (line is ['#', ..] && !SpreadsheetError().IsMatch(line));

    public static string[] LabelsIn(string line) => [.. Label().Matches(line).Select(label => label.Groups["name"].Value)];

    /// <summary>The label of each cell, or nothing for a bare value, as a stamp before the rest may be.</summary>
    public string[] LabelsByCell(string line)
    {
        const string Mark = "\u0001";
        var labels = new Queue<string>(LabelsIn(line));
        string LabelOf(string cell)
        {
            string[] own = [.. Enumerable.Range(0, Math.Min(cell.AsSpan().Count(Mark), labels.Count)).Select(_ => labels.Dequeue())];
            return own is [string only] ? only : "";
        }

        return [.. Split(Label().Replace(line, Mark)).Select(LabelOf)];
    }

    /// <summary>The line as <see cref="Options"/> reads it. One with other labels keeps them, so it is never taken for a row.</summary>
    public ReadOnlySpan<char> Normalize(ReadOnlySpan<char> line)
    {
        if (Labels.Length > 0 && LabelsIn(line.ToString()).SequenceEqual(Labels))
        {
            line = Label().Replace(line.ToString(), "");
        }

        return Separator == ' ' ? WithTabs(line.Trim()) : line;
    }

    public string[] Split(string line)
    {
        ReadOnlySpan<char> text = Normalize(line.Count('"') % 2 == 0 ? line : line.Replace("\"", ""));
        using SepReader reader = (Options with { InitialBufferLength = 1024 }).FromText(text.ToString());
        return reader.MoveNext() ? Array.ConvertAll(reader.Current[..].ToStringsArray(), cell => Cell.Bare(cell).ToString()) : [];
    }

    /// <summary>A unit in brackets stays with the name before it.</summary>
    private static ReadOnlySpan<char> WithTabs(ReadOnlySpan<char> line)
    {
        char[] result = new char[line.Length];
        int length = 0;
        bool isInBrackets = false;
        bool isInQuotes = false;
        for (int i = 0; i < line.Length; i++)
        {
            char c = line[i];
            isInBrackets = c is '(' or '[' || (isInBrackets && c is not (')' or ']'));
            isInQuotes ^= c == '"';
            if (c is not (' ' or '\t') || isInBrackets || isInQuotes)
            {
                result[length++] = c;
            }
            else if (line[i + 1] is not (' ' or '\t' or '(' or '['))
            {
                result[length++] = '\t';
            }
        }

        return result.AsSpan(0, length);
    }

    [GeneratedRegex(@"(?<![\w.])(?<name>[A-Za-z][\w.\[\]()/^]{0,40}) ?[:=] *")]
    private static partial Regex Label();

    [GeneratedRegex("^#([A-Z/0]{3,8}[!?]|N/A)")]
    private static partial Regex SpreadsheetError();
}
