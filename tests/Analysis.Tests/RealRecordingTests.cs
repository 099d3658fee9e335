using System.Globalization;
using MfAttitude.Analysis;
using MfAttitude.Node;

namespace MfAttitude.Tests;

public class RealRecordingTests
{
    [SharedTheory]
    [InlineData("case1", "first_order", 0.01)]
    [InlineData("case2", "first_order", 0.01)]
    [InlineData("case1", "unscented", 0.03)]
    [InlineData("case2", "unscented", 0.03)]
    public void The_papers_cases_replay_to_their_expected_f_at_every_step(string name, string propagator, double tolerance)
    {
        string stem = Folders.Shared($"paper/{name}");
        List<(long StampNs, Mat3 F)> actual = [];
        using Replayer run = Recordings.Open($"{stem}.mcap", null, "--params-file", $"{stem}.yaml", "-p", $"propagator:={propagator}");
        run.Estimated += estimate => actual.Add((estimate.Header.Stamp.TotalNs, Mat3.FromRowMajor(estimate.F)));

        run.Run();

        string[][] rows = [.. File.ReadLines($"{stem}.expected.csv").Skip(1).Select(line => line.Split(','))];
        Assert.Equal(rows.Select(row => row[0]), actual.Select(step => $"{step.StampNs}"));
        Assert.DoesNotContain(run.Remarks, remark => remark.IsWarning);
        IEnumerable<Mat3> expected =
            rows.Select(row => Mat3.FromRowMajor([.. row[1..].Select(text => double.Parse(text, CultureInfo.InvariantCulture))]));
        Assert.InRange(expected.Zip(actual).Max(step => (step.Second.F - step.First).Norm / Math.Max(step.First.Norm, 1e-9)), 0, tolerance);
    }

    [SharedTheory]
    [InlineData("first_order")]
    [InlineData("unscented")]
    public void The_basic_filter_is_within_its_bound_on_broad(string propagator)
    {
        Evaluation broad = Evaluation.Of(Folders.Shared("broad"), ["-p", "filter:=basic", "-p", $"propagator:={propagator}"]);

        Assert.Equal(20, broad.Recordings.Count);
        Assert.InRange(broad.Mean.Total.Value, 0, 5.5);
    }

    [SharedTheory]
    [InlineData("broad", "general", "first_order", 1.55, 0.62)]
    [InlineData("broad", "general", "unscented", 1.55, 0.62)]
    [InlineData("tumvi", "general", "first_order", null, 0.80)]
    [InlineData("tumvi", "general", "unscented", null, 0.80)]
    [InlineData("drone", "general", "first_order", null, 3.3)]
    [InlineData("drone", "general", "unscented", null, 3.3)]
    [InlineData("drone", "multirotor", "first_order", null, 2.9)]
    [InlineData("drone", "multirotor", "unscented", null, 2.9)]
    public void The_full_filter_is_within_its_bounds_and_knows_how_sure_it_is(
        string set, string motionModel, string propagator, double? totalDegrees, double inclinationDegrees)
    {
        Accuracy mean = Evaluation.Of(Folders.Shared(set), ["-p", $"motion_model:={motionModel}", "-p", $"propagator:={propagator}"]).Mean;

        Assert.Equal(totalDegrees is null, mean.Total is null);
        Assert.InRange(mean.Total ?? 0, 0, totalDegrees ?? 0);
        Assert.InRange(mean.Inclination, 0, inclinationDegrees);
        Assert.InRange(mean.Coverage, 0.88, 0.995);
    }

    [SharedFact]
    public void A_still_robot_in_a_lift_keeps_its_yaw_once_it_is_seen_to_rest()
    {
        using Replayer run = Recordings.Open(Folders.Shared("bags/microstrain-lift"), null, ["-r", "imu/data_raw:=/imu/data"]);
        List<double> yaws = [];
        run.Estimated += estimate => yaws.Add(estimate.Mean.ToRotation().Value.ToRollPitchYaw().Z);

        run.Run();

        Assert.InRange(double.RadiansToDegrees(yaws[400..].Max() - yaws[400..].Min()), 0, 1);
    }

    [SharedFact]
    public void A_multirotor_that_is_tipped_on_a_bench_has_no_aliasing()
    {
        using Replayer run = Recordings.Open(Folders.Shared("px4/sample.ulg"), null, ["-p", "motion_model:=multirotor"]);

        run.Run();

        Assert.DoesNotContain(run.Remarks, remark => remark.Text.Contains("aliased"));
    }

    /// <summary>The orientation that a device estimated on board is no truth, but a replay that is right tilts much as it does.</summary>
    [SharedTheory]
    [InlineData("microstrain-rest", null, 619, "/imu/data")]
    [InlineData("microstrain-sweep", null, 882, "/imu/data")]
    [InlineData("microstrain-spin", null, 2532, "/imu/data")]
    [InlineData("microstrain-lift", null, 1237, "/imu/data")]
    [InlineData("turtlebot3-drive", null, 1256, "/imu")]
    [InlineData("format-mcap-all-types", null, 2, null)]
    [InlineData("ros1-husky", null, 11865, null)]
    [InlineData("ros1-xsens", "/xsens/imu_data", 13334, "/xsens/imu_data")]
    [InlineData("ros1-ardrone", null, 25217, null)]
    [InlineData("ros1-jackal-sim", null, 3061, "/imu/data")]
    [InlineData("ros1-novatel-no-gravity", null, 766, null)]
    public void Every_bag_with_an_imu_gives_a_finite_estimate_for_each_sample(
        string name, string? imuTopic, int samples, string? onBoardEstimate)
    {
        using Replayer run =
            Recordings.Open(Folders.Shared($"bags/{name}"), onBoardEstimate, imuTopic is null ? [] : ["-r", $"imu/data_raw:={imuTopic}"]);
        int finite = 0;
        run.Estimated += estimate => finite += estimate.Mean.ToRotation() is not null && Mat3.FromRowMajor(estimate.F).IsFinite ? 1 : 0;

        run.Run();

        Assert.Equal(samples, finite);
        if (onBoardEstimate is not null)
        {
            Assert.InRange(run.Score.InclinationDegrees, 0, 5);
        }
    }
}
