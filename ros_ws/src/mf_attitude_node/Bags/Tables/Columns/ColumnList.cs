using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>The text of <c>--columns</c>.</summary>
internal static class ColumnList
{
    public const string Example = "t[ms],-,ax[g],ay[g],az[g],gx[deg/s],gy[deg/s],gz[deg/s],mx,my,mz";

    /// <param name="list">A name for each column, or a dash.</param>
    /// <param name="context">As for <see cref="ColumnNames.Read"/>.</param>
    public static Column[] Read(string list, string context = "") =>
        [.. list.Split(',', StringSplitOptions.TrimEntries).Select((name, index) => ColumnNames.Read(index, name, context))];

    /// <summary>What is wrong with the list, whatever the table. Null if nothing is.</summary>
    public static string? FaultOf(string list)
    {
        Column[] columns = Read(list);
        if (Array.Find(columns, column => column is { Quantity: Quantity.None, Name: not ("-" or "") }) is { } unknown)
        {
            return $"{UserText.Quote(unknown.Name)} names no column. The names are t, counter, gx, gy, gz, ax, ay, az, mx, my, mz, "
                + "qx, qy, qz, qw, and - for one to leave out.";
        }

        Column? odd = Array.Find(columns, column => column is { UnitText.Length: > 0, Quantity: not Quantity.BareAxis }
            && Unit.Of(ColumnNames.Read(0, column.Name.Split('[', '(')[0]).Quantity, column.UnitText) is null);
        Column? repeated = columns.Where(column => column.Quantity > Quantity.Counter)
            .GroupBy(column => (column.Quantity, column.Axis))
            .FirstOrDefault(same => same.Count() > 1)?.First();
        return odd is not null ? $"the unit of {UserText.Quote(odd.Name)} is not one for that column."
            : repeated is not null ? $"{UserText.Quote(repeated.Name)} is named twice."
            : null;
    }

    /// <summary>The option that names these columns and leaves out the others, quoted for a shell.</summary>
    public static string Option(IEnumerable<Column> columns)
    {
        Dictionary<int, string> names = columns.DistinctBy(column => column.Index).ToDictionary(column => column.Index, NameOf);
        IEnumerable<string> list = Enumerable.Range(0, names.Keys.Max() + 1).Select(index => names.GetValueOrDefault(index, "-"));
        return $"--columns '{string.Join(',', list)}'";
    }

    private static string NameOf(Column column)
    {
        string name = column.Quantity switch
        {
            Quantity.Time => "t",
            Quantity.Counter => "counter",
            Quantity.Gravity => $"gravity_{column.Axis}",
            Quantity.Force => $"a{column.Axis}",
            Quantity.Rate => $"g{column.Axis}",
            Quantity.Field => $"m{column.Axis}",
            _ => $"q{column.Axis}",
        };
        return Unit.Of(column.Quantity, column.UnitText) is { } unit ? $"{name}[{unit.Name}]" : name;
    }
}
