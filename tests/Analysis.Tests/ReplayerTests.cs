using MfAttitude.Analysis;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public sealed class ReplayerTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public static TheoryData<string> Scenarios => [.. Scenario.All.Select(scenario => scenario.Name)];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Scenarios))]
    public void Every_scenario_replays_with_the_settings_that_it_suggests(string name)
    {
        Scenario scenario = Scenario.All.Single(candidate => candidate.Name == name);
        string path = Recordings.Write(_scratch["a.mcap"], bag => scenario.Write(bag, 1));

        Replayer run = Recordings.Run(path, "truth", [.. scenario.Parameters.SelectMany(parameter => new[] { "-p", parameter })]);

        Assert.Equal(run.SampleCount, run.Score.Count);
        Assert.InRange(run.Score.InclinationDegrees, 0, name == "pendulum" ? 8 : 5);
        Assert.True(name == "magnet" || !run.Remarks.Any(remark => remark.IsWarning), run.Remarks.FirstOrDefault()?.Text);
    }

    [Fact]
    public void The_only_imu_and_field_topics_are_used_and_an_attitude_is_not()
    {
        string path = Recordings.Write(_scratch["a.mcap"], bag =>
        {
            Recordings.WriteImu(bag, "/robot/imu", Recordings.Handheld(1));
            bag.Write("/robot/compass", SimulatedRobot.StartNs, new MagneticField());
            bag.Write("/robot/pose", SimulatedRobot.StartNs, new PoseStamped());
        });

        Replayer run = Recordings.Run(path);

        Assert.Equal(["/robot/imu", "/robot/compass"], run.Bag.Topics.Where(topic => topic.IsWanted).Select(topic => topic.Name));
        Assert.Equal(2, run.Remarks.Count(remark => !remark.IsWarning && remark.Text.Contains("its only one", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("/left /right", null, "-r imu/data_raw:=/right")]
    [InlineData("/left", "imu/data_raw:=/lfet", "-r imu/data_raw:=/left")]
    [InlineData("", null, "no messages of type sensor_msgs/msg/Imu")]
    public void With_no_clear_imu_the_error_lists_the_topics_and_what_to_type(string imus, string? remap, string advice)
    {
        string path = Recordings.Write(_scratch["a.mcap"], bag =>
        {
            Array.ForEach(
                imus.Split(' ', StringSplitOptions.RemoveEmptyEntries), topic => Recordings.WriteImu(bag, topic, Recordings.Handheld(1)));
            bag.Write("/odd\u001b[2J", 1, new Header());
        });

        string message = Assert.Throws<InputException>(() => Recordings.Run(path, null, remap is null ? [] : ["-r", remap])).Message;

        Assert.Contains(advice, message);
        Assert.Matches(@"/odd\\u001b\[2J +1  std_msgs/msg/Header", message);
    }

    [Fact]
    public void A_malformed_message_and_a_topic_of_the_wrong_type_are_counted_and_skipped()
    {
        string path = Recordings.Write(_scratch["a.mcap"], bag =>
        {
            Recordings.WriteImu(bag, "/imu/data_raw", Recordings.Handheld(1));
            bag.Write("/imu/data_raw", SimulatedRobot.StartNs + 5, new Imu(), [0, 1, 0, 0, 7]);
            bag.Write("/imu/mag", SimulatedRobot.StartNs, new Vector3Stamped());
        });

        Replayer run = Recordings.Run(path);

        Assert.Equal(100, run.SampleCount);
        Assert.Contains(run.Remarks, remark => remark.Text.StartsWith("/imu/data_raw: 1 malformed message", StringComparison.Ordinal));
        Assert.Contains(
            run.Remarks,
            remark =>
                remark.Text.Contains(
                    "geometry_msgs/msg/Vector3Stamped, and sensor_msgs/msg/MagneticField is needed", StringComparison.Ordinal));
    }

    [Fact]
    public void A_bag_with_no_usable_sample_is_refused_with_the_cause()
    {
        string path = _scratch.Write("a.mcap", Containers.Mcap([new("/imu", 1, [1, 2, 3])], "", encoding: "json"));

        Assert.Contains("encoded as 'json'", Assert.Throws<InputException>(() => Recordings.Run(path)).Message);
    }

    [Theory]
    [InlineData("/nowhere", "no attitudes on /nowhere")]
    [InlineData("/imu/mag", "no attitudes on /imu/mag")]
    [InlineData("/imu/data_raw", "Nothing can be scored")]
    public void A_truth_that_cannot_be_scored_is_refused(string topic, string cause)
    {
        string path = Recordings.Write(_scratch["a.mcap"], Recordings.Handheld(1));

        Assert.Contains(cause, Assert.Throws<InputException>(() => Recordings.Run(path, topic)).Message);
    }

    [Fact]
    public void A_bag_that_loops_is_scored_on_each_pass()
    {
        string once = Recordings.Write(_scratch["once.mcap"], Recordings.Handheld(5));
        List<Recorded> messages = BagContent.Of(once).Messages;
        string twice = _scratch.Write(
            "twice.mcap",
            Containers.Mcap(
                [.. messages, .. messages.Select(message => message with { RecordNs = message.RecordNs + 5_000_000_000 })], "", 500));

        Score first = Recordings.Run(once, "/truth").Score;
        Score both = Recordings.Run(twice, "/truth").Score;

        Assert.Equal(2 * first.Count, both.Count, 1.0);
        Assert.Equal(first.InclinationDegrees, both.InclinationDegrees, 0.05);
    }

    [Fact]
    public void An_evaluation_gives_each_recording_and_the_mean_over_them()
    {
        double[] errors =
        [
            .. new[] { 2, 6 }.Select(
                seconds =>
                    Recordings.Run(
                        Recordings.Write(_scratch[$"run_{seconds}.mcap"], Recordings.Handheld(seconds)),
                        "/truth").Score.InclinationDegrees),
        ];

        Evaluation evaluation = Evaluation.Of(_scratch.Folder, []);

        Assert.Equal(
            [("run_2.mcap", errors[0]), ("run_6.mcap", errors[1])],
            evaluation.Recordings.Select(recording => (recording.Name, recording.Inclination)));
        Assert.Equal(errors.Average(), evaluation.Mean.Inclination);
    }
}
