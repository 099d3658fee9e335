using System.Text.Json;
using MfAttitude.Analysis;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

public sealed class GnssScenarioTests : IDisposable
{
    private const double DrivesOffSeconds = 10;

    private readonly Scratch _scratch = new();
    private readonly RunHistory _history = new();
    private readonly Replayer _run;

    public GnssScenarioTests()
    {
        Scenario scenario = Scenario.All.Single(candidate => candidate.Name == "gnss");
        string path = Recordings.Write(_scratch["gnss.mcap"], bag => scenario.Write(bag, 1));
        _run = Recordings.Open(path, "truth", [.. scenario.Parameters.SelectMany(parameter => new[] { "-p", parameter })]);
        _run.Estimated += _history.Add;
        _run.Compared += comparison => _history.Add(comparison);
        _run.Run();
    }

    public void Dispose()
    {
        _run.Dispose();
        _scratch.Dispose();
    }

    /// <summary>MF_UPDATE_DOCS=1 draws the plot of docs/velocity.md afresh.</summary>
    [Fact]
    public void Heading_goes_from_unknown_to_known_as_the_car_drives_off()
    {
        IReadOnlyList<HistoryPoint> points = _history.Points;

        Assert.All(points.Where(point => point.Seconds < DrivesOffSeconds), point => Assert.InRange(Bound(point), 120, 180));
        Assert.InRange(points.First(point => point.HeadingKnown).Seconds, DrivesOffSeconds, DrivesOffSeconds + 4);
        Assert.All(points.Where(point => point.Seconds > 20), point => Assert.InRange(Error(point), 0, 2));
        Assert.InRange(_run.Score.KnownHeadingDegrees.Value, 0, 3);
        Assert.InRange(_run.Score.Coverage, 0.88, 1);
        if (Environment.GetEnvironmentVariable("MF_UPDATE_DOCS") == "1")
        {
            HistoryPoint[] drawn = [.. points.Where((_, index) => index % 8 == 0)];
            Curve[] curves =
            [
                new("error", LineChart.Red, drawn.Select(point => (point.Seconds, Math.Max(Error(point), 0.01)))),
                new("published 95% bound", LineChart.Blue, drawn.Select(point => (point.Seconds, Bound(point)))),
            ];
            Panel chart = LineChart.Draw("Heading of a car with no compass, in degrees", "seconds", curves, logarithmic: true);
            Svg.Save(Path.Combine(Folders.Checkout, "docs/images/heading.svg"), Svg.Document(1, chart));
        }
    }

    [Fact]
    public void The_report_plots_the_source_like_any_sensor()
    {
        using var plots = JsonDocument.Parse(PlotData.Of(_history));

        int row = plots.RootElement.GetProperty("sensors").EnumerateArray().Select(name => name.GetString()).ToList().IndexOf("gnss");
        JsonElement last = plots.RootElement.GetProperty("points").EnumerateArray().Last();
        Assert.Equal(1 << (int)SensorState.Used, last.GetProperty("states")[row].GetInt32());
    }

    private static double Error(HistoryPoint point) => double.RadiansToDegrees(point.LargestError.Heading);

    private static double Bound(HistoryPoint point) =>
        Math.Min(double.RadiansToDegrees(1.96 * Math.Sqrt(point.CovarianceInWorld[2, 2])), 180);
}
