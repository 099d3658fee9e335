namespace MfAttitude.Node;

/// <summary>The static transform between two frames, looked up again only when the frames or the tree change.</summary>
internal sealed class Mount(FrameTree tree)
{
    private int _version = -1;

    public string To { get; private set; } = "";

    public string From { get; private set; } = "";

    /// <summary>The identity while it is not known.</summary>
    public Rotation ToFromFrom { get; private set; } = Rotation.Identity;

    /// <summary>Where the frame From is in the frame To, in metres. Zero while it is not known.</summary>
    public Vec3 Origin { get; private set; }

    public bool IsKnown { get; private set; } = true;

    /// <summary>A frame without a name is taken to be the other one.</summary>
    /// <returns>Whether the rotation changed.</returns>
    public bool Update(string to, string from)
    {
        if (_version == tree.Version && to == To && from == From)
        {
            return false;
        }

        _version = tree.Version;
        To = to;
        From = from;
        Rotation before = ToFromFrom;
        ToFromFrom = Rotation.Identity;
        Origin = default;
        IsKnown = to.Length == 0 || from.Length == 0 || TryFollowStaticPath(to, from);
        return ToFromFrom != before;
    }

    private bool TryFollowStaticPath(string to, string from)
    {
        if (tree.FindPath(FrameTree.Plain(to), FrameTree.Plain(from)) is not { } path || !path.TrueForAll(step => step.Link.IsStatic))
        {
            return false;
        }

        foreach ((FrameLink link, bool isInverted) in path)
        {
            Origin += ToFromFrom * (isInverted ? -(link.Latest.Inverse() * link.Origin) : link.Origin);
            ToFromFrom *= isInverted ? link.Latest.Inverse() : link.Latest;
        }

        return true;
    }
}
