using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Ros;

internal enum WireFormat
{
    /// <summary>ROS 2: a four-byte header that gives the byte order, then fields aligned to their size.</summary>
    Cdr,

    /// <summary>ROS 1: little-endian and packed, with a sequence number before each header and no NUL after a string.</summary>
    Ros1,
}

/// <summary>Fills messages from their bytes. It never throws, and allocates only for text that changed and lists that grew.</summary>
internal sealed class MessageDecoder : FieldVisitor
{
    private const int CdrHeaderSize = 4;

    private ArraySegment<byte> _body;
    private int _position;
    private int _largestAlignment;
    private bool _bigEndian;
    private bool _ros1;
    private string? _problem;

    /// <summary>On failure the message holds a mixture of old and new values, and the problem is a clause that names the cause.</summary>
    public bool TryDecode(ArraySegment<byte> bytes, WireFormat format, IMessage message, [NotNullWhen(false)] out string? problem)
    {
        _body = bytes;
        _position = 0;
        _largestAlignment = 1;
        _bigEndian = false;
        _ros1 = format == WireFormat.Ros1;
        _problem = null;
        if (!_ros1)
        {
            // Plain CDR is 0 and 1, the odd one little-endian. Plain CDR2 is 6 and 7 in RTPS, and 16 and 17 in DDS-XTypes.
            if (bytes.AsSpan() is not [0, 0 or 1 or 6 or 7 or 16 or 17, _, _, ..])
            {
                problem = "it does not start with a plain CDR header";
                return false;
            }

            _body = bytes[CdrHeaderSize..];
            _largestAlignment = bytes[1] < 6 ? 8 : 4;
            _bigEndian = bytes[1] % 2 == 0;
        }

        message.Visit(this);
        problem = _problem;
        return problem is null;
    }

    public override void Field(string name, ref bool value) => value = Read<byte>(name) != 0;

    public override void Field(string name, ref sbyte value) => value = Read<sbyte>(name);

    public override void Field(string name, ref byte value) => value = Read<byte>(name);

    public override void Field(string name, ref ushort value) => value = Read<ushort>(name);

    public override void Field(string name, ref int value) => value = Read<int>(name);

    public override void Field(string name, ref uint value) => value = Read<uint>(name);

    public override void Field(string name, ref long value) => value = Read<long>(name);

    public override void Field(string name, ref ulong value) => value = Read<ulong>(name);

    public override void Field(string name, ref float value) => value = Read<float>(name);

    public override void Field(string name, ref double value) => value = Read<double>(name);

    public override void Field(string name, ref string value)
    {
        ReadOnlySpan<byte> text = Take(name, 1, ReadCount(name, 1));
        text = !_ros1 && text is [.. var beforeNul, 0] ? beforeNul : text;
        if (!Ascii.Equals(text, value))
        {
            value = Encoding.UTF8.GetString(text);
        }
    }

    public override void Nested(string name, IMessage message)
    {
        if (_ros1 && message is Header)
        {
            Read<uint>("seq");
        }

        message.Visit(this);
    }

    public override void FixedArray(string name, double[] values) => ReadAll<double>(name, values);

    public override void FixedArray(string name, float[] values) => ReadAll<float>(name, values);

    public override void FixedArray(string name, byte[] values) => ReadAll<byte>(name, values);

    public override void Sequence(string name, List<bool> values)
    {
        values.Clear();
        foreach (byte value in Take(name, 1, ReadCount(name, 1)))
        {
            values.Add(value != 0);
        }
    }

    public override void Sequence(string name, List<byte> values) => ReadList(name, values);

    public override void Sequence(string name, List<long> values) => ReadList(name, values);

    public override void Sequence(string name, List<double> values) => ReadList(name, values);

    public override void Sequence(string name, List<string> values)
    {
        values.Clear();
        for (int left = ReadCount(name, sizeof(uint)); left > 0 && _problem is null; left--)
        {
            string value = "";
            Field(name, ref value);
            values.Add(value);
        }
    }

    public override void Sequence(string name, IMessageList messages)
    {
        // The list grows as elements prove to be there, so that a false count costs no memory.
        int count = ReadCount(name, 1);
        int read = 0;
        for (; read < count && _problem is null; read++)
        {
            messages.Resize(Math.Max(messages.Count, read + 1));
            Nested(name, messages[read]);
        }

        messages.Resize(read);
    }

    private int ReadCount(string name, int leastElementSize)
    {
        uint count = Read<uint>(name);
        if (count <= (_body.Count - _position) / leastElementSize)
        {
            return (int)count;
        }

        _problem ??= $"its {name} claims a length of {count}, which is more than the message holds";
        return 0;
    }

    private void ReadList<T>(string name, List<T> values)
        where T : unmanaged
    {
        CollectionsMarshal.SetCount(values, ReadCount(name, Unsafe.SizeOf<T>()));
        ReadAll(name, CollectionsMarshal.AsSpan(values));
    }

    private void ReadAll<T>(string name, Span<T> values)
        where T : unmanaged
    {
        // An empty sequence has no padding.
        if (values.IsEmpty)
        {
            return;
        }

        Span<byte> bytes = MemoryMarshal.AsBytes(values);
        Take(name, Unsafe.SizeOf<T>(), bytes.Length).CopyTo(bytes);
        for (int i = 0; _bigEndian && i < values.Length; i++)
        {
            values[i] = Swapped(values[i]);
        }
    }

    private T Read<T>(string name)
        where T : unmanaged
    {
        MemoryMarshal.TryRead(Take(name, Unsafe.SizeOf<T>(), Unsafe.SizeOf<T>()), out T value);
        return _bigEndian ? Swapped(value) : value;
    }

    private static T Swapped<T>(T value)
        where T : unmanaged => Unsafe.SizeOf<T>() switch
        {
            2 => Unsafe.BitCast<ushort, T>(BinaryPrimitives.ReverseEndianness(Unsafe.BitCast<T, ushort>(value))),
            4 => Unsafe.BitCast<uint, T>(BinaryPrimitives.ReverseEndianness(Unsafe.BitCast<T, uint>(value))),
            8 => Unsafe.BitCast<ulong, T>(BinaryPrimitives.ReverseEndianness(Unsafe.BitCast<T, ulong>(value))),
            _ => value,
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Take(string name, int elementSize, int size)
    {
        int start = _position + (-_position & (Math.Min(elementSize, _largestAlignment) - 1));
        if (size > _body.Count - start)
        {
            return EndEarly(name);
        }

        _position = start + size;
        return _body.AsSpan(start, size);
    }

    private ReadOnlySpan<byte> EndEarly(string name)
    {
        _problem ??= $"it ends before its {name}";
        _position = _body.Count;
        return [];
    }
}
