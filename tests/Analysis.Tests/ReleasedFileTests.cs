using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>What a release offered and stored, as tests/released keeps it, still works.</summary>
public class ReleasedFileTests
{
    public static TheoryData<string> Releases => ["adc1a56", "a4218ce"];

    [Theory]
    [MemberData(nameof(Releases))]
    public void Each_parameter_file_loads_with_no_warning(string release)
    {
        string[] files = Directory.GetFiles(Released("", release), "*.yaml");
        Assert.Contains(Released("calibration.yaml", release), files);
        Assert.All(files, file => Assert.Empty(ParameterTable.Load(["--params-file", file]).Arguments.Warnings));
    }

    [Fact]
    public void A_calibration_of_version_2_is_saved_again_whole()
    {
        NodeSettings stored = ParameterTable.Load(["--params-file", Released("calibration.yaml", "a4218ce")]);
        using var scratch = new Scratch();
        var rig = new Rig(ParameterTable.Load(["--params-file", Released("calibration.yaml", "a4218ce"), "-p", $"save_calibration_to:={scratch["again.yaml"]}"]));
        rig.Play(Rig.Resting.Run().Take(1)).Finish();

        NodeSettings again = ParameterTable.Load(["--params-file", scratch["again.yaml"]]);
        static double[] Values(NodeSettings settings) =>
        [
            .. SensorCatalog.Kinds.SelectMany(kind => kind.CalibrationParameters)
                .SelectMany(parameter => settings.ValueOf(parameter) switch { double[] many => many, double one => [one], _ => [] }),
        ];
        Assert.InRange(Values(stored).Count(value => value != 0), 24, 100);
        Assert.All(Values(stored).Zip(Values(again)), pair => Assert.InRange(Math.Abs(pair.Second - pair.First), 0, 1e-4 * Math.Abs(pair.First)));
    }

    [Theory]
    [InlineData("adc1a56", 5)]
    [InlineData("a4218ce", 8)]
    public void A_calibration_loads_whole_as_calibration_file(string release, int count)
    {
        using var scratch = new Scratch();
        File.Copy(Released("calibration.yaml", release), scratch["imu.yaml"]);
        NodeSettings stored = ParameterTable.Load(["--params-file", scratch["imu.yaml"]]);
        var rig = new Rig(ParameterTable.Load(["-p", $"calibration_file:={scratch["imu.yaml"]}"]));
        rig.Play(Rig.Resting.Run().Take(1)).Finish().AssertNoWarning();

        NodeSettings again = ParameterTable.Load(["--params-file", scratch["imu.yaml"]]);
        Parameter[] given = [.. stored.Declared.Where(stored.IsGiven)];
        Assert.Equal(count, given.Length);
        Assert.All(given, parameter => Assert.Equal(stored.ValueOf(parameter), rig.Settings.ValueOf(parameter)));
        Assert.All(given, parameter => Assert.Equal(stored.ValueOf(parameter), again.ValueOf(parameter)));
        Assert.False(Knowledge.Of(again.ValueOf).Claims(SensorError.All));
    }

    [Fact]
    public void A_calibration_keeps_its_meaning()
    {
        using Replayer run = Recordings.Open(Released("input.mcap"), null, "--params-file", Released("calibration.yaml"));
        List<(Vec3 GyroBias, Vec3 HardIron, double Scale)> starts = [];
        run.Estimated += estimate => starts.Add((estimate.GyroBias.Value, estimate.HardIron.Value, estimate.GyroScaleError[2]));

        run.Run();

        Assert.InRange((starts[0].GyroBias - new Vec3(0.00334875, -0.00305322, 0.00198196)).Length, 0, 1e-8);
        Assert.InRange((starts[0].HardIron - new Vec3(-7.526227e-9, 6.527008e-9, -2.250050e-9)).Length, 0, 1e-12);
        Assert.Equal(-0.000401828, starts[0].Scale, 1e-8);
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public void A_bag_of_estimates_decodes_whole_and_agrees_with_todays(string release)
    {
        List<Rotation> stored = [];
        Recording.Read(Released("output.mcap", release), transport =>
            transport.Subscribe<AttitudeEstimate>("/imu/attitude", default, estimate => stored.Add(estimate.Mean.Value())));

        Replayer run = Recordings.Run(Released("input.mcap"));

        Assert.Equal(run.SampleCount, stored.Count);
        Assert.InRange(stored[^1].Degrees(run.Latest.Mean.Value()), 0, 2);
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public void Every_public_member_is_still_offered(string release)
    {
        // The analyzer holds the code to this list.
        string[] offered = File.ReadAllLines(Path.Combine(Folders.Checkout, "core", "PublicAPI.Shipped.txt"));
        Assert.Empty(File.ReadAllLines(Released("public-api.txt", release)).Except(offered));
    }

    private static string Released(string name, string release = "adc1a56") => Path.Combine(Folders.Checkout, "tests", "released", release, name);
}
