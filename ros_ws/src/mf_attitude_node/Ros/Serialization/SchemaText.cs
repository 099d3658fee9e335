using System.Text;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Ros;

/// <summary>A message's definition as a bag holds it (<c>ros2msg</c>): its own fields, then those of each type that it uses.</summary>
internal sealed class SchemaText : FieldVisitor
{
    private readonly StringBuilder _text = new();
    private readonly List<IMessage> _usedTypes = [];

    private SchemaText()
    {
    }

    public static string Of(IMessage message)
    {
        var schema = new SchemaText();
        message.Visit(schema);
        for (int i = 0; i < schema._usedTypes.Count; i++)
        {
            schema._text.Append('=', 80).Append("\nMSG: ").Append(ShortName(schema._usedTypes[i])).Append('\n');
            schema._usedTypes[i].Visit(schema);
        }

        return schema._text.ToString();
    }

    public override void Field(string name, ref bool value) => Add("bool", name);

    public override void Field(string name, ref sbyte value) => Add("int8", name);

    public override void Field(string name, ref byte value) => Add("uint8", name);

    public override void Field(string name, ref ushort value) => Add("uint16", name);

    public override void Field(string name, ref int value) => Add("int32", name);

    public override void Field(string name, ref uint value) => Add("uint32", name);

    public override void Field(string name, ref long value) => Add("int64", name);

    public override void Field(string name, ref ulong value) => Add("uint64", name);

    public override void Field(string name, ref float value) => Add("float32", name);

    public override void Field(string name, ref double value) => Add("float64", name);

    public override void Field(string name, ref string value) => Add("string", name);

    public override void Nested(string name, IMessage message) => Add(Use(message), name);

    public override void FixedArray(string name, double[] values) => Add($"float64[{values.Length}]", name);

    public override void FixedArray(string name, float[] values) => Add($"float32[{values.Length}]", name);

    public override void FixedArray(string name, byte[] values) => Add($"uint8[{values.Length}]", name);

    public override void Sequence(string name, List<bool> values) => Add("bool[]", name);

    public override void Sequence(string name, List<byte> values) => Add("uint8[]", name);

    public override void Sequence(string name, List<long> values) => Add("int64[]", name);

    public override void Sequence(string name, List<double> values) => Add("float64[]", name);

    public override void Sequence(string name, List<string> values) => Add("string[]", name);

    public override void Sequence(string name, IMessageList messages) => Add($"{Use(messages.CreateElement())}[]", name);

    private static string ShortName(IMessage message) => message.TypeName.Replace("/msg/", "/", StringComparison.Ordinal);

    private string Use(IMessage message)
    {
        if (!_usedTypes.Exists(used => used.TypeName == message.TypeName))
        {
            _usedTypes.Add(message);
        }

        return ShortName(message);
    }

    private void Add(string type, string name) => _text.Append(type).Append(' ').Append(name).Append('\n');
}
