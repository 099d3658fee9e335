using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public class MagnetometerCaseTests
{
    private const string Topic = "/imu/mag";

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_clean_input_logs_no_warning(string filter)
    {
        Rig rig = new Rig(filter).Play(Rig.Waved).Finish();
        rig.AssertNoWarning();
        Assert.Equal(Rig.Waved.Run().Select(sample => sample.StampNs), rig.Estimates.Select(estimate => estimate.Header.Stamp.TotalNs));
        Assert.InRange(rig.WorstError(), 0, 2);
        Assert.All(
            rig.Transport.Latest<DiagnosticArray>("/diagnostics").Status, status => Assert.Equal((byte)DiagnosticLevel.Ok, status.Level));
        Assert.Equal(12, rig.Transport.CountOn("/diagnostics"));
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Without_a_usable_field_it_runs_on_the_rest(string filter)
    {
        Rig without = new Rig($"{filter} use_mag:=false").Play(Rig.Waved).Finish();
        without.AssertNoWarning();
        (Action<Instant> Spoil, string Name)[] cases =
        [
            (instant => instant.Mag = null, "never published"),
            (instant => instant.Mag.Field.Value = default, "zero fields"),
            (instant => instant.Mag.Field.Y = double.NaN, "invalid fields"),
        ];
        foreach ((Action<Instant> spoil, string name) in cases)
        {
            Rig rig = new Rig(filter).Play(Rig.Waved, spoil).Finish();
            Make.AssertSameAttitudes(without, rig);
            Assert.False(rig.Latest.HeadingKnown);
            Assert.StartsWith("Not used", rig.Status("magnetometer").Message);
            rig.AssertSays(Topic, name, "relative", "use_mag");
        }
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Every_other_field_may_be_NaN(string filter)
    {
        Rig rig = new Rig(filter).Play(Rig.Waved, instant => instant.Mag.Field.X += instant.Index % 2 == 0 ? double.NaN : 0).Finish();
        Assert.Equal(1200, rig.Estimates.Count);
        Assert.InRange(rig.WorstError(), 0, 2);
        Assert.Equal(600, rig.AssertSays(Topic, "invalid fields", "NaN").Count);
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_slow_field_counts_once_however_often_it_is_repeated(string filter)
    {
        Rig slow = new Rig(filter).Play(Rig.Waved, instant => instant.Mag = instant.Index % 10 == 0 ? instant.Mag : null).Finish();
        Vec3 held = default;
        Rig repeated = new Rig(filter)
            .Play(Rig.Waved, instant => instant.Mag.Field.Value = held = instant.Index % 10 == 0 ? instant.Sample.Field : held)
            .Finish();
        Assert.Equal(1200, slow.Estimates.Count);
        Assert.Equal(slow.Latest.F, repeated.Latest.F);
        Assert.InRange(repeated.WorstError(), 0, 2);
        slow.AssertNoWarning();
        repeated.AssertNoWarning();
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_stuck_field_does_not_hold_the_heading(string filter)
    {
        Vec3 held = default;
        Rig rig = new Rig(filter).Play(
            Rig.Waved with { Motion = Motion.Turn(0.5) },
            instant => instant.Mag.Field.Value = held = instant.T < 4 ? instant.Sample.Field : held);
        Assert.InRange(rig.WorstError(), 0, 3);
        rig.AssertSays(Topic, "stuck fields", "stays the same");
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_noiseless_field_at_rest_keeps_counting(string filter)
    {
        // Without a mag_bias, the iron that no turn has shown would outweigh all else.
        Rig rig = new Rig($"{filter} mag_bias_x:=1e-9").Play(Rig.Resting with { FieldNoiseDensity = 0 }).Finish();
        Assert.InRange(rig.Latest.Covariance[8], 0, rig.Estimates[100].Covariance[8] / 2);
        rig.AssertNoWarning();
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void When_the_field_stops_the_filter_coasts_and_returns_smoothly(string filter)
    {
        Rig rig = new Rig(filter).Play(Rig.Resting, instant => instant.Mag = instant.T is > 4 and < 9 ? null : instant.Mag).Finish();
        List<AttitudeEstimate> estimates = rig.Estimates;
        Assert.InRange(rig.WorstTilt(), 0, 0.2);
        Assert.InRange(
            estimates.Skip(300).Zip(estimates.Skip(301)).Max(pair => pair.First.Mean.Value().Degrees(pair.Second.Mean.Value())), 0, 0.5);
        Assert.Equal((SensorState.Silent, SensorState.Used), (estimates[850].StateOf("magnetometer"), rig.Latest.StateOf("magnetometer")));
        Assert.Equal(1, rig.AssertSays(Topic, "silences", "coasts").Count);
    }

    [Theory]
    [InlineData(1e4, "gauss")]
    [InlineData(1e6, "microtesla")]
    [InlineData(1e9, "nanotesla")]
    [InlineData(1 / 48.3e-6, "normalised")]
    [InlineData(1e10, "mavros")]
    public void Any_unit_of_the_field_gives_the_same_attitude(double scale, string unit)
    {
        foreach (string filter in (IEnumerable<string>)Rig.Filters)
        {
            Rig rig = new Rig(FormattableString.Invariant($"{filter} mag_bias_y:={30e-6 * scale}"))
                .Play(Rig.Waved, instant => instant.Mag.Field.Value = scale * (instant.Sample.Field + new Vec3(0, 30e-6, 0))).Finish();
            Make.AssertSameAttitudes(new Rig(filter).Play(Rig.Waved), rig, degrees: 1e-3);
            rig.AssertSays(Topic, "fields not in tesla", unit, "not tesla");
        }
    }

    [Theory]
    [InlineData(-7.5, "7.5 s behind")]
    [InlineData(3, "3.0 s ahead")]
    [InlineData(-1.6e9, "50.7 years behind")]
    public void A_field_on_another_clock_is_still_used(double offset, string words)
    {
        foreach (string filter in (IEnumerable<string>)Rig.Filters)
        {
            Rig rig = new Rig(filter).Play(Rig.Waved, instant => instant.Mag.Header.Stamp.TotalNs += (long)(offset * 1e9)).Finish();
            Assert.Equal(1200, rig.Estimates.Count);
            Assert.InRange(rig.WorstError(), 0, 3);
            rig.AssertSays(Topic, "fields on another clock", words);
        }
    }

    [Theory]
    [InlineData(-0.6, "behind")]
    [InlineData(0.6, "ahead of")]
    public void A_field_stamped_apart_but_within_the_history_is_remarked_on(double offset, string words)
    {
        Rig rig = new Rig().Play(Rig.Resting, instant => instant.Mag.Header.Stamp.TotalNs += (long)(offset * 1e9)).Finish();
        Assert.Contains($"s {words} the IMU, and is applied at its own stamps", Assert.Single(rig.Node.Findings.All).Text);
        rig.AssertNoWarning();
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_field_in_another_frame_goes_through_tf_static(string filter)
    {
        var imuFromMag = Rotation.FromRollPitchYaw(Math.PI, 0, 1);
        void Spoil(Instant instant) =>
            (instant.Mag.Header.FrameId, instant.Mag.Field.Value) = ("compass", imuFromMag.Inverse() * instant.Sample.Field);
        Rig known = new Rig(filter).SendStatic("imu_link", "compass", imuFromMag).Play(Rig.Waved, Spoil).Finish();
        Make.AssertSameAttitudes(new Rig(filter).Play(Rig.Waved), known, degrees: 1e-4);
        known.AssertNoWarning();

        new Rig(filter).Play(Rig.Waved, Spoil).AssertSays(Topic, "readings without a transform", "'compass'", "'imu_link'", "/tf_static");

        Rig late = new Rig(filter)
            .Play(Rig.Waved.Run().Take(50), Spoil)
            .SendStatic("imu_link", "compass", imuFromMag)
            .Play(Rig.Waved.Run().Skip(50), Spoil)
            .Finish();
        Assert.InRange(late.WorstError(), 0, 2);
        late.AssertNoWarning();
    }

    [Fact]
    public void A_disturbed_field_neither_tilts_nor_drags()
    {
        SimulatedRobot robot = Rig.Resting with
        {
            DurationSeconds = 20,
            FieldInWorld = t => SimulatedRobot.EarthField + (t > 10 ? new Vec3(30e-6, 0, 20e-6) : default),
        };
        Rig rig = new Rig().Play(robot);
        Assert.InRange(rig.WorstTilt(), 0, 0.2);
        Assert.InRange(rig.WorstError(), 0, 2);
        Assert.InRange(rig.Latest.Covariance[8], Math.BitIncrement(rig.Estimates[1050].Covariance[8]), 1);
        Assert.Equal(SensorState.Disturbed, rig.Latest.StateOf("magnetometer"));
        Assert.Contains("disturbance", rig.Status("magnetometer").Message);
        Assert.InRange(new Rig("filter:=basic").Play(robot).WorstTilt(), 0, 0.5);
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void One_wild_field_is_skipped(string filter)
    {
        Rig rig = new Rig(filter).Play(
            Rig.Waved,
            instant =>
                instant.Mag.Field.X =
                    instant.Index switch { 500 => 1e30, 600 => 1e3, 700 => double.PositiveInfinity, _ => instant.Mag.Field.X });
        Assert.InRange(rig.WorstError(), 0, 2);
        Assert.Equal(3, rig.AssertSays(Topic, "invalid fields", "absurd").Count);
    }

    [Fact]
    public void A_field_of_another_type_is_named_with_the_type_needed()
    {
        var rig = new Rig();
        rig.Node.OnFault(
            TransportFault.WrongType,
            Topic,
            "it is published as geometry_msgs/msg/Vector3Stamped, but sensor_msgs/msg/MagneticField is needed",
            1);
        rig.AssertSays(Topic, "wrong type", "Vector3Stamped", "MagneticField");
        Assert.Contains("Vector3Stamped", rig.Status("magnetometer").Message);
    }
}
