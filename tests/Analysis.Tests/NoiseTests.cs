using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Simulation;
using Serilog.Core;

namespace MfAttitude.Tests;

public sealed class NoiseTests : IDisposable
{
    private static readonly RestingImu Typical = new(2e-4, 2e-5, 2e-3, 3e-4);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_streamed_variance_is_that_of_the_definition()
    {
        Vec3[] rates = [.. Typical.Run(10).Select(sample => sample.Rate)];

        AllanPoint[] curve = CurveOf(rates, 0.01);

        Assert.Equal([0.01, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64, 1.28], curve.Select(point => point.Seconds));
        foreach ((int octave, AllanPoint point) in curve.Index())
        {
            int span = 1 << octave;
            double Mean(int first) => rates[first..(first + span)].Average(rate => rate.Y);
            double expected = Enumerable.Range(0, rates.Length - (2 * span) + 1)
                .Where(first => first % Math.Max(span / 8, 1) == 0)
                .Average(first => Math.Pow(Mean(first + span) - Mean(first), 2) / 2);
            Assert.Equal(1, point.Variance.Y / expected, 1e-9);
        }
    }

    [Theory]
    [InlineData(2e-4, 2e-5, 2e-3, 3e-3, 3600, 20)]
    [InlineData(1e-5, 4e-7, 1e-4, 1e-5, 7200, 10)]
    [InlineData(5e-3, 1e-3, 3e-2, 1e-2, 1200, 50)]
    public void Densities_are_within_5_percent_and_walks_within_30(
        double gyroDensity, double gyroWalk, double accelDensity, double accelWalk, double seconds, double rateHz)
    {
        var imu = new RestingImu(gyroDensity, gyroWalk, accelDensity, accelWalk) { RateHz = rateHz };
        Assert.All(Enumerable.Range(1, 4), seed =>
        {
            RobotSample[] samples = [.. imu.Run(seconds, seed)];
            Assert.Equal(seconds, RestOf(samples).Value.Seconds, 1.0);
            AssertFigures(gyroDensity, gyroWalk, new(CurveOf(samples.Select(sample => sample.Rate), 1 / rateHz)));
            AssertFigures(accelDensity, accelWalk, new(CurveOf(samples.Select(sample => sample.SpecificForce), 1 / rateHz)));
        });
    }

    [Fact]
    public void A_short_rest_gives_a_bound_and_no_figure_for_the_walk() => Assert.All(Enumerable.Range(1, 20), seed =>
    {
        var model = new NoiseModel(CurveOf(Typical.Run(40, seed).Select(sample => sample.Rate), 0.01));
        Assert.Equal(1, model.Density / Typical.GyroDensity, 0.05);
        Assert.Null(model.Walk);
        Assert.InRange(model.WalkBound, Typical.GyroWalk, 10 * Typical.GyroWalk);
    });

    [Fact]
    public void A_sensors_low_pass_filter_does_not_lower_its_density()
    {
        Vec3 filtered = new(0.01, -0.02, 0.015);
        IEnumerable<Vec3> rates = (Typical with { RateHz = 400 }).Run(120).Select(sample => filtered += 0.3 * (sample.Rate - filtered));

        Assert.Equal(1, new NoiseModel(CurveOf(rates, 1 / 400.0)).Density / Typical.GyroDensity, 0.05);
    }

    [Theory]
    [InlineData("a turn")]
    [InlineData("a nudge")]
    [InlineData("a motor")]
    [InlineData("a long gap")]
    public void The_longest_rest_is_used(string interruption)
    {
        RobotSample Interrupt(RobotSample sample) => interruption switch
        {
            "a turn" => sample with { Rate = sample.Rate + new Vec3(0, 0, 0.5) },
            "a nudge" => sample with { Rate = sample.Rate + new Vec3(0, 0, 0.01 * Math.Sin(3 * sample.Seconds)) },
            _ => sample with { SpecificForce = sample.SpecificForce + new Vec3(0.2 * Math.Sin(171 * sample.Seconds), 0, 0) },
        };
        bool IsInterrupted(RobotSample sample) => sample.Seconds is (> 20 and < 32) or (> 70 and < 82);
        IEnumerable<RobotSample> samples = interruption == "a long gap"
            ? Typical.Run(100).Where(sample => !IsInterrupted(sample))
            : Typical.Run(100).Select(sample => IsInterrupted(sample) ? Interrupt(sample) : sample);

        NoiseStudy study = Study(Recordings.Write(_scratch["a.mcap"], bag => Recordings.WriteImu(bag, "/imu", samples)));

        Assert.InRange(study.Rest.BeginSeconds, 31.9, 33.5);
        Assert.InRange(study.Rest.BeginSeconds + study.Rest.Seconds, 68.5, 70.1);
        Assert.Equal(100, study.RateHz, 0.01);
        Assert.Equal(1, study.Gyro.Density / Typical.GyroDensity, 0.05);
        Assert.Equal(1, study.Accelerometer.Density / Typical.AccelDensity, 0.05);
    }

    [Fact]
    public void Motion_is_never_taken_for_rest()
    {
        Assert.Null(RestOf(Recordings.Handheld(60)));
        Assert.Null(RestOf(new SimulatedRobot(Motion.Handheld(pace: 0.03)) { DurationSeconds = 60 }.Run()));
        Assert.Null(RestOf(Typical.Run(60).Select(sample => sample with { Rate = sample.Rate + Vec3.UnitZ })));
        Assert.Null(RestOf(Typical.Run(60).Select(sample => sample with { Rate = default, SpecificForce = Vec3.UnitZ })));
    }

    [Fact]
    public void A_gyro_that_is_held_at_zero_gets_a_warning_and_no_figures()
    {
        IEnumerable<RobotSample> samples = Typical.Run(20).Select(sample => sample with { Rate = default });

        var summary = new NoiseSummary(Study(Recordings.Write(_scratch["a.mcap"], samples)));

        Assert.StartsWith("The gyro shows no noise", summary.Warnings.First());
        Assert.DoesNotContain("gyroscope", summary.KalibrFile());
        Assert.Contains("accelerometer_noise_density", summary.KalibrFile());
    }

    [SharedFact]
    public void A_real_imu_gives_its_density_at_rest_and_none_while_it_tumbles()
    {
        NoiseStudy study = Study(Folders.Shared("bags/microstrain-rest"));

        // Its rates scatter by 2.7 mrad/s at 100 Hz.
        Assert.Equal(2.7e-4, study.Gyro.Density, 2e-5);
        Assert.Null(study.Gyro.Walk);
        Assert.Contains("moves throughout", Assert.Throws<InputException>(() => Study(Folders.Shared("bags/microstrain-sweep"))).Message);
    }

    private static void AssertFigures(double density, double walk, NoiseModel model)
    {
        Assert.Equal(1, model.Density / density, 0.05);
        Assert.Equal(1, model.Walk.Value / walk, 0.3);
    }

    private static AllanPoint[] CurveOf(IEnumerable<Vec3> readings, double stepSeconds)
    {
        var variance = new AllanVariance();
        foreach (Vec3 reading in readings)
        {
            variance.Add(reading);
        }

        return variance.Curve(stepSeconds);
    }

    private static RestSpan? RestOf(IEnumerable<RobotSample> samples)
    {
        var finder = new RestFinder(longestStepSeconds: 0.5);
        double latest = 0;
        foreach (RobotSample sample in samples)
        {
            finder.Add(sample.Seconds - latest, sample.Rate, sample.SpecificForce);
            latest = sample.Seconds;
        }

        return finder.Longest();
    }

    private static NoiseStudy Study(string path)
    {
        NodeSettings settings = ParameterTable.Load([]);
        using Bag bag = NoiseStudy.Open(path, settings, Logger.None);
        return NoiseStudy.Of(path, bag, settings, Logger.None);
    }
}
