using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Simulation;
using Serilog.Core;

namespace MfAttitude.Tests;

/// <summary>What a whole recording shows, and that nothing else is claimed.</summary>
public sealed class CalibrateTests : IDisposable
{
    private static readonly Calibration Errors = Scenario.RawCompassErrors with
    {
        GyroScaleError = Mat3.FromRowMajor(0.01, 0.008, 0, -0.004, -0.01, 0, 0, 0.006, 0.005),
        AccelBias = new(0.15, -0.1, 0.2),
        AccelScaleError = new(0.01, -0.015, 0.005),
    };

    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData(1)]
    [InlineData(40)]
    public void A_tumble_shows_the_iron_however_large(double factor)
    {
        Calibration errors = Errors with { HardIron = factor * Errors.HardIron };
        (Knowledge learnt, string text) = Calibrate(Robot(Motion.Handheld(), 30) with { Errors = errors });
        AssertHonest(learnt, errors);
        Assert.All(learnt[SensorError.HardIron], known => Assert.InRange(known.Deviation, 0.1e-6, 1e-6));
        Assert.All(learnt[SensorError.SoftIron], known => Assert.InRange(known.Deviation, 0.003, 0.015));
        Assert.Contains("hard iron (µT)", text);
    }

    [Fact]
    public void A_rest_shows_the_gyros_bias_and_nothing_else()
    {
        (Knowledge learnt, string text) = Calibrate(Robot(Rig.Resting.Motion, 10));
        AssertHonest(learnt, Errors);
        Assert.All(learnt[SensorError.GyroBias], known => Assert.InRange(known.Deviation, 1e-4, 0.002));
        Assert.Equal(["gyro_bias", "gyro_bias_uncertainty"], learnt.Settings.Select(setting => setting.Parameter.Name));
        Assert.Contains("Turn it right round about two axes", text);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    public void A_turn_on_the_floor_shows_two_axes_and_asks_for_the_third(double mountingRoll)
    {
        Motion turn = Motion.Turn(0.6).AfterRest(5);
        Motion mounted = turn with { WorldFromBody = t => turn.WorldFromBody(t) * Rotation.Exp(mountingRoll * Vec3.UnitX) };
        (Knowledge learnt, string text) = Calibrate(Robot(mounted, 30));
        AssertHonest(learnt, Errors);
        Assert.Equal([true, true, false], learnt[SensorError.HardIron].Select(known => known.IsLearnt));
        Assert.Contains("Turn it right round about its x or its y axis.", text);
    }

    [Fact]
    public void The_six_sides_that_it_asks_for_show_the_accelerometer()
    {
        Vec3[] turns = [Vec3.UnitX, Vec3.UnitX, Vec3.UnitX, Vec3.UnitZ, 2 * Vec3.UnitY];
        static double Share(double seconds) => 0.5 - (0.5 * Math.Cos(Math.PI * Math.Clamp(seconds / 2, 0, 1)));
        Rotation Attitude(double t) => turns.Index().Aggregate(
            Rotation.Identity, (before, turn) => before * Rotation.Exp(0.5 * Math.PI * Share(t - 10 - (12 * turn.Index)) * turn.Item));
        (Knowledge learnt, string text) = Calibrate(Robot(new(Attitude, _ => default), 70), "-p", "use_mag:=false");
        AssertHonest(learnt, Errors);
        Assert.DoesNotContain("six sides", text);
        Assert.Contains("use_mag is false", text);
    }

    [Fact]
    public void The_turns_that_it_asks_for_show_the_gyros_scale()
    {
        Rotation[] sides = [Rotation.Identity, Rotation.Exp(-0.5 * Math.PI * Vec3.UnitZ), Rotation.Exp(0.5 * Math.PI * Vec3.UnitY)];
        Rotation Attitude(double t)
        {
            int side = (int)(t / 60);
            double change = 0.5 - (0.5 * Math.Cos(Math.PI * Math.Min((t % 60) / 2, 1)));
            Rotation before = sides[Math.Max(side - 1, 0)];
            return Rotation.Exp(2 * Math.Sin(t) * Vec3.UnitX) * before * Rotation.Exp(change * (before.Inverse() * sides[side]).Log());
        }

        (Knowledge learnt, string text) = Calibrate(Robot(new(Attitude, _ => default), 180) with { RateHz = 50 }, "-p", "use_mag:=false");
        AssertHonest(learnt, Errors);
        Assert.DoesNotContain("to and fro", text);
    }

    [Fact]
    public void A_passing_magnet_does_not_spoil_it()
    {
        Vec3 Field(double t) => SimulatedRobot.EarthField + (t is > 10 and < 18 ? Math.Sin(t) * new Vec3(25e-6, 10e-6, -15e-6) : default);
        (Knowledge learnt, _) = Calibrate(Robot(Motion.Handheld(), 40) with { FieldInWorld = Field });
        AssertHonest(learnt, Errors);
        Assert.All(learnt[SensorError.HardIron], known => Assert.InRange(known.Deviation, 0.1e-6, 1e-6));
    }

    [Theory]
    [InlineData("mag_axes:=y,x,-z", "Check mag_axes")]
    [InlineData("gyro_axes:=x,y,-z", "Mend the IMU's settings")]
    public void Wrong_axes_give_no_iron_and_are_named(string setting, string advice)
    {
        (Knowledge learnt, string text) = Calibrate(Robot(Motion.Handheld(), 30) with { Errors = Scenario.TypicalErrors }, "-p", setting);
        Assert.False(learnt.Claims(SensorError.OfCompass), text);
        Assert.Contains(advice, text);
    }

    [SharedFact]
    public void Wrong_axes_do_not_pass_for_soft_iron() =>
        Assert.False(Calibrate(Folders.Shared("faulty/field-axes.mcap")).Learnt.Claims(SensorError.OfCompass));

    [SharedFact]
    public void A_real_sweep_of_nine_seconds_is_calibrated()
    {
        // An ellipsoid, fitted to the same readings by SciPy, has its centre here, and S's first element is −0.23.
        (Knowledge learnt, _) = Calibrate(Folders.Shared("bags/microstrain-sweep"));
        Assert.All(learnt[SensorError.HardIron].Zip([6.3e-6, 7.0e-6, 17.7e-6]), pair => Assert.Equal(pair.Second, pair.First.Value, 2 * pair.First.Deviation));
        Assert.All(learnt[SensorError.HardIron], known => Assert.InRange(known.Deviation, 0.5e-6, 3e-6));
        Assert.InRange(learnt[SensorError.SoftIron][0].Value, -0.28, -0.18);
    }

    public void Dispose() => _scratch.Dispose();

    private static SimulatedRobot Robot(Motion motion, double seconds) => new(motion) { DurationSeconds = seconds, RateHz = 100, Errors = Errors };

    private static void AssertHonest(Knowledge learnt, Calibration truth)
    {
        double[][] values =
        [
            FilterParameters.ToNumbers(truth.GyroBias),
            FilterParameters.ToNumbers(truth.GyroScaleError),
            FilterParameters.ToNumbers(truth.AccelBias),
            FilterParameters.ToNumbers(truth.AccelScaleError),
            FilterParameters.ToNumbers(truth.HardIron),
            FilterParameters.ToNumbers(truth.SoftIron),
        ];
        Assert.All(
            SensorError.All.Zip(values).SelectMany(each => learnt[each.First].Zip(each.Second, (known, value) => (each.First.Label, Known: known, True: value))),
            each => Assert.InRange(Math.Abs(each.Known.Value - each.True), 0, 3 * each.Known.Deviation));
    }

    private static (Knowledge Learnt, string Text) Calibrate(string bag, params string[] rosArgs)
    {
        NodeSettings settings = ParameterTable.Load(rosArgs);
        using var study = new CalibrationStudy(bag, settings, file: null, Logger.None);
        study.Run();
        using var text = new StringWriter();
        study.Print(text);
        return (study.Knowledge, text.ToString());
    }

    private (Knowledge Learnt, string Text) Calibrate(SimulatedRobot robot, params string[] rosArgs) =>
        Calibrate(Recordings.Write(_scratch["bag.mcap"], robot.Run()), rosArgs);
}
