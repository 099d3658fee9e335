using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public class OutputTests
{
    [Fact]
    public void Imu_data_is_the_input_with_an_orientation()
    {
        Imu sent = null;
        Imu imu = new Rig("orientation_stddev:=0.1").Play(Rig.Waved, instant =>
        {
            sent = instant.Imu;
            instant.Imu.Header.FrameId = "/imu_link";
            Mat3.Diagonal(1, 2, 3).CopyTo(sent.AngularVelocityCovariance);
            Mat3.Diagonal(4, 5, 6).CopyTo(sent.LinearAccelerationCovariance);
        }).LatestImu;
        Assert.Equal(
            (sent.Header.FrameId, sent.AngularVelocity.Value, sent.LinearAcceleration.Value),
            (imu.Header.FrameId, imu.AngularVelocity.Value, imu.LinearAcceleration.Value));
        Assert.Equal(
            [.. sent.AngularVelocityCovariance, .. sent.LinearAccelerationCovariance],
            imu.AngularVelocityCovariance.Concat(imu.LinearAccelerationCovariance));
        Make.AssertClose(0.01 * Mat3.Identity, imu.OrientationCovariance.Matrix());
    }

    [Theory]
    [InlineData("enu")]
    [InlineData("ned")]
    public void Remove_gravity_vector_leaves_nothing_at_rest(string world) =>
        Assert.InRange(
            new Rig($"remove_gravity_vector:=true world_frame:={world}").Play(Rig.Resting).LatestImu.LinearAcceleration.Value.Length,
            0,
            0.1);

    [Fact]
    public void Stateless_follows_each_sample_alone()
    {
        var random = new Random(2);
        Rig rig = new Rig("stateless:=true").Play(Rig.Resting, instant =>
        {
            instant.Truth = MatrixFisher.Uniform.Sample(random);
            instant.Imu.LinearAcceleration.Value = instant.Truth.Inverse() * new Vec3(0, 0, 9.8);
            instant.Mag.Field.Value = instant.Truth.Inverse() * SimulatedRobot.EarthField;
        });
        Assert.InRange(rig.WorstError(from: 0), 0, 1e-6);
        Assert.InRange(new MatrixFisher(rig.Latest.F.Matrix()).Mean.Degrees(rig.Latest.Mean.Value()), 0, 1e-6);
        Assert.InRange(new Rig("stateless:=true use_mag:=false").Play(Rig.Resting).WorstTilt(from: 0), 0, 1);
    }

    [Fact]
    public void Debug_topics_give_filtered_angles_with_the_offsets_and_raw_ones_without()
    {
        Rig rig = new Rig("publish_debug_topics:=true yaw_offset:=0.5").Play(Rig.Resting with { FieldNoiseDensity = 1e-9 });
        Assert.InRange((rig.Transport.Latest<Vector3Stamped>("/imu/rpy/filtered").Vector.Value - new Vec3(0.3, -0.2, 1.5)).Length, 0, 0.02);
        Assert.InRange((rig.Transport.Latest<Vector3Stamped>("/imu/rpy/raw").Vector.Value - new Vec3(0.3, -0.2, 1)).Length, 0, 0.03);
        Assert.DoesNotContain("/imu/rpy/raw", new Rig().Transport.Publishers.Keys);
    }

    [Fact]
    public void Constant_dt_overrides_the_stamps_and_counts_a_skipped_sample()
    {
        Rig rig = new Rig("constant_dt:=0.005 use_mag:=false").Play(Rig.Waved with { Motion = Motion.Turn(0.4) }, instant =>
            instant.Imu.AngularVelocity.X += instant.Index % 10 == 5 ? double.NaN : 0);
        Assert.Equal(0.4 * 1199 * 0.005, rig.Latest.Mean.Value().ToRollPitchYaw().Z, 0.02);
    }

    [Fact]
    public void Markers_show_an_unknown_heading_as_a_ring()
    {
        var rig = new Rig("use_mag:=false") { Transport = { Wants = _ => true } };
        rig.Play(Rig.Waved with { Motion = Motion.Rest(Rotation.Identity), DurationSeconds = 2 });
        MessageList<Marker> markers = rig.Transport.Latest<MarkerArray>("/imu/attitude_markers").Markers;
        Assert.Equal(20, rig.Transport.CountOn("/imu/attitude_markers"));
        Assert.Equal(1, markers.Single(marker => marker is { Ns: "mean", Id: 0 }).Points[1].X, 0.01);
        List<Point> ring = markers.Single(marker => marker is { Ns: "spread", Id: 0 }).Points;
        Assert.Equal(
            (true, true, true),
            (ring.Min(point => point.X) < -0.9, ring.Max(point => point.X) > 0.9, ring.Max(point => Math.Abs(point.Z)) < 0.3));
        Assert.Contains("/imu/attitude_markers", File.ReadAllText(Path.Combine(Folders.Checkout, "config/attitude.rviz")));
    }

    [Theory]
    [MemberData(nameof(Rig.Filters), MemberType = typeof(Rig))]
    public void A_sample_allocates_nothing_even_when_faulty(string filter)
    {
        var rig = new Rig($"{filter} body_frame:=base") { Transport = { Keeps = false } };
        rig.SendStatic("base", "imu_link", Rotation.Exp(Vec3.UnitX));
        Instant[] instants = [.. Rig.Waved.Run().Select((sample, index) => new Instant(sample, index))];
        PoseStamped[] poses = [.. instants.Select(instant => Make.Pose(instant.Sample.StampNs, instant.Truth * Rotation.Exp(-Vec3.UnitX)))];
        long before = 0;
        foreach (Instant instant in instants)
        {
            before = instant.Index == 400 ? GC.GetAllocatedBytesForCurrentThread() : before;
            instant.Mag.Field.X += instant.Index % 2 == 0 ? double.NaN : 0;
            rig.Transport.Send("/imu/data_raw", instant.Imu);
            rig.Transport.Send("/imu/mag", instant.Mag);
            rig.Transport.Send("/imu/absolute_attitude", poses[instant.Index]);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Theory]
    [InlineData("msg/AttitudeEstimate.msg", typeof(AttitudeEstimate), 0)]
    [InlineData("msg/SensorUse.msg", typeof(SensorUse), 0)]
    [InlineData("srv/Reset.srv", typeof(ResetRequest), 0)]
    [InlineData("srv/Reset.srv", typeof(ResetResponse), 1)]
    public void The_classes_agree_with_the_definitions_in_mf_msgs(string file, Type type, int part)
    {
        string schema = SchemaText.Of((IMessage)Activator.CreateInstance(type)).Split("\n===")[0].Replace("mf_msgs/", "");
        Assert.Equal(Lines(Definition(file).Split("---")[part]).Where(line => !line.Contains('=')), Lines(schema));
    }

    [Fact]
    public void The_sensor_states_agree_with_the_constants_in_mf_msgs() => Assert.Equal(
        Enum.GetValues<SensorState>().Select(state => $"uint8 {state.ToString().ToUpperInvariant()}={(byte)state}"),
        Lines(Definition("msg/SensorUse.msg")).Where(line => line.Contains('=')).Select(line => line.Replace("_", "")));

    private static string Definition(string file) => File.ReadAllText(Path.Combine(Folders.Checkout, "ros_ws/src/mf_msgs", file));

    private static IEnumerable<string> Lines(string text) =>
        text.Split('\n').Select(line => line.Split('#')[0].Trim()).Where(line => line.Length > 0);
}
