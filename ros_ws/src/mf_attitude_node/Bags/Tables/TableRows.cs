using System.Runtime.InteropServices;
using MfAttitude.Ros;
using nietras.SeparatedValues;

namespace MfAttitude.Bags;

/// <summary>One sensor's cells of one row: in SI if their unit is stated, and else as they stand.</summary>
internal readonly record struct TableReading(long StampNs, Quantity Quantity, double X, double Y, double Z, double W = 0)
{
    public double Size => Math.Sqrt((X * X) + (Y * Y) + (Z * Z));

    public bool Precedes(in TableReading other) => StampNs < other.StampNs || (StampNs == other.StampNs && Quantity < other.Quantity);
}

/// <summary>Streams the readings of one table.</summary>
internal sealed class TableRows(TableHead table, List<TableSensor> sensors, TableClock clock)
{
    private readonly (Quantity Quantity, Column[] Columns, double[] Scales)[] _sensors =
    [
        .. sensors.OrderBy(sensor => sensor.Quantity)
            .Select(sensor => (sensor.Quantity, sensor.Columns, Array.ConvertAll(sensor.Units, unit => unit?.InSi ?? 1))),
    ];

    private readonly bool _startsWithNumber = table.Rows.Take(10).All(row => Cell.IsNumber(row.Cells[0]));

    /// <summary>What to put before a message, to say which of a folder's tables it is about.</summary>
    public string Place { get; init; } = "";

    public TableHead Table => table;

    public List<TableSensor> Sensors => sensors;

    public TableClock Clock => clock;

    /// <summary>The readings of several tables by stamp, each table's in its own order.</summary>
    public static IEnumerable<TableReading> Merge(IEnumerable<IEnumerable<TableReading>> tables) => tables.Aggregate(Merge);

    /// <param name="warn">Is told if the last row is left out, as it may have been cut short.</param>
    /// <exception cref="InputException">Another row cannot be read.</exception>
    public IEnumerable<TableReading> Read(Action<string> warn)
    {
        using var lines = new LineReader(table.File, table.Encoding);
        using SepReader reader = table.Dialect.Options.From(new RowText(lines, table.Dialect, table.Rows[0].Line, table.Header));
        var stamps = new TableClock.Stamps(clock);
        List<TableReading> readings = [];
        string? fault = null;
        for (long count = 0; reader.MoveNext();)
        {
            if (LastFilled(reader.Current) == 0)
            {
                continue;
            }

            if (fault is not null)
            {
                throw new InputException($"{Place}{fault}. Mend or remove that line.");
            }

            readings.Clear();
            if ((ReadValues(reader.Current, readings) ?? Stamp(reader.Current, count++, stamps, readings)) is { } cause)
            {
                fault = $"line {reader.Current.LineNumberFrom} {cause}";
                continue;
            }

            foreach (TableReading reading in readings)
            {
                yield return reading;
            }
        }

        if (fault is not null)
        {
            warn($"{UserText.OneLine(table.Path)}: the last row is left out, as {fault}.");
        }
    }

    private static IEnumerable<TableReading> Merge(IEnumerable<TableReading> first, IEnumerable<TableReading> second)
    {
        using IEnumerator<TableReading> other = second.GetEnumerator();
        bool hasOther = other.MoveNext();
        foreach (TableReading reading in first)
        {
            for (; hasOther && other.Current.Precedes(reading); hasOther = other.MoveNext())
            {
                yield return other.Current;
            }

            yield return reading;
        }

        for (; hasOther; hasOther = other.MoveNext())
        {
            yield return other.Current;
        }
    }

    private static int LastFilled(SepReader.Row row)
    {
        int count = row.ColCount;
        while (count > 0 && Cell.Bare(row[count - 1].Span).IsEmpty)
        {
            count--;
        }

        return count;
    }

    private static string Misfit(ReadOnlySpan<char> cell, Column column, string wanted) =>
        $"has {UserText.Quote(cell.ToString())} for {UserText.Quote(column.Name)}, which is no {wanted}";

    /// <returns>What is wrong with the row, if anything.</returns>
    private string? ReadValues(SepReader.Row row, List<TableReading> readings)
    {
        if (table.FaultOfWidth(row.ColCount, LastFilled(row)) is { } fault)
        {
            return fault;
        }

        // A row of totals has numbers wherever they are needed.
        ReadOnlySpan<char> start = Cell.Bare(row[0].Span);
        if (_startsWithNumber && start is [char first, ..] && char.IsLetter(first) && !Cell.TryReadNumber(start, '.', out _))
        {
            return $"starts with {UserText.Quote(start.ToString())}, where the other rows have a number";
        }

        Span<double> values = stackalloc double[4];
        foreach ((Quantity quantity, Column[] columns, double[] scales) in _sensors)
        {
            bool hasValue = false;
            for (int i = 0; i < columns.Length; i++)
            {
                ReadOnlySpan<char> cell = Cell.Bare(row[columns[i].Index].Span);
                if (!Cell.TryReadNumber(cell, table.DecimalMarkOf(columns[i]), out double value))
                {
                    string mark = table.DecimalMarkOf(columns[i]) == ',' ? "comma" : "point";
                    return Misfit(cell, columns[i], $"plain number with a decimal {mark}");
                }

                values[i] = scales[i] * value;
                hasValue |= !double.IsNaN(value);
            }

            if (hasValue)
            {
                readings.Add(new(0, quantity, values[0], values[1], values[2], values[3]));
            }
        }

        return null;
    }

    private string? Stamp(SepReader.Row row, long count, TableClock.Stamps stamps, List<TableReading> readings)
    {
        if (readings.Count == 0)
        {
            return null;
        }

        decimal value = count;
        if (clock.Column is { } column)
        {
            ReadOnlySpan<char> cell = Cell.Bare(row[column.Index].Span);
            ReadOnlySpan<char> nanoseconds = clock.Nanoseconds is { } second ? Cell.Bare(row[second.Index].Span) : [];
            if (!clock.TryRead(cell, nanoseconds, table.DecimalMarkOf(column), out value))
            {
                return Misfit(cell, column, "time");
            }
        }

        if (stamps.Next(value) is not { } stampNs)
        {
            return $"has the time {value} {clock.Unit.Name}, which is beyond the year 2038";
        }

        foreach (ref TableReading reading in CollectionsMarshal.AsSpan(readings))
        {
            reading = reading with { StampNs = stampNs };
        }

        return null;
    }
}
