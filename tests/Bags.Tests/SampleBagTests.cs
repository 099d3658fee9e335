using MfAttitude.Bags;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>Bags that other people recorded. The expected counts and values are those that their publishers give.</summary>
public class SampleBagTests
{
    [SharedTheory]
    [InlineData("microstrain-rest", "/imu/data_raw", 619, 1857)]
    [InlineData("microstrain-sweep", "/imu/data", 881, 2645)]
    [InlineData("microstrain-spin", "/imu/mag", 2532, 8463)]
    [InlineData("microstrain-lift", "/imu/mag", 1238, 2703)]
    [InlineData("turtlebot3-drive", "/tf", 1890, null)]
    [InlineData("ros1-husky", "/imu/data", 11865, null)]
    [InlineData("ros1-xsens", "/xsens/imu_data", 13334, null)]
    [InlineData("ros1-ardrone", "/ardrone/imu", 25217, null)]
    [InlineData("ros1-jackal-sim", "/imu/data", 3061, null)]
    [InlineData("ros1-novatel-no-gravity", "/gps/imu", 766, null)]
    [InlineData("format-sqlite-v1", "/array_topic", 4, 7)]
    [InlineData("format-sqlite-split", "/AAA", 804, 6074)]
    [InlineData("format-sqlite-v8", "/test_service1/_service_event", 4, 10)]
    [InlineData("format-sqlite-empty", "/rosout", 0, 0)]
    [InlineData("format-sqlite-zstd-file", "/topic", 383, 775)]
    [InlineData("format-sqlite-zstd-message", "/topic", 369, 1127)]
    [InlineData("format-mcap-v7", "/test_topic", 3, 7)]
    [InlineData("format-mcap-zstd-chunk", "/HHH", 726, 6074)]
    [InlineData("format-mcap-no-metadata", "/chatter", 3177, 3177)]
    [InlineData("format-mcap-zstd-file", "/rosout", 6, 6)]
    [InlineData("format-mcap-not-cdr", "/array_topic", 4, 7)]
    [InlineData("format-mcap-all-types", "/test/sensor_msgs/imu", 2, 188)]
    public void Every_bag_opens_and_gives_all_its_messages(string name, string topic, int count, int? total)
    {
        BagContent bag = BagContent.Of(Folders.Shared($"bags/{name}"));

        Assert.Empty(bag.Warnings);
        Assert.Equal(count, bag.Messages.Count(message => message.Topic == topic));
        Assert.Equal(total ?? bag.Messages.Count, bag.Messages.Count);
        Assert.All(bag.Topics, listed => Assert.Equal(listed.MessageCount, bag.Messages.Count(message => message.Topic == listed.Name)));
        Assert.Equal(bag.Messages.Select(message => message.RecordNs).Order(), bag.Messages.Select(message => message.RecordNs));
        if (!name.StartsWith("ros1", StringComparison.Ordinal))
        {
            Assert.All(bag.Messages, message => Assert.Equal([0, 1], message.Bytes[..2]));
        }
    }

    [SharedFact]
    public void Messages_of_another_library_decode_to_its_values_and_encode_to_its_bytes()
    {
        BagContent bag = BagContent.Of(Folders.Shared("bags/format-mcap-all-types"));
        var imu = new Imu();
        var field = new MagneticField();
        IMessage[] types =
        [
            imu, field, new PoseStamped(), new PoseWithCovarianceStamped(), new QuaternionStamped(), new TransformStamped(), new Odometry(),
            new TFMessage(),
        ];

        foreach (IMessage type in types)
        {
            byte[] theirs = bag.Messages.First(message => message.Type == type.TypeName).Bytes;
            Assert.True(new MessageDecoder().TryDecode(theirs, WireFormat.Cdr, type, out _));
            Assert.Equal(theirs, new CdrEncoder().Encode(type).ToArray());
        }

        static (double, double, double) Components(Vector3 vector) => (vector.X, vector.Y, vector.Z);
        Assert.Equal("test_frame", imu.Header.FrameId);
        Assert.Equal((0.01, 0.02, 0.03), Components(imu.AngularVelocity));
        Assert.Equal((0.1, 0.2, 9.8), Components(imu.LinearAcceleration));
        Assert.Equal((0.1, 0.2, 0.3), Components(field.Field));
    }

    [SharedFact]
    public void Ros1_messages_decode()
    {
        var imu = new Imu();
        var decoder = new MessageDecoder();
        List<long> stamps = [];
        foreach (Recorded message in BagContent.Of(Folders.Shared("bags/ros1-jackal-sim"), "/imu/data").Messages)
        {
            Assert.True(decoder.TryDecode(message.Bytes, WireFormat.Ros1, imu, out _));
            Assert.Equal("base_link", imu.Header.FrameId);
            stamps.Add(imu.Header.Stamp.TotalNs);
        }

        Assert.Equal(47, stamps[0] / 1_000_000_000);
        Assert.All(stamps.Zip(stamps.Skip(1)), pair => Assert.Equal(20_000_000, pair.Second - pair.First));
        Assert.InRange(imu.LinearAcceleration.Z, 9, 11);
    }

    [SharedTheory]
    [InlineData("ros1-novatel-no-gravity/ins2.bag", "/gps/imu", 0.6)]
    [InlineData("ros1-jackal-sim/test2.bag", "/imu/data", 0.6)]
    [InlineData("turtlebot3-drive/rosbag2_2026_02_02-14_33_55_0.mcap", "/imu", 0.6)]
    [InlineData("microstrain-rest/neuro_labra_0.db3", "/imu/data_raw", 0.6)]
    [InlineData("microstrain-spin/neuro_labra_lattia_pyorii_0.db3", "/imu/data_raw", 0.6)]
    [InlineData("../drone/B2_circle_fast_rep2.mcap", "/imu/data_raw", 0.6)]
    public void A_real_bag_cut_short_gives_its_beginning(string file, string topic, double kept)
    {
        using var scratch = new Scratch();
        byte[] bytes = File.ReadAllBytes(Folders.Shared($"bags/{file}"));
        List<Recorded> whole = BagContent.Of(Folders.Shared($"bags/{file}"), topic).Messages;

        BagContent cut = BagContent.Of(scratch.Write("cut", bytes.AsSpan(0, (int)(kept * bytes.Length))), topic);

        Assert.Contains("cut short", Assert.Single(cut.Warnings));
        Assert.InRange(cut.Messages.Count, 0.4 * whole.Count, 0.8 * whole.Count);
        cut.AssertHolds(whole.Take(cut.Messages.Count));
    }

    [SharedFact]
    public void A_folder_of_bags_is_listed()
    {
        Assert.Equal(22, BagFolder.BagsIn(Folders.Shared("bags")).Count);
        Assert.Equal(20, BagFolder.BagsIn(Folders.Shared("broad")).Count);
    }
}
