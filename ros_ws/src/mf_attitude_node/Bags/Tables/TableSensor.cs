using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>The columns of one sensor in one table, in the order x, y, z and w.</summary>
internal sealed record TableSensor(TableHead Table, Column[] Columns)
{
    public Quantity Quantity => Columns[0].Quantity;

    public string Noun => NounOf(Quantity);

    /// <summary>The unit of each column, or null where none is stated.</summary>
    public Unit?[] Units => Array.ConvertAll(Columns, column => Unit.Of(Quantity, column.UnitText));

    public bool HasUnit => Units[0] is not null;

    public string Names => UserText.OneLine(string.Join(", ", Columns.Select(column => $"'{column.Name}'")));

    /// <summary>Whether its first readings have gravity's size. ROS's "linear acceleration" has, and a phone's has not.</summary>
    public bool HoldsGravity
    {
        get
        {
            double[] sizes = [.. Table.Rows.Select(SizeIn).Where(double.IsFinite)];
            double scale = Units[0]?.InSi ?? 1;
            return 2 * sizes.Count(size => scale * size > 5 || (!HasUnit && size is > 0.8 and < 1.2)) > sizes.Length;
        }
    }

    public static string NounOf(Quantity quantity) => quantity switch
    {
        Quantity.Gravity => "gravity",
        Quantity.Force => "acceleration",
        Quantity.Rate => "rate",
        Quantity.Field => "field",
        _ => "attitude",
    };

    /// <summary>Each sensor of which the table has every axis. Digits count from 0 or 1, and a quaternion's 0 is its w.</summary>
    public static IEnumerable<TableSensor> In(TableHead table) =>
        from column in table.Columns
        where column.Quantity > Quantity.BareAxis
        let name = table.IsNamedByUser ? "" : string.Join(' ', column.Words)
        group column by (column.Quantity, name, RepeatOf(column, table)) into axes
        let order = OrderOf(axes.Key.Quantity, string.Concat(axes.Select(column => column.Axis).Order()))
        where order is not null
        select new TableSensor(table, [.. order.Select((axis, i) => axes.First(column => column.Axis == axis) with { Axis = "xyzw"[i] })]);

    /// <summary>NaN if the row has no such reading.</summary>
    public double SizeIn(SampleRow row) => Math.Sqrt(Columns.Sum(column => Math.Pow(Table.NumberIn(row, column), 2)));

    /// <summary>Two sensors may have the very same names.</summary>
    private static int RepeatOf(Column column, TableHead table) =>
        table.Columns.Take(column.Index).Count(other => other.Name == column.Name);

    private static string? OrderOf(Quantity quantity, string axes) => (quantity == Quantity.Attitude, axes) switch
    {
        (true, "wxyz") => "xyzw",
        (true, "0123") => "1230",
        (false, "xyz" or "012" or "123") => axes,
        _ => null,
    };
}
