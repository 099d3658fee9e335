namespace MfAttitude.Ros.Messages;

/// <summary>The constants of DiagnosticStatus.msg.</summary>
internal enum DiagnosticLevel : byte
{
    Ok,
    Warn,
    Error,
    Stale,
}

internal sealed class KeyValue : IMessage
{
    public string Key = "";
    public string Value = "";

    public string TypeName => "diagnostic_msgs/msg/KeyValue";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("key", ref Key);
        visitor.Field("value", ref Value);
    }
}

internal sealed class DiagnosticStatus : IMessage
{
    public byte Level;
    public string Name = "";
    public string Message = "";
    public string HardwareId = "";
    public readonly MessageList<KeyValue> Values = [];

    public string TypeName => "diagnostic_msgs/msg/DiagnosticStatus";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("level", ref Level);
        visitor.Field("name", ref Name);
        visitor.Field("message", ref Message);
        visitor.Field("hardware_id", ref HardwareId);
        visitor.Sequence("values", Values);
    }
}

internal sealed class DiagnosticArray : IMessage
{
    public readonly Header Header = new();
    public readonly MessageList<DiagnosticStatus> Status = [];

    public string TypeName => "diagnostic_msgs/msg/DiagnosticArray";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Sequence("status", Status);
    }
}
