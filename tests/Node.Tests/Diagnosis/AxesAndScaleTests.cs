using MfAttitude.Diagnosis;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public class AxesAndScaleTests
{
    [Theory]
    [InlineData("mag_axes", "y,x,-z", "waved")]
    [InlineData("mag_axes", "x,-y,z", "brisk")]
    [InlineData("mag_axes", "-z,x,y", "slow")]
    [InlineData("mag_axes", "-x,-y,z", "waved")]
    [InlineData("gyro_axes", "x,y,-z", "waved")]
    [InlineData("gyro_axes", "-x,-y,-z", "brisk")]
    [InlineData("gyro_axes", "y,z,x", "slow")]
    [InlineData("accel_axes", "x,y,-z", "waved")]
    [InlineData("accel_axes", "-y,x,z", "brisk")]
    [InlineData("accel_axes", "z,-y,x", "slow")]
    public void With_three_sensors_the_one_with_wrong_axes_is_named(string parameter, string axes, string motion)
    {
        Rig rig = new Case(motion, Spoil: Miswire(parameter, axes)).AssertCuredBy($"{parameter} to {axes}");
        Finding finding = Assert.Single(rig.Node.Findings.All, finding => finding.IsWarning);
        Assert.StartsWith(parameter[..3], finding.Sensor);
        Assert.DoesNotContain("cannot tell", finding.Text);
        Assert.InRange(rig.Coverage(from: 15), 0.9, 1);
    }

    [Theory]
    [InlineData("mag_axes", "y,x,-z", "level", "", "gyro_axes to x,y,-z")]
    [InlineData("gyro_axes", "x,y,-z", "level", "", "mag_axes to x,-y,z")]
    [InlineData("gyro_axes", "x,y,-z", "spin", "", "mag_axes to x,-y,z")]
    [InlineData("accel_axes", "x,-y,z", "waved", "use_mag:=false", "gyro_axes to -x,y,-z")]
    public void What_the_motion_cannot_tell_apart_is_said(string parameter, string axes, string motion, string args, string rival)
    {
        Rig rig = new Case(motion, args, Miswire(parameter, axes)).AssertCuredBy($"{parameter} to {axes}");
        Assert.Contains(rig.Warnings, line => line.Contains("cannot tell") && line.Contains(rival));
        Assert.True(rig.Node.Findings.Advice.Single().IsGuess);
        Assert.False(rig.Latest.HeadingKnown);
        Assert.InRange(rig.Coverage(from: 15), 0.9, 1);
    }

    [Fact]
    public void Further_motion_moves_the_blame_to_the_right_sensor()
    {
        Motion level = Case.MotionOf("level");
        Motion waved = Case.MotionOf("brisk").AfterRest(14);
        var motion = new Motion(t => level.WorldFromBody(t) * waved.WorldFromBody(t), _ => default);
        Case faulty = new("level", Spoil: Miswire("mag_axes", "x,-y,z")) { Robot = robot => robot with { Motion = motion } };
        Rig rig = faulty.AssertCuredBy("mag_axes to x,-y,z");
        Assert.Contains("cannot tell", rig.Warnings.First(line => line.Contains("_axes")));
        Assert.False(rig.Node.Findings.Advice.Single().IsGuess);
    }

    [Fact]
    public void Advice_goes_on_top_of_the_axes_in_force_and_through_iron_and_a_mount()
    {
        new Case("waved", "mag_axes:=z,x,y", Miswire("mag_axes", "y,x,-z")).AssertCuredBy("mag_axes to y,x,-z");

        Case withIron = new("waved", Spoil: Miswire("mag_axes", "y,x,-z"))
        {
            Robot = robot => robot with { Errors = new() { HardIron = new(200e-6, -90e-6, 300e-6) } },
        };
        Assert.Equal("y,x,-z", withIron.Run().Node.Findings.Advice.Single().Value);

        var imuFromCompass = Rotation.Exp(new(Math.PI / 2, 0, 0));
        Rig mounted = new Rig().SendStatic("imu_link", "compass", imuFromCompass).Play(Rig.Waved, instant =>
        {
            instant.Mag.Header.FrameId = "compass";
            instant.Mag.Field.Value = new Axes(1, -2, 3) * (imuFromCompass.Inverse() * instant.Mag.Field.Value);
        });
        Assert.Equal("x,-y,z", mounted.Node.Findings.Advice.Single().Value);
    }

    [Theory]
    [InlineData(0.85, "level", "", @"1\.1[6-9]")]
    [InlineData(0.5, "waved", "", @"(2\.0[0-4]?|1\.9[6-9])")]
    [InlineData(3, "spin", "", @"0\.33\d?")]
    [InlineData(1.3, "brisk", "use_mag:=false", @"0\.7[5-8]\d?")]
    [InlineData(2, "waved", "use_mag:=false", @"0\.(49|5|50)\d?")]
    public void A_wrong_scale_is_measured(double factor, string motion, string args, string value)
    {
        Case faulty = new(motion, args, instant => instant.Imu.AngularVelocity.Value *= factor);
        Assert.InRange(faulty.AssertCuredBy($"gyro_scale to {value}", degrees: 3).Coverage(from: 25), 0.9, 1);
    }

    [Fact]
    public void A_scale_that_makes_a_fast_turn_look_like_degrees_is_still_measured()
    {
        Case faulty = new("spin", Spoil: instant => instant.Imu.AngularVelocity.Value *= 3)
        {
            Robot = robot => robot with { Motion = Motion.Turn(4).AfterRest(2), FieldInWorld = _ => new(0, 1e-5, -5e-5) },
        };
        faulty.AssertCuredBy(@"gyro_scale to 0\.3[23]\d?");
    }

    [Fact]
    public void Two_faults_at_once_are_both_named() => new Case("waved", Spoil: instant =>
    {
        Miswire("mag_axes", "y,x,-z")(instant);
        instant.Imu.AngularVelocity.Value *= 1.15;
    }).AssertCuredBy(@"gyro_scale to 0\.8[6-8]\d? and mag_axes to y,x,-z");

    [Theory]
    [InlineData("car", "ground_vehicle")]
    [InlineData("drone", "multirotor")]
    public void A_vehicle_that_seems_upside_down_is_said_to(string motion, string model)
    {
        Case faulty = new(motion, $"motion_model:={model} use_mag:=false", Miswire("accel_axes", "-x,-y,-z"));
        faulty.AssertCuredBy("accel_axes to -x,-y,-z", degrees: 3)
            .AssertSays(Case.ImuTopic, "spells not upright", "body_frame", "upside down");
    }

    [Fact]
    public void A_field_that_points_up_gets_a_remark_as_it_may_be_a_wrong_sign_or_the_south()
    {
        Rig rig = new Case("waved", Spoil: Miswire("accel_axes", "-x,-y,-z")).Run();
        rig.AssertNoWarning();
        Assert.Single(rig.Log, line => line.Contains("points up") && line.Contains("accel_axes to -x,-y,-z"));
        Assert.DoesNotContain(new Case("waved").Run().Log, line => line.Contains("points up"));
    }

    [Fact]
    public void Wild_fields_neither_accuse_a_sensor_nor_hide_a_fault()
    {
        static void Wild(Instant instant) => instant.Mag.Field.X *= instant.T is > 4 and < 7 && instant.Index % 7 == 0 ? -57 : 1;
        Assert.Empty(new Case("waved", Spoil: Wild).Run().Node.Findings.Advice);
        Rig miswired = new Case("waved", Spoil: Miswire("mag_axes", "y,x,-z") + Wild).Run();
        Assert.Equal("y,x,-z", miswired.Node.Findings.Advice.Single().Value);
    }

    [Fact]
    public void A_verdict_lapses_when_later_motion_refutes_it()
    {
        Action<Instant> miswire = Miswire("mag_axes", "y,x,-z");
        Case passing = new("waved", Spoil: instant => (instant.T < 12 ? miswire : null)?.Invoke(instant));
        Rig rig = passing.Run();
        Assert.Equal(SensorState.Outlier, rig.Estimates[590].StateOf("magnetometer"));
        Assert.Equal(SensorState.Used, rig.Latest.StateOf("magnetometer"));
        Assert.InRange(rig.WorstError(from: 28), 0, 3);
    }

    [Fact]
    public void A_direction_source_is_held_against_the_gyro_too()
    {
        var rig = new Rig("direction_sources:=[sun] sun.topic:=/sun sun.reference:=[1,0,1] sun.concentration:=100");
        rig.Play(Rig.Waved, instant => rig.Transport.Send("/sun", new Vector3Stamped
        {
            Header = { Stamp = { TotalNs = instant.Sample.StampNs } },
            Vector = { Value = new Axes(1, -2, 3) * (instant.Truth.Inverse() * new Vec3(1, 0, 1)) },
        }));
        rig.AssertSays("/sun", "contradictions by sun", "x,-y,z", "/tf_static");
    }

    [Theory]
    [InlineData("waved")]
    [InlineData("brisk")]
    [InlineData("slow")]
    [InlineData("level")]
    [InlineData("spin")]
    [InlineData("drone")]
    [InlineData("car")]
    [InlineData("rest")]
    public void Cheap_but_sound_sensors_are_not_accused(string motion)
    {
        var softIron = Mat3.FromRowMajor(1.08, 0.04, 0, 0.04, 0.93, 0.03, 0, 0.03, 1);
        Case cheap = new(motion, "filter:=basic", instant => instant.Mag.Field.Value = softIron * instant.Mag.Field.Value)
        {
            Pose = (truth, _) => truth,
            PoseNoise = 0.02,
            Robot = robot => robot with
            {
                Errors = new()
                {
                    GyroBias = new(0.05, -0.04, 0.06),
                    GyroScaleError = 0.03 * Mat3.Identity,
                    HardIron = new(3e-5, -2e-5, 0),
                    AccelBias = new(0.5, -0.4, 0.6),
                },
                Vibration = 2,
            },
        };
        cheap.Run().AssertNoWarning();
        (cheap with { Pose = null }).Run().AssertNoWarning();
        (cheap with { Pose = null, Args = "filter:=basic use_mag:=false" }).Run().AssertNoWarning();
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(1)]
    [InlineData(2)]
    public void A_pendulum_is_no_gyro_of_the_wrong_scale(double shareOfLength)
    {
        const double Frequency = 2;
        double arm = shareOfLength * Estimator.Gravity / (Frequency * Frequency);
        Rotation Swing(double t) => Rotation.Exp(new(0.3 * Math.Sin(Frequency * t), 0, 0));
        var motion = new Motion(Swing, t => ((Swing(t + 1e-4) * new Vec3(0, 0, -arm)) - (Swing(t - 1e-4) * new Vec3(0, 0, -arm))) / 2e-4);
        new Case("rest", "filter:=basic use_mag:=false") { Robot = robot => robot with { Motion = motion } }.Run().AssertNoWarning();
    }

    [Fact]
    public void The_output_has_the_axes_of_the_frame_in_its_covariances_too()
    {
        Rig rig = new Rig("gyro_axes:=Y,+x,-z accel_axes:=z,x,y").Play(Rig.Resting.Run().Take(1), instant =>
        {
            instant.Imu = Make.Imu(instant.Sample.StampNs, new(1, 2, 3), new(1, 9.8, 2));
            Mat3.Diagonal(1, 2, 3).CopyTo(instant.Imu.AngularVelocityCovariance);
            Mat3.Diagonal(1, 2, 3).CopyTo(instant.Imu.LinearAccelerationCovariance);
        });
        Assert.Equal(new(2, 1, -3), rig.LatestImu.AngularVelocity.Value);
        Assert.Equal(new(2, 1, 9.8), rig.LatestImu.LinearAcceleration.Value);
        Assert.Equal(Mat3.Diagonal(2, 1, 3), rig.LatestImu.AngularVelocityCovariance.Matrix());
        Assert.Equal(Mat3.Diagonal(3, 1, 2), rig.LatestImu.LinearAccelerationCovariance.Matrix());
    }

    [Theory]
    [InlineData("mag_axes:=x,x,z", "mag_axes must name x, y and z once each")]
    [InlineData("gyro_axes:=x,y", "gyro_axes must name")]
    [InlineData("accel_axes:=1,2,3", "accel_axes must name")]
    [InlineData("absolute.world_axes:=x,z,y", "is a mirror")]
    public void Axes_that_make_no_sense_are_refused(string args, string words) =>
        Assert.Contains(words, Assert.Throws<InputException>(() => new Rig(args)).Message);

    /// <summary>Spoils a sensor so that it needs these axes.</summary>
    internal static Action<Instant> Miswire(string parameter, string axes)
    {
        Mat3 frameFromReading = Axes.Parse(axes).Value.ToMatrix();
        return instant =>
        {
            Vector3 reading = parameter switch
            {
                "gyro_axes" => instant.Imu.AngularVelocity,
                "accel_axes" => instant.Imu.LinearAcceleration,
                _ => instant.Mag.Field,
            };
            reading.Value = frameFromReading.TransposeTimes(reading.Value);
        };
    }
}
