using System.Text;
using static System.FormattableString;

namespace MfAttitude.Analysis;

/// <summary>One line of a chart. Without a name it stays out of the legend.</summary>
internal sealed record Curve(string? Name, string Colour, IEnumerable<(double X, double Y)> Points, bool Dashed = false);

/// <summary>Curves over a grid, with a legend.</summary>
internal static class LineChart
{
    public const string Red = "#d62728";
    public const string Blue = "#1f5ac8";
    public const string Green = "#1e963c";
    public const string Grey = "#555";

    private const int Width = 450;
    private const int Height = 320;
    private const double Left = 52;
    private const double Right = Width - 18;
    private const double Top = 52;
    private const double Bottom = Height - 44;

    public static Panel Draw(string title, string xLabel, IReadOnlyList<Curve> curves, bool logarithmic = false, bool logarithmicX = false)
    {
        (double X, double Y)[][] lines = [.. curves.Select(curve => Drawable(curve, logarithmicX, logarithmic))];
        double[] xTicks = Ticks(lines.SelectMany(line => line).Select(p => p.X), logarithmicX ? 1 : 0);
        double[] yTicks = Ticks(lines.SelectMany(line => line).Select(p => p.Y), logarithmic ? 1 : 0);
        double X(double x) => double.Lerp(Left, Right, (x - xTicks[0]) / (xTicks[^1] - xTicks[0]));
        double Y(double y) => double.Lerp(Bottom, Top, (y - yTicks[0]) / (yTicks[^1] - yTicks[0]));

        var svg = new StringBuilder(Svg.Text((Left + Right) / 2, 20, title) + Svg.Text((Left + Right) / 2, Height - 10, xLabel));
        foreach (double x in xTicks)
        {
            svg.Append(Svg.Line([(X(x), Top), (X(x), Bottom)], "#ddd")).Append(Svg.Text(X(x), Bottom + 16, Label(x, logarithmicX)));
        }

        foreach (double y in yTicks)
        {
            svg.Append(Svg.Line([(Left, Y(y)), (Right, Y(y))], "#ddd"));
            svg.Append(Svg.Text(Left - 6, Y(y) + 4, Label(y, logarithmic), "end"));
        }

        double legendX = Left;
        foreach ((Curve curve, (double X, double Y)[] line) in curves.Zip(lines))
        {
            svg.Append(Svg.Line(line.Select(p => (X(p.X), Y(p.Y))), curve.Colour, 1.3, curve.Dashed));
            if (curve.Name is not null)
            {
                svg.Append(Svg.Line([(legendX, 37), (legendX + 18, 37)], curve.Colour, 2, curve.Dashed));
                svg.Append(Svg.Text(legendX + 22, 41, curve.Name, "start"));
                legendX += 36 + (6.5 * curve.Name.Length);
            }
        }

        return new(Width, Height, svg.ToString());
    }

    private static string Label(double tick, bool logarithmic) =>
        logarithmic && Math.Abs(tick) > 4 ? Invariant($"1e{tick}") : Invariant($"{(logarithmic ? Math.Pow(10, tick) : tick):G5}");

    private static (double X, double Y)[] Drawable(Curve curve, bool logarithmicX, bool logarithmicY) =>
    [
        .. curve.Points
            .Select(p => (X: logarithmicX ? Math.Log10(p.X) : p.X, Y: logarithmicY ? Math.Log10(p.Y) : p.Y))
            .Where(p => double.IsFinite(p.Y)),
    ];

    /// <summary>At most eight round numbers that span the values. A step of 30 suits degrees.</summary>
    private static double[] Ticks(IEnumerable<double> values, double leastStep)
    {
        double least = values.Min();
        double most = values.Max();
        double rough = Math.Max(Math.Max((most - least) / 6.001, leastStep), 1e-9);
        double unit = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step = unit * Array.Find([1, 2, 3, 5, 10], factor => factor * unit >= rough);
        int first = (int)Math.Floor((least / step) + 1e-6);
        int last = (int)Math.Ceiling((most / step) - 1e-6);
        return [.. Enumerable.Range(first, Math.Max(last - first, 1) + 1).Select(i => i * step)];
    }
}
