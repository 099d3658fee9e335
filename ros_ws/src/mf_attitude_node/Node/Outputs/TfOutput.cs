using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>Broadcasts the attitude, under another name if its frame already has a parent.</summary>
internal sealed class TfOutput
{
    private const string Suffix = "_estimate";

    /// <summary>How long a live node listens to other broadcasters before it first speaks.</summary>
    private const long ListeningNs = 1_000_000_000;

    private readonly PublishedFrames _frames;
    private readonly ITransport _transport;
    private readonly IPublisher<TFMessage> _publisher;
    private readonly TFMessage _message = new() { Transforms = { new() } };
    private readonly (long StampNs, double W)[] _recent;
    private readonly bool _isReversed;
    private readonly Finding _renamed;
    private long? _listensSinceNs;
    private long _sent;
    private (int Version, string Body) _chosenFor = (-1, "");
    private string _takenFrame = "";

    /// <summary>The frames whose parents keep this node from its own name; empty while it has that.</summary>
    private List<string> _obstacles = [];

    public TfOutput(
        NodeSettings settings, Endpoints endpoints, Findings findings, PublishedFrames frames, ITransport transport, bool isLive)
    {
        _frames = frames;
        _transport = transport;
        _isReversed = settings.Get(OutputParameters.ReverseTf);
        _publisher = endpoints.Advertise<TFMessage>("/tf");
        _recent = new (long, double)[isLive ? 4096 : 1];
        _listensSinceNs = isLive ? transport.NowNs : null;
        _renamed = findings.Declare("/tf", "frames renamed", _ =>
            $"the frame {UserText.Quote(_takenFrame)} already has a parent or is the root of this tree, "
            + $"so {UserText.Quote(Transform.ChildFrameId)} is published instead. "
            + "If several robots share /tf, give each a frame_prefix. "
            + "Otherwise set body_frame to the root of the robot's tree, or publish_tf to false.");
    }

    private TransformStamped Transform => _message.Transforms[0];

    /// <summary>Whether a transform on /tf is one of this node's own, coming back.</summary>
    public bool IsEcho(TransformStamped heard)
    {
        if (_sent == 0 || heard.Header.FrameId != Transform.Header.FrameId || heard.Transform.Translation.Value != default)
        {
            return false;
        }

        (long StampNs, double W) key = (heard.Header.Stamp.TotalNs, heard.Transform.Rotation.W);
        long oldest = Math.Max(0, _sent - _recent.Length);
        for (long index = _sent - 1; index >= oldest; index--)
        {
            if (_recent[index % _recent.Length] == key)
            {
                return true;
            }
        }

        // One older than all that is remembered gets the benefit of the doubt.
        bool isForgotten = oldest > 0 && _recent.Length > 1 && key.StampNs < _recent[oldest % _recent.Length].StampNs;
        return isForgotten && heard.ChildFrameId == Transform.ChildFrameId;
    }

    public void Publish(long stampNs, in Rotation worldFromBody)
    {
        if (_frames.LacksBody || (_listensSinceNs is { } sinceNs && Math.Abs(_transport.NowNs - sinceNs) < ListeningNs))
        {
            return;
        }

        _listensSinceNs = null;
        foreach (string frame in _obstacles)
        {
            _frames.Tree.ForgetIfSilent(frame);
            _renamed.KeepCurrent();
        }

        if (_chosenFor != (_frames.Tree.Version, _frames.PublishedBodyFrame))
        {
            ChooseFrames();
        }

        if (_publisher.IsWanted)
        {
            Transform.Header.Stamp.TotalNs = stampNs;
            Transform.Transform.Rotation.Set(_isReversed ? worldFromBody.Inverse() : worldFromBody);
            _recent[_sent++ % _recent.Length] = (stampNs, worldFromBody.W);
            _publisher.Publish(_message);
        }
    }

    private void ChooseFrames()
    {
        FrameTree tree = _frames.Tree;
        _chosenFor = (tree.Version, _frames.PublishedBodyFrame);
        string parent = _isReversed ? _frames.PublishedBodyFrame : _frames.PublishedFixedFrame;
        string wanted = _isReversed ? _frames.PublishedFixedFrame : _frames.PublishedBodyFrame;
        List<string> above = tree.Lineage(parent);
        string child = wanted;
        while (tree.ParentOf(child) is not null || above.Contains(child))
        {
            child += Suffix;
        }

        _obstacles = child == wanted ? [] : above.Contains(wanted) ? above[..(above.IndexOf(wanted) + 1)] : [wanted];
        bool isNewName = child != wanted && child != Transform.ChildFrameId;
        Transform.Header.FrameId = parent;
        Transform.ChildFrameId = child;
        if (isNewName)
        {
            _takenFrame = wanted;
            _renamed.Note();
        }
    }
}
