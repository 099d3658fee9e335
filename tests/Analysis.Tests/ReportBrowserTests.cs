using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MfAttitude.Analysis;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The report in Chromium. Each visit is a function of tests/browser/visits.mjs.</summary>
public sealed class ReportBrowserTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [PeerFact(Peers.Browser)]
    public void It_opens_with_the_findings_and_the_belief_gathers()
    {
        IEnumerable<RobotSample> samples = Recordings.Handheld(40)
            .Where(sample => sample.Seconds is < 20 or > 24.185)
            .Select(sample => sample with { Field = 1e4 * sample.Field });

        JsonNode seen = Browse("mouse", Recordings.Write(_scratch["a.mcap"], samples), "/truth");

        string findings = string.Join('\n', seen["findings"].AsArray());
        Assert.Contains("gauss", findings);
        Assert.Contains("4.2 s", findings);
        Assert.Equal(0, Seconds(seen["start"]));
        Assert.InRange(Seconds(seen["end"]), 39.9, 40);

        // Until the first update the belief is so near uniform that its three colours make grey.
        Assert.InRange(Seconds(seen["early"]), 0.01, 1);
        Assert.InRange((double)seen["end"]["sphere"], 1e-4, (double)seen["early"]["sphere"] / 4);
        Assert.Contains("The truth (+) is", (string)seen["end"]["verdict"]);
        string drawn = string.Join('\n', seen["end"]["plots"].AsObject().Where(plot => (double)plot.Value > 0.002).Select(plot => plot.Key));
        string[] expected =
        [
            "Roll", "Pitch", "Yaw", "gyro", "accelerometer", "innovation", "magnetometer", "innovation", "Strength", "Dip", "after: x, y",
            "Tilt", "Heading", "Rate", "Force", "Field", "Gyro bias",
        ];
        Assert.Matches($"(?s){string.Join(".*", expected)}", drawn);
        Assert.True((double)seen["centred"]["plots"].AsObject().First().Value > 2 * (double)seen["end"]["plots"].AsObject().First().Value);
        Assert.Equal(36, Seconds(seen["clicked"]), 0.2);
        Assert.Equal(11.2, Seconds(seen["zoomed"]), 0.2);
    }

    [PeerFact(Peers.Browser)]
    public void Text_from_the_bag_stays_text()
    {
        const string Markup = "<img src=x onerror=alert(1)><b>{{data}}&amp;";
        string path = Recordings.Write(
            _scratch[$"{Markup}.mcap"], bag => Recordings.WriteImu(bag, $"/</script></td>{Markup}", Recordings.Handheld(5), frame: Markup));

        JsonNode seen = Browse("mouse", path);

        Assert.Equal(0, (int)seen["foreignElements"]);
        Assert.StartsWith(Markup, (string)seen["title"]);
        Assert.Contains($"/</script></td>{Markup}", (string)seen["text"]);
        Assert.Contains("Heading is unknown", (string)seen["end"]["verdict"]);
    }

    [PeerFact(Peers.Browser)]
    public void The_keyboard_zooms_stays_in_the_span_and_copies_settings_that_mend_the_replay()
    {
        string bag = SwappedField();

        JsonNode seen = Browse("keyboard", bag);

        Assert.InRange(Seconds(seen["finding"]), 1, 15);
        AssertSpan(0, 15, seen["reset"]);
        AssertSpan(8, 13, seen["typed"]);
        Assert.Equal(8, Seconds(seen["first"]), 0.02);
        Assert.Equal(13, Seconds(seen["last"]), 0.02);
        Assert.Equal(13, Seconds(seen["played"]), 0.02);
        Assert.Equal(2.5, Span(seen["zoomedIn"])[1] - Span(seen["zoomedIn"])[0], 0.02);
        Assert.Equal(5, Span(seen["zoomedOut"])[1] - Span(seen["zoomedOut"])[0], 0.02);
        AssertSpan(0, 15, seen["whole"]);
        Assert.All(seen.AsObject().Select(step => step.Value).OfType<JsonObject>(), AssertReadoutsAreInSpan);

        string file = _scratch.Write("copied.yaml", Encoding.UTF8.GetBytes((string)seen["copied"]));
        Assert.Contains(Recordings.Run(bag).Remarks, remark => remark.IsWarning);
        Assert.DoesNotContain(Recordings.Run(bag, null, "--params-file", file).Remarks, remark => remark.IsWarning);
    }

    [PeerFact(Peers.Browser)]
    public void On_a_phone_no_text_overlaps_or_breaks_and_a_tap_may_slip()
    {
        JsonNode seen = Browse("phone", SwappedField(), "/truth");

        Assert.All([seen["320"], seen["390"]], phone =>
        {
            Assert.Empty(phone["faults"].Deserialize<string[]>());
            AssertSpan(0, 15, phone["tapped"]);
            Assert.Equal(7.5, Seconds(phone["tapped"]), 0.2);
            AssertSpan(0, 15, phone["clicked"]);
            Assert.Equal(11.25, Seconds(phone["clicked"]), 0.2);
            AssertSpan(3.75, 7.5, phone["dragged"]);
            AssertReadoutsAreInSpan(phone["dragged"]);
        });
    }

    [PeerFact(Peers.Browser)]
    public void One_drag_reaches_a_minute_of_two_hours_and_the_page_says_how_it_is_thinned()
    {
        var robot = new SimulatedRobot(Motion.Handheld(pace: 0.1)) { DurationSeconds = 7200, RateHz = 5 };
        string path = Recordings.Write(_scratch["a.mcap"], bag => Recordings.WriteImu(bag, "/imu/data_raw", robot.Run()));

        JsonNode seen = Browse("minute", path);

        Assert.Equal(3600, Span(seen["zoomed"])[0], 10.0);
        Assert.Equal(60, Span(seen["zoomed"])[1] - Span(seen["zoomed"])[0], 10.0);
        AssertReadoutsAreInSpan(seen["zoomed"]);
        Assert.Matches(@"up to 8 samples, or 1\.6 s, .* (3\d|4[0-4]) points are in view", (string)seen["zoomed"]["thinning"]);
    }

    [PeerTheory(Peers.Browser)]
    [InlineData("swapped axes", 50, 100)]
    [InlineData("a magnet", 20, 50)]
    public void The_finding_the_caption_and_the_bar_give_one_share(string fault, double least, double most)
    {
        var robot = new SimulatedRobot(Motion.Handheld())
        {
            DurationSeconds = 30,
            RateHz = 50,
            FieldInWorld = seconds => SimulatedRobot.EarthField + (seconds is > 15 and < 22 ? new Vec3(30e-6, 0, -20e-6) : default),
        };

        JsonNode seen = Browse("shares", fault == "a magnet" ? Recordings.Write(_scratch["a.mcap"], robot.Run()) : SwappedField());

        string findings = string.Join('\n', seen["firstScreen"].AsArray());
        double[] counts = Numbers(@"(\d+) of (\d+) readings .* That is (\d+)% of them\. Seen", findings);
        double percent = 100 * counts[0] / counts[1];
        Assert.InRange(percent, least, most);
        Assert.Equal(percent, counts[2], 1.0);
        Assert.Equal(counts[2], Numbers(@"(\d+)% set aside", (string)seen["sensors"]["magnetometer"]["words"])[0]);
        Assert.Equal(percent, 100 * (double)seen["sensors"]["magnetometer"]["drawn"], 2.0);
        Assert.Equal(0, (double)seen["sensors"]["gyro"]["drawn"]);
    }

    private static double Seconds(JsonNode sight) => (double)sight["seconds"];

    private static double[] Span(JsonNode sight) => sight["span"].Deserialize<double[]>();

    private static double[] Numbers(string pattern, string text)
    {
        Assert.Matches(pattern, text);
        return [.. Regex.Match(text, pattern).Groups.Values.Skip(1).Select(group => double.Parse(group.Value, CultureInfo.InvariantCulture))];
    }

    private static void AssertSpan(double begin, double end, JsonNode sight)
    {
        Assert.Equal(begin, Span(sight)[0], 0.1);
        Assert.Equal(end, Span(sight)[1], 0.1);
    }

    /// <summary>The span's edges are shown rounded.</summary>
    private static void AssertReadoutsAreInSpan(JsonNode sight)
    {
        Assert.InRange(Seconds(sight), Span(sight)[0] - 0.06, Span(sight)[1] + 0.06);
        Assert.NotEmpty(sight["readouts"].AsArray());
        Assert.All(sight["readouts"].AsArray(), readout => Assert.Equal(Seconds(sight), Numbers(@" at ([\d.]+) s$", (string)readout)[0]));
    }

    private string SwappedField() => Recordings.Write(
        _scratch["swapped.mcap"],
        Recordings.Handheld(15).Select(sample => sample with { Field = new(sample.Field.Y, sample.Field.X, -sample.Field.Z) }));

    private JsonNode Browse(string visit, string bag, string truth = null)
    {
        using (Replayer run = Recordings.Open(bag, truth))
        using (FileStream file = File.Create(_scratch["report.html"]))
        {
            var page = new ReportPage(run);
            run.Run();
            page.Write(file);
        }

        JsonNode seen = JsonNode.Parse(Command.Script("browser", _scratch["report.html"], visit));
        Assert.Empty(seen["problems"].Deserialize<string[]>());
        return seen;
    }
}
