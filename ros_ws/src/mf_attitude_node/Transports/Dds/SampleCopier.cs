using System.Runtime.InteropServices;
using System.Text;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Transports.Dds;

/// <summary>Copies between a message and the C struct of its <see cref="SampleLayout"/>, without allocating managed memory.</summary>
internal sealed unsafe class SampleCopier : FieldVisitor
{
    private readonly Dictionary<Type, int> _elementSizes = [];
    private readonly Stack<nint> _blocks = [];
    private byte* _cursor;
    private bool _reading;

    public void Read(void* sample, IMessage message)
    {
        _reading = true;
        _cursor = (byte*)sample;
        message.Visit(this);
    }

    /// <summary>Hands the message to a writer, and returns Cyclone's status.</summary>
    public int Write(int writer, IMessage message, int sampleSize)
    {
        _reading = false;
        byte* sample = _cursor = Allocate(sampleSize);
        message.Visit(this);
        int status = Cyclone.dds_write(writer, sample);
        while (_blocks.TryPop(out nint block))
        {
            NativeMemory.Free((void*)block);
        }

        return status;
    }

    public override void Field(string name, ref bool value) => Inline<bool>(new(ref value));

    public override void Field(string name, ref sbyte value) => Inline<sbyte>(new(ref value));

    public override void Field(string name, ref byte value) => Inline<byte>(new(ref value));

    public override void Field(string name, ref ushort value) => Inline<ushort>(new(ref value));

    public override void Field(string name, ref int value) => Inline<int>(new(ref value));

    public override void Field(string name, ref uint value) => Inline<uint>(new(ref value));

    public override void Field(string name, ref long value) => Inline<long>(new(ref value));

    public override void Field(string name, ref ulong value) => Inline<ulong>(new(ref value));

    public override void Field(string name, ref float value) => Inline<float>(new(ref value));

    public override void Field(string name, ref double value) => Inline<double>(new(ref value));

    public override void Field(string name, ref string value) => CopyText((byte**)NextSlot(sizeof(nint)), ref value);

    public override void Nested(string name, IMessage message) => message.Visit(this);

    public override void FixedArray(string name, double[] values) => Inline<double>(values);

    public override void FixedArray(string name, float[] values) => Inline<float>(values);

    public override void FixedArray(string name, byte[] values) => Inline<byte>(values);

    public override void Sequence(string name, List<bool> values) => Numbers(values);

    public override void Sequence(string name, List<byte> values) => Numbers(values);

    public override void Sequence(string name, List<long> values) => Numbers(values);

    public override void Sequence(string name, List<double> values) => Numbers(values);

    public override void Sequence(string name, List<string> values)
    {
        Cyclone.Sequence sequence = NextSequence(values.Count, sizeof(nint));
        CollectionsMarshal.SetCount(values, (int)sequence.Length);
        for (int i = 0; i < values.Count; i++)
        {
            CopyText((byte**)sequence.Buffer + i, ref CollectionsMarshal.AsSpan(values)[i]);
        }
    }

    public override void Sequence(string name, IMessageList messages)
    {
        if (!_elementSizes.TryGetValue(messages.GetType(), out int elementSize))
        {
            _elementSizes[messages.GetType()] = elementSize = new SampleLayout(messages.CreateElement()).Size;
        }

        Cyclone.Sequence sequence = NextSequence(messages.Count, elementSize);
        messages.Resize((int)sequence.Length);
        byte* next = _cursor;
        _cursor = sequence.Buffer;
        for (int i = 0; i < messages.Count; i++)
        {
            messages[i].Visit(this);
        }

        _cursor = next;
    }

    private void Inline<T>(Span<T> values)
        where T : unmanaged => Copy(NextSlot(values.Length * sizeof(T)), values);

    private void Numbers<T>(List<T> values)
        where T : unmanaged
    {
        Cyclone.Sequence sequence = NextSequence(values.Count, sizeof(T));
        CollectionsMarshal.SetCount(values, (int)sequence.Length);
        Copy(sequence.Buffer, CollectionsMarshal.AsSpan(values));
    }

    private void Copy<T>(byte* address, Span<T> values)
        where T : unmanaged
    {
        var native = new Span<T>(address, values.Length);
        (_reading ? native : values).CopyTo(_reading ? values : native);
    }

    private void CopyText(byte** slot, ref string value)
    {
        if (!_reading)
        {
            int length = Encoding.UTF8.GetByteCount(value);
            *slot = Allocate(length + 1);
            Encoding.UTF8.GetBytes(value, new Span<byte>(*slot, length));
        }
        else if (value is null || !Ascii.Equals(MemoryMarshal.CreateReadOnlySpanFromNullTerminated(*slot), value))
        {
            value = Cyclone.Text(*slot);
        }
    }

    /// <summary>The sequence as received, or a new one with room for <paramref name="count"/> elements.</summary>
    private Cyclone.Sequence NextSequence(int count, int elementSize)
    {
        var slot = (Cyclone.Sequence*)NextSlot(sizeof(Cyclone.Sequence));
        if (!_reading)
        {
            *slot = new() { Capacity = (uint)count, Length = (uint)count, Buffer = Allocate(count * elementSize) };
        }

        return *slot;
    }

    private byte* NextSlot(int bytes)
    {
        byte* slot = _cursor;
        _cursor += SampleLayout.SlotSize(bytes);
        return slot;
    }

    private byte* Allocate(int bytes)
    {
        _blocks.Push((nint)NativeMemory.AllocZeroed((nuint)bytes));
        return (byte*)_blocks.Peek();
    }
}
