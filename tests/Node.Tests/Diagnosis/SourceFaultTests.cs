using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

public class SourceFaultTests
{
    private const string Contradictions = "contradictions by absolute";
    private const string Calibrate = @"absolute.calibrate to true and absolute.mounting to \[.*\]";
    private static readonly Case Tracked = new("waved", "use_mag:=false absolute.stddev:=0.005") { Pose = (truth, _) => truth };
    private static readonly Rotation YUp = Rotation.Exp(new(-Math.PI / 2, 0, 0));

    [Theory]
    [InlineData("waved")]
    [InlineData("level")]
    [InlineData("car")]
    public void A_world_with_y_up_is_named(string motion)
    {
        Rig rig = (Tracked with { MotionName = motion, Pose = (truth, _) => YUp * truth }).AssertCuredBy("absolute.world_axes to x,-z,y");
        rig.AssertSays(Case.PoseTopic, Contradictions, "the source absolute", "y up");
        Assert.InRange(rig.Coverage(from: 12), 0.9, 1);
    }

    [Theory]
    [InlineData("waved")]
    [InlineData("level")]
    public void A_quaternion_in_another_order_is_named(string motion)
    {
        (Tracked with { MotionName = motion, Pose = (q, _) => new(q.W, q.X, q.Y, q.Z) }).AssertCuredBy("absolute.quaternion_order to wxyz");
        (Tracked with { MotionName = motion, Pose = (q, _) => new(q.Y, q.Z, q.W, q.X) }).AssertCuredBy("absolute.quaternion_order to yzwx");
    }

    [Fact]
    public void An_inverted_source_is_named()
    {
        (Tracked with { Pose = (truth, _) => truth.Inverse() }).AssertCuredBy("absolute.inverse to true");
        (Tracked with { Args = $"{Tracked.Args} absolute.inverse:=true" }).AssertCuredBy("absolute.inverse to false");
    }

    [Fact]
    public void A_source_tells_what_two_sensors_cannot()
    {
        (Tracked with { Spoil = AxesAndScaleTests.Miswire("accel_axes", "-x,-y,-z") }).AssertCuredBy("accel_axes to -x,-y,-z");
        (Tracked with { Spoil = AxesAndScaleTests.Miswire("gyro_axes", "-x,y,-z") }).AssertCuredBy("gyro_axes to -x,y,-z");
        (Tracked with { MotionName = "level", Spoil = instant => instant.Imu.AngularVelocity.Value *= 0.7 })
            .AssertCuredBy(@"gyro_scale to 1\.4[1-4]");
    }

    [Theory]
    [InlineData("basic", 0.06, "stamped (5[6-9]|6[0-4]) ms late", @"absolute.delay to 0\.0\d+")]
    [InlineData("full", 0.08, "stamped (7[6-9]|8[0-4]) ms late", Calibrate + @" and absolute.delay to 0\.0[78]\d?")]
    [InlineData("full", -0.2, @"stamped (19|20)\d ms early", Calibrate + @" and absolute.delay to -0\.(19|2)\d*")]
    [InlineData("full", 0.45, @"stamped 4[45]\d ms late", Calibrate + @" and absolute.delay to 0\.4\d*")]
    public void A_delay_is_measured(string filter, double seconds, string words, string advice)
    {
        Rig rig = (Tracked with { Args = $"{Tracked.Args} filter:={filter}", PoseDelaySeconds = seconds })
            .AssertCuredBy(advice, degrees: 1);
        Assert.Matches(words, rig.AssertSays(Case.PoseTopic, Contradictions, "stamped").Text);
        Assert.InRange(rig.Coverage(from: 15), 0.9, 1);
    }

    [Theory]
    [InlineData("full", 5, Calibrate)]
    [InlineData("full", 90, "absolute.calibrate to true")]
    [InlineData("basic", 140, @"absolute.mounting to \[.*\]")]
    public void A_mounting_is_measured(string filter, double degrees, string advice)
    {
        var imuFromMarker = Rotation.Exp(double.DegreesToRadians(degrees) * new Vec3(1, -2, 2) / 3);
        Case askew = Tracked with { Args = $"{Tracked.Args} filter:={filter}", Pose = (truth, _) => truth * imuFromMarker };
        Rig rig = askew.AssertCuredBy(advice, degrees: 1);
        Assert.InRange(rig.Coverage(from: 15), 0.9, 1);
        string text = rig.AssertSays(Case.PoseTopic, Contradictions, "askew").Text;
        Assert.Equal(degrees, double.Parse(text.Split("mounted ")[1].Split('°')[0], null), 0.5);
    }

    [Fact]
    public void A_late_source_is_mended_on_level_ground_too() =>
        (Tracked with { MotionName = "level", PoseDelaySeconds = 0.15 }).AssertCuredBy(Calibrate + @" and absolute.delay to 0\.1[456]\d?");

    [Fact]
    public void A_tracker_with_y_up_in_its_world_and_its_body_needs_both_mended() =>
        (Tracked with { Pose = (truth, _) => YUp * truth * YUp.Inverse() })
            .AssertCuredBy("absolute.world_axes to x,-z,y and absolute.calibrate to true");

    [Fact]
    public void What_is_learnt_is_reported_and_saved_and_serves_from_the_first_reading()
    {
        using var scratch = new Scratch();
        string file = scratch["imu.yaml"];
        var imuFromMarker = Rotation.FromRollPitchYaw(2, -0.5, 1);
        Case crooked = Tracked with { Pose = (truth, _) => truth * imuFromMarker, PoseDelaySeconds = 0.1 };
        Setting[] learning = [new(AttitudeSourceKind.Calibrate.Of("absolute"), true), new(CalibrationFile.SaveTo, file)];
        Rig first = crooked.Run(learning);
        first.AssertNoWarning();
        Assert.InRange(first.WorstError(from: 20), 0, 0.8);
        Assert.InRange(first.Coverage(), 0.9, 1);
        Assert.Contains(first.Log, line => line.Contains("absolute is calibrating itself"));
        Assert.Equal(0.1, double.Parse(first.Status("absolute").Values.Single(pair => pair.Key == "delay (s)").Value, null), 0.005);

        // It may go on learning, and save to the file that it loaded.
        foreach (Setting[] settings in new[] { [], learning, [] })
        {
            Rig next = (crooked with { ParameterFile = file }).Run(settings);
            next.AssertNoWarning();
            Assert.InRange(next.WorstError(from: 1), 0, settings == learning ? 2 : 1);
            double[] angles = next.Settings.Get(AttitudeSourceKind.Mounting.Of("absolute"));
            Assert.InRange(Rotation.FromRollPitchYaw(angles[0], angles[1], angles[2]).Degrees(imuFromMarker), 0, 0.5);
            Assert.Equal(0.1, next.Settings.Get(AttitudeSourceKind.Delay.Of("absolute")), 0.005);
        }
    }

    [Fact]
    public void A_source_that_the_motion_has_not_calibrated_is_said_to_be_unused()
    {
        Rig rig = (Tracked with { MotionName = "rest", Args = "use_mag:=false absolute.calibrate:=true" }).Run();
        Assert.Equal(SensorState.Waiting, rig.Latest.StateOf("absolute"));
        rig.AssertSays(Case.PoseTopic, "runs without a calibration", "two axes");
    }

    [Fact]
    public void A_fifth_source_to_calibrate_is_refused()
    {
        string args = $"attitude_sources:=[a,b,c,d,e] {string.Join(' ', "abcde".Select(name => $"{name}.calibrate:=true"))}";
        Assert.Contains("At most 4", Assert.Throws<InputException>(() => new Rig(args)).Message);
    }

    [Fact]
    public void A_world_that_no_setting_levels_is_still_named() =>
        (Tracked with { Pose = (truth, _) => Rotation.Exp(new(0.8, 0, 0)) * truth }).Run()
            .AssertSays(Case.PoseTopic, Contradictions, "contradicts the IMU", "/tf_static");

    [Theory]
    [InlineData("waved", 0)]
    [InlineData("waved", 0.005)]
    [InlineData("level", 0.02)]
    [InlineData("slow", 0.002)]
    public void A_frozen_tracker_is_named_and_the_filter_coasts(string motion, double noise)
    {
        Rotation last = Case.MotionOf(motion).WorldFromBody(15);
        Case frozen = Tracked with { MotionName = motion, Args = "use_mag:=false", Pose = (truth, t) => t is > 15 and < 23 ? last : truth };
        Rig rig = (frozen with { PoseNoise = noise }).Run();
        Assert.Single(rig.Node.Findings.All, finding => finding.IsWarning);
        Assert.InRange(rig.WorstError(from: 10), 0, 4);
        Assert.Equal(SensorState.Invalid, rig.Estimates[1100].StateOf("absolute"));
        Assert.Equal(SensorState.Used, rig.Latest.StateOf("absolute"));
        rig.AssertSays(Case.PoseTopic, "frozen attitudes", "absolute", "frozen");
    }

    [Fact]
    public void A_source_that_truly_stands_or_flips_is_not_accused()
    {
        (Tracked with { MotionName = "rest", PoseNoise = 0 }).Run().AssertNoWarning();
        (Tracked with { MotionName = "car", PoseNoise = 0 }).Run().AssertNoWarning();
        var random = new Random(2);
        (Tracked with { Pose = (truth, _) => random.Next(5) == 0 ? truth * Rotation.Exp(new(Math.PI, 0, 0)) : truth })
            .Run().AssertNoWarning();
    }

    [Fact]
    public void A_source_that_relocalises_is_followed_and_not_accused()
    {
        static Rotation Shift(double t) => Rotation.Exp(new(0, 0, t > 20 ? 0.09 : 0));
        Case shifted = Tracked with { Pose = (truth, t) => Shift(t) * truth };
        Rig rig = (shifted with { Spoil = instant => instant.Truth = Shift(instant.T) * instant.Truth }).Run();
        rig.AssertNoWarning();
        Assert.InRange(rig.WorstError(from: 22), 0, 1);
        Assert.Equal(rig.Estimates[950].JumpCount + 1, rig.Latest.JumpCount);
    }
}
