namespace MfAttitude.Ros.Messages;

/// <summary>The constants of SensorUse.msg.</summary>
internal enum SensorState : byte
{
    NoData,
    Used,
    Waiting,
    Disturbed,
    Outlier,
    Invalid,
    Dropped,
    Silent,
}

internal sealed class AttitudeEstimate : IMessage
{
    public readonly Header Header = new();
    public string ChildFrameId = "";
    public readonly Quaternion Mean = new();
    public readonly double[] F = new double[9];
    public readonly double[] Covariance = new double[9];
    public bool HeadingKnown;
    public uint JumpCount;
    public readonly Vector3 GyroBias = new();
    public readonly double[] GyroScaleError = new double[9];
    public readonly Vector3 HardIron = new();
    public readonly MessageList<SensorUse> Sensors = [];

    public string TypeName => "mf_msgs/msg/AttitudeEstimate";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Field("child_frame_id", ref ChildFrameId);
        visitor.Nested("mean", Mean);
        visitor.FixedArray("f", F);
        visitor.FixedArray("covariance", Covariance);
        visitor.Field("heading_known", ref HeadingKnown);
        visitor.Field("jump_count", ref JumpCount);
        visitor.Nested("gyro_bias", GyroBias);
        visitor.FixedArray("gyro_scale_error", GyroScaleError);
        visitor.Nested("hard_iron", HardIron);
        visitor.Sequence("sensors", Sensors);
    }
}

internal sealed class SensorUse : IMessage
{
    public string Name = "";
    public byte State;

    public string TypeName => "mf_msgs/msg/SensorUse";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("name", ref Name);
        visitor.Field("state", ref State);
    }
}

internal sealed class ResetRequest : IMessage
{
    public readonly List<double> F = [];

    public string TypeName => "mf_msgs/srv/Reset_Request";

    public void Visit(FieldVisitor visitor) => visitor.Sequence("f", F);
}

internal sealed class ResetResponse : IMessage
{
    public bool Success;
    public string Message = "";

    public string TypeName => "mf_msgs/srv/Reset_Response";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("success", ref Success);
        visitor.Field("message", ref Message);
    }
}
