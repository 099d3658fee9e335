using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>Settles the units and signs that a recording's tables leave open, and says how each column was taken.</summary>
internal sealed class TableScales(List<TableRows> used, TableSurvey survey, BagContext context)
{
    private const int MostNamesListed = 12;

    /// <returns>What turns each sensor's readings into SI, along ROS's axes.</returns>
    /// <exception cref="InputException">A unit is in doubt.</exception>
    public Dictionary<Quantity, (double X, double Y, double Z)> Settle()
    {
        Dictionary<Quantity, (double X, double Y, double Z)> scales = [];
        foreach (TableRows rows in used)
        {
            Note(rows, $"The rows start at line {rows.Table.Rows[0].Line}, and {rows.Clock.Description}.");
            foreach (TableSensor sensor in rows.Sensors.OrderBy(sensor => sensor.Quantity))
            {
                scales[sensor.Quantity] = Settle(rows, sensor);
            }

            NoteUnusedColumns(rows);
        }

        return scales;
    }

    private (double X, double Y, double Z) Settle(TableRows rows, TableSensor sensor)
    {
        if (sensor.Quantity is Quantity.Gravity or Quantity.Attitude)
        {
            string use = sensor.Quantity == Quantity.Gravity ? "gravity, which is added to the acceleration" : "x, y, z and w of /truth";
            Note(rows, $"{sensor.Names} are {use}.");
            return (1, 1, 1);
        }

        UnitChoice choice = sensor.Units[0] is { } stated ? new(stated, "as stated") : Choose(rows, sensor);
        bool isReversed = sensor.Quantity == Quantity.Force && IsReversed(sensor, choice.Unit);
        bool isFrd = Makers.IsPx4(sensor);
        string turned = isReversed ? " They are reversed, as Apple's point down at rest."
            : isFrd ? " PX4's y and z are reversed, to left and up."
            : "";
        string units = sensor.HasUnit ? string.Join(", ", sensor.Units.Select(unit => unit!.Name).Distinct()) : choice.Unit.Name;
        string count = Plural.Of(survey[sensor.Quantity].Count, "reading");
        Note(rows, $"{sensor.Names} are the {sensor.Noun} in {units}, {choice.Reason} ({count}).{turned}");

        double scale = (sensor.HasUnit ? 1 : choice.Unit.InSi) * (isReversed ? -1 : 1);
        return isFrd ? (scale, -scale, -scale) : (scale, scale, scale);
    }

    private UnitChoice Choose(TableRows rows, TableSensor sensor)
    {
        string OptionWith(string unit) => SensorChoice.OptionFor(
            rows.Table,
            rows.Sensors,
            [.. sensor.Columns.Select(column => column with { UnitText = unit }), .. ClockColumns(rows.Clock)]);

        return sensor.Quantity switch
        {
            Quantity.Force => UnitChoice.OfForce(survey[Quantity.Force]),
            Quantity.Field => UnitChoice.OfField(sensor, survey[Quantity.Field]),
            _ => UnitChoice.OfRate(survey, Makers.LoggingDegrees(sensor, rows.Clock), rows.Table.IsNamedByUser, OptionWith, context.Warn),
        };
    }

    private bool IsReversed(TableSensor force, Unit unit)
    {
        bool hasGravityAdded = used.Exists(rows => rows.Sensors.Exists(sensor => sensor.Quantity == Quantity.Gravity));
        bool? isApple = Makers.IsApple(force, unit, hasGravityAdded);
        if (isApple is null)
        {
            context.Warn("No Metadata.csv says which phone this is, so the acceleration is taken to point up at rest. "
                + "An iPhone's points down: for that, add --ros-args -p accel_axes:=-x,-y,-z");
        }

        return isApple ?? false;
    }

    private static IEnumerable<Column> ClockColumns(TableClock clock) =>
        new[] { clock.IsByRate ? clock.Column : clock.Column! with { UnitText = clock.Unit.Name }, clock.Nanoseconds }.OfType<Column>();

    private void NoteUnusedColumns(TableRows rows)
    {
        IEnumerable<Column> taken = rows.Sensors.SelectMany(sensor => sensor.Columns).Concat(ClockColumns(rows.Clock));
        string[] names =
        [
            .. Enumerable.Range(0, rows.Table.Width)
                .Except(taken.Select(column => column.Index))
                .Select(index => rows.Table.Columns.ElementAtOrDefault(index) is { Name: not ("" or "-") } column
                    ? UserText.Quote(column.Name)
                    : $"column {index + 1}"),
        ];
        if (names.Length > 0)
        {
            string more = names.Length > MostNamesListed ? $" and {names.Length - MostNamesListed} more" : "";
            Note(rows, $"Not used: {string.Join(", ", names.Take(MostNamesListed))}{more}.");
        }
    }

    private void Note(TableRows rows, string text) => context.Note(rows.Place + text);
}
