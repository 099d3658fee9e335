using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;
using static MfAttitude.Tests.Outing;

namespace MfAttitude.Tests;

/// <summary>Fixes, parking, vibration and odd readings, as they come outdoors.</summary>
public class FieldCaseTests
{
    private const string Imu = "/imu/data_raw";

    private static readonly Outing Parked = new(Motion.Rest(Rotation.FromRollPitchYaw(0.1, 0, 1)));

    [Theory]
    [InlineData("repeated")]
    [InlineData("flickering")]
    [InlineData("float and fixed")]
    [InlineData("single precision")]
    public void Fixes_as_drivers_send_them_give_an_honest_heading(string kind)
    {
        Rig rig = WithFixes(Rover, everyNth: kind == "repeated" ? 50 : 10, sentEveryNth: 5, (fix, t) =>
        {
            bool isFloat = kind == "float and fixed" && t % 22 > 11;
            fix.Status.Status = (sbyte)(kind == "flickering" ? (int)(5 * t) % 2 : 0);
            fix.Latitude = kind == "single precision" ? (float)fix.Latitude : fix.Latitude + (isFloat ? 5e-6 : 0);
            Array.ForEach([0, 4, 8], index => fix.PositionCovariance[index] = isFloat ? 0.25 : 4e-4);
        }).Run();
        Assert.InRange(rig.WorstError(from: 30), 0, kind == "single precision" ? 10 : 5);
        Assert.InRange(rig.Coverage(), 0.9, 1);
        rig.AssertNoWarning();
    }

    [Fact]
    public void Fixes_that_are_too_far_apart_are_said_to_be()
    {
        Rig rig = WithFixes(Rover, everyNth: 150, sentEveryNth: 150, (_, _) => { }).Run();
        Assert.Single(rig.Node.Findings.All, finding => finding.IsWarning);
        rig.AssertSays("/fix", "fixes without a velocity", "3.0 s apart");
    }

    [Fact]
    public void A_parked_robot_keeps_its_heading_in_multipath() => Assert.InRange(
        WithFixes(Parked.WithCompass, 10, 10, (fix, t) => fix.Latitude += t % 21 > 14 ? 5e-5 * Math.Min((t % 21) - 14, 1) : 0).Run().WorstError(), 0, 1);

    [Fact]
    public void And_beside_a_magnet_however_long_that_stays()
    {
        Outing outing = Parked with { Seconds = 500, Field = t => SimulatedRobot.EarthField + (t > 20 ? 1e-5 * Vec3.UnitX : default) };
        Assert.InRange(outing.Run().WorstError(from: 10), 0, 1);
    }

    [Fact]
    public void A_source_that_starts_late_is_no_warning_in_the_end()
    {
        Rig rig = (Drive.Car with { Seconds = 20, Spoil = (t, velocity) => t > 5 ? velocity : null }).Run();
        Assert.DoesNotContain(rig.Node.Findings.All, finding => finding.IsWarning);
        Assert.Contains(rig.Node.Findings.All, finding => finding.Text.Contains("came after 5."));
    }

    [Fact]
    public void An_optional_source_is_not_missed() =>
        (Parked with { Seconds = 6, Args = "velocity_sources:=[a] a.topic:=/a a.optional:=true" }).Run().AssertNoWarning();

    [Fact]
    public void Aliased_vibration_is_named_and_widens_the_belief()
    {
        Vec3 Beats(double t, double phase) => new Vec3(Math.Sin((20 * t) + phase + (15 * Math.Sin(t))), Math.Sin((17 * t) + phase + (14 * Math.Cos(1.3 * t))), 0);
        Rig rig = (Copter.WithGnss with
        {
            Also = (_, instant) =>
            {
                instant.Imu.AngularVelocity.Value += instant.T > 5 ? 0.06 * Beats(instant.T, 1) : default;
                instant.Imu.LinearAcceleration.Value += instant.T > 5 ? Beats(instant.T, 0) : default;
            },
        }).Run();
        Assert.InRange(rig.Coverage(), 0.9, 1);
        Assert.Single(rig.Node.Findings.All, finding => finding.IsWarning);
        rig.AssertSays(Imu, "samples with aliased vibration", "aliased");
    }

    [Fact]
    public void The_diagnostics_give_the_level_of_vibration()
    {
        Rig rig = new Rig().Play(Rig.Resting with { RateHz = 1000, Vibration = 4 });

        // Three axes of this amplitude have an RMS of 4.9.
        Assert.InRange(double.Parse(rig.Status("accelerometer").Values.Single(pair => pair.Key == "vibration (m/s^2)").Value, null), 4.3, 4.9);
    }

    [Fact]
    public void Clips_that_px4_flags_are_counted_and_widen_the_belief()
    {
        var flicked = new Motion(t => Rotation.Exp(new(0, 0, 0.3 * (1 - Math.Cos(Math.PI * Math.Clamp((t - 6) / 0.5, 0, 1))))), _ => default);
        Rig rig = new Rig("imu_type:=SensorCombined").Play(Rig.Resting with { Motion = flicked }, instant =>
        {
            instant.SendAsPx4();
            bool isClipped = instant.Px4Imu.GyroRad[2] < -1.5;
            instant.Px4Imu.GyroRad[2] = isClipped ? -1.5f + (1e-4f * (instant.Index % 3)) : instant.Px4Imu.GyroRad[2];
            instant.Px4Imu.GyroClipping = (byte)(isClipped ? 4 : 0);
            instant.Px4Imu.AccelerometerClipping = (byte)(instant.Index is 300 or 301 ? 1 : 0);
        });
        Assert.InRange(rig.Coverage(), 0.95, 1);
        Assert.InRange(rig.AssertSays(Imu, "clipped turns", "gyro clipped").Count, 18, 23);
        Assert.Equal("2", rig.Status("accelerometer").Values.Single(pair => pair.Key == "clipped readings").Value);
    }

    [Fact]
    public void A_weak_field_and_an_odd_gravity_are_named()
    {
        Rig rig = new Rig().Play(Rig.Resting, instant =>
        {
            instant.Mag.Field.Value /= 3;
            instant.Imu.LinearAcceleration.Value *= 1.05;
        }).Finish();
        rig.AssertSays("/imu/mag", "fields of odd strength", "16 µT");
        rig.AssertSays(Imu, "rests with odd gravity", "10.3 m/s²");
    }

    [Fact]
    public void A_bias_in_another_unit_is_not_blamed_on_the_field()
    {
        Rig rig = new Rig("mag_bias_x:=25.0").Play(Rig.Resting).Finish();
        Assert.DoesNotContain(rig.Warnings, line => line.Contains("not tesla"));
        rig.AssertSays("/imu/mag", "fields far below mag_bias", "readings' unit");
    }

    [Fact]
    public void A_vehicle_that_really_tumbles_is_not_blamed_on_its_mounting() =>
        new Outing(new(t => Rotation.Exp(1.5 * (1 + Math.Tanh(t - 12)) * Vec3.UnitX), _ => default)) { Seconds = 30 }.Run().AssertNoWarning();

    [Theory]
    [InlineData(0)]
    [InlineData(0.02)]
    public void Rates_that_are_rounded_and_then_turned_are_no_fault(double angle)
    {
        static double Round(double rate) => rate - Math.IEEERemainder(rate, 0.01);
        Rotation turn = Rotation.Exp(angle * Vec3.Ones);
        (Rover with { Also = (_, each) => each.Imu.AngularVelocity.Value = turn * new Vec3(Round(each.Sample.Rate.X), Round(each.Sample.Rate.Y), Round(each.Sample.Rate.Z)) })
            .Run().AssertNoWarning();
    }

    [Fact]
    public void A_variance_beyond_belief_counts_as_unknown()
    {
        var rig = new Rig("use_mag:=false absolute.type:=PoseWithCovarianceStamped");
        var random = new Random(1);
        rig.Play(Rig.Waved, instant =>
        {
            var pose = new PoseWithCovarianceStamped { Header = { Stamp = { TotalNs = instant.Sample.StampNs } }, Pose = { Covariance = { [21] = 1e-12, [28] = 1e-12, [35] = 1e-12 } } };
            pose.Pose.Pose.Orientation.Set(instant.Truth * Rotation.Exp(SimulatedRobot.Gaussian(random, 0.01)));
            rig.Transport.Send(Case.PoseTopic, instant.Index % 5 == 0 ? pose : null);
        });
        Assert.InRange(rig.WorstError(), 0, 0.5);
        Assert.InRange(rig.Coverage(), 0.9, 1);
    }

    [Fact]
    public void A_field_that_is_left_out_leaves_a_banked_plane_its_tilt()
    {
        Outing plane = new Outing(Scenes.Plane(new(12, 3, 0, 0.3, 0.3, -0.3)), "general") { Seconds = 90 }.WithCompass;
        Rig rig = (plane with { Also = (_, instant) => instant.Mag.Field.Value = instant.Sample.Field.Times(new(1, -1, -1)) }).Run();
        Assert.Equal(SensorState.Used, rig.Latest.StateOf("gyro"));
        Assert.Equal(SensorState.Outlier, rig.Latest.StateOf("magnetometer"));
        Assert.InRange(rig.WorstTilt(from: 10), 0, 4);
    }

    private static Outing WithFixes(Outing outing, int everyNth, int sentEveryNth, Action<NavSatFix, double> edit)
    {
        (Vec3 place, Vec3 fixedAt, Random random) = (default, default, new(2));
        return outing with
        {
            Args = "velocity_sources:=[fix] fix.topic:=/fix fix.type:=NavSatFix",
            Also = (rig, instant) =>
            {
                place += 0.02 * outing.Motion.VelocityInWorld(instant.T - 0.01);
                fixedAt = instant.Index % everyNth == 0 ? place + SimulatedRobot.Gaussian(random, 0.01) : fixedAt;
                NavSatFix fix = new Gnss().Fix(instant.Sample.StampNs, fixedAt, 0.01);
                edit(fix, instant.T);
                rig.Transport.Send("/fix", instant.Index % sentEveryNth == 0 ? fix : null);
            },
        };
    }
}
