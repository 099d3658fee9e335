using MfAttitude.Bags;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using static MfAttitude.Tests.ULogBuilder;

namespace MfAttitude.Tests;

public class ULogTests
{
    private static readonly int SamplesBegin = Log(Definitions).Length;

    [Fact]
    public void Fields_are_found_by_name_and_all_else_is_passed_over()
    {
        byte[] others = [.. Record('D', (ushort)1, 5L, 12f), .. Record('Z', "a kind of the future"), .. Record('O', (ushort)30)];
        byte[] secondImu = [.. Subscription(3, "sensor_combined", instance: 1), .. Record('D', (ushort)3, new byte[ImuRecordBytes - 5])];

        var content = BagContent.Of(Log([.. Definitions, .. Samples(2), .. others, .. secondImu, .. Samples(1, first: 2)]));

        Assert.Empty(content.Warnings);
        Assert.Equal([0, 1, 2], Numbers(content));
        Assert.Equal(3, content.Topics.Single(topic => topic.Name == "/sensor_combined").MessageCount);
        Assert.Equal(1_020_000_000, content.Messages[^1].RecordNs);
        Assert.Equal([0, 0, -9.81f], Decode<SensorCombined>(content.Messages[^1]).AccelerometerMS2);
    }

    [Fact]
    public void The_gnss_velocity_is_east_north_and_up_and_is_not_a_number_without_a_fix()
    {
        var content = BagContent.Of(Log([.. Definitions, .. Gnss(2_000_000, [1, 2, 3]), .. Gnss(2_200_000, [0, 0, 0], fix: 0)]));

        TwistWithCovarianceStamped[] twists = [.. content.Messages.Select(Decode<TwistWithCovarianceStamped>)];
        Vector3 velocity = twists[0].Twist.Twist.Linear;
        Assert.Equal((2, 1, -3), (velocity.X, velocity.Y, velocity.Z));
        Assert.Equal((2_000_000_000, 0.0625), (twists[0].Header.Stamp.TotalNs, twists[0].Twist.Covariance[7]));
        Assert.Equal(double.NaN, twists[1].Twist.Twist.Linear.X);
    }

    [Fact]
    public void A_receiver_that_is_nested_in_its_topic_is_read()
    {
        byte[] definitions =
        [
            .. Record('F', "vehicle_gnss:uint64_t timestamp;sensor_gnss receiver;"),
            .. Record('F', "sensor_gnss:float vel_north;float vel_east;float vel_down;float speed_accuracy;uint8_t fix_type;"),
            .. Subscription(0, "vehicle_gnss"),
        ];

        var content = BagContent.Of(Log([.. definitions, .. Record('D', (ushort)0, 5L, 1f, 2f, 3f, 0.5f, (byte)3)]));

        var twist = Decode<TwistWithCovarianceStamped>(Assert.Single(content.Messages));
        Vector3 velocity = twist.Twist.Twist.Linear;
        Assert.Equal((5000, 2, 1, -3, 0.25), (twist.Header.Stamp.TotalNs, velocity.X, velocity.Y, velocity.Z, twist.Twist.Covariance[0]));
    }

    [Theory]
    [InlineData(0, VehicleOdometry.NedFrame)]
    [InlineData(1, VehicleOdometry.LevelFrame)]
    [InlineData(3, VehicleOdometry.BodyFrame)]
    public void Odometry_of_release_1_13_has_its_own_fields_and_frames(byte logged, byte frame)
    {
        byte[] format = Record('F', "vehicle_odometry:uint64_t timestamp;float vx;float vy;float vz;float[21] velocity_covariance;uint8_t velocity_frame;");
        float[] triangle = [.. Enumerable.Range(1, 21).Select(i => (float)i)];

        var content = BagContent.Of(Log([.. format, .. Subscription(0, "vehicle_odometry"), .. Record('D', (ushort)0, 5L, 1f, 2f, 3f, triangle, logged)]));

        var odometry = Decode<VehicleOdometry>(Assert.Single(content.Messages));
        Assert.Equal([1, 2, 3], odometry.Velocity);
        Assert.Equal([1, 7, 12], odometry.VelocityVariance);
        Assert.Equal(frame, odometry.VelocityFrame);
    }

    [Fact]
    public void The_flags_of_clipping_are_kept()
    {
        byte[] format = Record('F', "sensor_combined:uint64_t timestamp;uint8_t accelerometer_clipping;uint8_t gyro_clipping;");

        var content = BagContent.Of(Log([.. format, .. Subscription(0, "sensor_combined"), .. Record('D', (ushort)0, 5L, (byte)4, (byte)0)]));

        var sample = Decode<SensorCombined>(Assert.Single(content.Messages));
        Assert.Equal((true, false), (sample.AccelerometerClipping > 0, sample.GyroClipping > 0));
    }

    [Fact]
    public void An_encrypted_log_is_named() =>
        Assert.Contains("encrypted", Assert.Throws<InputException>(() => BagContent.Of([.. "ULogEnc"u8, .. new byte[99]])).Message);

    [Fact]
    public void A_log_of_many_blocks_comes_whole_and_in_order() =>
        Assert.Equal(Enumerable.Range(0, 60_000), Numbers(BagContent.Of(Log([.. Definitions, .. Samples(60_000)]))));

    [Fact]
    public void Cut_at_any_byte_it_gives_its_whole_records_and_says_so()
    {
        byte[] log = Log([.. Definitions, .. Samples(5)]);
        for (int length = SamplesBegin; length <= log.Length; length++)
        {
            var content = BagContent.Of(log[..length]);

            (int whole, int rest) = Math.DivRem(length - SamplesBegin, ImuRecordBytes);
            Assert.Equal(Enumerable.Range(0, whole), Numbers(content));
            Assert.Equal(rest > 0 ? ["test is cut short, as by a power loss. Its whole messages are used."] : [], content.Warnings);
        }
    }

    [Theory]
    [InlineData("zeros")]
    [InlineData("erased")]
    [InlineData("noise")]
    [InlineData("missing")]
    public void Damage_costs_only_the_records_that_it_touches(string damage)
    {
        byte[] log = Log([.. Definitions, .. Samples(3000)]);
        for (int offset = 0; offset < ImuRecordBytes; offset++)
        {
            int begin = SamplesBegin + (100 * ImuRecordBytes) + offset;
            byte[] filling = [.. Enumerable.Repeat<byte>(damage == "erased" ? (byte)0xFF : (byte)0, damage == "missing" ? 0 : 512)];
            new Random(offset).NextBytes(damage == "noise" ? filling : []);

            var content = BagContent.Of([.. log[..begin], .. filling, .. log[(begin + 512)..]]);

            Assert.Contains("is damaged and was skipped", content.Warnings[0]);
            Assert.Equal([.. Enumerable.Range(0, 99), .. Enumerable.Range(114, 2886)], Numbers(content).Where(i => i is < 99 or >= 114));
        }
    }

    [Fact]
    public void Damage_among_the_definitions_leaves_the_others_in_force()
    {
        var content = BagContent.Of(Log([.. new byte[9], .. Definitions, .. Samples(3)]));

        Assert.Equal([0, 1, 2], Numbers(content));
        Assert.Single(content.Warnings);
    }

    [Fact]
    public void Records_that_were_appended_after_an_unfinished_one_are_read()
    {
        byte[] first = [.. Definitions, .. Samples(3)[..^10]];

        var content = BagContent.Of(Log([.. first, .. Samples(2, first: 3)], incompatibleFlags: 1, appendedAt: Log(first).Length));

        Assert.Equal([0, 1, 3, 4], Numbers(content));
        Assert.Empty(content.Warnings);
    }

    [Theory]
    [InlineData("odd:odd inner;")]
    [InlineData("odd:absent inner;")]
    [InlineData("odd:float[-1] x;")]
    [InlineData("odd:double[60000] x;")]
    [InlineData("odd:level0 x;")]
    public void A_topic_whose_format_is_unusable_is_left_out_with_a_warning(string format)
    {
        byte[] levels = [.. Enumerable.Range(0, 20).SelectMany(i => Record('F', $"level{i}:{(i < 19 ? $"level{i + 1}" : "float")} x;"))];
        byte[] odd = [.. levels, .. Record('F', format), .. Subscription(9, "odd"), .. Record('D', (ushort)9, 1f)];

        var content = BagContent.Of(Log([.. Definitions, .. odd, .. Samples(2)]));

        Assert.Equal([0, 1], Numbers(content));
        Assert.Contains("no usable format", Assert.Single(content.Warnings));
    }

    [Fact]
    public void What_is_unknown_or_past_a_limit_is_named()
    {
        byte[] formats = [.. Enumerable.Range(0, 80).SelectMany(i => Record('F', $"name{i}:{new string('x', 60_000)};"))];
        byte[] riddled = [.. Enumerable.Range(0, BagLimits.ULogDamagedPlaces + 5).SelectMany(i => (byte[])[.. Samples(2), 0, 0, 0])];

        Assert.Contains("incompat_flags", Assert.Throws<InputException>(() => BagContent.Of(Log([], incompatibleFlags: 2))).Message);
        Assert.Contains("the limit is 4 MiB", Assert.Throws<InputException>(() => BagContent.Of(Log(formats))).Message);
        Assert.Contains("which is the limit", BagContent.Of(Log([.. Definitions, .. riddled])).Warnings[^1]);
    }

    [Fact]
    public void Logs_that_are_named_by_their_times_are_not_the_parts_of_one()
    {
        using var scratch = new Scratch();
        string[] logs = [scratch.Write("12_30_05.ulg", Log(Definitions)), scratch.Write("12_30_41.ulg", Log(Definitions))];

        Assert.Equal(logs, BagFolder.BagsIn(scratch.Folder));
        Assert.Contains("2 separate recordings", Assert.Throws<InputException>(() => BagContent.Of(scratch.Folder)).Message);
    }

    private static int[] Numbers(BagContent content) =>
        [.. content.Messages.Select(message => (int)Math.Round(1000 * Decode<SensorCombined>(message).GyroRad[0]))];

    private static T Decode<T>(Recorded recorded)
        where T : IMessage, new()
    {
        var message = new T();
        Assert.Equal(message.TypeName, recorded.Type);
        Assert.True(new MessageDecoder().TryDecode(recorded.Bytes, WireFormat.Cdr, message, out string problem), problem);
        return message;
    }
}
