using MfAttitude.Node.Parameters;

namespace MfAttitude.Node.Estimation;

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

        (_version, To, From, Rotation before) = (tree.Version, to, from, ToFromFrom);
        List<(FrameLink Link, bool IsInverted)>? path = to.Length == 0 || from.Length == 0 ? [] : tree.FindPath(FrameTree.Plain(to), FrameTree.Plain(from));
        IsKnown = path is not null && path.TrueForAll(step => step.Link.IsStatic);
        ToFromFrom = IsKnown
            ? path!.Aggregate(Rotation.Identity, (product, step) => product * (step.IsInverted ? step.Link.Latest.Inverse() : step.Link.Latest))
            : Rotation.Identity;
        return ToFromFrom != before;
    }
}

/// <summary>A sensor's mount on the IMU. Without a transform the axes are taken to agree, and the node says so.</summary>
internal sealed class SensorMount
{
    private const double NegligibleAngle = 0.02;

    private readonly NodeParts _parts;
    private readonly Mount _mount;
    private readonly Finding _unknown;

    public SensorMount(NodeParts parts, string topic, string sensor, string otherRemedy = "")
    {
        (_parts, _mount) = (parts, new(parts.Tree));
        _unknown = parts.Findings.Declare(topic, "readings without a transform", _ =>
            $"its frame {Words.Quote(_mount.From)} is not the IMU's, {Words.Quote(_mount.To)}, and no transform between them is known, "
            + $"so their axes are taken to agree. Publish one on /tf_static{otherRemedy}.", sensor);
    }

    public Rotation Latest => _mount.ToFromFrom;

    /// <summary>A transform that comes late shows that all so far was misread, so the filter then starts again.</summary>
    public static Rotation Follow(Mount mount, string to, string from, FilterDriver driver)
    {
        bool wasGuessed = !mount.IsKnown && mount.To == to && mount.From == from;
        if (mount.Update(to, from) && wasGuessed && mount.ToFromFrom.Angle > NegligibleAngle)
        {
            driver.Restart();
        }

        return mount.ToFromFrom;
    }

    public Rotation ImuFrom(string sensorFrame)
    {
        Rotation imuFromSensor = Follow(_mount, _parts.Frames.ImuFrame, sensorFrame, _parts.Driver);
        _unknown.SuspectIf(!_mount.IsKnown);
        return imuFromSensor;
    }
}
