namespace MfAttitude.Node;

/// <summary>The static rotation between two frames, looked up again only when the frames or the tree change.</summary>
internal sealed class Mount(FrameTree tree)
{
    private int _version = -1;

    public string To { get; private set; } = "";

    public string From { get; private set; } = "";

    /// <summary>The identity while it is not known.</summary>
    public Rotation ToFromFrom { get; private set; } = Rotation.Identity;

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
        Rotation? found = to.Length == 0 || from.Length == 0 ? Rotation.Identity : StaticRotation(to, from);
        IsKnown = found.HasValue;
        ToFromFrom = found ?? Rotation.Identity;
        return ToFromFrom != before;
    }

    private Rotation? StaticRotation(string to, string from)
    {
        if (tree.FindPath(FrameTree.Plain(to), FrameTree.Plain(from)) is not { } path || !path.TrueForAll(step => step.Link.IsStatic))
        {
            return null;
        }

        Rotation product = Rotation.Identity;
        foreach ((FrameLink link, bool isInverted) in path)
        {
            product *= isInverted ? link.Latest.Inverse() : link.Latest;
        }

        return product;
    }
}
