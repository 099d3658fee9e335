using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>Finds the tables in a folder.</summary>
internal static class TableFolder
{
    private static readonly string[] Extensions = [".csv", ".tsv", ".txt", ".dat", ".log"];

    public static List<string> FilesIn(string folder)
    {
        List<string> files =
        [
            .. Directory.EnumerateFiles(folder)
                .Where(file => Extensions.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase))
                .Where(file => !Path.GetFileName(file).StartsWith('.'))
                .Order(StringComparer.Ordinal),
        ];
        return files.Count <= BagLimits.TablesInFolder
            ? files
            : throw new InputException($"{folder} holds more than {BagLimits.TablesInFolder} tables, which is the limit.");
    }

    /// <summary>If a folder holds several recordings: each table with a gyro and an accelerometer, and each folder with a gyro.</summary>
    public static List<string> RecordingsIn(string folder, string? columnList)
    {
        List<string> tables = FilesIn(folder).FindAll(file => Holds(file, columnList, Quantity.Rate, Quantity.Force));
        bool HasGyro(string inner) => FilesIn(inner).Exists(file => Holds(file, columnList, Quantity.Rate));
        string[] folders = Array.FindAll(Directory.GetDirectories(folder), HasGyro);
        return tables.Count > 1 || folders.Length > 0 ? [.. tables.Concat(folders).Order(StringComparer.Ordinal)] : [];
    }

    /// <summary>
    /// Opens one of a folder's files. Null, and closed again, if it has no sensor's columns or is a replay's own output.
    /// A list of columns is for the files that are named after a sensor in it, or after none.
    /// </summary>
    public static TableHead? Open(string path, string? columnList)
    {
        Quantity named = ColumnNames.SensorIn(Path.GetFileNameWithoutExtension(path));
        Quantity[] listed = columnList is null ? [] : Array.ConvertAll(ColumnList.Read(columnList), column => column.Quantity);
        bool takesList = named == Quantity.None
            ? listed.Contains(Quantity.Rate) && listed.Contains(Quantity.Force)
            : listed.Contains(named) || listed.Contains(Quantity.BareAxis);
        FileStream file = BagFile.OpenRead(path);
        TableHead? kept = null;
        try
        {
            TableHead? table = LineReader.EncodingOf(BagFile.StartOf(file)) is { } encoding
                ? new(file, encoding, path, takesList ? columnList : null)
                : null;
            bool isInput = table is { Rows.Count: > 0 } && !table.Header.Contains("heading_known", StringComparison.Ordinal);
            return kept = isInput && table!.Columns.Any(column => column.Quantity > Quantity.BareAxis) ? table : null;
        }
        catch (InputException error)
        {
            throw new InputException($"{UserText.OneLine(Path.GetFileName(path))}: {error.Message}", error);
        }
        finally
        {
            if (kept is null)
            {
                file.Dispose();
            }
        }
    }

    private static bool Holds(string path, string? columnList, params Quantity[] quantities)
    {
        TableHead? table = Open(path, columnList);
        table?.File.Dispose();
        return table is not null && !quantities.Except(TableSensor.In(table).Select(sensor => sensor.Quantity)).Any();
    }
}
