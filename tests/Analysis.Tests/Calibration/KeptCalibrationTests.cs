using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The node's own files, from one run to the next.</summary>
public sealed class KeptCalibrationTests : IDisposable
{
    private static readonly SimulatedRobot Tumbled = new(Motion.Handheld()) { DurationSeconds = 25, RateHz = 100, Errors = Scenario.RawCompassErrors };
    private static readonly SimulatedRobot Resting = Rig.Resting with { DurationSeconds = 6, Errors = Tumbled.Errors };

    private readonly Scratch _scratch = new();

    private string Path => _scratch["imu.yaml"];

    private Knowledge Saved => Knowledge.Of(ParameterTable.Load(["--params-file", Path]).ValueOf);

    [Fact]
    public void It_is_made_at_the_first_start_and_saved_while_the_node_runs()
    {
        string path = _scratch["new/folder/imu.yaml"];
        var rig = new Rig(ParameterTable.Load(["-p", $"calibration_file:={path}"]), isLive: true);
        rig.Transport.Wait(0.5);
        rig.Node.Keeper.FinishWriting();
        Assert.EndsWith("  ros__parameters:\n    calibration_version: 3\n", File.ReadAllText(path));

        rig.Play(Tumbled);
        rig.Node.Keeper.FinishWriting();
        rig.Transport.Wait(31);
        rig.Node.Keeper.FinishWriting();
        Assert.Contains("mag_bias_uncertainty", File.ReadAllText(path));

        // Nothing more is learnt, so the disk is left alone.
        File.Delete(path);
        rig.Transport.Wait(60);
        rig.Node.Keeper.FinishWriting();
        Assert.False(File.Exists(path));
    }

    [Fact]
    public void The_next_start_has_its_heading_at_once()
    {
        Start().Play(Tumbled).Finish();
        Rig next = Start().Play(Resting).Finish();
        next.AssertNoWarning();
        Assert.InRange(next.WorstError(from: 1), 0, 2);
        Assert.InRange(new Rig().Play(Resting).WorstError(from: 1), 15, 180);
    }

    [Theory]
    [InlineData("calibration_file", "use_mag:=true")]
    [InlineData("calibration_file", "use_mag:=false")]
    [InlineData("save_calibration_to", "use_mag:=true")]
    [InlineData("save_calibration_to", "use_mag:=false")]
    public void A_run_that_shows_no_iron_keeps_the_earlier(string parameter, string setting)
    {
        Start(parameter).Play(Tumbled).Finish();
        File.AppendAllText(Path, "    mocap.delay: 0.05\n");
        Knowledge first = Saved;
        Start(parameter, "-p", setting).Play(Resting).Finish().AssertNoWarning();
        Assert.True(first.Claims([SensorError.HardIron]));
        Assert.All(SensorError.OfCompass, quantity => Assert.Equal(first[quantity], Saved[quantity]));
        Assert.True(Saved[SensorError.GyroBias][0].Deviation < first[SensorError.GyroBias][0].Deviation);
        Assert.Contains("mocap.delay: 0.05", File.ReadAllText(Path));
    }

    [Fact]
    public void One_saved_at_rest_makes_the_next_run_no_surer_and_bounds_no_bias()
    {
        Start().Play(Resting).Finish();
        Rig next = Start().Play(Resting);
        Assert.InRange(HeadingDeviation(next) / HeadingDeviation(new Rig().Play(Resting)), 0.99, 1.01);
        Assert.Null(next.Node.Driver.Filter.Options.GyroBiasDeviation);
    }

    [Fact]
    public void Heading_is_as_sure_as_the_iron_is_known()
    {
        static double Deviation(string uncertainty) => HeadingDeviation(
            new Rig($"mag_bias_x:=12e-6 mag_bias_y:=-9e-6 mag_bias_z:=11e-6 mag_bias_uncertainty:={uncertainty}")
                .Play(Resting with { Motion = Motion.Rest(Rotation.Identity) }));
        double sure = Deviation("[2.0e-7,2.0e-7,2.0e-7]");
        Assert.InRange(Deviation("[2.0e-7,2.0e-7,-1.0]") / sure, 0.99, 1.01);
        Assert.InRange(Deviation("[2.0e-6,2.0e-6,2.0e-6]") / sure, 1.4, 3);
        Assert.InRange(Deviation("[-1.0,-1.0,2.0e-7]") / sure, 3, 7);
    }

    [Fact]
    public void A_swapped_sensor_is_noticed_and_learnt_afresh()
    {
        Start().Play(Tumbled).Finish();
        var other = new Calibration(new(-0.03, 0.02, 0.015), default, new(-8e-6, 5e-6, 20e-6));
        Rig next = Start().Play(Tumbled with { Errors = other, DurationSeconds = 40 }).Finish();
        next.AssertSays("/imu/mag", Calibrator.GivenUp, "magnetometer was swapped or moved");
        next.AssertSays("/imu/data_raw", Calibrator.GivenUp, "IMU was swapped or moved");
        Assert.All(Saved[SensorError.HardIron].Index(), each => Assert.Equal(other.HardIron[each.Index], each.Item.Value, 0.5e-6));
        Assert.All(Saved[SensorError.SoftIron], known => Assert.Equal(0, known.Value, 0.01));
        Assert.All(Saved[SensorError.GyroBias].Index(), each => Assert.Equal(other.GyroBias[each.Index], each.Item.Value, 0.003));
        Assert.InRange(next.WorstError(from: 25), 0, 3);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(30)]
    [InlineData(300)]
    [InlineData(-27)]
    [InlineData(-2)]
    public void A_damaged_file_is_set_aside_and_the_node_runs(int keptBytes)
    {
        Start().Play(Resting).Finish();
        byte[] whole = File.ReadAllBytes(Path);
        byte[] damaged = keptBytes == 30 ? new byte[whole.Length] : whole[..(keptBytes < 0 ? whole.Length + keptBytes : keptBytes)];
        _scratch.Write("imu.yaml", damaged);
        _scratch.Write("imu.yaml.damaged", "An older one."u8);

        Rig next = Start().Play(Resting).Finish();

        Assert.Contains("is damaged", Assert.Single(next.Warnings));
        Assert.Equal(damaged, File.ReadAllBytes(_scratch["imu.yaml.damaged-2"]));
        Assert.Equal(whole, File.ReadAllBytes(Path));
        Assert.Equal(["imu.yaml", "imu.yaml.damaged", "imu.yaml.damaged-2"], _scratch.Names);
    }

    [Fact]
    public void Another_file_is_refused_and_a_place_that_cannot_be_written_is_a_warning()
    {
        _scratch.Write("imu.yaml", "/**: {ros__parameters: {mag_bias_x: 1, use_mag: true}}"u8);
        Assert.Contains("will not be overwritten. It holds 'use_mag'", Assert.Throws<InputException>(() => Start()).Message);
        Recordings.Write(Path, Resting.Run());
        Assert.Contains("will not be overwritten", Assert.Throws<InputException>(() => Start()).Message);

        Rig rig = new Rig(ParameterTable.Load(["-p", $"calibration_file:={Path}/below.yaml"]), isLive: true).Play(Resting).Finish();
        Assert.Contains(rig.Warnings, line => line.Contains("cannot be saved", StringComparison.Ordinal));
        Assert.Equal(600, rig.Node.SampleCount);
    }

    [Fact]
    public void What_is_only_given_stays_out_of_the_file()
    {
        Start("calibration_file", "-p", "mag_bias_x:=1e-5", "-p", "absolute.delay:=0.1").Play(Resting).Finish();
        Assert.DoesNotMatch("mag_bias|delay", File.ReadAllText(Path));
    }

    [Fact]
    public async Task The_file_is_whole_at_every_moment()
    {
        var file = CalibrationFile.OpenLasting(Path, CalibrationKeeper.Declaration);
        void Save(int count) => file.Save([(MagnetometerKind.BiasX, (double)count)]);
        Save(0);
        Task saving = Task.Run(() => Enumerable.Range(1, 50).ToList().ForEach(Save));
        do
        {
            Assert.Equal(2, CalibrationFile.OpenLasting(Path, CalibrationKeeper.Declaration).Values.Count);
        }
        while (!saving.IsCompleted);
        await saving;
    }

    [Fact]
    public void The_diagnostics_say_what_is_known_and_what_would_show_the_rest()
    {
        Rig rig = new Rig().Play(Resting);
        string Iron() => rig.Status("calibration").Values.Single(pair => pair.Key == "hard iron (uT)").Value;
        Assert.Equal("not learnt, not learnt, not learnt", Iron());
        Assert.Contains("For hard iron: Turn it right round about two axes", rig.Status("calibration").Message);

        rig = new Rig().Play(Tumbled);
        Assert.Matches(@"^1[12]\.\d+ \+/- 0\.\d+, -[89]\.\d+ \+/- 0\.\d+, 1[01]\.\d+ \+/- 0\.\d+$", Iron());
        Assert.DoesNotContain("hard iron", rig.Status("calibration").Message);
    }

    public void Dispose() => _scratch.Dispose();

    private static double HeadingDeviation(Rig rig) => Math.Sqrt(rig.Node.Driver.Filter.CovarianceInWorld.Row2.Z);

    private Rig Start(string parameter = "calibration_file", params string[] more) => new(ParameterTable.Load(["-p", $"{parameter}:={Path}", .. more]));
}
