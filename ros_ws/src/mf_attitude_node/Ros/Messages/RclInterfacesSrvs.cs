namespace MfAttitude.Ros.Messages;

internal sealed class ListParametersRequest : IMessage
{
    public readonly List<string> Prefixes = [];
    public ulong Depth;

    public string TypeName => "rcl_interfaces/srv/ListParameters_Request";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Sequence("prefixes", Prefixes);
        visitor.Field("depth", ref Depth);
    }
}

internal sealed class ListParametersResponse : IMessage
{
    public readonly ListParametersResult Result = new();

    public string TypeName => "rcl_interfaces/srv/ListParameters_Response";

    public void Visit(FieldVisitor visitor) => visitor.Nested("result", Result);
}

internal sealed class DescribeParametersRequest : IMessage
{
    public readonly List<string> Names = [];

    public string TypeName => "rcl_interfaces/srv/DescribeParameters_Request";

    public void Visit(FieldVisitor visitor) => visitor.Sequence("names", Names);
}

internal sealed class DescribeParametersResponse : IMessage
{
    public readonly MessageList<ParameterDescriptor> Descriptors = [];

    public string TypeName => "rcl_interfaces/srv/DescribeParameters_Response";

    public void Visit(FieldVisitor visitor) => visitor.Sequence("descriptors", Descriptors);
}

internal sealed class GetParametersRequest : IMessage
{
    public readonly List<string> Names = [];

    public string TypeName => "rcl_interfaces/srv/GetParameters_Request";

    public void Visit(FieldVisitor visitor) => visitor.Sequence("names", Names);
}

internal sealed class GetParametersResponse : IMessage
{
    public readonly MessageList<ParameterValueMessage> Values = [];

    public string TypeName => "rcl_interfaces/srv/GetParameters_Response";

    public void Visit(FieldVisitor visitor) => visitor.Sequence("values", Values);
}

internal sealed class GetParameterTypesRequest : IMessage
{
    public readonly List<string> Names = [];

    public string TypeName => "rcl_interfaces/srv/GetParameterTypes_Request";

    public void Visit(FieldVisitor visitor) => visitor.Sequence("names", Names);
}

internal sealed class GetParameterTypesResponse : IMessage
{
    public readonly List<byte> Types = [];

    public string TypeName => "rcl_interfaces/srv/GetParameterTypes_Response";

    public void Visit(FieldVisitor visitor) => visitor.Sequence("types", Types);
}

internal sealed class SetParametersRequest : IMessage
{
    public readonly MessageList<ParameterMessage> Parameters = [];

    public string TypeName => "rcl_interfaces/srv/SetParameters_Request";

    public void Visit(FieldVisitor visitor) => visitor.Sequence("parameters", Parameters);
}

internal sealed class SetParametersResponse : IMessage
{
    public readonly MessageList<SetParametersResult> Results = [];

    public string TypeName => "rcl_interfaces/srv/SetParameters_Response";

    public void Visit(FieldVisitor visitor) => visitor.Sequence("results", Results);
}

internal sealed class SetParametersAtomicallyRequest : IMessage
{
    public readonly MessageList<ParameterMessage> Parameters = [];

    public string TypeName => "rcl_interfaces/srv/SetParametersAtomically_Request";

    public void Visit(FieldVisitor visitor) => visitor.Sequence("parameters", Parameters);
}

internal sealed class SetParametersAtomicallyResponse : IMessage
{
    public readonly SetParametersResult Result = new();

    public string TypeName => "rcl_interfaces/srv/SetParametersAtomically_Response";

    public void Visit(FieldVisitor visitor) => visitor.Nested("result", Result);
}
