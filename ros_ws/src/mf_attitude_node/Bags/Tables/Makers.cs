using System.Text;

namespace MfAttitude.Bags;

/// <summary>What some makers' formats mean and their headers leave out. Each is known by a name that only it gives a column.</summary>
internal static class Makers
{
    /// <summary>In ticks. An MTi's 10 kHz clock makes fewer for each sample, and a DOT's 1 MHz clock more.</summary>
    private const double XsensDividingStep = 2000;

    /// <summary>PX4's axes are forward, right and down.</summary>
    public static bool IsPx4(TableSensor sensor) =>
        sensor.Columns[0].Words is [.., "gyro", "rad"] or [.., "accelerometer", "m", "s", "2"] or [.., "magnetometer", "ga"]
        && sensor.Columns[0].Name.Contains('0');

    /// <summary>The unit of Xsens' SampleTimeFine, if this is it.</summary>
    public static Unit? XsensTick(Column time, double step) => time.Words is not ["sample", "time", "fine"] ? null
        : step < XsensDividingStep ? new("0.1 ms", 1e-4) : Unit.Microsecond;

    /// <summary>The maker whose rates these are, if it logs degrees per second.</summary>
    public static string? LoggingDegrees(TableSensor gyro, TableClock clock) =>
        gyro.Columns[0].Words is ["as"] ? "WitMotion"
        : clock.Column is { } time && XsensTick(time, clock.Step) == Unit.Microsecond ? "Xsens DOT"
        : null;

    public static bool IsSensorLogger(TableHead table) => table.Columns.Any(column => column.Words is ["seconds", "elapsed"]);

    /// <summary>
    /// Whether the acceleration is Apple's, which points down at rest. Null if that cannot be told. Unless it is set to standardise,
    /// Sensor Logger passes it on so from an iPhone, whose uncalibrated readings alone are in g.
    /// </summary>
    public static bool? IsApple(TableSensor force, Unit unit, bool hasGravityAdded)
    {
        if (!IsSensorLogger(force.Table))
        {
            return force.Columns[0].Words is [.., "user", "acceleration"] or ["accelerometer", "acceleration"];
        }

        return hasGravityAdded ? IsFromIphone(Path.GetDirectoryName(force.Table.Path) ?? "") : unit == Unit.StandardGravity;
    }

    private static bool? IsFromIphone(string folder)
    {
        string path = Path.Combine(folder, "Metadata.csv");
        if (!File.Exists(path))
        {
            return null;
        }

        using FileStream file = BagFile.OpenRead(path);
        using var lines = new LineReader(file, Encoding.UTF8);
        string[] NextCells() =>
            lines.TryRead(out ReadOnlySpan<char> line) ? new Dialect(',').Split(line.ToString().ToLowerInvariant()) : [];
        (string Name, string Value)[] facts = [.. NextCells().Zip(NextCells())];
        bool isApple = facts.Contains(("platform", "ios")) && !facts.Contains(("standardisation", "true"));
        return facts.Any(fact => fact.Name == "platform") ? isApple : null;
    }
}
