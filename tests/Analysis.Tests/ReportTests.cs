using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public sealed class ReportTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_long_history_keeps_its_start_and_hides_no_fault()
    {
        var history = new RunHistory();
        Track first = history.AddTrack("first", 1, Keep.First);
        Track least = history.AddTrack("least", 1, Keep.Least);
        Track most = history.AddTrack("most", 1, Keep.Most);
        Track count = history.AddTrack("count", 1, Keep.Sum);
        for (int k = 0; k < 220_000; k++)
        {
            history.AddSample((k * 1_000_000L) + (k > 100_001 ? 4_200_000_000 : 0));
            first.Include(history.Count - 1, k);
            least.Include(history.Count - 1, k == 55_555 ? -3 : 0);
            most.Include(history.Count - 1, k == 77_777 ? 3 : 0);
            count.Include(history.Count - 1, 1);
        }

        float[] Values(Track track) => track.Take(history.Count).ToArray();
        float GapEdge(string name) => Assert.Single(Values(history.Tracks.Single(track => track.Name == name)), float.IsFinite);

        Assert.InRange(history.Count, RunHistory.MostPoints / 2, RunHistory.MostPoints);
        Assert.Equal(Enumerable.Range(0, 64), Values(first)[..64].Select(sample => (int)sample));
        Assert.Equal(history.PointOf(55_555), Array.IndexOf(Values(least), -3));
        Assert.Equal(history.PointOf(77_777), Array.IndexOf(Values(most), 3));
        Assert.InRange(77_777 - first[history.PointOf(77_777)][0], 0, history.Stride - 1);
        Assert.Equal(220_000, Values(count).Sum());
        Assert.Equal(4.201, GapEdge("gapEnd") - GapEdge("gapBegin"), 1e-4);
    }

    [Fact]
    public void With_many_sources_and_comparisons_it_stays_under_3_MB()
    {
        string[] sources = [.. Enumerable.Range(0, 30).Select(i => $"s{i}")];
        string path = Write(61, (bag, sample) => Array.ForEach(sources, name => WritePose(bag, $"/{name}", sample, everySeconds: 4)));
        string[] args = ["-p", $"attitude_sources:=[{string.Join(',', sources)}]", .. sources.SelectMany(name => new[] { "-p", $"{name}.topic:=/{name}" })];

        using Replayer run = Recordings.Open(path, "/truth", args);

        Assert.InRange(Encoding.UTF8.GetByteCount(PageOf(run, sources[..8])), 1_400_000, 3_000_000);
    }

    [Fact]
    public void It_says_when_the_field_was_set_aside_and_what_to_do()
    {
        var robot = new SimulatedRobot(Motion.Handheld())
        {
            RateHz = 50,
            FieldInWorld = seconds => SimulatedRobot.EarthField + (seconds is > 15 and < 22 ? new Vec3(30e-6, 0, -20e-6) : default),
        };
        using Replayer disturbed = Recordings.Open(Recordings.Write(_scratch["a.mcap"], robot.Run()));
        using Replayer sound = Recordings.Open(Write(10, (_, _) => { }));

        Assert.Matches("1 thing to look at</h2>\\s*<ul>\n<li class=\"caution\">/imu/mag: .*>15–2[2-6] s</button>.*mf-attitude calibrate", PageOf(disturbed));
        Assert.Contains("Nothing looks wrong", PageOf(sound));
    }

    [Fact]
    public void The_bags_own_orientation_is_compared_unless_it_is_a_placeholder()
    {
        string path = Write(20, (bag, sample) =>
        {
            var imu = new Imu { Header = { Stamp = { TotalNs = sample.StampNs } } };
            imu.Orientation.Set(Rotation.Identity);
            bag.Write("/placeholder", sample.StampNs, imu);
            imu.Orientation.Set(Rotation.FromRollPitchYaw(0, 0, double.DegreesToRadians(40)) * sample.WorldFromBody);
            bag.Write("/imu/data", sample.StampNs, imu);
            WritePose(bag, "/pose", sample, everySeconds: 0.1);
            bag.Write("/empty", sample.StampNs, new QuaternionStamped { Quaternion = { W = 0 } });
        });
        using Replayer run = Recordings.Open(path);

        string page = PageOf(run, "pose", "/pose", "/empty");

        Assert.Equal(["/pose", "/imu/data"], Regex.Matches(page, @">(\S+) differs from the estimate").Select(match => match.Groups[1].Value));
        Assert.Matches(@"/imu/data differs from the estimate by [0-2]\.\d° in tilt and (3[6-9]|4[0-3])\.\d° in heading", page);
        Assert.Contains(run.Remarks, remark => remark.IsWarning && remark.Text.StartsWith("/empty: it cannot be compared", StringComparison.Ordinal));
        using Replayer other = Recordings.Open(path);
        Assert.Contains("--compare takes a topic", Assert.Throws<InputException>(() => new ReportPage(other, "/imu/mag")).Message);
    }

    [Fact]
    public void Where_nothing_measures_heading_it_gives_the_drift_of_yaw()
    {
        // The basic filter learns no bias, so a level body at rest turns by 0.01 rad/s, which is 34.4°/min.
        IEnumerable<RobotSample> samples = Recordings.Handheld(30).Select(sample => sample with
        {
            WorldFromBody = Rotation.FromRollPitchYaw(0, 0, 3),
            Rate = new(0, 0, 0.01 + (1e-6 * Math.Sin(99 * sample.Seconds))),
            SpecificForce = new(0, 0, 9.81 + (1e-3 * Math.Sin(77 * sample.Seconds))),
        });
        using Replayer run = Recordings.Open(Recordings.Write(_scratch["a.mcap"], samples), "/truth", "-p", "use_mag:=false", "-p", "filter:=basic");

        Assert.Matches(@"Against /truth it drifts by 17\.\d° in 30 s, or 34\.[34]\d°/min", PageOf(run));
    }

    [SharedFact]
    public void A_jump_between_two_stamps_of_the_other_attitude_is_no_drift()
    {
        // The vehicle rests, and yaw jumps by 108° at the compass's first reading.
        using Replayer run = Recordings.Open(Folders.Shared("logs/ardusub_small.BIN"), "ATT");

        Assert.Matches(@"Against /ATT it drifts by -?[01]\.\d° in 2\d s", PageOf(run));
    }

    [SharedFact]
    public void The_cloud_shows_iron_that_only_the_calibration_has_learnt()
    {
        using Replayer run = Recordings.Open(Folders.Shared("bags/microstrain-sweep"));

        string page = PageOf(run);

        Assert.Matches(@"hard iron, µT</dt><dd>[5-9]\.\d, [3-7]\.\d, 1[3-7]\.\d<", page);
        Assert.Matches(@"strength after, µT</dt><dd>[\d.]+ ± \d\.\d%", page);
    }

    [Fact]
    public void What_the_readings_have_not_shown_is_marked_as_not_learnt()
    {
        using Replayer run = Recordings.Open(Recordings.Write(_scratch["a.mcap"], new SimulatedRobot(Motion.Handheld()) { DurationSeconds = 1 }.Run()));

        string page = PageOf(run);

        Assert.Contains("hard iron, µT (not learnt)", page);
        Assert.Contains("gyro scale error, % (not learnt)", page);
    }

    [Fact]
    public void Each_unused_topic_that_would_help_comes_with_a_setting_that_makes_a_replay_read_it()
    {
        string path = Write(2, (bag, sample) =>
        {
            WritePose(bag, "/mocap/pose", sample, everySeconds: 0.1);
            WritePose(bag, "/goal_pose", sample, everySeconds: 0.1);
            bag.Write("/odom", sample.StampNs, new Odometry());
            bag.Write("/wheel/twist", sample.StampNs, new TwistStamped());
            bag.Write("/cmd_vel", sample.StampNs, new TwistStamped());
            bag.Write("/gps/fix", sample.StampNs, new NavSatFix());
            bag.Write("/gps/vel", sample.StampNs, new Vector3Stamped());
            bag.Write("/imu/rpy", sample.StampNs, new Vector3Stamped());
            bag.Write("/imu/data", sample.StampNs, new Imu());
            bag.Write("/compass_hdg", sample.StampNs, new Float64());
            bag.Write("/rel_alt", sample.StampNs, new Float64());
            bag.Write("/heading", sample.StampNs, new QuaternionStamped());
            bag.Write("/navheading", sample.StampNs, new Imu());
        });
        using Replayer run = Recordings.Open(path, null, "-p", "use_mag:=false");

        TopicOffer[] offers = UnusedTopics.Of(run);

        Assert.Equal(
            ["/compass_hdg", "/gps/fix", "/gps/vel", "/heading", "/imu/mag", "/mocap/pose", "/navheading", "/odom", "/truth", "/wheel/twist"],
            offers.Select(offer => offer.Topic));
        Assert.Equal(
            ["/compass_hdg", "/heading", "/navheading"],
            offers.Where(offer => offer.Lines.Contains("    heading_sources: [heading]")).Select(offer => offer.Topic));
        Assert.Contains("    odometry.axes: body", offers[^1].Lines);
        Assert.All(offers, offer =>
        {
            string[] words = offer.IsCommandLine
                ? offer.Lines[0].Split(' ')
                : ["--ros-args", "--params-file", _scratch.Write("offer.yaml", Encoding.UTF8.GetBytes(string.Join('\n', offer.Lines)))];
            using Replayer next = words[0] == "--truth" ? Recordings.Open(path, words[1]) : Recordings.Open(path, null, words[1..]);
            Assert.Empty(next.Settings.Arguments.Warnings);
            Assert.True(next.Bag.Topics.Single(topic => topic.Name == offer.Topic).IsWanted);
        });
    }

    private static void WritePose(McapWriter bag, string topic, RobotSample sample, double everySeconds)
    {
        if ((sample.StampNs - SimulatedRobot.StartNs) % (long)(1e9 * everySeconds) == 0)
        {
            var pose = new PoseStamped { Header = { Stamp = { TotalNs = sample.StampNs } } };
            pose.Pose.Orientation.Set(sample.WorldFromBody);
            bag.Write(topic, sample.StampNs, pose);
        }
    }

    private static string PageOf(Replayer run, params string[] compared)
    {
        var page = new ReportPage(run, compared);
        run.Run();
        using var html = new MemoryStream();
        page.Write(html);
        return WebUtility.HtmlDecode(Encoding.UTF8.GetString(html.ToArray()));
    }

    /// <summary>A handheld robot, with more messages after each sample.</summary>
    private string Write(double seconds, Action<McapWriter, RobotSample> writeMore) => Recordings.Write(_scratch["more.mcap"], bag =>
    {
        foreach (RobotSample sample in Recordings.Handheld(seconds))
        {
            Scenario.WriteRobot(bag, [sample]);
            writeMore(bag, sample);
        }
    });
}
