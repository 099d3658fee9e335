using Xunit.Abstractions;

namespace MfAttitude.Tests;

/// <summary>The limits of the trials in docs/accuracy.md, on the mean over each set of recordings.</summary>
public class FieldTrialTests(ITestOutputHelper output)
{
    /// <summary>For a truth that is itself a degree or two off, or a single recording.</summary>
    private static readonly string[] RoughSets = ["phantom", "comma"];

    [SharedTheory]
    [InlineData("as_recorded", "broad", "total", 1.45, "tilt", 0.58)]
    [InlineData("as_recorded", "tumvi", "tilt", 0.6, "drift", 7)]
    [InlineData("as_recorded", "drone", "drift", 1.6)]
    [InlineData("as_recorded", "kitti", "tilt", 4)]
    [InlineData("as_recorded", "phantom", "tilt", 4.4)]
    [InlineData("as_recorded", "phones", "total", 7, "tilt", 1.45)]
    [InlineData("ground_vehicle", "kitti", "tilt", 1)]
    [InlineData("ground_vehicle", "comma", "tilt", 3)]
    [InlineData("multirotor", "drone", "tilt", 2.7)]
    [InlineData("multirotor", "phantom", "tilt", 4)]
    [InlineData("once_moved", "phones-raw", "total", 12)]
    [InlineData("moving_start", "broad", "total", 2.7, "tilt", 0.7)]
    [InlineData("moving_start", "drone", "tilt", 3.2)]
    [InlineData("slight_iron", "broad", "total", 2.4)]
    [InlineData("raw_compass", "broad", "total", 2.8)]
    [InlineData("cheap_imu", "broad", "total", 3.5, "tilt", 1.5)]
    [InlineData("no_compass", "broad", "drift", 3.9)]
    [InlineData("crooked_marker", "tumvi", "total", 0.8)]
    [InlineData("crooked_marker", "broad", "total", 0.8)]
    [InlineData("gnss", "tumvi", "heading", 1.8, "tilt", 0.45)]
    [InlineData("gnss", "drone", "heading", 8)]
    [InlineData("gnss", "kitti", "heading", 3, "tilt", 0.8)]
    [InlineData("odometry", "tumvi", "tilt", 0.45)]
    [InlineData("odometry", "kitti", "tilt", 0.6)]
    [InlineData("smoothed_worst", "broad", "tilt", 0.52)]
    public void The_limit_is_met(string trial, string set, string error, double degrees, string? other = null, double otherDegrees = 0) =>
        Assert.All(Enum.GetValues<Propagator>(), propagator =>
        {
            Dictionary<string, double> means = Means(trial, set, propagator);
            Assert.InRange(means[error], 0, degrees);
            Assert.InRange(other is null ? 0 : means[other], 0, otherDegrees);
        });

    /// <summary>These limits are missed, as docs/accuracy.md says. The last number keeps the miss from growing.</summary>
    [SharedTheory]
    [InlineData("as_recorded", "drone", "tilt", 3.1, 3.2)]
    [InlineData("gnss", "drone", "tilt", 2.6, 2.7)]
    [InlineData("odometry", "drone", "tilt", 2, 2.4)]
    [InlineData("smoothed", "broad", "total", 1.15, 1.5)]
    [InlineData("smoothed", "broad", "tilt", 0.45, 0.52)]
    [InlineData("smoothed_worst", "broad", "total", 2.2, 2.5)]
    [InlineData("smoothed", "drone", "tilt", 2.6, 2.75)]
    public void The_limit_is_missed_by_no_more_than_is_documented(string trial, string set, string error, double limit, double most)
    {
        double degrees = Means(trial, set, Propagator.FirstOrder)[error];
        Assert.True(degrees <= most, $"{degrees:F2}° is further from the limit of {limit}° than it was.");
    }

    [SharedTheory]
    [InlineData("as_recorded", "tumvi", "tilt")]
    [InlineData("as_recorded", "kitti", "tilt")]
    [InlineData("as_recorded", "phantom", "tilt")]
    [InlineData("as_recorded", "phones", "total")]
    [InlineData("once_moved", "phones-raw", "total")]
    [InlineData("cheap_imu", "broad", "tilt")]
    [InlineData("ground_vehicle", "kitti", "tilt")]
    [InlineData("multirotor", "drone", "tilt")]
    [InlineData("crooked_marker", "tumvi", "total")]
    [InlineData("gnss", "drone", "tilt")]
    [InlineData("gnss", "kitti", "heading")]
    [InlineData("odometry", "drone", "tilt")]
    public void Smoothing_beats_the_filter_and_keeps_its_coverage(string trial, string set, string error) =>
        Assert.InRange(Means(trial, set, Propagator.FirstOrder, smooths: true)[error], 0, Means(trial, set, Propagator.FirstOrder)[error]);

    private Dictionary<string, double> Means(string trial, string set, Propagator propagator, bool smooths = false)
    {
        IEnumerable<FieldTrial> trials = Recording.Set(set).Select((rows, index) => new FieldTrial(rows) { Smooths = smooths }.As(trial, new Random(index)));
        Dictionary<string, double>[] runs = [.. trials.Select(each => each.Run(propagator))];
        Dictionary<string, double> means = runs[0].Keys.ToDictionary(name => name, name => runs.Average(run => run[name]));
        output.WriteLine($"{trial} {set} {propagator}{(smooths ? ", smoothed" : "")}: {string.Join(", ", means.Select(mean => $"{mean.Key} {mean.Value:F3}"))}");
        bool isRough = RoughSets.Contains(set);
        Assert.InRange(means["coverage"], isRough ? 0.75 : 0.88, isRough ? 1 : 0.995);
        return means;
    }
}
