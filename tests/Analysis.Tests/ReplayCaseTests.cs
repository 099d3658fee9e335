using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The cases in which the bag's transport has a part.</summary>
public sealed class ReplayCaseTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public void A_fast_faulty_bag_loses_nothing_and_gives_what_the_node_gives_live()
    {
        SimulatedRobot robot = Rig.Waved with { RateHz = 2000, DurationSeconds = 3 };
        static void Spoil(Instant instant)
        {
            instant.Restamp(instant.Sample.StampNs + (instant.T > 1 ? 2_000_000_000 : 0));
            instant.Imu.LinearAcceleration.Value /= 9.80665;
            instant.Mag.Field.Value *= instant.Index % 2 == 0 ? 1e4 : double.NaN;
        }

        Rig live = new Rig(isLive: true).Play(robot, Spoil).Finish();
        using Replayer replay = Replay(robot, (writer, instant) =>
        {
            Spoil(instant);
            writer.Write("/imu/mag", instant.Sample.StampNs, instant.Mag);
        });
        Assert.Equal(6000, replay.SampleCount);
        Assert.Equal(live.Latest.F, replay.Latest.F);
        Assert.Equal(4, replay.Remarks.Count(remark => remark.IsWarning));
        Assert.Equal(
            live.Node.Findings.All.Select(finding => $"{finding.Topic}: {finding.Text}").Order(),
            replay.Remarks.Select(remark => remark.Text).Order());
    }

    [Fact]
    public void A_field_of_another_type_is_named_with_the_type_needed()
    {
        using Replayer replay =
            Replay(Rig.Waved, (writer, instant) => writer.Write("/imu/mag", instant.Sample.StampNs, new Vector3Stamped()));
        Assert.Equal(1200, replay.SampleCount);
        Assert.Matches("Vector3Stamped.*MagneticField", Assert.Single(replay.Remarks, remark => remark.IsWarning).Text);
    }

    [Fact]
    public void A_replay_saves_its_calibration()
    {
        var bias = new Vec3(0.02, -0.04, 0.03);
        Replay(
            Rig.Resting with { Errors = new() { GyroBias = bias } },
            (writer, instant) => writer.Write("/imu/mag", instant.Sample.StampNs, instant.Mag),
            "-p", $"save_calibration_to:={_scratch["imu.yaml"]}").Dispose();
        Calibration saved = ParameterTable.FilterOptions(ParameterTable.Load(["--params-file", _scratch["imu.yaml"]])).InitialCalibration;
        Assert.InRange((saved.GyroBias - bias).Length, 0, 0.002);
    }

    public void Dispose() => _scratch.Dispose();

    private Replayer Replay(SimulatedRobot robot, Action<McapWriter, Instant> beforeImu, params string[] args)
    {
        using (FileStream file = File.Create(_scratch["bag.mcap"]))
        using (var writer = new McapWriter(file))
        {
            foreach ((int index, RobotSample sample) in robot.Run().Index())
            {
                var instant = new Instant(sample, index);
                beforeImu(writer, instant);
                writer.Write("/imu/data_raw", sample.StampNs, instant.Imu);
            }

            writer.Finish();
        }

        var replay = new Replayer(_scratch["bag.mcap"], ParameterTable.Load(args), null, Serilog.Core.Logger.None);
        replay.Run();
        return replay;
    }
}
