using System.Text;
using MfAttitude.Bags;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using static MfAttitude.Tests.Containers;

namespace MfAttitude.Tests;

public sealed class BagReaderTests : IDisposable
{
    private static readonly Recorded[] Hundred = Messages(100);

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Shapes =>
        ["mcap unchunked", "mcap plain", "mcap zstd", "mcap lz4", "mcap indexed", "ros1 none", "ros1 bz2", "ros1 lz4", "sqlite"];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Every_shape_gives_its_messages_and_counts(string shape)
    {
        BagContent bag = BagContent.Of(_scratch.Write("any name", Build(shape, Hundred)));

        bag.AssertHolds(Hundred);
        Assert.Empty(bag.Warnings);
        Assert.Equal([("/a", 50L), ("/b", 50L)], bag.Topics.Select(topic => (topic.Name, topic.MessageCount)));
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void A_bag_written_topic_by_topic_comes_in_order_of_time(string shape) =>
        BagContent.Of(_scratch.Write("bag", Build(shape, [.. Hundred.OrderByDescending(message => message.Topic)]))).AssertHolds(Hundred);

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Messages_of_one_time_keep_the_order_of_the_file(string shape)
    {
        Recorded[] tied = [.. Hundred.Select((message, i) => message with { RecordNs = i / 33 })];

        BagContent.Of(_scratch.Write("bag", Build(shape, tied))).AssertHolds(tied);
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void A_file_compressed_whole_opens(string shape) =>
        BagContent.Of(_scratch.Write("bag.zstd", Compress(Build(shape, Hundred), "zstd"))).AssertHolds(Hundred);

    [Theory]
    [InlineData("mcap unchunked")]
    [InlineData("mcap plain")]
    [InlineData("ros1 none")]
    public void A_plain_bag_cut_at_any_byte_gives_exactly_its_whole_messages(string shape)
    {
        Recorded[] messages = Hundred[..24];
        byte[] bytes = Build(shape, messages);
        int[] ends = [.. messages.Select(message => bytes.AsSpan().IndexOf(message.Bytes) + message.Bytes.Length)];

        for (int length = 13; length < bytes.Length; length++)
        {
            BagContent bag = BagContent.Of(bytes[..length]);

            bag.AssertHolds(messages.Take(ends.Count(end => end <= length)));
            Assert.Equal(bag.Messages.Count, bag.Topics.Sum(topic => topic.MessageCount));
            Assert.Contains("cut short", Assert.Single(bag.Warnings));
        }
    }

    [Theory]
    [InlineData("zstd")]
    [InlineData("lz4")]
    public void A_compressed_chunk_cut_short_gives_the_messages_of_its_whole_blocks(string compression)
    {
        Recorded[] messages = Messages(20_000);
        byte[] bytes = Mcap(messages, compression, perChunk: messages.Length);

        BagContent bag = BagContent.Of(bytes[..(bytes.Length / 2)]);

        Assert.InRange(bag.Messages.Count, 8000, 11_000);
        bag.AssertHolds(messages.Take(bag.Messages.Count));
    }

    [Theory]
    [InlineData("none")]
    [InlineData("lz4")]
    [InlineData("bz2")]
    public void A_ros1_bag_that_was_never_closed_gives_its_open_chunk_too(string compression)
    {
        BagContent bag = BagContent.Of(Ros1(Hundred, compression, closed: false));

        bag.AssertHolds(Hundred);
        Assert.Contains("cut short", Assert.Single(bag.Warnings));
    }

    [Theory]
    [InlineData("mcap zstd")]
    [InlineData("mcap lz4")]
    [InlineData("mcap indexed")]
    [InlineData("ros1 bz2")]
    public void A_damaged_chunk_is_named_and_the_others_are_read(string shape)
    {
        byte[] bytes = Build(shape, Hundred);
        byte[] magic = shape switch { "mcap lz4" => [0x04, 0x22, 0x4D, 0x18], "ros1 bz2" => [.. "BZh1"u8], _ => [0x28, 0xB5, 0x2F, 0xFD] };
        int third = Enumerable.Range(0, bytes.Length).Where(i => bytes.AsSpan(i).StartsWith(magic)).ElementAt(2);
        bytes.AsSpan(third + 100, 8).Fill(0x55);

        BagContent bag = BagContent.Of(bytes);

        Assert.Matches(@"^test: the chunk at byte \d+ is damaged and was skipped: ", Assert.Single(bag.Warnings));
        bag.AssertHolds([.. Hundred[..40], .. Hundred[60..]]);
    }

    [Fact]
    public void A_damaged_record_before_the_chunks_of_an_indexed_file_hides_none_of_them()
    {
        byte[] bytes = Build("mcap indexed", Hundred);
        bytes[10] = 0x10;

        BagContent bag = BagContent.Of(bytes);

        bag.AssertHolds(Hundred);
        Assert.Contains("the part from byte 8 to", Assert.Single(bag.Warnings));
    }

    [Fact]
    public void A_damaged_summary_is_done_without()
    {
        byte[] bytes = Build("mcap indexed", Hundred);
        bytes[^200] ^= 1;

        BagContent.Of(bytes).AssertHolds(Hundred);
    }

    [Fact]
    public void Records_of_unknown_kinds_and_fields_of_later_versions_are_skipped()
    {
        byte[] bytes = McapFile(
            McapRecord(0x80, "private"),
            McapRecord(3, (ushort)7, "sensor_msgs/msg/Imu", "ros2msg", "", "a later field"),
            McapRecord(4, (ushort)0, (ushort)7, "a", "cdr", 0, "a later field"),
            McapRecord(9, new byte[3 << 20]),
            McapChunk(McapRecord(5, (ushort)0, 0, Hundred[0].RecordNs, 0L, Hundred[0].Bytes), "lz4"),
            McapRecord(5, (ushort)0, 0, Hundred[2].RecordNs, 0L, Hundred[2].Bytes));

        BagContent.Of(bytes).AssertHolds([Hundred[0], Hundred[2]]);
    }

    [Fact]
    public void Rows_that_are_only_in_the_write_ahead_log_are_read_and_the_bag_is_left_as_it_was()
    {
        using var original = new Scratch();
        using (Sqlite(original["a_0.db3"], Hundred, "wal"))
        {
            Array.ForEach(["a_0.db3", "a_0.db3-wal"], name => File.Copy(original[name], _scratch[name]));
        }

        byte[] before = File.ReadAllBytes(_scratch["a_0.db3"]);

        BagContent.Of(_scratch.Folder).AssertHolds(Hundred);

        Assert.Equal(["a_0.db3", "a_0.db3-wal"], _scratch.Names);
        Assert.Equal(before, File.ReadAllBytes(_scratch["a_0.db3"]));
    }

    [Fact]
    public void A_database_in_wal_mode_is_read_without_making_a_file_beside_it()
    {
        Sqlite(_scratch["a.db3"], Hundred, "wal").Dispose();
        using Bag bag = Bag.Open(_scratch["a.db3"], Assert.Fail);
        bag.Topics[0].IsWanted = true;

        Assert.Equal(50, bag.Read().Count());
        Assert.Equal(["a.db3"], _scratch.Names);
    }

    [Fact]
    public void A_damaged_page_of_a_database_is_named_by_its_rows_and_later_ones_are_read()
    {
        Recorded[] messages = Messages(3000);
        byte[] bytes = Build("sqlite", messages);
        bytes.AsSpan(bytes.AsSpan().IndexOf(messages[1000].Bytes) / 4096 * 4096, 4096).Clear();

        BagContent bag = BagContent.Of(_scratch.Write("bag.db3", bytes));

        Assert.Matches(@"the page with row \d+.* is damaged", Assert.Single(bag.Warnings));
        Assert.InRange(bag.Messages.Count, 2900, 2999);
        Assert.Equal(messages[^1].Bytes, bag.Messages[^1].Bytes);
    }

    /// <summary>At this size the table's tree has inner pages that lie late in the file. Every tenth message spans several pages.</summary>
    [Theory]
    [InlineData(0.1)]
    [InlineData(0.5)]
    [InlineData(0.95)]
    public void A_large_database_cut_short_gives_the_messages_before_the_cut(double kept)
    {
        Recorded[] messages =
        [
            .. Messages(3000).Select(
                (message, i) =>
                    message with { Bytes = [.. message.Bytes, .. Enumerable.Range(i, i % 10 == 0 ? 3 * i : 900).Select(n => (byte)n)] }),
        ];
        byte[] bytes = Build("sqlite", messages);
        int length = (int)(kept * bytes.Length);

        BagContent bag = BagContent.Of(_scratch.Write("cut.db3", bytes.AsSpan(0, length)));

        // Of the last page's messages, a long one may have lost its end.
        HashSet<long> found = [.. bag.Messages.Select(message => message.RecordNs)];
        bag.AssertHolds(messages.Where((message, i) => i < found.Count - 4 || found.Contains(message.RecordNs)));
        Assert.InRange(
            bag.Messages.Sum(message => message.Bytes.Length), (kept - 0.05) * messages.Sum(message => message.Bytes.Length), length);
        Assert.Contains("cut short", Assert.Single(bag.Warnings));
    }

    [Fact]
    public void A_split_bag_of_Lyrical_is_read_in_the_order_of_its_leading_numbers()
    {
        foreach ((int number, Recorded[] part) in Hundred.Chunk(9).Index())
        {
            _scratch.Write($"{number}_my_run_2026_05_23-09_41_{10 + number}.mcap", Mcap(part, ""));
        }

        BagContent.Of(_scratch.Folder).AssertHolds(Hundred);
    }

    [Theory]
    [InlineData("", "it is empty")]
    [InlineData("\0\0\0\0\0\0\0\0\0", "it is not a bag")]
    [InlineData("SQLite format 3\0", "it is not a readable")]
    public void A_split_bag_without_metadata_is_read_in_the_order_of_its_numbers_even_if_the_last_file_is_lost(string remains, string cause)
    {
        foreach ((int number, Recorded[] part) in Hundred.Chunk(9).Index())
        {
            _scratch.Write($"run_{number}.mcap", Mcap(part, "zstd"));
        }

        _scratch.Write("run_12.mcap", Encoding.UTF8.GetBytes(remains));

        BagContent bag = BagContent.Of(_scratch.Folder);

        bag.AssertHolds(Hundred);
        Assert.Contains($"run_12.mcap: {cause}", Assert.Single(bag.Warnings));
    }

    [Theory]
    [InlineData("rosbag2_bagfile_information:\n  relative_file_paths: [a_0.mcap, a_1.mcap]", "lists a_1.mcap, which is missing")]
    [InlineData("rosbag2_bagfile_information:\n  relative_file_paths: [\"a_0.mc", "is damaged")]
    public void Wrong_metadata_is_reported_and_the_files_are_read(string metadata, string warning)
    {
        _scratch.Write("a_0.mcap", Mcap(Hundred, ""));
        _scratch.Write("metadata.yaml", Encoding.UTF8.GetBytes(metadata));

        BagContent bag = BagContent.Of(_scratch["metadata.yaml"]);

        bag.AssertHolds(Hundred);
        Assert.Contains(warning, Assert.Single(bag.Warnings));
    }

    [Theory]
    [InlineData("", "it is empty")]
    [InlineData("stamp,x,y,z", "it is not a bag")]
    [InlineData("#ROSRECORD V1.2\n", "older than format 2.0")]
    [InlineData("SQLite format 3\0 and no more", "not a readable rosbag2 database")]
    public void What_is_no_bag_is_refused_by_name(string content, string cause)
    {
        string message =
            Assert.Throws<InputException>(() => BagContent.Of(_scratch.Write("x.mcap", Encoding.UTF8.GetBytes(content)))).Message;

        Assert.StartsWith(_scratch["x.mcap"], message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void Separate_recordings_in_a_folder_are_not_joined()
    {
        Array.ForEach(["room1.mcap", "room2.mcap"], name => _scratch.Write(name, Mcap(Hundred, "")));

        Assert.Contains("2 separate recordings", Assert.Throws<InputException>(() => BagContent.Of(_scratch.Folder)).Message);
    }

    [Theory]
    [InlineData("mcap unchunked")]
    [InlineData("mcap plain")]
    [InlineData("mcap zstd")]
    [InlineData("ros1 none")]
    [InlineData("sqlite")]
    public void Images_are_skipped_without_being_held(string shape)
    {
        Recorded[] messages = [Hundred[0], new("/image", Hundred[1].RecordNs, new byte[BagLimits.MessageBytes + 1]), Hundred[2]];
        string path = _scratch.Write("bag", Build(shape, messages));
        long before = GC.GetAllocatedBytesForCurrentThread();

        BagContent bag = BagContent.Of(path, "/a");

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2 << 20);
        bag.AssertHolds([Hundred[0], Hundred[2]]);
        Assert.Contains(
            "a message on '/image' has 16777217 bytes, and the limit is 16 MiB",
            Assert.Throws<InputException>(() => BagContent.Of(path)).Message);
    }

    internal static Recorded[] Messages(int count)
    {
        var random = new Random(1);
        return
        [
            .. Enumerable.Range(0, count).Select(
                i =>
                    new Recorded(
                        i % 2 == 0 ? "/a" : "/b",
                        5_000_000_000 + (i * 1000L),
                        Join(0x100, random.NextInt64(), random.NextInt64(), random.NextInt64()))),
        ];
    }

    private static byte[] Build(string shape, Recorded[] messages)
    {
        switch (shape.Split(' '))
        {
            case ["mcap", "indexed"]:
                var stream = new MemoryStream();
                using (var writer = new McapWriter(stream, chunkBytes: 20 * (31 + messages[0].Bytes.Length)))
                {
                    Array.ForEach(messages, message => writer.Write(message.Topic, message.RecordNs, new Imu(), message.Bytes));
                    writer.Finish();
                }

                return stream.ToArray();
            case ["mcap", string kind]:
                return Mcap(messages, kind switch { "unchunked" => null, "plain" => "", _ => kind });
            case ["ros1", string compression]:
                return Ros1(messages, compression);
            default:
                using (var scratch = new Scratch())
                {
                    Sqlite(scratch["bag"], messages).Dispose();
                    return File.ReadAllBytes(scratch["bag"]);
                }
        }
    }
}
