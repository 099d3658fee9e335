using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

public class CdrTests
{
    private readonly MessageDecoder _decoder = new();

    [Fact]
    public void Every_type_decodes_over_an_old_message_and_no_shorter_part_of_it_does()
    {
        foreach ((IMessage written, IMessage read) in Filler.AllTypes().Zip(Filler.AllTypes()))
        {
            for (int seed = 0; seed < 5; seed++)
            {
                written.Visit(new Filler(seed));
                byte[] bytes = new CdrEncoder().Encode(written).ToArray();

                Assert.All(
                    Enumerable.Range(0, bytes.Length),
                    length => Assert.False(_decoder.TryDecode(new(bytes, 0, length), WireFormat.Cdr, read, out _)));
                Assert.True(_decoder.TryDecode((byte[])[.. bytes, 0, 0, 0], WireFormat.Cdr, read, out _));
                Assert.Equal(bytes, new CdrEncoder().Encode(read).ToArray());
            }
        }
    }

    [Theory]
    [InlineData("00010000 01000000 02000000 04000000 C3A47800", null)]
    [InlineData("00000000 00000001 00000002 00000004 C3A47800", null)]
    [InlineData("00030000 01000000 02000000 04000000 C3A47800", "it does not start with a plain CDR header")]
    [InlineData("00010000 01000000 0200", "it ends before its nanosec")]
    [InlineData(
        "00010000 01000000 02000000 FFFFFFFF C3A47800", "its frame_id claims a length of 4294967295, which is more than the message holds")]
    public void A_header_decodes_or_its_problem_is_named(string hex, string? expectedProblem)
    {
        var header = new Header();

        bool decoded = _decoder.TryDecode(Convert.FromHexString(hex.Replace(" ", "")), WireFormat.Cdr, header, out string problem);

        Assert.Equal(expectedProblem, problem);
        Assert.Equal(decoded, (header.Stamp.TotalNs, header.FrameId) == (1_000_000_002, "äx"));
    }

    [Fact]
    public void Decoding_and_encoding_a_stream_of_samples_allocates_nothing()
    {
        var imu = new Imu { Header = { FrameId = "imu_link" } };
        var encoder = new CdrEncoder();
        byte[] bytes = encoder.Encode(imu).ToArray();
        _decoder.TryDecode(bytes, WireFormat.Cdr, imu, out _);
        long before = GC.GetAllocatedBytesForCurrentThread();

        _decoder.TryDecode(bytes, WireFormat.Cdr, imu, out _);
        encoder.Encode(imu);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }
}
