using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Simulation;
using Serilog.Core;

namespace MfAttitude.Tests;

/// <summary>Smoothing and calibration, through the whole node.</summary>
public sealed class SmoothingTests : IDisposable
{
    private static readonly Calibration RawErrors = new(new(0.02, -0.01, 0.02), Mat3.Diagonal(0.02, -0.02, 0.01), new(20e-6, -15e-6, 10e-6))
    {
        SoftIron = Mat3.Diagonal(0.08, 0, -0.08),
        AccelBias = new(0.3, -0.3, 0.2),
    };

    private static readonly SimulatedRobot RawRobot = new(Motion.Handheld(1, 0.2).From(7)) { DurationSeconds = 90, RateHz = 50, Errors = RawErrors };

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_smoothed_replay_has_the_rows_of_a_plain_one_across_gaps_and_is_right_from_the_start()
    {
        IEnumerable<RobotSample> withGap = RawRobot.Run().Where(sample => sample.Seconds is < 40 or > 43);
        string bag = Recordings.Write(_scratch["in.mcap"], writer =>
        {
            Scenario.WriteRobot(writer, withGap);
            Scenario.WriteRobot(writer, withGap.Select(sample => sample with { StampNs = sample.StampNs + 1_000_000_000_000_000 }));
        });
        List<double> progress = [];

        (List<long> plainStamps, Score plain) = Replay(bag, smooths: false, null);
        (List<long> stamps, Score smoothed) = Replay(bag, smooths: true, progress.Add);

        Assert.Equal(plainStamps, stamps);
        Assert.InRange(smoothed.TotalDegrees.Value, 0, Math.Min(1, 0.3 * plain.TotalDegrees.Value));
        Assert.InRange(smoothed.Coverage, 0.88, 1);
        Assert.Equal(progress.Order(), progress);
        Assert.Equal((true, true), (progress[0] < 0.3, progress[^1] > 0.6));
    }

    [Fact]
    public void All_that_was_learnt_is_saved_and_is_accurate_from_the_first_seconds_of_the_next_start()
    {
        string saved = _scratch["calibration.yaml"];
        Recordings.Run(Recordings.Write(_scratch["in.mcap"], RawRobot.Run()), null, "-p", $"save_calibration_to:={saved}");
        SimulatedRobot resting = RawRobot with { Motion = Motion.Rest(Rotation.FromRollPitchYaw(0.5, -0.4, 2)), DurationSeconds = 5 };

        Rig calibrated = new Rig(ParameterTable.Load(["--params-file", saved])).Play(resting);

        Assert.InRange(new Rig().Play(resting).WorstError(from: 2), 10, 180);
        Assert.InRange(calibrated.WorstError(from: 2), 0, 2);
        Assert.InRange(calibrated.WorstTilt(from: 2), 0, 0.5);
        Assert.InRange((calibrated.Node.Calibration.SoftIron - RawErrors.SoftIron).Norm, 0, 0.02);
    }

    private static (List<long> Stamps, Score Score) Replay(string bag, bool smooths, Action<double> showProgress)
    {
        List<long> stamps = [];
        using var run = new Replayer(bag, ParameterTable.Load([]), Scenario.TruthTopic, Logger.None, smooths);
        run.Estimated += estimate => stamps.Add(estimate.Header.Stamp.TotalNs);
        run.Run(showProgress);
        return (stamps, run.Score);
    }
}
