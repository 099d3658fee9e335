using MfAttitude.Node.Messages;
using MfAttitude.Node.Parameters;
using MfAttitude.Node.Transports;

namespace MfAttitude.Node.Estimation;

/// <summary>Broadcasts the attitude, under another name if its frame already has a parent.</summary>
internal sealed class TfOutput
{
    private const string Suffix = "_estimate";

    /// <summary>How long a live node listens to other broadcasters before it first speaks.</summary>
    private const long ListeningNs = 1_000_000_000;

    private readonly NodeParts _parts;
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

    public TfOutput(NodeParts parts, ITransport transport, bool isLive)
    {
        (_parts, _transport, _isReversed) = (parts, transport, parts.Settings.Get(ParameterTable.ReverseTf));
        _publisher = parts.Endpoints.Advertise<TFMessage>("/tf");
        _recent = new (long, double)[isLive ? 4096 : 1];
        _listensSinceNs = isLive ? transport.NowNs : null;
        _renamed = parts.Findings.Declare("/tf", "frames renamed", _ => $"the frame {Words.Quote(_takenFrame)} already has a parent or is the root of this tree, so "
            + $"{Words.Quote(Transform.ChildFrameId)} is published instead. Set body_frame to the root of the robot's tree, or publish_tf to false.");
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
        return oldest > 0 && _recent.Length > 1 && key.StampNs < _recent[oldest % _recent.Length].StampNs && heard.ChildFrameId == Transform.ChildFrameId;
    }

    public void Publish(long stampNs, in Rotation worldFromBody)
    {
        if (_parts.Frames.LacksBody || (_listensSinceNs is { } sinceNs && Math.Abs(_transport.NowNs - sinceNs) < ListeningNs))
        {
            return;
        }

        _listensSinceNs = null;
        if (_chosenFor != (_parts.Tree.Version, _parts.Frames.BodyFrame))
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
        (FrameTree tree, PublishedFrames frames) = (_parts.Tree, _parts.Frames);
        _chosenFor = (tree.Version, frames.BodyFrame);
        (string parent, string wanted) = _isReversed ? (frames.BodyFrame, frames.FixedFrame) : (frames.FixedFrame, frames.BodyFrame);
        (string child, List<string> above) = (wanted, tree.Lineage(parent));
        while (tree.ParentOf(child) is not null || above.Contains(child))
        {
            child += Suffix;
        }

        bool isNewName = child != wanted && child != Transform.ChildFrameId;
        (Transform.Header.FrameId, Transform.ChildFrameId) = (parent, child);
        if (isNewName)
        {
            _takenFrame = wanted;
            _renamed.Note();
        }
    }
}
