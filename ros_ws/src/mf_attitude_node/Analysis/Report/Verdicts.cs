using MfAttitude.Node;

namespace MfAttitude.Analysis;

internal enum Severity
{
    Warning,

    /// <summary>No fault of the input, but a reason for a poor estimate.</summary>
    Caution,
    Remark,
}

/// <summary>What is wrong, when, and what to do where the text does not say.</summary>
internal sealed record Verdict(Severity Severity, string Text, Spans? When = null, string Remedy = "");

/// <summary>The report's first screen: the run's remarks with their times, and what only the whole run shows.</summary>
internal sealed class Verdicts(Replayer run, RunRecorder recorder, TopicOffer[] offers)
{
    private const string SetAside = "readings set aside";
    private const double NotableShare = 0.1;
    private const double NotableSeconds = 5;
    private const double LeastCoverage = 0.8;

    private const string FieldRemedy = "Look at the field's strength and dip. If they change as the robot turns, it carries iron: "
        + "turn it every way, and run mf-attitude calibrate on that recording. If they change with the place or with the motors, "
        + "move the magnetometer away, or take heading from another source.";

    private const string SourceRemedy = "Look at its innovations, and check its frame, its stamps and its stated noise.";

    /// <summary>The gravest first.</summary>
    public Verdict[] All() =>
    [
        .. run.Remarks.Select(Of)
            .Concat(new[] { OnStrength(), OnHeading(), OnCoverage() }.OfType<Verdict>())
            .Concat(recorder.Others.Where(other => !other.IsTruth).Select(OnDifference))
            .Concat(Summary.Ending(run).Select(sentence => new Verdict(Severity.Remark, sentence)))
            .OrderBy(verdict => verdict.Severity),
    ];

    private static string Percent(double share) => $"{100 * share:F0}%";

    private static string Drift(ComparisonHistory other)
    {
        (double degrees, double seconds) = other.LongestDrift;
        return $"Against {other.Topic}{(other.IsTruth ? "" : ", which may itself be wrong,")} it drifts by {Summary.Fixed(degrees, 1)}° in {seconds:F0} s"
            + (seconds < 20 ? "." : $", or {Summary.Fixed(60 * degrees / seconds, 2)}°/min.");
    }

    private static Verdict OnDifference(ComparisonHistory other) => new(
        Severity.Remark,
        $"{other.Topic} differs from the estimate by {other.Score.InclinationDegrees:F1}° in tilt"
            + $"{(other.Score.KnownHeadingDegrees is double heading ? $" and {heading:F1}° in heading" : "")}, as root mean squares.");

    private Verdict Of(Remark remark)
    {
        Spans? when = remark.Finding is null ? null : recorder.FindingTimes.Of(remark.Finding);
        var verdict = new Verdict(remark.IsWarning ? Severity.Warning : Severity.Remark, remark.Text, when);
        if (remark.Finding is not { Name: SetAside } finding || HistoryOf(finding.Sensor) is not { ShareSetAside: >= NotableShare } sensor)
        {
            return verdict;
        }

        // Where the node knows a cure, even for another sensor, general advice would only lead away from it.
        bool hasCure = run.Advice.Any();
        return verdict with
        {
            Severity = remark.IsWarning ? Severity.Warning : Severity.Caution,
            Text = $"{remark.Text} That is {Percent(sensor.ShareSetAside)} of them.",
            Remedy = hasCure ? "" : finding.Sensor == MagnetometerKind.Name ? FieldRemedy : SourceRemedy,
        };
    }

    private SensorHistory? HistoryOf(string? sensor) => Array.Find(recorder.Sensors, each => each.Sensor.Name == sensor);

    private Verdict? OnStrength()
    {
        if (recorder.Field.IsEmpty || HistoryOf(MagnetometerKind.Name) is not { ShareSetAside: < NotableShare } magnetometer)
        {
            return null;
        }

        double spread = recorder.Field.Strength(isCalibrated: true).Spread;
        string text = $"{magnetometer.Sensor.Topic}: the field's strength varies by {Percent(spread)}, even with what was learnt. The Earth's is steady.";
        return spread >= NotableShare ? new(Severity.Caution, text, Remedy: FieldRemedy) : null;
    }

    private Verdict? OnHeading()
    {
        double share = recorder.Belief.ShareWithoutHeading;
        if (share < 0.5 && share * run.Seconds < NotableSeconds)
        {
            return null;
        }

        ComparisonHistory? other = recorder.Others.FirstOrDefault(each => each.LongestDrift.Seconds >= NotableSeconds);
        string text = (share == 1 ? "Heading is never known" : $"Heading is unknown for {Percent(share)} of the run")
            + $", so yaw is relative and drifts. {(other is null ? "To see how fast, give --compare another attitude." : Drift(other))}";
        bool hasCause = run.Advice.Any() || HistoryOf(MagnetometerKind.Name)?.ShareSetAside >= NotableShare;
        string remedy = share < 1 || hasCause ? ""
            : Array.Find(offers, offer => offer.GivesHeading) is { } offer ? $"For a heading, use {offer.Topic}. Its setting is among the unused topics."
            : recorder.Field.IsEmpty ? "For a heading, add a magnetometer, a GNSS velocity or an attitude source."
            : "The field gives no sure heading while its iron is unknown. Turn the robot every way, and run mf-attitude calibrate on that recording.";
        return new(share >= 0.5 ? Severity.Caution : Severity.Remark, text, recorder.Belief.WithoutHeading, remedy);
    }

    private Verdict? OnCoverage() => run.Score is { Count: > 0, Coverage: < LeastCoverage }
        ? new(
            Severity.Caution,
            $"{run.TruthTopic} lies outside the 95% region at {Percent(1 - run.Score.Coverage)} of its stamps.",
            Remedy: "See when in the plots of the error. If it is steady, check that the truth is of the published frames.")
        : null;
}
