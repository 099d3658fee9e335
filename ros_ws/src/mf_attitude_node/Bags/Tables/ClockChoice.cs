using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>Finds what gives a table its time, and in which unit, by its first rows.</summary>
internal sealed class ClockChoice
{
    /// <summary>The steps that show a unit. One between them, as 1 or 500, fits two units, or may be a count.</summary>
    private static readonly (Unit Unit, double Least, double Most)[] TellingSteps =
        [(Unit.Second, 5e-5, 0.5), (Unit.Millisecond, 1.5, 125), (Unit.Microsecond, 800, 125e3), (Unit.Nanosecond, 8e5, 5e8)];

    private readonly TableHead _table;
    private readonly List<TableSensor> _sensors;
    private readonly TableClock? _ofGyro;
    private readonly SampleRow[] _rowsWithReadings;
    private readonly List<string> _objections = [];

    private ClockChoice(TableHead table, List<TableSensor> sensors, TableClock? ofGyro)
    {
        (_table, _sensors, _ofGyro) = (table, sensors, ofGyro);
        _rowsWithReadings = [.. table.Rows.Where(row => sensors.Exists(sensor => !double.IsNaN(sensor.SizeIn(row))))];
    }

    /// <param name="table">The table.</param>
    /// <param name="sensors">Those of its sensors that are used.</param>
    /// <param name="rateHz">A rate that overrules any column of times.</param>
    /// <param name="ofGyro">The clock of the gyro's table, whose unit holds for a column of the same name in another.</param>
    /// <exception cref="InputException">Nothing gives the time beyond doubt.</exception>
    public static TableClock Of(TableHead table, List<TableSensor> sensors, double? rateHz, TableClock? ofGyro)
    {
        var choice = new ClockChoice(table, sensors, ofGyro);
        return rateHz is { } given ? choice.ByRate(given, "as --rate says")
            : choice.ByTime() ?? choice.ByRate(table.StatedRateHz ?? throw choice.Refusal(), "as the lines above the rows say");
    }

    private static string Quote(Column column) => UserText.Quote(column.Name);

    private static double[] StepsOf(List<decimal> values) => [.. values.Zip(values.Skip(1), (before, after) => (double)(after - before))];

    private InputException Refusal() => new(_objections.Count > 0
        ? _objections[0]
        : $"no column gives the time of the rows from line {_table.Rows[0].Line}. Add --rate HZ if they are evenly spaced, "
            + $"or name the time as t in {SensorChoice.OptionFor(_table, _sensors)}");

    private TableClock ByRate(double rateHz, string source)
    {
        var rows = new TableClock(null, new("sample", 1 / rateHz), 1, $"the rows are taken as evenly spaced at {rateHz} Hz, {source}");
        foreach (Column column in _table.Columns.Where(column => column.Quantity == Quantity.Counter))
        {
            TableClock counter = rows with { Column = column, Description = $"{Quote(column)} counts samples at {rateHz} Hz, {source}" };
            if (ValuesOf(counter) is { } values && 2 * StepsOf(values).Count(step => step == 1) > values.Count)
            {
                return counter;
            }
        }

        return rows;
    }

    private TableClock? ByTime()
    {
        Column[] times = [.. _table.Columns.Where(column => column.Quantity == Quantity.Time)];
        Column? fraction = Array.Find(times, column => Unit.Of(Quantity.Time, column.UnitText) == Unit.Nanosecond
            && _rowsWithReadings.All(row => _table.NumberIn(row, column) is >= 0 and < 1e9)
            && times.Any(whole => IsWholeSeconds(whole, column)));
        IEnumerable<Column> bestFirst = times.Where(column => column != fraction).OrderBy(column => column.Rank);
        foreach (IGrouping<int, Column> equals in bestFirst.GroupBy(column => column.Rank))
        {
            List<TableClock> clocks =
            [
                .. equals.OrderBy(column => column.Name, StringComparer.OrdinalIgnoreCase)
                    .Select(column => ByColumn(column, fraction is not null && IsWholeSeconds(column, fraction) ? fraction : null))
                    .OfType<TableClock>(),
            ];
            if (clocks.Find(other => Math.Abs((other.StepSeconds / clocks[0].StepSeconds) - 1) > 0.01) is { } rival)
            {
                Column first = clocks[0].Column!;
                throw new InputException($"line {_table.HeaderLine} names two times that differ, {Quote(first)} and "
                    + $"{Quote(rival.Column!)}. If the first holds for all, add {SensorChoice.OptionFor(_table, _sensors, first)}");
            }

            if (clocks.Count > 0)
            {
                return clocks[0];
            }
        }

        return null;
    }

    private bool IsWholeSeconds(Column column, Column beside) => Math.Abs(column.Index - beside.Index) == 1
        && Unit.Of(Quantity.Time, column.UnitText) == Unit.Second
        && _rowsWithReadings.All(row => double.IsInteger(_table.NumberIn(row, column)));

    private TableClock? ByColumn(Column column, Column? nanoseconds)
    {
        bool isText = _rowsWithReadings.Take(1).Any(row => row.Cells[column.Index].Contains(':'));
        var clock = new TableClock(column, Unit.Second, 0, "") { IsText = isText, Nanoseconds = nanoseconds };
        if (ValuesOf(clock) is not { } values)
        {
            return null;
        }

        // Stamps may come in bursts, so this is a mean, but without gaps and wraps.
        double[] steps = StepsOf(values);
        double[] forward = [.. steps.Where(step => step >= 0).Order()];
        double usual = forward.Take((int)Math.Ceiling(0.95 * forward.Length)).DefaultIfEmpty().Average();
        if (2 * steps.Count(step => step > 0) < steps.Length)
        {
            _objections.Add($"{Quote(column)} does not advance from most rows to the next, from line {_table.Rows[0].Line} on, "
                + "as when it has too few digits. Add --rate HZ if the rows are evenly spaced and in order.");
            return null;
        }

        if (isText)
        {
            bool hasDate = values.Exists(seconds => seconds > 1e8m);
            string kind = hasDate ? "a date and time, in UTC unless it has an offset" : "the time of day";
            return clock with { Step = usual, Description = $"{Quote(column)} is {kind}" };
        }

        if (UnitOf(column, (double)values.FirstOrDefault(), usual) is not var (unit, reason))
        {
            string option = SensorChoice.OptionFor(_table, _sensors, column with { UnitText = "ms" });
            _objections.Add($"the unit of {Quote(column)} is in doubt, as it rises by {usual:G3} a row from line {_table.Rows[0].Line} on. "
                + $"Add --rate HZ if it counts samples, or state s, ms, us or ns, as in {option}");
            return null;
        }

        string names = nanoseconds is null ? Quote(column) : $"{Quote(column)} with {Quote(nanoseconds)}";
        return clock with { Unit = unit, Step = usual, Description = $"{names} is the time in {unit.Name}, {reason}" };
    }

    private (Unit Unit, string Reason)? UnitOf(Column column, double first, double step)
    {
        if (!Unit.IsUnstated(column.UnitText))
        {
            return Unit.Of(Quantity.Time, column.UnitText) is { } stated ? (stated, "as stated") : null;
        }

        if (_ofGyro is { IsText: false } && _ofGyro.Column?.Name == column.Name)
        {
            return (_ofGyro.Unit, "as the gyro's is");
        }

        // From 2001 on, seconds since 1970 have ten digits.
        Unit? since1970 = TellingSteps.Select(each => each.Unit)
            .FirstOrDefault(unit => first * unit.InSi is > 1e9 and < int.MaxValue && step * unit.InSi < 0.5);
        Unit? bySteps = Array.Find(TellingSteps, each => step >= each.Least && step <= each.Most).Unit;
        return Makers.XsensTick(column, step) is { } tick ? (tick, "as Xsens counts it")
            : (since1970 ?? bySteps) is { } shown ? (shown, "as its values show")
            : null;
    }

    /// <summary>Its values in the rows of the first sensor. Null if a row with any reading lacks one.</summary>
    private List<decimal>? ValuesOf(TableClock clock)
    {
        char decimalMark = _table.DecimalMarkOf(clock.Column!);
        List<decimal> values = [];
        foreach (SampleRow row in _rowsWithReadings)
        {
            string cell = row.Cells[clock.Column!.Index];
            if (!clock.TryRead(cell, row.Cells[(clock.Nanoseconds ?? clock.Column).Index], decimalMark, out decimal value))
            {
                _objections.Add($"line {row.Line} has {UserText.Quote(cell)} for {Quote(clock.Column)}, which is no time. "
                    + "Mend it, or add --rate HZ if the rows are evenly spaced.");
                return null;
            }

            if (!double.IsNaN(_sensors[0].SizeIn(row)))
            {
                values.Add(value);
            }
        }

        return values;
    }
}
