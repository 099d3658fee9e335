using MfAttitude.Analysis;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public sealed class Px4ReplayTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    /// <summary>The counts and the autopilot's last angles are those that pyulog reads.</summary>
    [SharedTheory]
    [InlineData("sample", 17_070, 2.6, -6.8)]
    [InlineData("sample_log_small", 1298, 1.0, 0.1)]
    [InlineData("sample_logging_tagged_and_default_params", 2028, -0.2, -0.1)]
    [InlineData("sample_px4_events", 7783, 0.1, -0.1)]
    public void A_flight_log_needs_no_settings_and_agrees_with_the_autopilot(string name, int samples, double roll, double pitch)
    {
        Replayer run = Recordings.Run(Folders.Shared($"px4/{name}.ulg"), "vehicle_attitude");

        Vec3 degrees = double.RadiansToDegrees(1) * run.Latest.Mean.Value().ToRollPitchYaw();
        Assert.Equal(samples, run.SampleCount);
        Assert.InRange(run.Score.InclinationDegrees, 0, 0.5);
        Assert.InRange(double.Hypot(degrees.X - roll, degrees.Y - pitch), 0, 0.5);
        Assert.True(run.Latest.HeadingKnown);
    }

    [Fact]
    public void A_logs_gnss_velocity_gives_heading_once_it_is_named()
    {
        Motion flight = Drive.Drone.Motion.Turned(2);
        List<RobotSample> samples = [.. new SimulatedRobot(flight) { DurationSeconds = 25, RateHz = 100 }.Run()];
        byte[] records = [.. samples.SelectMany((sample, index) => (byte[])
        [
            .. ULogBuilder.Imu(sample.StampNs / 1000, Px4.Frd(sample.Rate), Px4.Frd(sample.SpecificForce)),
            .. index % 20 == 0 ? ULogBuilder.Gnss(sample.StampNs / 1000, Px4.Ned(flight.VelocityInWorld(sample.Seconds))) : [],
        ])];
        string path = _scratch.Write("flight.ulg", ULogBuilder.Log([.. ULogBuilder.Definitions, .. records]));

        Replayer run = Recordings.Run(path, null, "-p", "velocity_sources:=[gnss]", "-p", "gnss.topic:=vehicle_gps_position");

        Assert.InRange(run.Latest.Mean.Value().Degrees(samples[^1].WorldFromBody), 0, 3);
        Assert.False(Recordings.Run(path).Latest.HeadingKnown);
    }

    [Fact]
    public void A_log_that_is_cut_short_gives_what_it_holds_with_a_warning()
    {
        byte[] log = ULogBuilder.Log([.. ULogBuilder.Definitions, .. ULogBuilder.Samples(200)]);

        Replayer run = Recordings.Run(_scratch.Write("flight.ulg", log.AsSpan(..^10)));

        Assert.Equal(199, run.SampleCount);
        Assert.Contains(run.Remarks, remark => remark.IsWarning && remark.Text.Contains("is cut short"));
    }

    [Fact]
    public void A_bag_of_px4_msgs_needs_no_settings()
    {
        List<RobotSample> samples = [.. Recordings.Handheld(8)];
        string px4 = Recordings.Write(_scratch["px4.mcap"], bag => samples.ForEach(sample =>
        {
            bag.Write("/fmu/out/vehicle_magnetometer", sample.StampNs, Px4.Field(sample));
            bag.Write("/fmu/out/sensor_combined", sample.StampNs, Px4.Imu(sample));
        }));

        Replayer run = Recordings.Run(px4);

        Replayer plain = Recordings.Run(Recordings.Write(_scratch["plain.mcap"], samples));
        Assert.InRange(run.Latest.Mean.Value().Degrees(plain.Latest.Mean.Value()), 0, 0.01);
        Assert.Equal(samples.Count, run.SampleCount);
    }

    [Fact]
    public void A_bag_with_both_types_is_read_as_imu_type_says()
    {
        string path = Recordings.Write(_scratch["both.mcap"], bag =>
        {
            Recordings.WriteImu(bag, "/imu", Recordings.Handheld(1));
            Recordings.Handheld(2).ToList().ForEach(sample => bag.Write("/fmu/out/sensor_combined", sample.StampNs, Px4.Imu(sample)));
        });

        Assert.Equal(100, Recordings.Run(path).SampleCount);
        Assert.Equal(200, Recordings.Run(path, null, "-p", "imu_type:=SensorCombined").SampleCount);
    }
}
