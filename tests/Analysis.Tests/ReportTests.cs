using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public sealed class ReportTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [PeerFact(Peers.Browser)]
    public void In_a_browser_it_opens_with_the_findings_and_the_belief_gathers()
    {
        IEnumerable<RobotSample> samples = Recordings.Handheld(40)
            .Where(sample => sample.Seconds is < 20 or > 24.185)
            .Select(sample => sample with { Field = 1e4 * sample.Field });

        JsonNode seen = Browse(Recordings.Write(_scratch["a.mcap"], samples), "/truth");

        string findings = string.Join('\n', seen["findings"].AsArray());
        Assert.Contains("gauss", findings);
        Assert.Contains("4.2 s", findings);
        Assert.Equal(0, (double)seen["start"]["seconds"]);
        Assert.InRange((double)seen["end"]["seconds"], 39.9, 40);

        // Until the first update the belief is so near uniform that its three colours make grey.
        Assert.InRange((double)seen["early"]["seconds"], 0.01, 1);
        Assert.InRange((double)seen["end"]["sphere"], 1e-4, (double)seen["early"]["sphere"] / 4);
        Assert.Contains("The truth (+) is", (string)seen["end"]["verdict"]);
        Assert.Equal(3 + 2 + 3 + 1, seen["end"]["plots"].AsArray().Count(share => (double)share > 0.002));
        Assert.True((double)seen["centred"]["plots"][0] > 2 * (double)seen["end"]["plots"][0]);
        Assert.InRange((double)seen["clicked"]["seconds"], 34, 38);
        Assert.InRange((double)seen["zoomed"]["seconds"], 8, 12);
    }

    [PeerFact(Peers.Browser)]
    public void In_a_browser_text_from_the_bag_stays_text()
    {
        const string Markup = "<img src=x onerror=alert(1)><b>{{data}}&amp;";
        string path = Recordings.Write(
            _scratch[$"{Markup}.mcap"], bag => Recordings.WriteImu(bag, $"/</script></td>{Markup}", Recordings.Handheld(5), frame: Markup));

        JsonNode seen = Browse(path, null);

        Assert.Equal(0, (int)seen["foreignElements"]);
        Assert.StartsWith(Markup, (string)seen["title"]);
        Assert.Contains($"/</script></td>{Markup}", (string)seen["text"]);
        Assert.Contains("Heading is unknown", (string)seen["end"]["verdict"]);
    }

    [Fact]
    public void A_long_run_with_every_source_stays_small_keeps_its_start_and_hides_no_fault()
    {
        var history = new RunHistory();
        var random = new Random(1);
        var estimate = new AttitudeEstimate();
        estimate.Sensors.Resize(3 + AttitudeFilter.MaxSources);
        for (int k = 0; k < 220_000; k++)
        {
            Rotation mean = Rotation.Exp(1e-3 * k * new Vec3(1, 2, 3));
            estimate.Header.Stamp.TotalNs = (k * 1_000_000L) + (k > 100_001 ? 4_200_000_000 : 0);
            estimate.Mean.Set(mean);
            (mean.ToMatrix() * Mat3.Diagonal(3e5, 2e5, 1e5)).CopyTo(estimate.F);
            (1e-7 * Mat3.Identity).CopyTo(estimate.Covariance);
            estimate.GyroBias.Value = mean * new Vec3(1e-9, 0, 0);
            estimate.Sensors[0].State = (byte)(k == 77_777 ? SensorState.Outlier : SensorState.Used);
            estimate.Sensors[1 + (k % 34)].State = (byte)random.Next(8);
            history.Add(estimate);
            history.Add(new Comparison(k, mean, new(k == 55_555 ? 3 : 0.01, 0.01, 0.01), true, true));
        }

        Assert.InRange(history.Points.Count, 2048, 4096);
        Assert.Equal(Enumerable.Range(0, 64), history.Points.Take(64).Select(point => (int)point.Sample));
        Assert.Equal(77_777, Assert.Single(history.Points, point => point.SensorStates[0] != 1 << (int)SensorState.Used).Sample, 64.0);
        Assert.Equal(55_555, Assert.Single(history.Points, point => point.LargestError.Total == 3).Sample, 64.0);
        Assert.Equal(4.201, history.Points.Sum(point => point.LongestGap.End - point.LongestGap.Begin), 1e-6);
        Assert.InRange(Encoding.UTF8.GetByteCount(PlotData.Of(history)) * 4096.0 / history.Points.Count, 0, 4e6);
    }

    private JsonNode Browse(string bag, string truth)
    {
        using (Replayer run = Recordings.Open(bag, truth))
        using (FileStream file = File.Create(_scratch["report.html"]))
        {
            var page = new ReportPage(run);
            run.Run();
            page.Write(file);
        }

        JsonNode seen = JsonNode.Parse(Command.Script("browser", _scratch["report.html"]));
        Assert.Empty(seen["problems"].Deserialize<string[]>());
        return seen;
    }
}
