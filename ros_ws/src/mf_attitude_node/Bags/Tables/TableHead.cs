using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>A row among a table's first, by which its columns are judged.</summary>
internal sealed record SampleRow(long Line, string[] Cells);

/// <summary>What a table's first lines show: its dialect, its header, and where its rows begin. It does not own the file.</summary>
internal sealed partial class TableHead
{
    private const int SampleRows = 500;
    private const int RowsThatShowDialect = 20;

    /// <summary>No sensor has fewer columns.</summary>
    private const int FewestColumns = 3;

    private readonly List<string> _lines;
    private readonly char[] _decimalMarks;

    /// <param name="file">The table.</param>
    /// <param name="encoding">Its encoding.</param>
    /// <param name="path">Its name, which may say what sensor it is of.</param>
    /// <param name="columnList">Names that replace the header's, or null.</param>
    /// <exception cref="InputException">It is past a limit.</exception>
    public TableHead(Stream file, Encoding encoding, string path, string? columnList)
    {
        (File, Encoding, Path) = (file, encoding, path);
        _lines = ReadLines();
        Dialect = DialectOf([.. _lines.Where(line => line.Length > 0 && !Dialect.IsComment(line)).TakeLast(RowsThatShowDialect)]);
        string context = System.IO.Path.GetFileNameWithoutExtension(path);
        (int headerAt, Dialect headerDialect) = Dialect.Labels.Length > 0 ? (-1, Dialect) : FindHeader();
        Rows = FindRows(headerAt);
        Header = headerAt < 0 ? "" : _lines[headerAt];
        HeaderLine = headerAt + 1;
        Columns = columnList is not null ? ColumnList.Read(columnList, context)
            : headerAt >= 0 ? ReadHeader(headerAt, headerDialect, context)
            : ReadLabels(context);
        IsNamedByUser = columnList is not null;
        Width = IsNamedByUser || headerAt < 0 ? UsualWidth(Rows) : Columns.Length;
        _decimalMarks = FindDecimalMarks();
    }

    public Stream File { get; }

    public Encoding Encoding { get; }

    public string Path { get; }

    public Dialect Dialect { get; }

    /// <summary>The line of names, or empty if there is none.</summary>
    public string Header { get; }

    public long HeaderLine { get; }

    public bool IsNamedByUser { get; }

    public Column[] Columns { get; }

    /// <summary>How many cells a row has, but for empty ones at its end.</summary>
    public int Width { get; }

    /// <summary>Empty if the text is no table.</summary>
    public List<SampleRow> Rows { get; }

    /// <summary>The one rate in hertz that the lines above the rows state, if they do.</summary>
    public double? StatedRateHz => _lines.Take((int)Rows[0].Line - 1)
        .Where(line => line.Contains("hz", StringComparison.OrdinalIgnoreCase))
        .SelectMany(line => StatedRate().Matches(line))
        .Select(rate => double.Parse(rate.Groups["number"].Value.Replace(',', '.'), CultureInfo.InvariantCulture)
            * (rate.Groups["kilo"].Success ? 1000 : 1))
        .Distinct()
        .ToList() is [>= BagLimits.SlowestTableHz and <= BagLimits.FastestTableHz and var only] ? only : null;

    /// <summary>What is wrong with a row of so many cells, and so many up to the last with text. Null if nothing is.</summary>
    public string? FaultOfWidth(int cells, int lastFilled) => cells >= Width && lastFilled <= Width ? null
        : $"has {Plural.Of(cells, "cell")}, and {(IsNamedByUser || Header.Length == 0 ? "the other rows have" : "the header has")} {Width}";

    /// <exception cref="InputException">Rows do not fit the names, which makes every name doubtful.</exception>
    public void CheckWidths()
    {
        string? FaultOf(SampleRow row) => FaultOfWidth(row.Cells.Length, Array.FindLastIndex(row.Cells, cell => cell.Length > 0) + 1);
        if (Rows.Find(row => FaultOf(row) is not null) is { } misfit)
        {
            throw new InputException($"line {misfit.Line} {FaultOf(misfit)}, so it is not known which value is which. "
                + $"Mend that line, or if all rows are so, name their columns, as in --columns '{ColumnList.Example}'");
        }

        InputException.ThrowUnless(Columns.Length <= Width, $"{Columns.Length} columns are named, and line {Rows[0].Line} has {Width}.");
    }

    public char DecimalMarkOf(Column column) => column.Index < Width ? _decimalMarks[column.Index] : '.';

    /// <summary>NaN for no value, and infinite for text that is no number.</summary>
    public double NumberIn(SampleRow row, Column column) =>
        Cell.TryReadNumber(row.Cells.ElementAtOrDefault(column.Index), DecimalMarkOf(column), out double value)
            ? value
            : double.PositiveInfinity;

    private static bool IsMostlyDigits(string line) => line.Count(char.IsAsciiDigit) > Math.Max(line.Count(char.IsLetter), FewestColumns);

    private static int CellCountOf(string line) =>
        Dialect.All.FirstOrDefault(dialect => line.Count(dialect.Separator) >= FewestColumns)?.Split(line).Length ?? 1;

    private static int UsualWidth(IEnumerable<SampleRow> rows) =>
        rows.CountBy(row => row.Cells.Length).DefaultIfEmpty().MaxBy(width => width.Value).Key;

    private static Dialect DialectOf(string[] lastLines)
    {
        // The very last line may be cut short.
        string[] labels = Dialect.LabelsIn(lastLines.ElementAtOrDefault(lastLines.Length - 2) ?? "");
        int NumbersBy(Dialect dialect) =>
            lastLines.Where(line => line.Contains(dialect.Separator)).Sum(line => dialect.Split(line).Count(Cell.IsNumber));
        return Dialect.All.Select(dialect => dialect with { Labels = labels.Length >= FewestColumns ? labels : [] }).MaxBy(NumbersBy)!;
    }

    /// <summary>A header may be a comment, and may then stand in quotes as a whole.</summary>
    private static string[] NamesIn(string line, Dialect dialect)
    {
        string text = line.TrimStart('#', '%', ' ');
        text = text.StartsWith("//", StringComparison.Ordinal) ? text[2..] : text;
        string[] names = dialect.Split(text);
        names = names is [string only] ? dialect.Split(only.Replace("\"", "")) : names;

        // Names of several words stand further apart than their words do.
        string[] spacedOut = dialect.Separator == ' '
            ? text.Split("  ", StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            : [];
        return spacedOut.Length > 0 && AxisCountOf(spacedOut) >= Math.Max(AxisCountOf(names), FewestColumns) ? spacedOut : names;
    }

    private static int AxisCountOf(string[] names) => names.Count(name => ColumnNames.Read(0, name).Quantity > Quantity.Counter);

    private List<string> ReadLines()
    {
        using var reader = new LineReader(File, Encoding);
        List<string> lines = [];
        int rows = 0;
        int characters = 0;
        while (rows < SampleRows && lines.Count < BagLimits.TableHeadLines && characters < BagLimits.TableHeadCharacters
            && reader.TryRead(out ReadOnlySpan<char> text))
        {
            string line = text.ToString();
            if (line.Length > BagLimits.TableColumns && CellCountOf(line) > BagLimits.TableColumns)
            {
                throw new InputException($"line {reader.Number} has more than {BagLimits.TableColumns} columns, which is the limit.");
            }

            lines.Add(line);
            rows += IsMostlyDigits(line) && !Dialect.IsComment(line) ? 1 : 0;
            characters += line.Length;
        }

        return lines;
    }

    /// <summary>A spreadsheet may convert only some columns. So each has the mark that it shows beyond doubt, or the table's.</summary>
    private char[] FindDecimalMarks()
    {
        char usual = Cell.DecimalMarkOf(Rows.SelectMany(row => row.Cells)) ?? '.';
        ILookup<int, string> telling = Rows.SelectMany(row => row.Cells.Index())
            .Where(cell => !Cell.MayHaveThousandsMark(cell.Item))
            .ToLookup(cell => cell.Index, cell => cell.Item);
        return [.. Enumerable.Range(0, Width).Select(index => Cell.DecimalMarkOf(telling[index]) ?? usual)];
    }

    /// <summary>The line with the most names of axes, of which there must be three. Its index is −1 if there is none.</summary>
    private (int Index, Dialect Dialect) FindHeader()
    {
        (int Index, Dialect Dialect) best = (-1, Dialect);
        int mostAxes = FewestColumns - 1;
        Dialect[] dialects = [.. Dialect.All.OrderBy(each => each.Separator != Dialect.Separator)];
        foreach ((int index, string line) in _lines.Index().Where(line => !IsMostlyDigits(line.Item)))
        {
            foreach (Dialect dialect in dialects.Where(each => line.Contains(each.Separator)))
            {
                string[] names = NamesIn(line, dialect);
                int axes = names.Length <= mostAxes ? 0 : AxisCountOf(names);
                bool isCutWithinNames = dialect.Separator == ' ' && best.Index == index;
                (best, mostAxes) = axes > mostAxes && !isCutWithinNames ? ((index, dialect), axes) : (best, mostAxes);
            }
        }

        return best;
    }

    /// <summary>Below a header, the first line with a number starts the rows. Without one, the first that is like the rest does.</summary>
    private List<SampleRow> FindRows(int headerAt)
    {
        List<SampleRow> rows =
        [
            .. _lines.Index().Skip(headerAt + 1)
                .Where(line => !Dialect.IsComment(line.Item) && (headerAt < 0 || line.Item != _lines[headerAt]))
                .Select(line => new SampleRow(line.Index + 1, Dialect.Split(line.Item)))
                .Where(row => row.Cells.Any(cell => cell.Length > 0)),
        ];
        static bool HasNumber(SampleRow row) => row.Cells.Any(Cell.IsNumber);
        static bool IsFull(SampleRow row) => HasNumber(row) && row.Cells.Count(cell => cell.Any(char.IsAsciiDigit)) >= FewestColumns;
        int width = UsualWidth(rows.Where(IsFull));
        rows = [.. rows.SkipWhile(row => headerAt < 0 ? !IsFull(row) || row.Cells.Length != width : !HasNumber(row))];

        // The last may be the file's, and cut short.
        return rows.Count > 2 ? rows[..^1] : rows;
    }

    private bool HasLabels(string line) => Dialect.LabelsIn(line).SequenceEqual(Dialect.Labels);

    private Column[] ReadLabels(string fileName) =>
        Dialect.Labels.Length > 0 && Rows.Select(row => _lines[(int)row.Line - 1]).FirstOrDefault(HasLabels) is { } labelled
            ? [.. Dialect.LabelsByCell(labelled).Select((label, index) => ColumnNames.Read(index, label, fileName))]
            : [];

    /// <summary>The line above may hold a heading for each run of columns, and the line below their units.</summary>
    private Column[] ReadHeader(int headerAt, Dialect dialect, string fileName)
    {
        string[] names = NamesIn(Header, dialect);
        string[] headings = headerAt > 0 ? NamesIn(_lines[headerAt - 1], dialect) : [];
        string[] units = Rows.Count > 0 && Rows[0].Line > HeaderLine + 1 ? NamesIn(_lines[headerAt + 1], dialect) : [];
        int width = Array.FindLastIndex(names, name => name.Length > 0) + 1;
        var columns = new Column[width];
        string context = fileName;
        for (int i = 0; i < width; i++)
        {
            if (headings.Length >= FewestColumns && headings.ElementAtOrDefault(i) is { Length: > 0 } heading)
            {
                context = ColumnNames.SensorIn(heading) == Quantity.None ? fileName : heading;
            }

            columns[i] = ColumnNames.Read(i, names[i], context);
            string below = units.Length >= width && units[i] != names[i] ? units[i] : "";
            below = below is ['(' or '[', .. var inner, ')' or ']'] ? inner : below;
            if (columns[i].UnitText.Length == 0 && below.Length > 0)
            {
                columns[i] = ColumnNames.Read(i, $"{names[i]} [{below}]", context);
            }
        }

        return columns;
    }

    [GeneratedRegex(
        @"(?<!(acc|mag|baro|gps|gnss)[a-z]{0,12}[ _]?)(sampl[a-z]{1,3}|update|output|data)[ _]?(rate|freq[a-z]{0,5})[^0-9]{1,10}"
        + @"(?<number>[0-9]{1,7}([.,][0-9]{1,9})?) ?(?<kilo>k)?",
        RegexOptions.IgnoreCase)]
    private static partial Regex StatedRate();
}
