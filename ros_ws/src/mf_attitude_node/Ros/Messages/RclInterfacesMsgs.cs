namespace MfAttitude.Ros.Messages;

/// <summary>The constants of ParameterType.msg.</summary>
internal enum ParameterType : byte
{
    NotSet,
    Bool,
    Integer,
    Double,
    String,
    ByteArray,
    BoolArray,
    IntegerArray,
    DoubleArray,
    StringArray,
}

internal sealed class ParameterValueMessage : IMessage
{
    public byte Type;
    public bool BoolValue;
    public long IntegerValue;
    public double DoubleValue;
    public string StringValue = "";
    public readonly List<byte> ByteArrayValue = [];
    public readonly List<bool> BoolArrayValue = [];
    public readonly List<long> IntegerArrayValue = [];
    public readonly List<double> DoubleArrayValue = [];
    public readonly List<string> StringArrayValue = [];

    public string TypeName => "rcl_interfaces/msg/ParameterValue";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("type", ref Type);
        visitor.Field("bool_value", ref BoolValue);
        visitor.Field("integer_value", ref IntegerValue);
        visitor.Field("double_value", ref DoubleValue);
        visitor.Field("string_value", ref StringValue);
        visitor.Sequence("byte_array_value", ByteArrayValue);
        visitor.Sequence("bool_array_value", BoolArrayValue);
        visitor.Sequence("integer_array_value", IntegerArrayValue);
        visitor.Sequence("double_array_value", DoubleArrayValue);
        visitor.Sequence("string_array_value", StringArrayValue);
    }
}

internal sealed class ParameterMessage : IMessage
{
    public string Name = "";
    public readonly ParameterValueMessage Value = new();

    public string TypeName => "rcl_interfaces/msg/Parameter";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("name", ref Name);
        visitor.Nested("value", Value);
    }
}

internal sealed class FloatingPointRange : IMessage
{
    public double FromValue;
    public double ToValue;
    public double Step;

    public string TypeName => "rcl_interfaces/msg/FloatingPointRange";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("from_value", ref FromValue);
        visitor.Field("to_value", ref ToValue);
        visitor.Field("step", ref Step);
    }
}

internal sealed class IntegerRange : IMessage
{
    public long FromValue;
    public long ToValue;
    public ulong Step;

    public string TypeName => "rcl_interfaces/msg/IntegerRange";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("from_value", ref FromValue);
        visitor.Field("to_value", ref ToValue);
        visitor.Field("step", ref Step);
    }
}

internal sealed class ParameterDescriptor : IMessage
{
    public string Name = "";
    public byte Type;
    public string Description = "";
    public string AdditionalConstraints = "";
    public bool ReadOnly;
    public bool DynamicTyping;
    public readonly MessageList<FloatingPointRange> FloatingPointRange = [];
    public readonly MessageList<IntegerRange> IntegerRange = [];

    public string TypeName => "rcl_interfaces/msg/ParameterDescriptor";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("name", ref Name);
        visitor.Field("type", ref Type);
        visitor.Field("description", ref Description);
        visitor.Field("additional_constraints", ref AdditionalConstraints);
        visitor.Field("read_only", ref ReadOnly);
        visitor.Field("dynamic_typing", ref DynamicTyping);
        visitor.Sequence("floating_point_range", FloatingPointRange);
        visitor.Sequence("integer_range", IntegerRange);
    }
}

internal sealed class SetParametersResult : IMessage
{
    public bool Successful;
    public string Reason = "";

    public string TypeName => "rcl_interfaces/msg/SetParametersResult";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("successful", ref Successful);
        visitor.Field("reason", ref Reason);
    }
}

internal sealed class ListParametersResult : IMessage
{
    public readonly List<string> Names = [];
    public readonly List<string> Prefixes = [];

    public string TypeName => "rcl_interfaces/msg/ListParametersResult";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Sequence("names", Names);
        visitor.Sequence("prefixes", Prefixes);
    }
}

internal sealed class ParameterEvent : IMessage
{
    public readonly Time Stamp = new();
    public string Node = "";
    public readonly MessageList<ParameterMessage> NewParameters = [];
    public readonly MessageList<ParameterMessage> ChangedParameters = [];
    public readonly MessageList<ParameterMessage> DeletedParameters = [];

    public string TypeName => "rcl_interfaces/msg/ParameterEvent";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("stamp", Stamp);
        visitor.Field("node", ref Node);
        visitor.Sequence("new_parameters", NewParameters);
        visitor.Sequence("changed_parameters", ChangedParameters);
        visitor.Sequence("deleted_parameters", DeletedParameters);
    }
}

internal sealed class LogMessage : IMessage
{
    public readonly Time Stamp = new();
    public byte Level;
    public string Name = "";
    public string Text = "";
    public string File = "";
    public string Function = "";
    public uint Line;

    public string TypeName => "rcl_interfaces/msg/Log";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("stamp", Stamp);
        visitor.Field("level", ref Level);
        visitor.Field("name", ref Name);
        visitor.Field("msg", ref Text);
        visitor.Field("file", ref File);
        visitor.Field("function", ref Function);
        visitor.Field("line", ref Line);
    }
}
