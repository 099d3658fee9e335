namespace MfAttitude.Bags;

/// <summary>How a table's rows get their stamps: from a column of times, from a counter, or from being counted.</summary>
/// <param name="Column">Null if the rows are counted.</param>
/// <param name="Unit">What one step of the value stands for.</param>
/// <param name="Step">The usual step between rows, in that unit.</param>
/// <param name="Description">How it was taken, for the log.</param>
internal sealed record TableClock(Column? Column, Unit Unit, double Step, string Description)
{
    private const decimal LatestNs = int.MaxValue * 1e9m;

    /// <summary>A value that falls back has wrapped if that leaves no more than so many usual steps out.</summary>
    private const int MostStepsOverWrap = 100;

    private static readonly decimal[] WrapsOfIntegers = [1 << 8, 1 << 16, 1L << 32];
    private static readonly decimal[] WrapsOfClocks = [86_400];

    /// <summary>Whether the cells are dates or times of day.</summary>
    public bool IsText { get; init; }

    /// <summary>The second column of a stamp that is split as in ROS.</summary>
    public Column? Nanoseconds { get; init; }

    /// <summary>Whether a rate gives the stamps, which then start at 0.</summary>
    public bool IsByRate => Column?.Quantity != Quantity.Time;

    public double StepSeconds => Step * Unit.InSi;

    public bool TryRead(ReadOnlySpan<char> cell, ReadOnlySpan<char> nanosecondCell, char decimalMark, out decimal value)
    {
        decimal nanoseconds = 0;
        bool isRead = IsText ? Cell.TryReadTime(cell, out value) : Cell.TryReadExactly(cell, decimalMark, out value);
        isRead &= Nanoseconds is null || Cell.TryReadExactly(nanosecondCell, decimalMark, out nanoseconds);
        value = Nanoseconds is null ? value : value + (nanoseconds * 1e-9m);
        return isRead;
    }

    /// <summary>Turns the values of one pass over a table into stamps.</summary>
    public sealed class Stamps(TableClock clock)
    {
        private readonly decimal _nsPerUnit = (decimal)(1e9 * clock.Unit.InSi);
        private readonly decimal _largestValue = LatestNs / Math.Max((decimal)(1e9 * clock.Unit.InSi), 0.01m);
        private readonly decimal[] _wraps =
            clock.IsText ? WrapsOfClocks : clock.Unit == Unit.Second && !clock.IsByRate ? [] : WrapsOfIntegers;
        private decimal? _previous;
        private decimal _offset;

        /// <summary>Null beyond what a ROS stamp holds.</summary>
        public long? Next(decimal value)
        {
            if (_previous is not { } previous)
            {
                _offset = clock.IsByRate ? -value : 0;
            }
            else if (value < previous)
            {
                _offset += WrapOver(previous - value);
            }

            _previous = value;
            decimal unwrapped = value + _offset;
            return Math.Abs(unwrapped) < _largestValue ? (long)Math.Round(unwrapped * _nsPerUnit) : null;
        }

        private decimal WrapOver(decimal fall) =>
            Array.Find(_wraps, wrap => 2 * fall > wrap && fall < wrap && (double)(wrap - fall) <= MostStepsOverWrap * clock.Step);
    }
}
