using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>Reads a frame's attitude off /tf, through any chain of joints, each time that all of them have moved on.</summary>
internal sealed class TfChain(PublishedFrames frames, string wantedFrame, Action<AttitudeReading> handler)
{
    private readonly string _wantedFrame = FrameTree.Plain(wantedFrame);
    private (int Version, string Frame) _searched = (-1, "");
    private List<(FrameLink Link, bool IsInverted)> _path = [];
    private long _emittedNs = long.MinValue;

    /// <summary>Call after the tree has taken the message.</summary>
    public void OnTransforms(TFMessage message)
    {
        string frame = _wantedFrame.Length > 0 ? _wantedFrame : frames.ImuFrame;
        if (_searched != (frames.Tree.Version, frame))
        {
            _searched = (frames.Tree.Version, frame);
            _path = frames.Tree.FindPath(frames.FixedFrame, frame) ?? [];
            _path.ForEach(step => step.Link.KeepHistory());
        }

        // Joints may be published apart, so take the latest time that all have reached.
        long stampNs = long.MaxValue;
        foreach ((FrameLink link, bool _) in _path)
        {
            stampNs = link.IsStatic ? stampNs : Math.Min(stampNs, link.LatestNs);
        }

        if (stampNs != long.MaxValue && stampNs != _emittedNs && AttitudeAt(stampNs) is { } attitude)
        {
            _emittedNs = stampNs;
            handler(new(stampNs, attitude, "", frame));
        }
    }

    private Rotation? AttitudeAt(long stampNs)
    {
        Rotation? product = Rotation.Identity;
        foreach ((FrameLink link, bool isInverted) in _path)
        {
            Rotation? step = link.Interpolate(stampNs);
            product = product is { } head && step is { } tail ? head * (isInverted ? tail.Inverse() : tail) : null;
        }

        return product;
    }
}
