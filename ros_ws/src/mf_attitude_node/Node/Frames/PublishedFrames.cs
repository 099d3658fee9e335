using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>
/// Relates the filter's frames (the IMU, in east, magnetic north and up) to the published ones (the body, in world_frame turned by
/// yaw_offset and declination). Every output, prior and attitude source goes through here, so they all agree.
/// </summary>
internal sealed class PublishedFrames
{
    private const string UnnamedImuFrame = "imu_link";
    private const string UsualBody = "base_link";

    private readonly Rotation _axesFromEnu;
    private readonly string _wantedBody;
    private readonly Rotation? _bodyFromImu;
    private readonly Mount _body;
    private readonly Finding _mountingIgnored;
    private readonly Finding _bodyUnknown;
    private readonly Finding _frameChanged;
    private string? _imuFrameAsSent;
    private Rotation _relativeWorldFromEnu;
    private (string Plain, string Prefixed) _publishedBody = ("", "");

    public PublishedFrames(NodeSettings settings, FrameTree tree, Findings findings, SensorFindings imuFindings)
    {
        _axesFromEnu = FrameParameters.AxesFromEnu(settings);
        WorldFromEnu = AboutZ(settings.Get(FrameParameters.YawOffset) - settings.Get(FrameParameters.Declination)) * _axesFromEnu;
        _relativeWorldFromEnu = WorldFromEnu;
        Tree = tree;
        FixedFrame = FrameTree.Plain(settings.Get(FrameParameters.FixedFrame));
        PublishedFixedFrame = tree.Prefixed(FixedFrame);
        _bodyFromImu = settings.Get(FrameParameters.ImuMounting) is [double roll, double pitch, double yaw]
            ? Rotation.FromRollPitchYaw(roll, pitch, yaw)
            : null;
        _wantedBody = FrameTree.Plain(settings.Get(FrameParameters.BodyFrame));
        _wantedBody = _wantedBody.Length == 0 && _bodyFromImu is not null ? UsualBody : _wantedBody;
        _body = new(tree);
        _bodyUnknown = findings.Declare("/tf_static", "samples without body_frame", _ =>
            $"no static transform joins body_frame {UserText.Quote(_wantedBody)} to the IMU's frame {UserText.Quote(ImuFrame)}. "
            + "Until one comes, the outputs give the IMU's own attitude under its own name, and TF is held back. Or set imu_mounting.");
        _mountingIgnored = imuFindings.Declare("imu_mounting ignored", _ =>
            $"imu_mounting is ignored, as the IMU's own frame is the body's, {UserText.Quote(ImuFrame)}. Give body_frame another name.");
        _frameChanged = imuFindings.Declare("changes of frame", count =>
            $"the frame changed {Plural.Of(count, "time")}, last to {UserText.Quote(ImuFrame)}. "
            + "If two IMUs share the topic, give each a node in its own namespace.");
    }

    /// <summary>The tree that these frames are found in.</summary>
    public FrameTree Tree { get; }

    public string FixedFrame { get; }

    /// <summary>Empty until a sample names it.</summary>
    public string ImuFrame { get; private set; } = "";

    /// <summary>The frame whose attitude is published.</summary>
    public string BodyFrame => _wantedBody.Length > 0 && _body.IsKnown ? _wantedBody : ImuFrame;

    /// <summary>Those two with frame_prefix.</summary>
    public string PublishedFixedFrame { get; }

    public string PublishedBodyFrame => _publishedBody.Prefixed;

    public bool LacksBody => !_body.IsKnown;

    public Rotation WorldFromEnu { get; }

    /// <summary>For a sensor that defines north: undoes the offsets that the outputs will get.</summary>
    public Rotation FilterFromEnu => WorldFromEnu.Inverse() * _axesFromEnu;

    public Rotation ImuFromBody => _body.ToFromFrom;

    /// <summary>Where the body's origin is in the IMU's frame, in metres.</summary>
    public Vec3 BodyOrigin => _body.Origin;

    /// <returns>Whether the body's mount changed.</returns>
    public bool Update(string imuFrame)
    {
        if (imuFrame != _imuFrameAsSent)
        {
            ImuFrame = FrameTree.Plain(imuFrame) is { Length: > 0 } name ? name : UnnamedImuFrame;
            if (_imuFrameAsSent is not null)
            {
                _frameChanged.Note();
            }

            _imuFrameAsSent = imuFrame;
            AssumeMounting();
        }

        bool changed = _body.Update(ImuFrame, _wantedBody);
        _publishedBody = _publishedBody.Plain == BodyFrame ? _publishedBody : (BodyFrame, Tree.Prefixed(BodyFrame));
        _bodyUnknown.SuspectIf(LacksBody);
        return changed;
    }

    /// <summary>Makes this attitude of the IMU one of zero yaw, before the offsets; null makes yaw absolute.</summary>
    /// <returns>Whether that turns the published attitude.</returns>
    public bool CountYawFrom(Rotation? enuFromImu)
    {
        double yaw = enuFromImu is { } start ? (_axesFromEnu * start * ImuFromBody).ToRollPitchYaw().Z : 0;
        Rotation before = _relativeWorldFromEnu;
        _relativeWorldFromEnu = AboutZ(-yaw) * WorldFromEnu;
        return before.AngleTo(_relativeWorldFromEnu) > 1e-6;
    }

    /// <summary>A true attitude of the IMU in ENU, as the node would publish it once heading is known.</summary>
    public Rotation ToPublished(in Rotation enuFromImu) => WorldFromEnu * enuFromImu * ImuFromBody;

    public Rotation WithoutOffsets(in Rotation enuFromImu) => _axesFromEnu * enuFromImu * ImuFromBody;

    /// <summary>F takes no part in a relative yaw, being uniform about the vertical then.</summary>
    public Estimate ToPublished(in Estimate estimate, bool isRelative)
    {
        Rotation worldFromEnu = isRelative ? _relativeWorldFromEnu : WorldFromEnu;
        if (worldFromEnu.W == 1 && WorldFromEnu.W == 1 && ImuFromBody.W == 1)
        {
            return estimate;
        }

        Mat3 turn = worldFromEnu.ToMatrix();
        return new(
            worldFromEnu * estimate.Mean * ImuFromBody,
            WorldFromEnu.ToMatrix() * estimate.F * ImuFromBody.ToMatrix(),
            EulerAxes.Transform(turn, estimate.Covariance),
            estimate.HeadingKnown);
    }

    public Mat3 ToFilter(in Mat3 publishedF) => WorldFromEnu.Inverse().ToMatrix() * publishedF * ImuFromBody.Inverse().ToMatrix();

    private void AssumeMounting()
    {
        if (_bodyFromImu is { } mounting)
        {
            Tree.Assume(_wantedBody, ImuFrame, mounting);
            if (Tree.Prefixed(ImuFrame) == Tree.Prefixed(_wantedBody))
            {
                _mountingIgnored.Note();
            }
        }
    }

    private static Rotation AboutZ(double angle) => Rotation.Exp(new(0, 0, angle));
}
