using MfAttitude.Analysis;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

public sealed class GnssScenarioTests : IDisposable
{
    private const double DrivesOffSeconds = 10;

    private readonly Scratch _scratch = new();
    private readonly RunRecorder _recorder;
    private readonly Replayer _run;

    public GnssScenarioTests()
    {
        Scenario scenario = Scenario.All.Single(candidate => candidate.Name == "gnss");
        string path = Recordings.Write(_scratch["gnss.mcap"], bag => scenario.Write(bag, 1));
        _run = Recordings.Open(path, "truth", [.. scenario.Parameters.SelectMany(parameter => new[] { "-p", parameter })]);
        _recorder = new(_run, []);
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
        Point[] points =
        [
            .. Enumerable.Range(0, _recorder.History.Count).Select(point => new Point(
                _recorder.History.Times[point][0],
                _recorder.Belief.IsHeadingKnown(point),
                Error: TrackOf("other0.errors")[point][1],
                Bound: TrackOf("bounds")[point][1])),
        ];

        Assert.All(points.Where(point => point.Seconds < DrivesOffSeconds), point => Assert.InRange(point.Bound, 120, 180));
        Assert.InRange(points.First(point => point.HeadingKnown).Seconds, DrivesOffSeconds, DrivesOffSeconds + 4);
        Assert.All(points.Where(point => point.Seconds > 20), point => Assert.InRange(point.Error, 0, 2));
        Assert.InRange(_run.Score.KnownHeadingDegrees.Value, 0, 3);
        Assert.InRange(_run.Score.Coverage, 0.88, 1);
        if (Environment.GetEnvironmentVariable("MF_UPDATE_DOCS") == "1")
        {
            Point[] drawn = [.. points.Where((_, index) => index % 8 == 0)];
            Curve[] curves =
            [
                new("error", LineChart.Red, drawn.Select(point => (point.Seconds, Math.Max(point.Error, 0.01)))),
                new("published 95% bound", LineChart.Blue, drawn.Select(point => (point.Seconds, point.Bound))),
            ];
            Panel chart = LineChart.Draw("Heading of a car with no compass, in degrees", "seconds", curves, logarithmic: true);
            Svg.Save(Path.Combine(Folders.Checkout, "docs/images/heading.svg"), Svg.Document(1, chart));
        }
    }

    [Fact]
    public void The_report_plots_the_source_like_any_sensor()
    {
        int row = Array.FindIndex(_recorder.Sensors, each => each.Sensor.Name == "gnss");

        Assert.True(TrackOf($"sensor{row}.{(int)SensorState.Used}").Has(_recorder.History.Count - 1));
        Assert.Contains(TrackOf($"sensor{row}.ratio").Take(_recorder.History.Count).ToArray(), ratio => ratio > 0);
    }

    private Track TrackOf(string name) => _recorder.History.Tracks.Single(track => track.Name == name);

    /// <summary>Heading's error and its 95% bound, in degrees.</summary>
    private sealed record Point(double Seconds, bool HeadingKnown, double Error, double Bound);
}
