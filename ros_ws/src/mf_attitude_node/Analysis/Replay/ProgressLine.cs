using System.Diagnostics;

namespace MfAttitude.Analysis;

/// <summary>
/// A bar for a terminal. It is shorter than any log line and leaves the cursor before it, so a log line simply replaces it.
/// </summary>
internal sealed class ProgressLine(TextWriter terminal) : IDisposable
{
    private const int Cells = 24;
    private const int Width = Cells + 22;

    private readonly long _began = Stopwatch.GetTimestamp();
    private int _shownPercent = -1;

    /// <summary>Null unless standard error is a terminal.</summary>
    public static ProgressLine? OnTerminal() => Console.IsErrorRedirected ? null : new(Console.Error);

    public void Show(double fraction)
    {
        int percent = (int)(100 * fraction);
        if (percent != _shownPercent)
        {
            _shownPercent = percent;
            double secondsLeft = Stopwatch.GetElapsedTime(_began).TotalSeconds * (1 - fraction) / fraction;
            string left = percent > 0 && secondsLeft >= 1 ? $", {secondsLeft:F0} s left" : "";
            terminal.Write($"{$"[{new string('#', Cells * percent / 100),-Cells}] {percent}%{left}",-Width}\r");
        }
    }

    public void Dispose() => terminal.Write($"{"",Width}\r");
}
