using System.Globalization;
using MfAttitude.Node;
using MfAttitude.Ros;

namespace MfAttitude.Analysis;

/// <summary>Words the outcome of a replay, for the terminal and the report alike.</summary>
internal static class Summary
{
    public const string SettingsHeading = "Settings to paste into a parameter file";

    private const double NotableRatio = 1.1;

    public static string Headline(Replayer run) =>
        $"{Plural.Of(run.SampleCount, "IMU sample")} on {ImuKind.Topic(run.Settings)} over {run.Seconds:F1} s"
        + (run.Seconds > 0 ? $" ({(run.SampleCount - 1) / run.Seconds:F0} Hz)" : "")
        + $", through the {run.Settings.Get(FilterParameters.Filter)} filter"
        + $" with the {run.Settings.Get(FilterParameters.Propagator)} propagator.";

    public static IEnumerable<(string Name, string Value)> Figures(Score score)
    {
        if (score is { Count: > 0, TotalDegrees: double total, HeadingDegrees: double heading })
        {
            yield return ("total RMSE", $"{total:F2}°");
            yield return ("heading RMSE", $"{heading:F2}°");
        }

        if (score.Count > 0)
        {
            yield return ("inclination RMSE", $"{score.InclinationDegrees:F2}°");
            yield return ("truth in 95% region", $"{100 * score.Coverage:F1}%");
        }

        // Until heading is known, yaw counts from the start, and a few such stamps can outweigh all the rest.
        if (score.KnownHeadingDegrees is double known && score.HeadingDegrees > NotableRatio * known)
        {
            yield return ("stamps with heading", $"{100 * score.ShareWithHeading:F1}%");
            yield return ("heading when known", $"{known:F2}°");
        }
    }

    /// <summary>Where the estimate ended, what the filter had learnt by then, and how hard the IMU was shaken.</summary>
    public static IEnumerable<string> Ending(Replayer run)
    {
        Vec3 angles = double.RadiansToDegrees(1) * run.Latest.Mean.ToRotation().GetValueOrDefault().ToRollPitchYaw();
        yield return $"It ends at roll {Fixed(angles.X, 1)}°, pitch {Fixed(angles.Y, 1)}° and yaw {Fixed(angles.Z, 1)}°."
            + (run.Latest.HeadingKnown ? "" : " Heading is not known to 30°, so do not rely on yaw.");
        if (run.Latest.GyroBias.Value is var bias && bias != default)
        {
            yield return $"The gyro's bias is ({Fixed(bias.X, 4)}, {Fixed(bias.Y, 4)}, {Fixed(bias.Z, 4)}) rad/s.";
        }

        var vibration = run.Node.Pipeline.Vibration;
        yield return $"Vibration reached {Fixed(vibration.HighestForceLevel, 2)} m/s², "
            + $"with {Plural.Of(vibration.ClippedForces, "clipped acceleration")} and {Plural.Of(vibration.ClippedRates, "clipped rate")}.";
    }

    /// <summary>A parameter file with the settings that the findings advise; no lines if there are none.</summary>
    public static string[] ParameterFileLines(Replayer run) => ParameterFileLines(run.Advice);

    public static string[] ParameterFileLines(IEnumerable<Setting> settings)
    {
        static string Line(Setting setting) =>
            $"    {setting.Parameter.Name}: {Parameter.ToYaml(setting.Value)}"
            + (setting.IsGuess ? "  # The likeliest of several causes." : "");

        return settings.Any() ? ["/**:", "  ros__parameters:", .. settings.Select(Line)] : [];
    }

    public static void Print(Replayer run, TextWriter output)
    {
        void Line(string text) => output.WriteLine(UserText.OneLine(text));

        Line(Headline(run));
        Line(run.Remarks.Any() ? "Findings:" : "Findings: none.");
        foreach (Remark remark in run.Remarks)
        {
            Line($"  {(remark.IsWarning ? '!' : '-')} {remark.Text}");
        }

        Line(string.Join(' ', Ending(run)));
        if (run.TruthTopic is not null)
        {
            string caveat = run.Score.HeadingKnown ? "" : "; heading was never known, so it is not scored";
            Line($"Against {run.TruthTopic}, at {Plural.Of(run.Score.Count, "stamp")}{caveat}:");
            foreach ((string name, string value) in Figures(run.Score))
            {
                Line($"  {name,-20}{value,8}");
            }
        }

        if (ParameterFileLines(run) is [_, ..] lines)
        {
            Line($"{SettingsHeading}:");
            Array.ForEach(lines, Line);
        }
    }

    /// <summary>Adding zero turns −0 into 0.</summary>
    public static string Fixed(double value, int decimals) =>
        (Math.Round(value, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture);
}
