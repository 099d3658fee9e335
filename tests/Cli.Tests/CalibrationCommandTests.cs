using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public sealed class CalibrationCommandTests : IDisposable
{
    private static readonly SimulatedRobot Tumbled = new(Motion.Handheld()) { DurationSeconds = 15, RateHz = 100, Errors = Scenario.RawCompassErrors };

    private readonly Scratch _scratch = new();

    private string[] Keeping => ["-p", $"calibration_file:={_scratch["imu.yaml"]}"];

    [Fact]
    public void Calibrate_adds_a_rest_to_an_earlier_tumble()
    {
        Command Calibrate(SimulatedRobot robot) => Command.Mf("calibrate", Recordings.Write(_scratch["in.mcap"], robot.Run()), "--output", _scratch["imu.yaml"]);
        string[] Compass() => [.. File.ReadLines(_scratch["imu.yaml"]).Where(line => line.Contains("mag_", StringComparison.Ordinal))];
        Assert.Equal(0, Calibrate(Tumbled).Status);
        string[] first = Compass();

        Command second = Calibrate(Tumbled with { Motion = Motion.Rest(Rotation.Identity) });

        Assert.Equal(0, second.Status);
        Assert.Contains("hard iron (µT), kept from before", second.Output);
        Assert.Equal(6, first.Length);
        Assert.Equal(first, Compass());
    }

    [Fact]
    public void A_replay_that_fails_changes_no_file()
    {
        // It fails only after the last sample, as the truth is from another time.
        string bag = Recordings.Write(_scratch["in.mcap"], writer =>
        {
            Recordings.WriteImu(writer, "/imu/data_raw", Tumbled.Run());
            writer.Write("/truth", 1, new Ros.Messages.QuaternionStamped { Header = { Stamp = { TotalNs = 1 } }, Quaternion = { W = 1 } });
        });
        _scratch.Write("imu.yaml", "damaged"u8);

        Command replay = Command.Mf(["replay", bag, "--truth", "/truth", "--ros-args", .. Keeping, "-p", $"save_calibration_to:={_scratch["other.yaml"]}"]);

        Assert.Equal(1, replay.Status);
        Assert.Contains("Nothing can be scored", replay.Log);
        Assert.Equal(["imu.yaml", "in.mcap"], _scratch.Names);
        Assert.Equal("damaged", File.ReadAllText(_scratch["imu.yaml"]));
    }

    [PeerFact(Peers.FastDds)]
    public void A_killed_node_has_kept_what_it_learnt()
    {
        static string Words(Vec3 v) => FormattableString.Invariant($"{v.X:R} {v.Y:R} {v.Z:R}");
        bool HasIron() => File.Exists(_scratch["imu.yaml"]) && File.ReadAllText(_scratch["imu.yaml"]).Contains("mag_bias_x", StringComparison.Ordinal);
        using (var node = new RunningNode(Keeping))
        {
            node.Relay(Tumbled.Run().SelectMany(s => new[] { $"mag {s.StampNs} {Words(s.Field)}", $"imu {s.StampNs} {Words(s.Rate)} {Words(s.SpecificForce)}" }));
            Assert.True(SpinWait.SpinUntil(HasIron, TimeSpan.FromSeconds(90)), node.Log);
            Assert.Equal(128 + 9, node.End("KILL"));
        }

        Known iron = Knowledge.Of(ParameterTable.Load(["--params-file", _scratch["imu.yaml"]]).ValueOf)[SensorError.HardIron][0];
        Assert.Equal(Tumbled.Errors.HardIron.X, iron.Value, 3 * Math.Min(iron.Deviation, 2e-6));
        using var next = new RunningNode(Keeping);
        next.Expect("mag_bias_uncertainty=");
        Assert.Equal(0, next.End("TERM"));
        Assert.DoesNotContain("damaged", next.Log);
    }

    public void Dispose() => _scratch.Dispose();
}
