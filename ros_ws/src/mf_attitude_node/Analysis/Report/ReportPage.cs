using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;

namespace MfAttitude.Analysis;

/// <summary>A replay as one HTML file that needs nothing else. Make it before the run, and write it after.</summary>
internal sealed partial class ReportPage
{
    private const int MostRows = 200;
    private const int LongestText = 600;

    private readonly Replayer _run;
    private readonly RunHistory _history = new();

    public ReportPage(Replayer run)
    {
        _run = run;
        run.Estimated += _history.Add;
        run.Compared += comparison => _history.Add(comparison);
    }

    /// <summary>The template is filled in one pass, so that text from the bag is never taken for a placeholder.</summary>
    public void Write(Stream output)
    {
        string page = Placeholder().Replace(Asset("report.html"), match => Fill(match.Groups[1].Value));
        output.Write(Encoding.UTF8.GetBytes(page));
    }

    private static string Text(string text) =>
        WebUtility.HtmlEncode(UserText.OneLine(text.Length > LongestText ? $"{text[..LongestText]}…" : text));

    private static string Rows(IEnumerable<string[]> rows) =>
        string.Concat(rows.Take(MostRows).Select(row => $"\n<tr>{string.Concat(row.Select(cell => $"<td>{Text(cell)}</td>"))}</tr>"));

    private static string[] TopicRow(BagTopic topic) =>
        [topic.Name, topic.Type, Plural.Of(topic.MessageCount, "message"), topic.IsWanted ? "read" : ""];

    private static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    [GeneratedRegex(@"\{\{([a-z.]+)\}\}")]
    private static partial Regex Placeholder();

    private string Fill(string placeholder) => placeholder switch
    {
        "title" => Text(Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(_run.Path)))),
        "subtitle" => Text(Summary.Headline(_run)),
        "findings" => string.Concat(Findings().Select(finding => $"\n<li class=\"{finding.Kind}\">{Text(finding.Text)}</li>")),
        "figures" => string.Concat(Summary.Figures(_run.Score)
            .Select(figure => $"<div><dt>{Text(figure.Name)}</dt><dd>{Text(figure.Value)}</dd></div>")),
        "advice" => Advice(),
        "settings" => Rows(_run.Settings.Declared.OrderBy(parameter => !_run.Settings.IsGiven(parameter)).Select(SettingRow)),
        "topics" => Rows(_run.Bag.Topics.OrderBy(topic => !topic.IsWanted).Select(TopicRow)),
        "data" => PlotData.Of(_history),
        _ => Asset(placeholder),
    };

    private string Advice() => Summary.ParameterFileLines(_run) is [_, ..] lines
        ? "<section id=\"advice\" class=\"card\"><h2>Settings to paste into a parameter file</h2>"
            + $"<pre>{string.Join('\n', lines.Select(Text))}</pre></section>"
        : "";

    private string[] SettingRow(Parameter parameter) =>
        [parameter.Name, Parameter.ToYaml(_run.Settings.ValueOf(parameter)), _run.Settings.IsGiven(parameter) ? "given" : ""];

    private IEnumerable<(string Kind, string Text)> Findings() =>
    [
        .. _run.Remarks.Any(remark => remark.IsWarning) ? [] : new[] { ("good", "The input gave no warning.") },
        .. _run.Remarks.Take(MostRows).Select(remark => (remark.IsWarning ? "warning" : "remark", remark.Text)),
        .. Summary.Ending(_run).Select(sentence => ("remark", sentence)),
    ];
}
