using System.Text;
using MfAttitude.Bags;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using Xunit.Abstractions;

namespace MfAttitude.Tests;

/// <summary>
/// Feeds the parsers mutated copies of good inputs. One may refuse an input, but not crash, hang or allocate without bound.
/// <c>make fuzz</c> sets FUZZ_INPUTS to a million. An input depends only on its number, so a failure can be repeated.
/// </summary>
public class FuzzTests(ITestOutputHelper output)
{
    private static readonly long[] Extremes =
        [0, 1, -1, -2, 0x7F, 0x80, 0xFFFF, 1 << 24, 1 << 30, int.MaxValue, int.MinValue, uint.MaxValue, long.MaxValue, long.MinValue];

    [Fact]
    public Task Messages()
    {
        IMessage[] types = Filler.AllTypes();
        var decoder = new MessageDecoder();
        var encoder = new CdrEncoder();
        Array.ForEach(types, type => type.Visit(new Filler(4)));
        return Fuzz([.. types.Select(type => encoder.Encode(type).ToArray())], mostBytes: 64 * 1024, (bytes, seed) =>
        {
            decoder.TryDecode(bytes[Math.Min(4, bytes.Length)..], WireFormat.Ros1, types[seed], out _);
            return decoder.TryDecode(bytes, WireFormat.Cdr, types[seed], out _) && encoder.Encode(types[seed]).Length > 0;
        });
    }

    [Fact]
    public Task Mcap_files()
    {
        Recorded[] messages = BagReaderTests.Messages(12);
        var indexed = new MemoryStream();
        using (var writer = new McapWriter(indexed, chunkBytes: 200))
        {
            Array.ForEach(messages, message => writer.Write(message.Topic, message.RecordNs, new Time(), message.Bytes));
            writer.Finish();
        }

        // Without its checksum, a mutated summary is believed.
        byte[] uncheckedSummary = [.. indexed.ToArray()[..^12], 0, 0, 0, 0, .. indexed.ToArray()[^8..]];

        // The largest allocation is lz4's, for a frame that asks for blocks of 4 MiB.
        return Fuzz(
            [
                indexed.ToArray(),
                uncheckedSummary,
                .. new[] { null, "", "zstd", "lz4" }.Select(compression => Containers.Mcap(messages, compression, 5)),
            ],
            32 << 20,
            ReadBag);
    }

    [Fact]
    public Task Ros1_bags()
    {
        Recorded[] messages = BagReaderTests.Messages(12);
        return Fuzz(
            [
                .. from compression in new[] { "none", "none", "lz4", "bz2" }
                   from closed in new[] { true, false }
                   select Containers.Ros1(messages, compression, 6, closed),
            ],
            32 << 20,
            ReadBag);
    }

    [Fact]
    public Task ULog_files()
    {
        byte[] records = [.. ULogBuilder.Definitions, .. ULogBuilder.Samples(4), .. ULogBuilder.Gnss(1_040_000, [1, 2, 3])];
        byte[] appended = [.. records, .. ULogBuilder.Samples(3, first: 4)];
        int appendedAt = ULogBuilder.Log(records).Length;
        return Fuzz([ULogBuilder.Log(records), ULogBuilder.Log(appended, incompatibleFlags: 1, appendedAt)], 1 << 20, ReadBag);
    }

    [Fact]
    public Task DataFlash_logs() => Fuzz(
        [DataFlashBuilder.Log(DataFlashBuilder.Flight(6)), DataFlashBuilder.OldLog()], 1 << 20, ReadBag);

    /// <summary>Judging a header takes a millisecond, so there are fewer.</summary>
    [Fact]
    public Task Tables()
    {
        string Rows(Func<int, string> row) => string.Concat(Enumerable.Range(0, 6).Select(i => row(i) + "\n"));
        string plain = "Time (s),ax [g],ay [g],az [g],gyro_x_dps,gyro_y_dps,gyro_z_dps,mx,my,mz,q0,q1,q2,q3\n"
            + Rows(i => $"0.{i}1,0.01,-0.02,1.0,1e-3,2,3,20,0,-44,1,0,0,0");
        string[] texts =
        [
            plain,
            "sep=;\r\n\"A walk\"\r\n" + plain.Replace(',', ';').Replace('.', ','),
            "// Sample rate: 50.0Hz\nCounter\tGyr_X\tGyr_Y\tGyr_Z\tAcc_X\tAcc_Y\tAcc_Z\n" + Rows(i => $"{(254 + i) % 256}\t0.1\t0\t0\t0\t0\t9.8"),
            "# time wx wy wz\n" + Rows(i => $"2024-03-19T16:44:16.{i}00+01:00  0.1 0.2 0.3"),
            "sec,nanosec,gx,gy,gz\n" + Rows(i => $"1700000000,{i}0000000,0.1,0.2,0.3"),
            Rows(i => $"millis:{10 * i},gx:0.1,gy:0.2,gz:0.3"),
            Rows(i => $"{10 * i},0.1,0.2,0.3,0,0,1"),
        ];
        return Fuzz(
            [.. texts.Select(Encoding.UTF8.GetBytes), [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(plain)]],
            32 << 20,
            (bytes, seed) => Reads(() => BagContent.Of(bytes, new BagSource("test") { Columns = seed == 6 ? "t[ms],gx,gy,gz" : null })),
            Fuzzing.Inputs / 5);
    }

    /// <summary>SQLite is not ours, but what we make of its answers is. Each input needs a file, so there are fewer.</summary>
    [Fact]
    public async Task Databases()
    {
        using var scratch = new Scratch();
        Containers.Sqlite(scratch["seed"], BagReaderTests.Messages(300)).Dispose();
        await Fuzz(
            [File.ReadAllBytes(scratch["seed"])],
            32 << 20,
            (bytes, _) => Reads(() => BagContent.Of(scratch.Write("bag", bytes))),
            Fuzzing.Inputs / 20);
    }

    [Fact]
    public async Task Database_pages()
    {
        using var scratch = new Scratch();
        Containers.Sqlite(scratch["seed"], [.. BagReaderTests.Messages(60), new("/long", 1, new byte[9000])]).Dispose();
        Dictionary<long, BagTopic> topics = Enumerable.Range(1, 4).ToDictionary(id => (long)id, id => new BagTopic(id, "", "", ""));
        await Fuzz([File.ReadAllBytes(scratch["seed"])], 1 << 20, (bytes, _) =>
        {
            var sink = new ByteCounter();
            Exception refusal = Record.Exception(() =>
            {
                using var pages = new SqlitePages(new MemoryStream(bytes));
                for (long page = 1; page <= pages.Count; page++)
                {
                    pages.Read(page, topics, sink);
                }
            });
            return refusal is null or InvalidDataException ? sink.Bytes > 9000 : throw refusal;
        });
    }

    private static bool ReadBag(byte[] bytes, int seed) => Reads(() => BagContent.Of(bytes));

    private static bool Reads(Func<BagContent> read)
    {
        try
        {
            return read().Messages.Count > 0;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static byte[] Mutate(byte[] seed, Random random)
    {
        byte[] bytes = [.. seed];
        for (int left = random.Next(1, 5); left > 0 && bytes.Length > 0; left--)
        {
            int at = random.Next(bytes.Length);
            int end = Math.Min(at + random.Next(1, 100), bytes.Length);
            switch (random.Next(10))
            {
                case 0:
                    bytes = bytes[..at];
                    break;
                case 1:
                    bytes = [.. bytes[..at], .. bytes[end..]];
                    break;
                case 2:
                    int target = random.Next(bytes.Length);
                    bytes = [.. bytes[..target], .. bytes[at..end], .. bytes[target..]];
                    break;
                case 3 or 4 or 5:
                    BitConverter.GetBytes(Extremes[random.Next(Extremes.Length)])
                        .AsSpan(0, Math.Min(1 << random.Next(4), bytes.Length - at))
                        .CopyTo(bytes.AsSpan(at));
                    break;
                case 6 or 7:
                    bytes[at] += (byte)random.Next(-8, 9);
                    break;
                default:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
            }
        }

        return bytes;
    }

    private async Task Fuzz(byte[][] seeds, long mostBytes, Func<byte[], int, bool> parse, int? fewer = null)
    {
        int inputs = fewer ?? Fuzzing.Inputs;
        int number = 0;
        int accepted = 0;
        long largest = 0;
        Task work = Task.Factory.StartNew(
            () =>
            {
                for (; number < inputs; number++)
                {
                    byte[] input = Mutate(seeds[number % seeds.Length], new Random(number));
                    long before = GC.GetAllocatedBytesForCurrentThread();
                    Exception crash = Record.Exception(() => accepted += parse(input, number % seeds.Length) ? 1 : 0);
                    largest = Math.Max(largest, GC.GetAllocatedBytesForCurrentThread() - before);
                    if (crash is not null || largest > mostBytes)
                    {
                        Assert.Fail($"Input {number} allocated up to {largest} bytes. {crash}");
                    }
                }
            },
            TaskCreationOptions.LongRunning);
        for (int seen = -1; await Task.WhenAny(work, Task.Delay(TimeSpan.FromSeconds(30))) != work; seen = number)
        {
            Assert.True(seen != number, $"Input {seen} hangs.");
        }

        await work;
        output.WriteLine($"{inputs} inputs, {accepted} of them read at least in part; the largest allocation was {largest} bytes.");
        Assert.InRange(accepted, inputs / 10, inputs - (inputs / 100));
    }

    private sealed class ByteCounter : Bags.IMessageSink
    {
        public long Bytes { get; private set; }

        public bool Offer(BagTopic topic, long recordNs, ulong size) => true;

        public void Add(BagTopic topic, long recordNs, ReadOnlySpan<byte> bytes) => Bytes += bytes.Length;
    }
}
