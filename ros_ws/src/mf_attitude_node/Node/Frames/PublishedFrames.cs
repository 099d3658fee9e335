using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>
/// Relates the filter's frames (the IMU, in east, magnetic north and up) to the published ones (the body, in world_frame turned by
/// yaw_offset and declination). Every output, prior and attitude source goes through here, so they all agree.
/// </summary>
internal sealed class PublishedFrames
{
    private const string UnnamedImuFrame = "imu_link";

    private readonly Rotation _axesFromEnu;
    private readonly string _wantedBody;
    private readonly Mount _body;
    private readonly Finding _bodyUnknown;
    private readonly Finding _frameChanged;
    private string? _imuFrameAsSent;
    private Rotation _relativeWorldFromEnu;

    public PublishedFrames(NodeSettings settings, FrameTree tree, Findings findings, SensorFindings imuFindings)
    {
        _axesFromEnu = FrameParameters.AxesFromEnu(settings);
        WorldFromEnu = AboutZ(settings.Get(FrameParameters.YawOffset) - settings.Get(FrameParameters.Declination)) * _axesFromEnu;
        _relativeWorldFromEnu = WorldFromEnu;
        Tree = tree;
        FixedFrame = FrameTree.Plain(settings.Get(FrameParameters.FixedFrame));
        _wantedBody = FrameTree.Plain(settings.Get(FrameParameters.BodyFrame));
        _body = new(tree);
        _bodyUnknown = findings.Declare("/tf_static", "samples without body_frame", _ =>
            $"no static transform joins body_frame {UserText.Quote(_wantedBody)} to the IMU's frame {UserText.Quote(ImuFrame)}. "
            + "Until one comes, the outputs give the IMU's own attitude under its own name, and TF is held back.");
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

    public bool LacksBody => !_body.IsKnown;

    public Rotation WorldFromEnu { get; }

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
        }

        bool changed = _body.Update(ImuFrame, _wantedBody);
        _bodyUnknown.SuspectIf(LacksBody);
        return changed;
    }

    /// <summary>Makes this attitude of the IMU one of zero yaw, before the offsets; null makes yaw absolute.</summary>
    public void CountYawFrom(Rotation? enuFromImu)
    {
        double yaw = enuFromImu is { } start ? (_axesFromEnu * start * ImuFromBody).ToRollPitchYaw().Z : 0;
        _relativeWorldFromEnu = AboutZ(-yaw) * WorldFromEnu;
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

    private static Rotation AboutZ(double angle) => Rotation.Exp(new(0, 0, angle));
}
