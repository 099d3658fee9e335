namespace MfAttitude.Ros.Messages;

internal sealed class TriggerRequest : IMessage
{
    public byte Placeholder;

    public string TypeName => "std_srvs/srv/Trigger_Request";

    public void Visit(FieldVisitor visitor) => visitor.Field("structure_needs_at_least_one_member", ref Placeholder);
}

internal sealed class TriggerResponse : IMessage
{
    public bool Success;
    public string Message = "";

    public string TypeName => "std_srvs/srv/Trigger_Response";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("success", ref Success);
        visitor.Field("message", ref Message);
    }
}
