namespace MfAttitude.Ros.Messages;

internal sealed class Vector3 : IMessage
{
    public double X;
    public double Y;
    public double Z;

    public string TypeName => "geometry_msgs/msg/Vector3";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("x", ref X);
        visitor.Field("y", ref Y);
        visitor.Field("z", ref Z);
    }
}

internal sealed class Point : IMessage
{
    public double X;
    public double Y;
    public double Z;

    public string TypeName => "geometry_msgs/msg/Point";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("x", ref X);
        visitor.Field("y", ref Y);
        visitor.Field("z", ref Z);
    }
}

internal sealed class Quaternion : IMessage
{
    public double X;
    public double Y;
    public double Z;
    public double W = 1;

    public string TypeName => "geometry_msgs/msg/Quaternion";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("x", ref X);
        visitor.Field("y", ref Y);
        visitor.Field("z", ref Z);
        visitor.Field("w", ref W);
    }
}

internal sealed class Vector3Stamped : IMessage
{
    public readonly Header Header = new();
    public readonly Vector3 Vector = new();

    public string TypeName => "geometry_msgs/msg/Vector3Stamped";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Nested("vector", Vector);
    }
}

internal sealed class QuaternionStamped : IMessage
{
    public readonly Header Header = new();
    public readonly Quaternion Quaternion = new();

    public string TypeName => "geometry_msgs/msg/QuaternionStamped";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Nested("quaternion", Quaternion);
    }
}

internal sealed class Pose : IMessage
{
    public readonly Point Position = new();
    public readonly Quaternion Orientation = new();

    public string TypeName => "geometry_msgs/msg/Pose";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("position", Position);
        visitor.Nested("orientation", Orientation);
    }
}

internal sealed class PoseStamped : IMessage
{
    public readonly Header Header = new();
    public readonly Pose Pose = new();

    public string TypeName => "geometry_msgs/msg/PoseStamped";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Nested("pose", Pose);
    }
}

internal sealed class PoseWithCovariance : IMessage
{
    public readonly Pose Pose = new();
    public readonly double[] Covariance = new double[36];

    public string TypeName => "geometry_msgs/msg/PoseWithCovariance";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("pose", Pose);
        visitor.FixedArray("covariance", Covariance);
    }
}

internal sealed class PoseWithCovarianceStamped : IMessage
{
    public readonly Header Header = new();
    public readonly PoseWithCovariance Pose = new();

    public string TypeName => "geometry_msgs/msg/PoseWithCovarianceStamped";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Nested("pose", Pose);
    }
}

internal sealed class Transform : IMessage
{
    public readonly Vector3 Translation = new();
    public readonly Quaternion Rotation = new();

    public string TypeName => "geometry_msgs/msg/Transform";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("translation", Translation);
        visitor.Nested("rotation", Rotation);
    }
}

internal sealed class TransformStamped : IMessage
{
    public readonly Header Header = new();
    public string ChildFrameId = "";
    public readonly Transform Transform = new();

    public string TypeName => "geometry_msgs/msg/TransformStamped";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Field("child_frame_id", ref ChildFrameId);
        visitor.Nested("transform", Transform);
    }
}

internal sealed class Twist : IMessage
{
    public readonly Vector3 Linear = new();
    public readonly Vector3 Angular = new();

    public string TypeName => "geometry_msgs/msg/Twist";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("linear", Linear);
        visitor.Nested("angular", Angular);
    }
}

internal sealed class TwistWithCovariance : IMessage
{
    public readonly Twist Twist = new();
    public readonly double[] Covariance = new double[36];

    public string TypeName => "geometry_msgs/msg/TwistWithCovariance";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("twist", Twist);
        visitor.FixedArray("covariance", Covariance);
    }
}

internal sealed class TwistStamped : IMessage
{
    public readonly Header Header = new();
    public readonly Twist Twist = new();

    public string TypeName => "geometry_msgs/msg/TwistStamped";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Nested("twist", Twist);
    }
}

internal sealed class TwistWithCovarianceStamped : IMessage
{
    public readonly Header Header = new();
    public readonly TwistWithCovariance Twist = new();

    public string TypeName => "geometry_msgs/msg/TwistWithCovarianceStamped";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Nested("twist", Twist);
    }
}
