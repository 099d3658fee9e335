using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>Other nodes' TF frames: their rotations, and the places of the static ones.</summary>
internal sealed class FrameTree
{
    public const int MaxFrames = 10_000;
    public const int LongestName = 255;
    private const int MaxDepth = 256;
    private const double SilenceSeconds = 3;

    private readonly Dictionary<string, FrameLink> _linkToParent = [];
    private readonly Finding _invalid;
    private readonly Finding _tooMany;
    private readonly NodeClock _clock;
    private readonly string _prefix;
    private (string Frame, FrameLink Link)? _assumed;

    public FrameTree(Findings findings, NodeClock clock, string prefix)
    {
        _clock = clock;
        _prefix = Plain(prefix);
        _invalid = findings.Declare("/tf", "invalid transforms", count =>
            $"{Plural.Of(count, "transform")} skipped, for a quaternion that is zero or not finite, "
            + $"or a frame name that is empty or over {LongestName} characters.");
        _tooMany = findings.Declare("/tf", "transforms over the limit", count =>
            $"{Plural.Of(count, "transform")} skipped, past the limit of {MaxFrames} frames.");
    }

    /// <summary>Changes whenever a path or a static transform may have.</summary>
    public int Version { get; private set; }

    /// <summary>A frame's name as tf2 has it, without the slash that ROS 1 put first.</summary>
    public static string Plain(string frame) => frame is ['/', ..] ? frame.TrimStart('/') : frame;

    /// <summary>A frame's name as this node publishes it.</summary>
    public string Prefixed(string frame) => frame.StartsWith(_prefix, StringComparison.Ordinal) ? frame : _prefix + frame;

    /// <summary>Gives a static link that counts only where the transforms that were heard do not join two frames.</summary>
    public void Assume(string parent, string child, in Rotation parentFromChild)
    {
        _assumed = (child, new(parent, isStatic: true));
        _assumed.Value.Link.Add(0, parentFromChild);
        Version++;
    }

    /// <summary>Forgets a frame's parent, if that came on /tf and its publisher has stopped.</summary>
    public void ForgetIfSilent(string frame)
    {
        if (_linkToParent.GetValueOrDefault(frame) is { IsStatic: false } link && _clock.Uptime - link.HeardAt > SilenceSeconds)
        {
            _linkToParent.Remove(frame);
            Version++;
        }
    }

    public string? ParentOf(string frame) => _linkToParent.GetValueOrDefault(frame)?.Parent;

    public void Add(TransformStamped transform, bool isStatic)
    {
        string parent = Plain(transform.Header.FrameId);
        string child = Plain(transform.ChildFrameId);
        bool hasBadName = parent.Length is 0 or > LongestName || child.Length is 0 or > LongestName;
        if (hasBadName || transform.Transform.Rotation.ToRotation() is not { } rotation)
        {
            _invalid.Note();
            return;
        }

        FrameLink? link = _linkToParent.GetValueOrDefault(child);
        if (link is null && _linkToParent.Count == MaxFrames)
        {
            _tooMany.Note();
            return;
        }

        Vec3 origin = transform.Transform.Translation.Value is { IsFinite: true } translation ? translation : default;
        bool hasMoved = isStatic && (link?.Latest != rotation || link.Origin != origin);
        if (link is null || link.Parent != parent || link.IsStatic != isStatic || hasMoved)
        {
            link = _linkToParent[child] = new(parent, isStatic) { Origin = origin };
            Version++;
        }

        link.Add(transform.Header.Stamp.TotalNs, rotation);
        link.HeardAt = _clock.Uptime;
    }

    /// <summary>The links whose product, in order, is toFromFrom; null if the frames are not connected.</summary>
    public List<(FrameLink Link, bool IsInverted)>? FindPath(string to, string from)
    {
        List<(FrameLink, bool)>? path = HeardPath(to, from);
        if (path is not null || _assumed is not var (frame, link))
        {
            return path;
        }

        return HeardPath(to, link.Parent) is { } toParent && HeardPath(frame, from) is { } fromChild ? [.. toParent, (link, false), .. fromChild]
            : HeardPath(to, frame) is { } toChild && HeardPath(link.Parent, from) is { } fromParent ? [.. toChild, (link, true), .. fromParent]
            : null;
    }

    /// <summary>Messages may name a frame without the prefix that it has in the tree.</summary>
    private List<(FrameLink, bool)>? HeardPath(string to, string from) =>
        ExactPath(Prefixed(to), Prefixed(from)) ?? ExactPath(to, Prefixed(from)) ?? ExactPath(Prefixed(to), from) ?? ExactPath(to, from);

    private List<(FrameLink, bool)>? ExactPath(string to, string from)
    {
        List<string> aboveTo = Lineage(to);
        List<string> aboveFrom = Lineage(from);
        if (aboveTo.Find(aboveFrom.Contains) is not { } common)
        {
            return null;
        }

        return
        [
            .. aboveTo.TakeWhile(frame => frame != common).Select(frame => (_linkToParent[frame], true)),
            .. aboveFrom.TakeWhile(frame => frame != common).Reverse().Select(frame => (_linkToParent[frame], false)),
        ];
    }

    /// <summary>A frame, then its ancestors. The bound also ends a loop in the tree.</summary>
    public List<string> Lineage(string frame)
    {
        List<string> frames = [frame];
        while (frames.Count <= MaxDepth && ParentOf(frames[^1]) is { } parent)
        {
            frames.Add(parent);
        }

        return frames;
    }
}
