using System.Net;
using MfAttitude.Ros;

namespace MfAttitude.Analysis;

/// <summary>The report's pieces of HTML. All text passes through <see cref="Text"/>, which also bounds its length.</summary>
internal static class Markup
{
    public const int MostRows = 200;

    private const int LongestText = 600;
    private const int LongestCell = 200;

    public static string Text(string text, int longest = LongestText) =>
        WebUtility.HtmlEncode(UserText.OneLine(text) is var line && line.Length > longest ? $"{line[..longest]}…" : line);

    public static string Rows(IEnumerable<string[]> rows) =>
        string.Concat(rows.Take(MostRows).Select(row => $"\n<tr>{string.Concat(row.Select(cell => $"<td>{Text(cell, LongestCell)}</td>"))}</tr>"));

    public static string Terms(IEnumerable<(string Name, string Value)> terms) =>
        string.Concat(terms.Take(MostRows).Select(term => $"<div><dt>{Text(term.Name, LongestCell)}</dt><dd>{Text(term.Value)}</dd></div>"));

    /// <summary>Lines to paste, with the button that copies them.</summary>
    public static string Copyable(string[] lines, string what) =>
        $"<pre>{string.Join('\n', lines.Select(line => Text(line)))}</pre>"
        + $"<button class=\"copy\" type=\"button\" aria-label=\"Copy {Text(what)}\">Copy</button>";

    public static string Of(Verdict verdict)
    {
        string when = verdict.When is null ? "" : $" <span class=\"when\">Seen {string.Join(' ', verdict.When.All.Select(SpanButton))}</span>";
        string remedy = verdict.Remedy.Length == 0 ? "" : $" <span class=\"remedy\">{Text(verdict.Remedy)}</span>";
        string kind = verdict.Severity switch { Severity.Warning => "warning", Severity.Caution => "caution", _ => "remark" };
        return $"\n<li class=\"{kind}\">{Text(verdict.Text)}{when}{remedy}</li>";
    }

    public static string Of(TopicOffer offer) =>
        $"\n<div class=\"offer\"><p><strong>{Text(offer.Topic)}</strong>: {Text(offer.Benefit)} "
        + $"{(offer.IsCommandLine ? "Add to the command:" : "In a parameter file:")}</p>{Copyable(offer.Lines, $"the setting for {offer.Topic}")}</div>";

    private static string SpanButton((double Begin, double End) span)
    {
        string Time(double seconds) => Summary.Fixed(seconds, span.End - span.Begin < 3 ? 1 : 0);

        string label = span.End - span.Begin < 0.5 ? $"at {Time((span.Begin + span.End) / 2)} s" : $"{Time(span.Begin)}–{Time(span.End)} s";
        return $"<button type=\"button\" title=\"Zoom to this\" data-begin=\"{span.Begin:F3}\" data-end=\"{span.End:F3}\">{label}</button>";
    }
}
