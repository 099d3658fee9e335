namespace MfAttitude.Node;

/// <summary>A way to read a source's quaternions.</summary>
/// <param name="Order">What the message's x, y, z and w hold.</param>
/// <param name="IsInverse">Whether it turns the world into the sensor's frame.</param>
internal readonly record struct SourceConvention(string Order, bool IsInverse)
{
    public static readonly string[] Orders = ["xyzw", "wxyz", "yzwx"];

    /// <summary>This one, and those that differ from it in one setting.</summary>
    public SourceConvention[] WithAlternatives()
    {
        SourceConvention own = this;
        return [own, own with { IsInverse = !IsInverse }, .. Orders.Except([Order]).Select(order => own with { Order = order })];
    }

    /// <summary>The rotation that a message's quaternion stands for, before any inverting.</summary>
    public Rotation Reorder(in Rotation sent) => Order switch
    {
        "wxyz" => new(sent.Y, sent.Z, sent.W, sent.X),
        "yzwx" => new(sent.W, sent.X, sent.Y, sent.Z),
        _ => sent,
    };

    public Rotation Read(in Rotation sent) => IsInverse ? Reorder(sent).Inverse() : Reorder(sent);

    /// <summary>The inverse of <see cref="Read"/>.</summary>
    public Rotation AsSent(in Rotation worldFromSensor)
    {
        Rotation q = IsInverse ? worldFromSensor.Inverse() : worldFromSensor;
        return Order switch
        {
            "wxyz" => new(q.W, q.X, q.Y, q.Z),
            "yzwx" => new(q.Y, q.Z, q.W, q.X),
            _ => q,
        };
    }
}
