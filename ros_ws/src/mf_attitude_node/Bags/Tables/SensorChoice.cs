using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>Picks one sensor of each kind among the columns of a recording's tables, or refuses to.</summary>
internal static class SensorChoice
{
    /// <returns>The gyro first.</returns>
    /// <exception cref="InputException">There is no gyro, or the names leave a doubt.</exception>
    public static List<TableSensor> Of(List<TableHead> tables, Action<string> warn)
    {
        List<TableSensor> all = [.. tables.SelectMany(TableSensor.In)];
        all = all.Exists(Makers.IsPx4) ? all.FindAll(Makers.IsPx4) : all;
        Dictionary<Quantity, TableSensor[]> best = all.GroupBy(sensor => sensor.Quantity).ToDictionary(kind => kind.Key, Best);
        if (!best.TryGetValue(Quantity.Force, out TableSensor[]? forces) || forces[0].HoldsGravity)
        {
            best.Remove(Quantity.Gravity);
        }

        foreach (Quantity quantity in (Quantity[])[Quantity.Rate, Quantity.Force, Quantity.Field])
        {
            CheckForStrayAxes(tables, quantity, isFound: best.ContainsKey(quantity), warn);
        }

        if (!best.ContainsKey(Quantity.Rate))
        {
            throw NoGyro(tables);
        }

        List<TableSensor> chosen = [.. best.Values.Select(rivals => rivals[0]).OrderBy(sensor => sensor.Quantity != Quantity.Rate)];
        foreach (TableSensor[] rivals in best.Values.Where(rivals => rivals.Length > 1))
        {
            string text = Rivalry(rivals, chosen);
            InputException.ThrowUnless(rivals[0].Quantity is Quantity.Attitude, text);
            chosen.Remove(rivals[0]);
            warn($"There is no /truth, as {text}");
        }

        chosen.ForEach(sensor => CheckUnits(sensor, chosen));
        return chosen;
    }

    /// <summary>The option that would take a table's sensors as they are taken now, with some columns said otherwise.</summary>
    public static string OptionFor(TableHead table, IEnumerable<TableSensor> sensors, params IEnumerable<Column> changed)
    {
        Column[] named = [.. changed, .. sensors.Where(sensor => sensor.Table == table).SelectMany(sensor => sensor.Columns)];
        IEnumerable<Column> clocks = table.Columns
            .Where(column => column.Quantity is Quantity.Time or Quantity.Counter)
            .OrderBy(column => (column.Quantity, column.Rank));
        return ColumnList.Option(named.Concat(named.Any(column => column.Quantity == Quantity.Time) ? [] : clocks.Take(1)));
    }

    private static TableSensor[] Best(IEnumerable<TableSensor> kind) =>
    [
        .. kind.GroupBy(sensor => (
                IsEmpty: sensor.Table.Rows.TrueForAll(row => double.IsNaN(sensor.SizeIn(row))),
                LacksGravity: sensor.Quantity == Quantity.Force && !sensor.HoldsGravity,
                sensor.Columns[0].Rank,
                IsApartFromGyro: !sensor.Table.Columns.Any(column => column.Quantity == Quantity.Rate)))
            .MinBy(rivals => rivals.Key)!,
    ];

    private static string Rivalry(TableSensor[] rivals, List<TableSensor> chosen)
    {
        (TableSensor first, TableSensor second) = (rivals[0], rivals[1]);
        return first.Table == second.Table
            ? $"line {first.Table.HeaderLine} names more than one {first.Noun}: {first.Names}, and {second.Names}. "
                + $"For the first, add {OptionFor(first.Table, chosen)}"
            : $"both {UserText.OneLine(first.Table.Path)} and {UserText.OneLine(second.Table.Path)} hold the {first.Noun}. "
                + "Name one table, or keep one for each sensor in the folder.";
    }

    private static void CheckForStrayAxes(List<TableHead> tables, Quantity quantity, bool isFound, Action<string> warn)
    {
        TableHead? table = isFound ? null : tables.Find(each => each.Columns.Any(column => column.Quantity == quantity));
        if (table is null)
        {
            return;
        }

        string name = UserText.Quote(table.Columns.First(column => column.Quantity == quantity).Name);
        string text = $"{(table.IsNamedByUser ? "--columns" : $"line {Math.Max(table.HeaderLine, 1)}")} has {name}, "
            + $"but not the x, y and z of one {TableSensor.NounOf(quantity)}. Name the columns, as in --columns '{ColumnList.Example}'";
        InputException.ThrowUnless(quantity == Quantity.Field && !table.IsNamedByUser, text);
        warn($"The field is not used, as {text}");
    }

    /// <summary>The attitude does not depend on the field's unit, so that may be any.</summary>
    private static void CheckUnits(TableSensor sensor, List<TableSensor> chosen)
    {
        bool needsUnit = sensor.Quantity is not (Quantity.Field or Quantity.Attitude);
        Column? odd = Array.Find(sensor.Columns, column =>
            needsUnit && !Unit.IsUnstated(column.UnitText) && Unit.Of(sensor.Quantity, column.UnitText) is null);
        if (odd is null && sensor.Units.Count(unit => unit is null) % sensor.Columns.Length == 0)
        {
            return;
        }

        string example = sensor.Units.FirstOrDefault(unit => unit is not null)?.Name ?? (sensor.Quantity == Quantity.Rate ? "deg/s" : "g");
        string option = OptionFor(sensor.Table, chosen, sensor.Columns.Select(column => column with { UnitText = example }));
        throw new InputException(odd is null
            ? $"only some of {sensor.Names} have a unit. If it holds for all, add {option}"
            : $"line {sensor.Table.HeaderLine}: {UserText.Quote(odd.Name)} has no known unit of {sensor.Noun}. State it, as in {option}");
    }

    private static InputException NoGyro(List<TableHead> tables)
    {
        if (tables is not [TableHead table])
        {
            return new("none of its tables names a gyro's x, y and z, in its header or by its file's name. "
                + "Files such as gyro.csv that have no header need --columns 't,x,y,z'");
        }

        string cause = table.IsNamedByUser ? "--columns names no gyro."
            : table.Header.Length > 0 ? $"line {table.HeaderLine} names no gyro's x, y and z. If each sensor has a file, name their folder."
            : $"no header above line {table.Rows[0].Line} says what the columns are.";
        return new(Guess(table) is { } guess
            ? $"{cause} Name them in order. If this guess from their values is right, add {ColumnList.Option(guess)}"
            : $"{cause} Name the columns in order, as in --columns '{ColumnList.Example}'");
    }

    /// <summary>Only ever shown to the user: a time that rises, three columns of gravity's size, and the first three left over.</summary>
    private static List<Column>? Guess(TableHead table)
    {
        Column[] columns = [.. Enumerable.Range(0, Math.Min(table.Width, 16)).Select(index => new Column(index, ""))];
        bool Rises(Column column) =>
            table.Rows.Zip(table.Rows.Skip(1)).All(pair => table.NumberIn(pair.First, column) < table.NumberIn(pair.Second, column));
        Column[] Axes(int first, Quantity quantity, string unit = "") =>
            [.. columns[first..(first + 3)].Select((column, i) => column with { Quantity = quantity, Axis = "xyz"[i], UnitText = unit })];
        double Misfit(int first, double size) =>
            table.Rows.Average(row => Math.Abs((new TableSensor(table, Axes(first, Quantity.Force)).SizeIn(row) / size) - 1));

        int start = columns.TakeWhile(Rises).Count();
        int[] triples = [.. Enumerable.Range(0, (columns.Length - start) / 3).Select(i => start + (3 * i))];
        int forceAt = Array.FindIndex(triples, first => Math.Min(Misfit(first, 1), Misfit(first, Unit.StandardGravity.InSi)) < 0.3);
        if (forceAt < 0 || triples.Length < 2)
        {
            return null;
        }

        return
        [
            .. columns.Take(start).TakeLast(1).Select(column => column with { Quantity = Quantity.Time }),
            .. Axes(triples[forceAt], Quantity.Force, Misfit(triples[forceAt], 1) < 0.3 ? "g" : ""),
            .. Axes(triples[forceAt == 0 ? 1 : 0], Quantity.Rate),
        ];
    }
}
