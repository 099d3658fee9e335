namespace MfAttitude.Ros.Messages;

internal sealed class TFMessage : IMessage
{
    public readonly MessageList<TransformStamped> Transforms = [];

    public string TypeName => "tf2_msgs/msg/TFMessage";

    public void Visit(FieldVisitor visitor) => visitor.Sequence("transforms", Transforms);
}
