namespace MfAttitude.Ros.Messages;

internal sealed class Clock : IMessage
{
    public readonly Time Time = new();

    public string TypeName => "rosgraph_msgs/msg/Clock";

    public void Visit(FieldVisitor visitor) => visitor.Nested("clock", Time);
}
