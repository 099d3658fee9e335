namespace MfAttitude.Ros.Messages;

/// <summary>
/// A ROS 2 message. <see cref="Visit"/> is its one description: CDR, ROS 1 decoding, schema text, DDS layout and the
/// rcldotnet adapter are all visitors. Instances are mutable and reused, so a receiver copies what it keeps.
/// </summary>
internal interface IMessage
{
    /// <summary>Such as <c>sensor_msgs/msg/Imu</c>, or <c>rcl_interfaces/srv/GetParameters_Request</c>.</summary>
    string TypeName { get; }

    /// <summary>Shows each field to the visitor, in the order and with the names of the .msg file.</summary>
    void Visit(FieldVisitor visitor);
}

/// <summary>Reads, writes or describes the fields of a message.</summary>
internal abstract class FieldVisitor
{
    public abstract void Field(string name, ref bool value);

    public abstract void Field(string name, ref sbyte value);

    public abstract void Field(string name, ref byte value);

    public abstract void Field(string name, ref ushort value);

    public abstract void Field(string name, ref int value);

    public abstract void Field(string name, ref uint value);

    public abstract void Field(string name, ref long value);

    public abstract void Field(string name, ref ulong value);

    public abstract void Field(string name, ref float value);

    public abstract void Field(string name, ref double value);

    public abstract void Field(string name, ref string value);

    public abstract void Nested(string name, IMessage message);

    /// <summary>An array whose length is part of the type, as in <c>float64[9]</c>.</summary>
    public abstract void FixedArray(string name, double[] values);

    public abstract void FixedArray(string name, float[] values);

    public abstract void FixedArray(string name, byte[] values);

    public abstract void Sequence(string name, List<bool> values);

    public abstract void Sequence(string name, List<byte> values);

    public abstract void Sequence(string name, List<long> values);

    public abstract void Sequence(string name, List<double> values);

    public abstract void Sequence(string name, List<string> values);

    public abstract void Sequence(string name, IMessageList messages);
}

/// <summary>A sequence of messages, seen without its element type so that visitors need no generic methods.</summary>
internal interface IMessageList
{
    int Count { get; }

    IMessage this[int index] { get; }

    /// <summary>A blank element, from which to read the type of an empty list.</summary>
    IMessage CreateElement();

    void Resize(int count);
}

internal sealed class MessageList<T> : List<T>, IMessageList
    where T : IMessage, new()
{
    IMessage IMessageList.this[int index] => this[index];

    public IMessage CreateElement() => new T();

    public void Resize(int count)
    {
        RemoveRange(Math.Min(count, Count), Math.Max(Count - count, 0));
        while (Count < count)
        {
            Add(new T());
        }
    }
}
