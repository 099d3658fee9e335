using System.CommandLine;
using System.Globalization;
using MfAttitude.Bags;
using MfAttitude.Ros;

namespace MfAttitude.Cli;

/// <summary>The options that say what a table's header does not.</summary>
internal sealed class TableOptions
{
    private readonly Option<string> _columns = new("--columns")
    {
        Description = $"A table's columns in order, as in '{ColumnList.Example}'. Without it, its header names them.",
        HelpName = "LIST",
    };

    private readonly Option<string> _rate = new("--rate")
    {
        Description = "The rate of a table's rows or of its counter, in place of any times.",
        HelpName = "HZ",
    };

    public TableOptions(Command command)
    {
        command.Add(_columns);
        command.Add(_rate);
    }

    /// <exception cref="UsageException">An option is wrong, whatever the table.</exception>
    public BagSource Read(ParseResult parsed, string path)
    {
        string? columns = parsed.GetValue(_columns);
        if (columns is not null && ColumnList.FaultOf(columns) is { } fault)
        {
            throw new UsageException($"--columns: {fault}");
        }

        return new(path) { Columns = columns, RateHz = parsed.GetValue(_rate) is { } rate ? ReadRate(rate) : null };
    }

    private static double ReadRate(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double hz)
        && hz is >= BagLimits.SlowestTableHz and <= BagLimits.FastestTableHz
            ? hz
            : throw new UsageException(
                $"--rate takes hertz from {BagLimits.SlowestTableHz} to {BagLimits.FastestTableHz}, not {UserText.Quote(text)}.");
}
