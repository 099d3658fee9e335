using MfAttitude.Node.Messages;
using MfAttitude.Node.Parameters;
using MfAttitude.Node.Transports;

namespace MfAttitude.Node.Estimation;

/// <summary>The one way out: publishes each sample's estimate on the topics that somebody wants. The messages are reused.</summary>
internal sealed class Outlet
{
    private readonly NodeParts _parts;
    private readonly Intake _intake;
    private readonly TfOutput? _tf;
    private readonly MarkerOutput _markers;
    private readonly IPublisher<Imu> _imuPublisher;
    private readonly IPublisher<AttitudeEstimate> _estimatePublisher;
    private readonly IPublisher<Vector3Stamped>? _filteredAngles;
    private readonly IPublisher<Vector3Stamped>? _rawAngles;
    private readonly Imu _imu = new();
    private readonly AttitudeEstimate _estimate = new();
    private readonly Vector3Stamped _angles = new();
    private readonly bool _isStateless;
    private readonly bool _removesGravity;
    private double _fixedStddev;
    private Vec3 _latestGravity;
    private Rotation _statelessMean = Rotation.Identity;

    public Outlet(NodeParts parts, Intake intake, TfOutput? tf)
    {
        (_parts, _intake, _tf, _markers) = (parts, intake, tf, new(parts));
        NodeSettings settings = parts.Settings;
        _imuPublisher = parts.Endpoints.Advertise<Imu>("imu/data");
        _estimatePublisher = parts.Endpoints.Advertise<AttitudeEstimate>("imu/attitude");
        if (settings.Get(ParameterTable.PublishDebugTopics))
        {
            _filteredAngles = parts.Endpoints.Advertise<Vector3Stamped>("imu/rpy/filtered");
            _rawAngles = parts.Endpoints.Advertise<Vector3Stamped>("imu/rpy/raw");
        }

        (_isStateless, _removesGravity) = (settings.Get(ParameterTable.Stateless), settings.Get(ParameterTable.RemoveGravityVector));
        _fixedStddev = settings.Get(ParameterTable.OrientationStddev);
        settings.Changed += () => _fixedStddev = settings.Get(ParameterTable.OrientationStddev);
        _estimate.Sensors.AddRange(intake.Sensors.Select(sensor => new SensorUse { Name = sensor.Name }));
    }

    public void Publish(in ImuSample sample)
    {
        _latestGravity = sample is { HasGravity: true, Force: { } force } ? force : _latestGravity;
        Estimate ofImu = _isStateless ? Stateless(sample) : Estimate.Of(_parts.Driver.Filter);
        Estimate estimate = _parts.Frames.ToPublished(ofImu, isRelative: !_isStateless);
        long stampNs = _parts.ImuClock.StampNs;
        if (_imuPublisher.IsWanted)
        {
            PublishImu(stampNs, sample, estimate, upInImu: ofImu.Mean.Inverse() * Vec3.UnitZ);
        }

        if (_estimatePublisher.IsWanted)
        {
            PublishEstimate(stampNs, estimate);
        }

        _tf?.Publish(stampNs, estimate.Mean);
        _markers.PublishIfDue(stampNs, estimate);
        if (_filteredAngles is { IsWanted: true })
        {
            PublishAngles(_filteredAngles, stampNs, estimate.Mean);
        }

        if (_rawAngles is { IsWanted: true } && sample.Field is not null)
        {
            PublishAngles(_rawAngles, stampNs, _parts.Frames.WithoutOffsets(Estimate.OfOneSample(_latestGravity, sample.Field).Mean));
        }
    }

    /// <summary>Unknown (zeros) in place of what is not finite, or is marked absent on a reading that is used all the same.</summary>
    private static Mat3 CovarianceOf(double[] sent) => Mat3.FromRowMajor(sent) is { Norm: < 1e100, Row0.X: >= 0 } covariance ? covariance : default;

    private Estimate Stateless(in ImuSample sample)
    {
        Estimate estimate = Estimate.OfOneSample(_latestGravity, sample.Field);
        _statelessMean = estimate.Mean.SignedLike(_statelessMean);
        return estimate with { Mean = _statelessMean };
    }

    /// <summary>A message has one frame, so with body_frame the readings are turned into it along with the attitude.</summary>
    private void PublishImu(long stampNs, in ImuSample sample, in Estimate estimate, in Vec3 upInImu)
    {
        PublishedFrames frames = _parts.Frames;
        Mat3 bodyFromImu = frames.ImuFromBody.Inverse().ToMatrix();
        _imu.Header.Stamp.TotalNs = stampNs;
        _imu.Header.FrameId = frames.BodyFrame == frames.ImuFrame ? sample.Message.Header.FrameId : frames.BodyFrame;
        _imu.Orientation.Set(estimate.Mean);
        Mat3 covariance = _fixedStddev > 0 ? _fixedStddev * _fixedStddev * Mat3.Identity : EulerAxes.FromWorld(estimate.Covariance, estimate.Mean);
        covariance.CopyTo(_imu.OrientationCovariance);
        _imu.AngularVelocity.Value = bodyFromImu * sample.Rate;
        EulerAxes.Transform(bodyFromImu, CovarianceOf(sample.Message.AngularVelocityCovariance)).CopyTo(_imu.AngularVelocityCovariance);
        Vec3 gravity = _removesGravity && sample.HasGravity ? Estimator.Gravity * upInImu : default;
        _imu.LinearAcceleration.Value = sample.Force is { } force ? bodyFromImu * (force - gravity) : default;
        covariance = sample.Force is null ? Mat3.Diagonal(-1, 0, 0) : EulerAxes.Transform(bodyFromImu, CovarianceOf(sample.Message.LinearAccelerationCovariance));
        covariance.CopyTo(_imu.LinearAccelerationCovariance);
        _imuPublisher.Publish(_imu);
    }

    private void PublishEstimate(long stampNs, in Estimate estimate)
    {
        _estimate.Header.Stamp.TotalNs = stampNs;
        (_estimate.Header.FrameId, _estimate.ChildFrameId) = (_parts.Frames.FixedFrame, _parts.Frames.BodyFrame);
        _estimate.Mean.Set(estimate.Mean);
        estimate.F.CopyTo(_estimate.F);
        estimate.Covariance.CopyTo(_estimate.Covariance);
        (_estimate.HeadingKnown, _estimate.JumpCount) = (estimate.HeadingKnown, _parts.Driver.JumpCount);
        Calibration learnt = _intake.Calibration;
        (_estimate.GyroBias.Value, _estimate.HardIron.Value) = (learnt.GyroBias, learnt.HardIron);
        learnt.GyroScaleError.CopyTo(_estimate.GyroScaleError);
        for (int i = 0; i < _intake.Sensors.Length; i++)
        {
            _estimate.Sensors[i].State = (byte)_intake.Sensors[i].State;
        }

        _estimatePublisher.Publish(_estimate);
    }

    private void PublishAngles(IPublisher<Vector3Stamped> publisher, long stampNs, in Rotation attitude)
    {
        (_angles.Header.Stamp.TotalNs, _angles.Header.FrameId, _angles.Vector.Value) = (stampNs, _parts.Frames.BodyFrame, attitude.ToRollPitchYaw());
        publisher.Publish(_angles);
    }
}
