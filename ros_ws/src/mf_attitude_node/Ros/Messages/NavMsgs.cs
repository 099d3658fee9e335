namespace MfAttitude.Ros.Messages;

internal sealed class Odometry : IMessage
{
    public readonly Header Header = new();
    public string ChildFrameId = "";
    public readonly PoseWithCovariance Pose = new();
    public readonly TwistWithCovariance Twist = new();

    public string TypeName => "nav_msgs/msg/Odometry";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Field("child_frame_id", ref ChildFrameId);
        visitor.Nested("pose", Pose);
        visitor.Nested("twist", Twist);
    }
}
