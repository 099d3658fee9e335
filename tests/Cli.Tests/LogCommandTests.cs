using System.Globalization;
using System.Text.RegularExpressions;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public sealed class LogCommandTests : IDisposable
{
    private const string Columns = "-,t[ns],gx,gy,gz,ax,ay,az,mx,my,mz,qx,qy,qz,qw";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_table_gives_the_very_bytes_of_the_same_samples_in_a_bag()
    {
        RobotSample[] samples = [.. Recordings.Handheld(8)];
        File.WriteAllLines(_scratch["run.csv"], samples.Select(sample =>
        {
            Rotation q = sample.WorldFromBody;
            return $"row,{sample.StampNs},{Cells(sample.Rate)},{Cells(sample.SpecificForce)},{Cells(sample.Field)},{q.X},{q.Y},{q.Z},{q.W}";
        }));

        Command bag = Command.Mf(
            "replay", Recordings.Write(_scratch["run.mcap"], samples), "--smooth", "--truth", "/truth", "--output", _scratch["bag.csv"]);
        Command table = Command.Mf(
            "replay", _scratch["run.csv"], "--columns", Columns, "--smooth", "--truth", "/truth", "--output", _scratch["table.csv"]);
        Command evaluation = Command.Mf("evaluate", _scratch["run.csv"], "--columns", Columns, "--smooth");

        Assert.True(table.Status == 0, table.Log);
        Assert.DoesNotContain("WARN", table.Log);
        Assert.Contains("'gx', 'gy', 'gz' are the rate in rad/s", table.Log);
        Assert.Equal(File.ReadAllBytes(_scratch["bag.csv"]), File.ReadAllBytes(_scratch["table.csv"]));
        Assert.Equal(Figure(bag, "total RMSE"), Figure(evaluation, "mean"));
    }

    [Fact]
    public void A_folder_whose_sensors_have_their_own_rates_replays_without_a_warning_and_keeps_its_inputs()
    {
        RobotSample[] samples = [.. new SimulatedRobot(Motion.Handheld()) { DurationSeconds = 10, RateHz = 400 }.Run()];
        void Write(string name, string header, int every, int from, Func<RobotSample, string> cells) => File.WriteAllLines(
            _scratch[name],
            samples.Where((_, i) => i >= from && i % every == 0).Select(sample => $"{sample.Seconds},{cells(sample)}").Prepend(header));
        Write("gyro.csv", "t,x,y,z", 2, 0, sample => Cells(sample.Rate));
        Write("accel.csv", "t,x,y,z", 3, 20, sample => Cells(sample.SpecificForce));
        Write("mag.csv", "t,x,y,z", 7, 0, sample => Cells(sample.Field));
        Write("mocap.csv", "t,qx,qy,qz,qw", 4, 40, sample => $"{Cells(sample.WorldFromBody.Imaginary)},{sample.WorldFromBody.W}");

        Command replay = Command.Mf("replay", _scratch.Folder, "--truth", "/truth");
        Command overwriting = Command.Mf("replay", _scratch.Folder, "--output", _scratch["mag.csv"]);

        Assert.DoesNotContain("WARN", replay.Log);
        double inStep = Recordings.Run(Recordings.Write(_scratch["run.mcap"], samples), "/truth").Score.InclinationDegrees;
        Assert.Equal(inStep, Figure(replay, "inclination RMSE"), tolerance: 0.1 + (0.25 * inStep));
        Assert.NotEqual(0, overwriting.Status);
        Assert.StartsWith("t,x,y,z", File.ReadAllText(_scratch["mag.csv"]));
    }

    [Theory]
    [InlineData("--rate", "0", "--rate takes hertz")]
    [InlineData("--columns", "t,gx,gy,zg", "'zg' names no column")]
    public void A_wrong_option_is_a_wrong_command_line(string option, string value, string cause)
    {
        Command replay = Command.Mf("replay", _scratch["any.csv"], option, value);

        Assert.Equal(2, replay.Status);
        Assert.Contains(cause, replay.Log);
    }

    [SharedTheory]
    [InlineData("xio_fusion_sensor_data.csv", null, null, 2999, 30.1)]
    [InlineData("xio_ximu_CalInertialAndMag.csv", null, 256.0, 2999, 11.7)]
    [InlineData("xsens_mt_manager.txt", null, null, 953, 19.0)]
    [InlineData("yei_3space.txt", null, null, 2715, 24.7)]
    [InlineData("hobbyist_gnss_imu_walk.csv", "t,ax,ay,az,gx,gy,gz", null, 3000, 19.5)]
    [InlineData("sensor_logger", null, null, 2706, 27.1)]
    [InlineData("ardusub_small.BIN", null, null, 594, 23.7)]
    [InlineData("pymavlink_test.BIN", null, null, 45, 1.0)]
    public void Other_people_s_logs_replay_with_no_fault_of_the_IMU(string name, string? columns, double? rateHz, int samples, double seconds)
    {
        var source = new Bags.BagSource(Folders.Shared($"logs/{name}")) { Columns = columns, RateHz = rateHz };
        using var run = new Analysis.Replayer(source, Node.ParameterTable.Load(["-p", "use_mag:=false"]), null, Serilog.Core.Logger.None);

        run.Run();

        Assert.Equal((samples, seconds), (run.SampleCount, Math.Round(run.Seconds, 1)));

        // One log is cut short, and YEI's accelerometer does reach its 2 g.
        Assert.DoesNotContain(run.Remarks, remark => remark.IsWarning && !Regex.IsMatch(remark.Text, "cut short|accelerometer clipped"));
    }

    [SharedTheory]
    [InlineData("ardusub_small.BIN", "ATT", 0.3)]
    [InlineData("pymavlink_test.BIN", "ATT", 1.5)]
    [InlineData("xsens_mt_manager.txt", "truth", 4)]
    public void Tilt_agrees_with_that_of_the_device(string name, string truth, double degrees) =>
        Assert.InRange(Recordings.Run(Folders.Shared($"logs/{name}"), truth).Score.InclinationDegrees, 0, degrees);

    private static string Cells(Vec3 vector) => $"{vector.X},{vector.Y},{vector.Z}";

    private static double Figure(Command command, string name) =>
        double.Parse(Regex.Match(command.Output, $@"{name} +([0-9.]+)°").Groups[1].Value, CultureInfo.InvariantCulture);
}
