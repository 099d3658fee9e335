namespace MfAttitude.Node;

/// <summary>The rotation from a frame into its parent, with a short past once somebody asks for one.</summary>
internal sealed class FrameLink(string parent, bool isStatic)
{
    public const int HistoryLength = 256;

    private (long StampNs, Rotation Rotation)[] _ring = new (long, Rotation)[1];
    private long _count;

    public string Parent => parent;

    public bool IsStatic => isStatic;

    /// <summary>Where the frame is in its parent, in metres. It is kept up to date for a static link only.</summary>
    public Vec3 Origin { get; init; }

    /// <summary>The node's uptime in seconds when it was last heard of.</summary>
    public double HeardAt { get; set; }

    public Rotation Latest => At(_count - 1).Rotation;

    public long LatestNs => At(_count - 1).StampNs;

    public void Add(long stampNs, in Rotation rotation)
    {
        // Time that goes back makes the past worthless.
        _count = _count > 0 && stampNs < LatestNs ? 0 : _count;
        _ring[_count++ % _ring.Length] = (stampNs, rotation);
    }

    public void KeepHistory()
    {
        if (_ring.Length == 1 && !isStatic)
        {
            Array.Resize(ref _ring, HistoryLength);
            _count = 1;
        }
    }

    /// <summary>The rotation at a time no later than the latest, or null if that is before the history.</summary>
    public Rotation? Interpolate(long stampNs)
    {
        if (isStatic || stampNs >= LatestNs)
        {
            return Latest;
        }

        for (long index = _count - 2; index >= Math.Max(0, _count - _ring.Length); index--)
        {
            if (At(index) is var before && before.StampNs <= stampNs)
            {
                (long afterNs, Rotation after) = At(index + 1);
                double fraction = (double)(stampNs - before.StampNs) / (afterNs - before.StampNs);
                return before.Rotation * Rotation.Exp(fraction * (before.Rotation.Inverse() * after).Log());
            }
        }

        return null;
    }

    private (long StampNs, Rotation Rotation) At(long index) => _ring[index % _ring.Length];
}
