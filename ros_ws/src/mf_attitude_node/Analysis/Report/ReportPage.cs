using System.Text;
using System.Text.RegularExpressions;
using MfAttitude.Bags;
using MfAttitude.Ros;

namespace MfAttitude.Analysis;

/// <summary>A replay as one HTML file that needs nothing else. Make it before the run, and write it after.</summary>
internal sealed partial class ReportPage
{
    private const int MostBytes = 2_900_000;
    private const string DataPlaceholder = "{{data}}";

    private readonly Replayer _run;
    private readonly TopicOffer[] _offers;
    private readonly HashSet<BagTopic> _read;
    private readonly RunRecorder _recorder;

    /// <inheritdoc cref="RunRecorder(Replayer, IReadOnlyList{string})"/>
    public ReportPage(Replayer run, params IReadOnlyList<string> comparedTopics)
    {
        _run = run;
        _offers = UnusedTopics.Of(run);
        _read = [.. run.Bag.Topics.Where(topic => topic.IsWanted)];
        _recorder = new(run, comparedTopics);
    }

    /// <summary>The template is filled in one pass, so that text from the bag is never taken for a placeholder. The plots get the room left.</summary>
    public void Write(Stream output)
    {
        _recorder.Finish();
        Verdict[] verdicts = new Verdicts(_run, _recorder, _offers).All();
        byte[][] halves =
        [
            .. Asset("report.html").Split(DataPlaceholder)
                .Select(half => Encoding.UTF8.GetBytes(Placeholder().Replace(half, match => Fill(match.Groups[1].Value, verdicts)))),
        ];
        output.Write(halves[0]);
        PlotData.Write(output, _recorder, MostBytes - halves.Sum(half => half.Length));
        output.Write(halves[1]);
    }

    private static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private static string Headline(Verdict[] verdicts)
    {
        int faults = verdicts.Count(verdict => verdict.Severity != Severity.Remark);
        return faults == 0 ? "<h2 class=\"good\">Nothing looks wrong</h2>" : $"<h2>{Plural.Of(faults, "thing")} to look at</h2>";
    }

    [GeneratedRegex(@"\{\{([a-z.]+)\}\}")]
    private static partial Regex Placeholder();

    private string Fill(string placeholder, Verdict[] verdicts) => placeholder switch
    {
        "title" => Markup.Text(Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(_run.Path)))),
        "subtitle" => Markup.Text(Summary.Headline(_run)),
        "headline" => Headline(verdicts),
        "findings" => string.Concat(verdicts.Take(Markup.MostRows).Select(Markup.Of)),
        "figures" => Markup.Terms(Summary.Figures(_run.Score)),
        "advice" => Advice(),
        "offers" => string.Concat(_offers.Select(Markup.Of)),
        "field" => Markup.Terms(LearntValues.OfField(_recorder.Field, _run.Node.Calibrator.Kept)),
        "learnt" => Markup.Terms(LearntValues.OfOtherSensors(_run.Node.Pipeline, _run.Node.Calibrator.Kept)),
        "settings" => Markup.Rows(_run.Settings.Declared.OrderBy(parameter => !_run.Settings.IsGiven(parameter)).Select(SettingRow)),
        "topics" => Markup.Rows(_run.Bag.Topics.OrderBy(topic => !_read.Contains(topic)).Select(TopicRow)),
        _ => Asset(placeholder),
    };

    private string Advice() => Summary.ParameterFileLines(_run) is [_, ..] lines
        ? $"<section id=\"advice\" class=\"card\"><h2>{Summary.SettingsHeading}</h2>{Markup.Copyable(lines, "the settings")}</section>"
        : "";

    private string[] SettingRow(Parameter parameter) =>
        [parameter.Name, Parameter.ToYaml(_run.Settings.ValueOf(parameter)), _run.Settings.IsGiven(parameter) ? "given" : ""];

    private string[] TopicRow(BagTopic topic) =>
    [
        topic.Name,
        topic.Type,
        Plural.Of(topic.MessageCount, "message"),
        _read.Contains(topic) ? "read" : _recorder.Others.Any(other => other.Topic == topic.Name) ? "compared" : "",
    ];
}
