using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;
using Xunit.Abstractions;

namespace MfAttitude.Tests;

/// <summary>No fault of a real velocity source may leave the estimate worse than without the source, or too sure.</summary>
public class VelocityFaultTests(ITestOutputHelper output)
{
    /// <summary>What chance alone may put between two runs, in degrees.</summary>
    private const double Scatter = 0.05;

    private static readonly Dictionary<string, Func<Drive, Drive>> OdometryFaults = new()
    {
        ["none"] = drive => drive,
        ["5% of scale"] = drive => drive with { Spoil = (_, v) => 1.05 * v },
        ["spinning wheels"] = drive => drive with { Spoil = (t, v) => t % 15 > 13 ? v + (3 * Vec3.UnitX) : v },
        ["creeping slip"] = drive => drive with { Spoil = (t, v) => (1 + (0.15 * Math.Max(Math.Sin(0.4 * t), 0))) * v },
        ["locked wheels"] = drive => drive with { Spoil = (t, v) => t is > 30 and < 32 ? default(Vec3) : v },
        ["lag"] = drive => drive with { LagSeconds = 0.1 },
        ["outage"] = drive => drive with { Spoil = (t, v) => t is > 25 and < 45 ? null : v },
        ["zero covariance"] = drive => Stating(drive, 0),
        ["tiny covariance"] = drive => Stating(drive, 1e-9),
    };

    private static readonly Dictionary<string, Func<Drive, Drive>> GnssFaults = new()
    {
        ["none"] = drive => drive,
        ["jumps"] = drive => drive with { Spoil = (t, v) => t % 7 > 6.7 ? v + new Vec3(4, -6, 2) : v },
        ["jumps at rest"] = drive => drive with { Spoil = (t, v) => t is > 1.5 and < 2.1 ? v + new Vec3(2, 1, 0) : v },
        ["multipath"] = drive => drive with { Spoil = (t, v) => t is > 30 and < 35 ? v + new Vec3(1.5, 1, 0) : v },
        ["lag"] = drive => drive with { LagSeconds = 0.2, DelaySeconds = 0.06 },
        ["outage"] = drive => drive with { Spoil = (t, v) => t is > 25 and < 45 ? null : v },
        ["frozen without a fix"] = drive => drive with { Spoil = (t, v) => t is > 25 and < 35 ? drive.Motion.VelocityInWorld(25) : v },
        ["no vertical speed"] = drive => drive with { Spoil = (_, v) => v with { Z = 0 } },
        ["zero covariance"] = drive => Stating(drive, 0),
        ["tiny covariance"] = drive => Stating(drive, 1e-9),
    };

    public static TheoryData<string, string, string> OdometryCases => Cases(OdometryFaults.Keys, "car general", "car ground_vehicle");

    public static TheoryData<string, string, string> GnssCases =>
        Cases(GnssFaults.Keys, "car general", "car ground_vehicle", "drone multirotor");

    [Theory]
    [MemberData(nameof(OdometryCases))]
    public void Odometry(string vehicle, string model, string fault)
    {
        Rig rig = Check(OdometryFaults[fault](Named(vehicle) with { IsInBody = true, SourceHz = 25, Noise = 0.05 }), model);
        Assert.False(rig.Latest.HeadingKnown);
    }

    [Theory]
    [MemberData(nameof(GnssCases))]
    public void Gnss(string vehicle, string model, string fault)
    {
        Rig rig = Check(GnssFaults[fault](Named(vehicle)), model);
        Assert.InRange(rig.WorstError(from: 55), 0, 5);
    }

    [Theory]
    [InlineData(true, "general")]
    [InlineData(true, "ground_vehicle")]
    [InlineData(false, "general")]
    [InlineData(false, "ground_vehicle")]
    public void When_a_source_stops_the_motion_model_takes_over_without_a_jump(bool isInBody, string model)
    {
        Drive drive = Drive.Car with { IsInBody = isInBody, Spoil = (t, v) => t < 30 ? v : null };

        Rig rig = Check(drive, model);

        List<AttitudeEstimate> after = rig.Estimates.FindAll(estimate => Drive.SecondsOf(estimate.Header) > 29);
        Rotation[] errors = [.. after.Select(estimate => estimate.Mean.Value() * drive.TruthOf(estimate).Inverse())];
        Assert.Equal(after[0].JumpCount, after[^1].JumpCount);
        Assert.InRange(errors.Zip(errors.Skip(1)).Max(pair => pair.First.Degrees(pair.Second)), 0, 0.5);
        rig.AssertSays(Drive.Topic, "silences", "it stopped");
    }

    [Theory]
    [InlineData(-1, -1)]
    [InlineData(-1, 1)]
    public void A_car_that_starts_in_reverse_is_not_turned_round(int firstGear, int laterGear)
    {
        Motion forward = Drive.Car.Motion;
        double Gear(double t) => double.Lerp(firstGear, laterGear, 0.5 + (0.5 * Math.Tanh((t - 20) / 2)));
        var drive = new Drive(forward with { VelocityInWorld = t => 0.3 * Gear(t) * forward.VelocityInWorld(t) });

        Assert.InRange(Check(drive, "ground_vehicle").WorstError(from: 30), 0, 5);
    }

    [Fact]
    public void A_field_is_turned_to_agree_and_keeps_the_heading_through_an_outage()
    {
        Drive drive = Drive.Drone with { HasField = true, Seconds = 120, Spoil = (t, v) => t < 50 ? v : null };
        Vec3 declined = Rotation.Exp(new(0, 0, -0.35)) * SimulatedRobot.EarthField;

        Rig rig = drive.Run(drive.NewRig("motion_model:=multirotor"), instant =>
            instant.Mag.Field.Value += instant.Truth.Inverse() * (declined - SimulatedRobot.EarthField));

        Assert.InRange(rig.WorstError(from: 30), 0, 3);
        Assert.Equal(SensorState.Used, rig.Latest.StateOf("magnetometer"));
        Assert.InRange(drive.Score(rig).Coverage, 0.88, 1);
    }

    [Fact]
    public void A_late_reading_gives_what_it_would_have_on_time()
    {
        Drive onTime = Drive.Car with { Seconds = 25, Noise = 0, Spoil = (t, velocity) => t is > 0.1 and < 23.1 ? velocity : null };
        Rig late = (onTime with { DelaySeconds = 0.4 }).Run();
        Assert.InRange(late.Latest.Mean.Value().Degrees(onTime.Run().Latest.Mean.Value()), 0, 0.01);
    }

    private static Drive Named(string vehicle) => vehicle == "car" ? Drive.Car : Drive.Drone;

    private static Drive Stating(Drive drive, double variance) =>
        drive with { Edit = message => Array.ForEach([0, 7, 14], index => message.Twist.Covariance[index] = variance) };

    private static TheoryData<string, string, string> Cases(IEnumerable<string> faults, params string[] vehiclesAndModels)
    {
        TheoryData<string, string, string> cases = [];
        foreach (string[] words in vehiclesAndModels.Select(each => each.Split(' ')))
        {
            faults.ToList().ForEach(fault => cases.Add(words[0], words[1], fault));
        }

        return cases;
    }

    private Rig Check(Drive drive, string model)
    {
        Rig rig = drive.Run($"motion_model:={model}");
        (double tilt, double heading, double coverage) = drive.Score(rig);
        double unaided = drive.Score(drive.Silent.Run($"motion_model:={model}")).Tilt;
        string figures = $"Tilt {tilt:F2}°, or {unaided:F2}° with no source. Heading {heading:F2}°. Coverage {coverage:P0}.";
        output.WriteLine(figures);
        Assert.True(tilt < unaided + Scatter && coverage > 0.88, figures);
        Assert.DoesNotContain(rig.Warnings, warning => warning.Contains("speed.axes"));
        return rig;
    }
}
