using System.Text;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Transports.Dds;

/// <summary>
/// Describes a message to Cyclone, as the program of its serializer (<c>dds_opcodes.h</c>). The C struct that it describes is
/// ours to choose, so it is the simplest: nested messages are flattened, and every field starts on a multiple of 8 bytes.
/// </summary>
internal sealed unsafe class SampleLayout : FieldVisitor
{
    private const uint Return = 0, Member = 1 << 24;
    private const uint Bytes1 = 1, Bytes2 = 2, Bytes4 = 3, Bytes8 = 4, Text = 5, SequenceOf = 7, ArrayOf = 8, Struct = 10;

    private readonly List<uint> _ops = [];
    private readonly string _typeName;

    public SampleLayout(IMessage message)
    {
        _typeName = DdsNames.Type(message.TypeName);
        message.Visit(this);
        _ops.Add(Return);
    }

    /// <summary>The size of the struct in bytes.</summary>
    public int Size { get; private set; }

    public static int SlotSize(int bytes) => (bytes + 7) & ~7;

    public int CreateTopic(int participant, string ddsTopic)
    {
        fixed (byte* name = Encoding.UTF8.GetBytes(_typeName + '\0'))
        fixed (uint* program = _ops.ToArray())
        {
            var descriptor = new Cyclone.TopicDescriptor
            {
                Size = (uint)Size,
                Alignment = 8,
                TypeName = name,
                OpCount = (uint)_ops.Count,
                Ops = program,
            };
            return Cyclone.Check(Cyclone.dds_create_topic(participant, &descriptor, ddsTopic, 0, 0), $"create the topic {ddsTopic}");
        }
    }

    public override void Field(string name, ref bool value) => Add(Bytes1, 0, 1);

    public override void Field(string name, ref sbyte value) => Add(Bytes1, 0, 1);

    public override void Field(string name, ref byte value) => Add(Bytes1, 0, 1);

    public override void Field(string name, ref ushort value) => Add(Bytes2, 0, 2);

    public override void Field(string name, ref int value) => Add(Bytes4, 0, 4);

    public override void Field(string name, ref uint value) => Add(Bytes4, 0, 4);

    public override void Field(string name, ref long value) => Add(Bytes8, 0, 8);

    public override void Field(string name, ref ulong value) => Add(Bytes8, 0, 8);

    public override void Field(string name, ref float value) => Add(Bytes4, 0, 4);

    public override void Field(string name, ref double value) => Add(Bytes8, 0, 8);

    public override void Field(string name, ref string value) => Add(Text, 0, sizeof(nint));

    public override void Nested(string name, IMessage message) => message.Visit(this);

    public override void FixedArray(string name, double[] values) => Add(ArrayOf, Bytes8, 8 * values.Length, (uint)values.Length);

    public override void FixedArray(string name, float[] values) => Add(ArrayOf, Bytes4, 4 * values.Length, (uint)values.Length);

    public override void FixedArray(string name, byte[] values) => Add(ArrayOf, Bytes1, values.Length, (uint)values.Length);

    public override void Sequence(string name, List<bool> values) => AddSequence(Bytes1);

    public override void Sequence(string name, List<byte> values) => AddSequence(Bytes1);

    public override void Sequence(string name, List<long> values) => AddSequence(Bytes8);

    public override void Sequence(string name, List<double> values) => AddSequence(Bytes8);

    public override void Sequence(string name, List<string> values) => AddSequence(Text);

    public override void Sequence(string name, IMessageList messages)
    {
        // The element's program follows this four-word instruction, whose last word holds the jumps past it and to it.
        var element = new SampleLayout(messages.CreateElement());
        AddSequence(Struct, [(uint)element.Size, ((uint)(4 + element._ops.Count) << 16) | 4, .. element._ops]);
    }

    private void AddSequence(uint elementType, params ReadOnlySpan<uint> operands) =>
        Add(SequenceOf, elementType, sizeof(Cyclone.Sequence), operands);

    private void Add(uint type, uint elementType, int bytes, params ReadOnlySpan<uint> operands)
    {
        _ops.AddRange([Member | (type << 16) | (elementType << 8), (uint)Size, .. operands]);
        Size += SlotSize(bytes);
    }
}
