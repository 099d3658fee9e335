using System.Security;
using System.Text;
using MfAttitude.Node;
using static System.FormattableString;

namespace MfAttitude.Analysis;

/// <summary>A part of a figure: SVG elements in a box whose top left is the origin.</summary>
internal sealed record Panel(int Width, int Height, string Elements);

/// <summary>The few SVG elements that the figures need.</summary>
internal static class Svg
{
    /// <summary>A whole image, valid as a file or inside HTML, with the panels in rows.</summary>
    public static string Document(int columns, params IReadOnlyList<Panel> panels)
    {
        int width = panels.Max(panel => panel.Width);
        int height = panels.Max(panel => panel.Height);
        int totalWidth = width * Math.Min(columns, panels.Count);
        int totalHeight = height * ((panels.Count + columns - 1) / columns);
        IEnumerable<string> placed = panels.Select((panel, i) =>
            Invariant($"<g transform=\"translate({i % columns * width} {i / columns * height})\">\n{panel.Elements}</g>\n"));
        string size = Invariant($"width=\"{totalWidth}\" height=\"{totalHeight}\" viewBox=\"0 0 {totalWidth} {totalHeight}\"");
        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">
            <rect width="100%" height="100%" fill="#fff"/>
            {string.Concat(placed)}</svg>

            """;
    }

    public static void Save(string path, string document)
    {
        using var file = OutputFile.Create(path);
        file.Stream.Write(Encoding.UTF8.GetBytes(document));
        file.Commit();
    }

    public static string Text(double x, double y, string text, string anchor = "middle", string colour = "#222") =>
        Invariant($"<text x=\"{x:F1}\" y=\"{y:F1}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{SecurityElement.Escape(text)}</text>\n");

    public static string Line(IEnumerable<(double X, double Y)> points, string colour, double width = 1, bool dashed = false)
    {
        string path = string.Join(' ', points.Select(p => Invariant($"{p.X:0.#},{p.Y:0.#}")));
        string dashes = dashed ? " stroke-dasharray=\"5 4\"" : "";
        return Invariant($"<polyline points=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{dashes}/>\n");
    }
}
