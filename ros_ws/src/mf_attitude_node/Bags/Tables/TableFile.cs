using System.Text;
using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>
/// Reads a text table as a bag, or a folder that has one for each sensor. The survey reads every row, so a bad one is refused before
/// anything is played. A block is a run of readings, and blocks are loaded in order.
/// </summary>
internal sealed class TableFile : BagFile
{
    private readonly ReadingSpool _spool = new();
    private readonly List<TableHead> _tables = [];
    private readonly List<TableRows> _used = [];
    private readonly (Stream File, Encoding Encoding)? _single;
    private readonly string? _columnList;
    private readonly double? _rateHz;
    private List<TableSensor> _sensors = [];
    private TableMessages? _messages;

    /// <param name="single">The one table, or null if the context's path is a folder of them.</param>
    /// <param name="columnList">Names that replace the header's, or null.</param>
    /// <param name="rateHz">A rate that replaces the times, or null.</param>
    /// <param name="context">As for any bag.</param>
    public TableFile((Stream File, Encoding Encoding)? single, string? columnList, double? rateHz, BagContext context)
        : base(context) => (_single, _columnList, _rateHz) = (single, columnList, rateHz);

    public override IEnumerable<string> Paths => _tables.Select(table => table.Path);

    public override void Survey()
    {
        OpenTables();
        _sensors = SensorChoice.Of(_tables, text => Context.Warn($"{UserText.OneLine(Context.Path)}: {text}"));
        foreach (IGrouping<TableHead, TableSensor> sensors in _sensors.GroupBy(sensor => sensor.Table))
        {
            _used.Add(Prepare(sensors.Key, [.. sensors]));
        }

        var survey = new TableSurvey();
        foreach (TableReading reading in Readings())
        {
            if (_spool.Count % ReadingSpool.BlockLength == 0)
            {
                Context.Cancellation.ThrowIfCancellationRequested();
                Blocks.Add(new(_spool.Count, _spool.Count + ReadingSpool.BlockLength, IsChunk: false));
            }

            survey.Add(reading);
            _spool.Add(reading);
        }

        _spool.EndBlock();
        CheckOverlap(survey);
        _messages = new(Context.Catalog, survey, new TableScales(_used, survey, Context).Settle());
        if (_single is null && TableFolder.FilesIn(Context.Path).Except(_used.Select(rows => rows.Table.Path)).ToList() is [_, ..] unused)
        {
            Context.Note($"Files not used: {UserText.Quote(string.Join(", ", unused.Select(Path.GetFileName)))}.");
        }
    }

    public override bool Load(Block block, IMessageSink sink)
    {
        if (block.Begin == 0)
        {
            _messages!.Restart();
        }

        foreach (ref readonly TableReading reading in _spool.BlockAt(block.Begin))
        {
            _messages!.Add(reading, sink);
        }

        return true;
    }

    public override void Dispose()
    {
        _spool.Dispose();
        _single?.File.Dispose();
        _tables.ForEach(table => table.File.Dispose());
    }

    private void OpenTables()
    {
        if (_single is not var (file, encoding))
        {
            _tables.AddRange(TableFolder.FilesIn(Context.Path).Select(path => TableFolder.Open(path, _columnList)).OfType<TableHead>());
            return;
        }

        _tables.Add(new(file, encoding, Context.Path, _columnList));
        if (_tables[0].Rows.Count == 0)
        {
            throw new InvalidDataException(
                $"it is not a bag, and as a table it has no row of numbers within its first {BagLimits.TableHeadLines} lines.");
        }

        _tables[0].CheckWidths();
    }

    private TableRows Prepare(TableHead table, List<TableSensor> sensors)
    {
        string place = _single is null ? $"{UserText.OneLine(Path.GetFileName(table.Path))}: " : "";
        try
        {
            table.CheckWidths();
            return new(table, sensors, ClockChoice.Of(table, sensors, _rateHz, _used.FirstOrDefault()?.Clock)) { Place = place };
        }
        catch (InputException error)
        {
            throw new InputException(place + error.Message, error);
        }
    }

    private IEnumerable<TableReading> Readings()
    {
        IEnumerable<TableReading> readings = TableRows.Merge(_used.Select(rows => rows.Read(Context.Warn)));
        return _sensors.Exists(sensor => sensor.Quantity == Quantity.Gravity) ? WithGravityAdded(readings) : readings;
    }

    private static IEnumerable<TableReading> WithGravityAdded(IEnumerable<TableReading> readings)
    {
        TableReading? gravity = null;
        foreach (TableReading reading in readings)
        {
            if (reading.Quantity == Quantity.Gravity)
            {
                gravity = reading;
            }
            else if (reading.Quantity != Quantity.Force)
            {
                yield return reading;
            }
            else if (gravity is { } part)
            {
                yield return reading with { X = reading.X + part.X, Y = reading.Y + part.Y, Z = reading.Z + part.Z };
            }
        }
    }

    private void CheckOverlap(TableSurvey survey)
    {
        SensorTally rates = survey[Quantity.Rate];
        InputException.ThrowUnless(rates.Count > 0, $"{_sensors[0].Names} hold no values.");
        foreach (TableRows rows in _used.Skip(1))
        {
            foreach (SensorTally other in rows.Sensors.Select(sensor => survey[sensor.Quantity]).Where(other => other.Count > 0))
            {
                bool isByRate = rows.Clock.IsByRate || _used[0].Clock.IsByRate;
                InputException.ThrowUnless(
                    !isByRate || Math.Abs(other.LatestNs - rates.LatestNs) <= 2e9 * _used[0].Clock.StepSeconds,
                    $"{rows.Place}it does not last as long as the gyro's table, so one rate cannot pair their rows. Each needs a time.");
                InputException.ThrowUnless(
                    other.EarliestNs <= rates.LatestNs && other.LatestNs >= rates.EarliestNs,
                    $"{rows.Place}none of its times is among the gyro's. The tables need one clock.");
            }
        }
    }
}
