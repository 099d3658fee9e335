namespace MfAttitude.Ros.Messages;

internal sealed class Time : IMessage
{
    public int Sec;
    public uint Nanosec;

    public string TypeName => "builtin_interfaces/msg/Time";

    public long TotalNs
    {
        get => (Sec * 1_000_000_000L) + Nanosec;
        set
        {
            (long seconds, long rest) = Math.DivRem(value, 1_000_000_000L);
            (Sec, Nanosec) = rest < 0 ? ((int)(seconds - 1), (uint)(rest + 1_000_000_000L)) : ((int)seconds, (uint)rest);
        }
    }

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("sec", ref Sec);
        visitor.Field("nanosec", ref Nanosec);
    }
}

internal sealed class Header : IMessage
{
    public readonly Time Stamp = new();
    public string FrameId = "";

    public string TypeName => "std_msgs/msg/Header";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("stamp", Stamp);
        visitor.Field("frame_id", ref FrameId);
    }
}

internal sealed class Float64 : IMessage
{
    public double Data;

    public string TypeName => "std_msgs/msg/Float64";

    public void Visit(FieldVisitor visitor) => visitor.Field("data", ref Data);
}
