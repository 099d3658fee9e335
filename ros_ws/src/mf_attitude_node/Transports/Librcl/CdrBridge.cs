using System.Diagnostics.CodeAnalysis;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using static MfAttitude.Transports.Librcl.NativeLibrcl;
using static MfAttitude.Transports.Rcl.NativeRcl;

namespace MfAttitude.Transports.Librcl;

/// <summary>Carries messages to and from the middleware as CDR. Once warm it allocates no managed memory.</summary>
internal sealed unsafe class CdrBridge : IDisposable
{
    private const int FirstCapacity = 1024;

    private readonly CdrEncoder _encoder = new();
    private readonly MessageDecoder _decoder = new();
    private readonly Allocator _allocator = rcutils_get_default_allocator();
    private SerializedMessage _incoming;
    private byte[] _copy = new byte[FirstCapacity];

    public CdrBridge() => Check(rcutils_uint8_array_init(ref _incoming, FirstCapacity, _allocator), "allocate a buffer");

    /// <summary>For the middleware to fill, before <see cref="TryDecode"/>.</summary>
    public ref SerializedMessage Incoming => ref _incoming;

    /// <summary>On failure, the problem is a clause that names the cause.</summary>
    public bool TryDecode(IMessage message, [NotNullWhen(false)] out string? problem)
    {
        if (_incoming.Length > CycloneLimits.MaxSampleBytes)
        {
            problem = "it is larger than 4 MiB";
            return false;
        }

        int length = (int)_incoming.Length;
        if (length > _copy.Length)
        {
            _copy = new byte[2 * length];
        }

        new ReadOnlySpan<byte>(_incoming.Buffer, length).CopyTo(_copy);
        return _decoder.TryDecode(new(_copy, 0, length), WireFormat.Cdr, message, out problem);
    }

    /// <summary>Returns rcl's status.</summary>
    public int Publish(nint publisher, IMessage message)
    {
        ReadOnlySpan<byte> bytes = _encoder.Encode(message);
        fixed (byte* start = bytes)
        {
            return rcl_publish_serialized_message(publisher, Borrow(start, bytes.Length), allocation: 0);
        }
    }

    /// <summary>Fills the C struct of a message, and returns rmw's status.</summary>
    public int CopyToStruct(IMessage message, nint typeSupport, nint target)
    {
        ReadOnlySpan<byte> bytes = _encoder.Encode(message);
        fixed (byte* start = bytes)
        {
            return rmw_deserialize(Borrow(start, bytes.Length), typeSupport, target);
        }
    }

    public void Dispose() => _ = rcutils_uint8_array_fini(ref _incoming);

    private SerializedMessage Borrow(byte* start, int length) =>
        new() { Buffer = start, Length = (nuint)length, Capacity = (nuint)length, Allocator = _allocator };
}
