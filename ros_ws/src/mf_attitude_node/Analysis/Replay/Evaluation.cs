using System.Runtime.ExceptionServices;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using Serilog.Core;

namespace MfAttitude.Analysis;

/// <summary>
/// RMSEs in degrees, and the share of truths in the 95% region. Total and heading are null where nothing measured heading.
/// </summary>
internal sealed record Accuracy(string Name, double? Total, double? Heading, double Inclination, double Coverage)
{
    /// <summary>The warnings of the replay.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>The accuracy of the node on a set of recordings. The set's figures are the means over its recordings.</summary>
internal sealed record Evaluation(IReadOnlyList<Accuracy> Recordings)
{
    public Accuracy Mean => new(
        "mean",
        Recordings.Average(recording => recording.Total),
        Recordings.Average(recording => recording.Heading),
        Recordings.Average(recording => recording.Inclination),
        Recordings.Average(recording => recording.Coverage));

    /// <summary>Replays one bag, or every bag in a folder, on all cores.</summary>
    /// <exception cref="InputException">A bag or the arguments cannot be used.</exception>
    public static Evaluation Of(
        BagSource source,
        IReadOnlyList<string> rosArgs,
        string truthTopic = Scenario.TruthTopic,
        bool smooths = false,
        CancellationToken cancellation = default)
    {
        Accuracy Replay(string bag)
        {
            try
            {
                BagSource recording = source with { Path = bag };
                using var run = new Replayer(recording, ParameterTable.Load(rosArgs), truthTopic, Logger.None, smooths, cancellation);
                run.Run();
                string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(bag));
                return new(name, run.Score.TotalDegrees, run.Score.HeadingDegrees, run.Score.InclinationDegrees, run.Score.Coverage)
                {
                    Warnings = [.. run.Remarks.Where(remark => remark.IsWarning).Select(remark => remark.Text)],
                };
            }
            catch (InputException error) when (!error.Message.Contains(bag, StringComparison.Ordinal))
            {
                throw new InputException($"{UserText.OneLine(bag)}: {error.Message}", error);
            }
        }

        List<string> bags = BagFolder.BagsIn(source);
        var results = new Accuracy[bags.Count];
        try
        {
            Parallel.For(0, bags.Count, new() { MaxDegreeOfParallelism = Environment.ProcessorCount }, i => results[i] = Replay(bags[i]));
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }

        return new(results);
    }

    public void Print(string title, TextWriter output)
    {
        static string Degrees(double? value) => value is null ? "-" : $"{value:F2}°";
        int width = Recordings.Select(recording => recording.Name).Append(title).Append("mean").Max(name => name.Length);
        output.WriteLine($"{UserText.OneLine(title).PadRight(width)}    total  heading  inclination  coverage");
        foreach ((string name, double? total, double? heading, double inclination, double coverage) in Recordings.Append(Mean))
        {
            string errors = $"{Degrees(total),8} {Degrees(heading),8} {Degrees(inclination),12}";
            output.WriteLine($"{UserText.OneLine(name).PadRight(width)} {errors} {100 * coverage,8:F1}%");
        }
    }
}
