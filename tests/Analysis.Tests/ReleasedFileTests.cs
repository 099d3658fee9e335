using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>What a release offered and stored, as tests/released keeps it, still works.</summary>
public class ReleasedFileTests
{
    [Theory]
    [InlineData("default.yaml")]
    [InlineData("ground_robot.yaml")]
    [InlineData("manipulator.yaml")]
    [InlineData("mavros_drone.yaml")]
    [InlineData("calibration.yaml")]
    public void A_parameter_file_loads_with_no_warning(string name) =>
        Assert.Empty(ParameterTable.Load(["--params-file", Released(name)]).Arguments.Warnings);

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

    [Fact]
    public void A_bag_of_estimates_decodes_whole_and_agrees_with_todays()
    {
        List<Rotation> stored = [];
        Recording.Read(Released("output.mcap"), transport =>
            transport.Subscribe<AttitudeEstimate>("/imu/attitude", default, estimate => stored.Add(estimate.Mean.Value())));

        Replayer run = Recordings.Run(Released("input.mcap"));

        Assert.Equal(run.SampleCount, stored.Count);
        Assert.InRange(stored[^1].Degrees(run.Latest.Mean.Value()), 0, 2);
    }

    [Fact]
    public void Every_public_member_is_still_offered()
    {
        // The analyzer holds the code to this list.
        string[] offered = File.ReadAllLines(Path.Combine(Folders.Checkout, "core", "PublicAPI.Shipped.txt"));
        Assert.Empty(File.ReadAllLines(Released("public-api.txt")).Except(offered));
    }

    private static string Released(string name) => Path.Combine(Folders.Checkout, "tests", "released", "adc1a56", name);
}
