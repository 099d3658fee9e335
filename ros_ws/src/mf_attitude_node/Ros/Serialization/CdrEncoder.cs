using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Ros;

/// <summary>Writes messages as little-endian CDR, the way ROS 2 sends and records them.</summary>
internal sealed class CdrEncoder : FieldVisitor
{
    private readonly ArrayBufferWriter<byte> _bytes = new(1024);

    private static ReadOnlySpan<byte> LittleEndianHeader => [0, 1, 0, 0];

    /// <summary>The bytes are valid until the next call.</summary>
    public ReadOnlySpan<byte> Encode(IMessage message)
    {
        _bytes.ResetWrittenCount();
        _bytes.Write(LittleEndianHeader);
        message.Visit(this);
        return _bytes.WrittenSpan;
    }

    public override void Field(string name, ref bool value) => Write(value);

    public override void Field(string name, ref sbyte value) => Write(value);

    public override void Field(string name, ref byte value) => Write(value);

    public override void Field(string name, ref ushort value) => Write(value);

    public override void Field(string name, ref int value) => Write(value);

    public override void Field(string name, ref uint value) => Write(value);

    public override void Field(string name, ref long value) => Write(value);

    public override void Field(string name, ref ulong value) => Write(value);

    public override void Field(string name, ref float value) => Write(value);

    public override void Field(string name, ref double value) => Write(value);

    public override void Field(string name, ref string value)
    {
        Write(Encoding.UTF8.GetByteCount(value) + 1);
        Encoding.UTF8.GetBytes(value, _bytes);
        Write<byte>(0);
    }

    public override void Nested(string name, IMessage message) => message.Visit(this);

    public override void FixedArray(string name, double[] values) => Write<double>(values);

    public override void FixedArray(string name, float[] values) => Write<float>(values);

    public override void FixedArray(string name, byte[] values) => Write<byte>(values);

    public override void Sequence(string name, List<bool> values) => WriteList(values);

    public override void Sequence(string name, List<byte> values) => WriteList(values);

    public override void Sequence(string name, List<long> values) => WriteList(values);

    public override void Sequence(string name, List<double> values) => WriteList(values);

    public override void Sequence(string name, List<string> values)
    {
        Write(values.Count);
        foreach (ref string value in CollectionsMarshal.AsSpan(values))
        {
            Field(name, ref value);
        }
    }

    public override void Sequence(string name, IMessageList messages)
    {
        Write(messages.Count);
        for (int i = 0; i < messages.Count; i++)
        {
            messages[i].Visit(this);
        }
    }

    private void WriteList<T>(List<T> values)
        where T : unmanaged
    {
        Write(values.Count);
        Write<T>(CollectionsMarshal.AsSpan(values));
    }

    private void Write<T>(params ReadOnlySpan<T> values)
        where T : unmanaged
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values);
        int padding = values.IsEmpty ? 0 : (LittleEndianHeader.Length - _bytes.WrittenCount) & (Unsafe.SizeOf<T>() - 1);
        Span<byte> target = _bytes.GetSpan(padding + bytes.Length);
        target[..padding].Clear();
        bytes.CopyTo(target[padding..]);
        _bytes.Advance(padding + bytes.Length);
    }
}
