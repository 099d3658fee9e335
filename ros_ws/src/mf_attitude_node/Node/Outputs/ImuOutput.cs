using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>Publishes imu/data: each sample with the attitude. A message has one frame, so the readings are turned into the body.</summary>
internal sealed class ImuOutput
{
    private readonly PublishedFrames _frames;
    private readonly AttitudeFilter _filter;
    private readonly IPublisher<Imu> _publisher;
    private readonly Imu _message = new();
    private readonly bool _removesGravity;
    private readonly bool _removesGyroBias;
    private readonly Mat3 _gyroAxes;
    private readonly Mat3 _forceAxes;
    private double _fixedStddev;

    public ImuOutput(NodeSettings settings, Endpoints endpoints, PublishedFrames frames, AttitudeFilter filter)
    {
        _frames = frames;
        _filter = filter;
        _publisher = endpoints.Advertise<Imu>("imu/data");
        _removesGravity = settings.Get(OutputParameters.RemoveGravityVector);
        _removesGyroBias = settings.Get(OutputParameters.RemoveGyroBias);
        _gyroAxes = settings.GetAxes(ImuKind.GyroAxes).ToMatrix();
        _forceAxes = settings.GetAxes(ImuKind.AccelAxes).ToMatrix();
        settings.Follow(OutputParameters.OrientationStddev, stddev => _fixedStddev = stddev);
    }

    public void Publish(long stampNs, in ImuSample sample, in Estimate estimate, in Rotation enuFromImu)
    {
        if (!_publisher.IsWanted)
        {
            return;
        }

        _message.Header.Stamp.TotalNs = stampNs;
        _message.Header.FrameId = _frames.BodyFrame == _frames.ImuFrame ? sample.Message.Header.FrameId : _frames.BodyFrame;
        Mat3 bodyFromImu = _frames.ImuFromBody.Inverse().ToMatrix();
        SetOrientation(estimate);
        SetRate(sample, bodyFromImu);
        SetAcceleration(sample, bodyFromImu, enuFromImu);
        _publisher.Publish(_message);
    }

    /// <summary>Unknown (zeros) in place of what is not finite, or is marked absent on a reading that is used all the same.</summary>
    private static Mat3 CovarianceOf(double[] sent) =>
        Mat3.FromRowMajor(sent) is { Norm: < 1e100, Row0.X: >= 0 } covariance ? covariance : default;

    private void SetOrientation(in Estimate estimate)
    {
        _message.Orientation.Set(estimate.Mean);
        Mat3 covariance = _fixedStddev > 0
            ? _fixedStddev * _fixedStddev * Mat3.Identity
            : EulerAxes.FromWorld(estimate.Covariance, estimate.Mean);
        covariance.CopyTo(_message.OrientationCovariance);
    }

    private void SetRate(in ImuSample sample, in Mat3 bodyFromImu)
    {
        if (sample.RateIsFrozen)
        {
            _message.AngularVelocity.Value = default;
            Mat3.Diagonal(-1, 0, 0).CopyTo(_message.AngularVelocityCovariance);
            return;
        }

        Vec3 rate = _removesGyroBias ? Corrected(sample.Rate) : sample.Rate;
        _message.AngularVelocity.Value = bodyFromImu * rate;

        // The basic filter learns no covariance, so there the driver's stays.
        Mat3 covariance = _removesGyroBias && _filter.RateCovariance is { Row0.X: > 0 } learnt
            ? learnt
            : EulerAxes.Transform(_gyroAxes, CovarianceOf(sample.Message.AngularVelocityCovariance));
        EulerAxes.Transform(bodyFromImu, covariance).CopyTo(_message.AngularVelocityCovariance);
    }

    /// <summary>An exact zero comes from a driver's dead band, and has no bias.</summary>
    private Vec3 Corrected(in Vec3 reading)
    {
        Calibration learnt = _filter.Calibration;
        return reading == default ? reading : (Mat3.Identity - learnt.GyroScaleError) * (reading - learnt.GyroBias);
    }

    private void SetAcceleration(in ImuSample sample, in Mat3 bodyFromImu, in Rotation enuFromImu)
    {
        if (sample.Force is not { } force)
        {
            _message.LinearAcceleration.Value = default;
            Mat3.Diagonal(-1, 0, 0).CopyTo(_message.LinearAccelerationCovariance);
            return;
        }

        Vec3 gravity = _removesGravity && sample.HasGravity ? Estimator.Gravity * (enuFromImu.Inverse() * Vec3.UnitZ) : default;
        _message.LinearAcceleration.Value = bodyFromImu * (force - gravity);
        Mat3 covariance = CovarianceOf(sample.Message.LinearAccelerationCovariance);
        EulerAxes.Transform(bodyFromImu * _forceAxes, covariance).CopyTo(_message.LinearAccelerationCovariance);
    }
}
