using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public class ImuCaseTests
{
    private const string Topic = "/imu/data_raw";
    private const double G = 9.80665;

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Acceleration_in_g_gives_the_same_attitude(string filter)
    {
        foreach (SimulatedRobot robot in new[] { Rig.Resting, Rig.Waved with { Motion = Motion.Handheld() } })
        {
            Rig rig = new Rig(filter).Play(robot, instant => instant.Imu.LinearAcceleration.Value /= G).Finish();
            Make.AssertSameAttitudes(new Rig(filter).Play(robot), rig, degrees: 1e-3);
            Assert.InRange(rig.LatestImu.LinearAcceleration.Value.Length, 8, 12);
            Assert.Single(rig.Node.Findings.All, finding => finding.IsWarning);
            rig.AssertSays(Topic, "accelerations in g", "in g");
        }
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Acceleration_in_counts_is_scaled_to_fit(string filter)
    {
        Rig rig = new Rig(filter).Play(Rig.Waved, instant => instant.Imu.LinearAcceleration.Value *= 16384 / G);
        Assert.InRange(rig.WorstError(), 0, 2);
        rig.AssertSays(Topic, "accelerations in another unit", "gravity reads 16");
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Free_fall_is_not_taken_for_another_unit(string filter)
    {
        Rig rig = new Rig(filter)
            .Play(Rig.Resting, instant => instant.Imu.LinearAcceleration.Value *= instant.T is > 6 and < 7.5 ? 0.1 : 1)
            .Finish();
        rig.AssertNoWarning();
        Assert.InRange(rig.LatestImu.LinearAcceleration.Value.Length, 9.7, 9.9);
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Degrees_per_second_are_named_and_never_rescaled_unasked(string filter)
    {
        (Motion Motion, string Args)[] cases =
        [
            (Rig.Waved.Motion, ""),
            (Motion.Handheld(pace: 0.15, speed: 0.02), "use_mag:=false"),
            (Motion.Turn(0.1), ""),
            (Motion.Turn(0.3), "use_mag:=false"),
        ];
        static void Spoil(Instant instant) => instant.Imu.AngularVelocity.Value *= 180 / Math.PI;
        foreach ((Motion motion, string args) in cases)
        {
            SimulatedRobot robot = Rig.Waved with { Motion = motion };
            Rig rig = new Rig($"{filter} {args}").Play(robot, Spoil).Finish();
            Assert.Equal(180 / Math.PI * robot.Run().Last().Rate, rig.LatestImu.AngularVelocity.Value);
            rig.AssertSays(Topic, "rates that look like degrees", "degrees per second", "gyro_scale");

            Rig mended = new Rig($"{filter} {args} gyro_scale:=0.0174533").Play(robot, Spoil).Finish();
            Assert.InRange(mended.WorstError(), 0, 2);
            mended.AssertNoWarning();
        }
    }

    [Fact]
    public void A_true_fast_spin_is_not_taken_for_degrees() =>
        Assert.All([Motion.Turn(12), Motion.Handheld(pace: 6, speed: 2), Motion.Multirotor(speed: 8)], motion =>
            Assert.DoesNotContain(
                new Rig().Play(Rig.Waved with { Motion = motion, RateHz = 200 }).Finish().Warnings, line => line.Contains("degrees")));

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void One_bad_value_is_skipped_and_counted(string filter)
    {
        double[] wild = [double.NaN, double.PositiveInfinity, 1e30, -1e6];
        Rig rig = new Rig(filter).Play(Rig.Waved, instant =>
        {
            Imu imu = instant.Imu;
            (int hundred, int rest) = Math.DivRem(instant.Index, 100);
            imu.AngularVelocity.X = rest == 50 && hundred < 4 ? wild[hundred] : imu.AngularVelocity.X;
            imu.LinearAcceleration.Y = rest == 70 && hundred < 4 ? wild[hundred] : imu.LinearAcceleration.Y;
            imu.LinearAcceleration.Value = instant.Index == 600 ? default : imu.LinearAcceleration.Value;
            imu.AngularVelocityCovariance[4] = instant.Index == 700 ? double.NaN : 0;
        }).Finish();
        Assert.Equal(1196, rig.Estimates.Count);
        Assert.InRange(rig.WorstError(), 0, 2);
        Assert.All(rig.Transport.Published<Imu>("/imu/data"), imu =>
            Assert.True(
                imu.LinearAcceleration.Value.Length < 20 && imu.AngularVelocity.Value.Length < 5
                    && imu.AngularVelocityCovariance.Matrix().IsFinite));
        Assert.Equal(3, rig.Node.Findings.All.Count(finding => finding.IsWarning));
        Assert.Equal(4, rig.AssertSays(Topic, "invalid rates", "for a rate").Count);
        Assert.Equal(4, rig.AssertSays(Topic, "invalid accelerations", "not finite or absurd").Count);
        Assert.Equal(1, rig.AssertSays(Topic, "zero accelerations", "as zero").Count);
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void Without_gravity_no_tilt_is_derived(string filter)
    {
        foreach (Motion motion in new[] { Rig.Resting.Motion, Motion.Handheld(), Motion.Handheld(speed: 0.25), Motion.Handheld(speed: 1) })
        {
            Rig rig = new Rig($"{filter} use_mag:=false").Play(Rig.Waved with { Motion = motion }, instant =>
                instant.Imu.LinearAcceleration.Value -= instant.Truth.Inverse() * new Vec3(0, 0, G)).Finish();
            Assert.InRange(rig.Latest.F.Matrix().Norm, 0, 1e-3);
            Assert.Contains("gravity is missing", rig.Status("accelerometer").Message);
            rig.AssertSays(Topic, "accelerations without gravity", "use_accel", "gravity is missing");
        }
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_lone_zero_rate_is_counted_and_made_up_for_but_a_stop_is_believed(string filter)
    {
        SimulatedRobot robot =
            Rig.Waved with { Motion = new(t => Rotation.Exp(new(0, 0, 2 * Math.Min(t, 8))), _ => default), GyroNoiseDensity = 0 };
        Rig rig = new Rig($"{filter} use_mag:=false")
            .Play(robot, instant => instant.Imu.AngularVelocity.Value *= instant.Index is 300 or 500 ? 0 : 1)
            .Finish();
        Assert.Equal(1200, rig.Estimates.Count);
        Assert.InRange(rig.WorstError(from: 5.005), 0, 0.5);
        Assert.Equal(2, rig.AssertSays(Topic, "zero rates", "all zeros").Count);
    }

    [Fact]
    public void A_gyro_of_the_wrong_sign_is_named_and_not_taken_for_missing_gravity()
    {
        Rig rig = new Rig()
            .Play(Rig.Waved with { Motion = Motion.Handheld(speed: 0.05) }, instant => instant.Imu.AngularVelocity.Value *= -1)
            .Finish();
        Assert.DoesNotContain(rig.Warnings, warning => warning.Contains("gravity"));
        rig.AssertSays(Topic, "contradictions by gyro", "sign is wrong", "gyro_axes to -x,-y,-z");
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_field_marked_absent_is_ignored_unless_overridden(string filter)
    {
        static void MarkAll(Instant instant) =>
            instant.Imu.AngularVelocityCovariance[0] = instant.Imu.LinearAccelerationCovariance[0] = instant.Mag.FieldCovariance[0] = -1;
        Rig noForce =
            new Rig($"{filter} use_mag:=false").Play(Rig.Waved, instant => instant.Imu.LinearAccelerationCovariance[0] = -1).Finish();
        Assert.Equal((1200, -1), (noForce.Estimates.Count, noForce.LatestImu.LinearAccelerationCovariance[0]));
        Assert.InRange(noForce.Latest.F.Matrix().Norm, 0, 1e-3);
        noForce.AssertSays(Topic, "accelerations marked absent", "use_absent_fields");

        Rig noRate = new Rig(filter).Play(Rig.Waved, instant => instant.Imu.AngularVelocityCovariance[0] = -1).Finish();
        Assert.Empty(noRate.Estimates);
        noRate.AssertSays(Topic, "rates marked absent", "use_absent_fields");

        Rig clean = new Rig(filter).Play(Rig.Waved);
        Rig[] rigs =
        [
            new Rig($"{filter} use_absent_fields:=true").Play(Rig.Waved, MarkAll),
            new Rig(filter).Play(Rig.Waved, instant => instant.Mag.FieldCovariance[0] = -1),
        ];
        foreach (Rig rig in rigs)
        {
            Make.AssertSameAttitudes(clean, rig);
            rig.Finish().AssertNoWarning();
        }
    }

    [Theory]
    [InlineData("/accel", false)]
    [InlineData("/accel", true)]
    [InlineData(Topic, false)]
    [InlineData(Topic, true)]
    public void Rate_and_acceleration_may_come_in_separate_messages(string accelTopic, bool marksOtherHalf)
    {
        foreach (string filter in (IEnumerable<string>)Rig.Filters)
        {
            var rig = new Rig(accelTopic == Topic ? filter : $"{filter} accel_topic:=accel");
            rig.Play(Rig.Waved, instant =>
            {
                Imu accel = Make.Imu(instant.Sample.StampNs - 1_000_000, default, instant.Sample.SpecificForce);
                instant.Imu.LinearAcceleration.Value = default;
                accel.AngularVelocityCovariance[0] = instant.Imu.LinearAccelerationCovariance[0] = marksOtherHalf ? -1 : 0.01;
                rig.Transport.Send(accelTopic, instant.Index % 3 == 1 ? accel : null);
            }).Finish();
            Assert.Equal(Rig.Waved.Run().Select(sample => sample.StampNs), rig.Estimates.Select(estimate => estimate.Header.Stamp.TotalNs));
            Assert.InRange(rig.WorstError(), 0, 2);
            Assert.Equal(SensorState.Used, rig.Latest.StateOf("accelerometer"));
            rig.AssertNoWarning();
        }
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_noiseless_gyro_at_rest_is_no_half_message(string filter)
    {
        Rig rig = new Rig(filter).Play(Rig.Resting, instant => instant.Imu.AngularVelocity.Value = default).Finish();
        Assert.Equal(1200, rig.Estimates.Count);
        rig.AssertNoWarning();
    }

    [Theory]
    [InlineData(Math.PI, 0, 0)]
    [InlineData(0, Math.PI / 2, 0)]
    [InlineData(-Math.PI / 2, 0, -Math.PI / 2)]
    public void Any_mounting_works_and_body_frame_gives_the_robot(double roll, double pitch, double yaw)
    {
        var bodyFromImu = Rotation.FromRollPitchYaw(roll, pitch, yaw);
        foreach (string filter in (IEnumerable<string>)Rig.Filters)
        {
            Rig sensor = new Rig(filter).Play(Rig.Waved, instant =>
            {
                instant.MountImu(bodyFromImu);
                instant.Truth *= bodyFromImu;
            });
            Assert.InRange(sensor.WorstError(), 0, 2);
            foreach (string mag in new[] { "use_mag:=true", "use_mag:=false" })
            {
                Rig body = new Rig($"{filter} {mag} body_frame:=base_link")
                    .SendStatic("base_link", "imu_link", bodyFromImu)
                    .Play(Rig.Waved, instant => instant.MountImu(bodyFromImu))
                    .Finish();
                Make.AssertSameAttitudes(new Rig($"{filter} {mag}").Play(Rig.Waved), body, degrees: 1e-3);
                Assert.Equal(("base_link", "base_link"), (body.Latest.ChildFrameId, body.LatestImu.Header.FrameId));
                Assert.InRange((body.LatestImu.AngularVelocity.Value - Rig.Waved.Run().Last().Rate).Length, 0, 1e-12);
                body.AssertNoWarning();
            }
        }
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_steady_slow_turn_is_not_taken_for_bias(string filter)
    {
        Rig rig = new Rig(filter).Play(Rig.Waved with { Motion = Motion.Turn(0.02), DurationSeconds = 60 });
        Assert.InRange(rig.WorstError(from: 20), 0, 2);
        Assert.InRange(rig.Latest.GyroBias.Value.Length, 0, 0.003);
    }

    [Theory]
    [InlineData("ground_vehicle", 2)]
    [InlineData("general", 6)]
    public void A_car_that_brakes_and_corners_tilts_little_and_recovers(string model, double degrees)
    {
        Rig rig = new Rig($"motion_model:={model}").Play(Rig.Waved with { Motion = Motion.GroundVehicle(), DurationSeconds = 85 }).Finish();
        Assert.InRange(rig.WorstTilt(), 0, degrees);
        Assert.InRange(rig.WorstTilt(from: 83), 0, 1);
        rig.AssertNoWarning();
    }
}
