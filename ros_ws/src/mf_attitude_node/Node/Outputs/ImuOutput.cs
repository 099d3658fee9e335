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

    public void Publish(long stampNs, in ImuSample sample, in Estimate estimate, in Estimate ofImu)
    {
        if (!_publisher.IsWanted)
        {
            return;
        }

        _message.Header.Stamp.TotalNs = stampNs;
        _message.Header.FrameId = _frames.PublishedBodyFrame == _frames.ImuFrame ? sample.Message.Header.FrameId : _frames.PublishedBodyFrame;
        Mat3 bodyFromImu = _frames.ImuFromBody.Inverse().ToMatrix();
        SetOrientation(estimate);
        SetRate(sample, bodyFromImu);
        SetAcceleration(sample, bodyFromImu, ofImu);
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

        Vec3 rate = _removesGyroBias ? _filter.Calibration.CorrectRate(sample.Rate) : sample.Rate;
        _message.AngularVelocity.Value = bodyFromImu * rate;

        // The basic filter learns no covariance, so there the driver's stays.
        Mat3 covariance = _removesGyroBias && _filter.RateCovariance is { Row0.X: > 0 } learnt
            ? learnt
            : EulerAxes.Transform(_gyroAxes, CovarianceOf(sample.Message.AngularVelocityCovariance));
        EulerAxes.Transform(bodyFromImu, covariance).CopyTo(_message.AngularVelocityCovariance);
    }

    private void SetAcceleration(in ImuSample sample, in Mat3 bodyFromImu, in Estimate ofImu)
    {
        if (sample.Force is not { } force)
        {
            _message.LinearAcceleration.Value = default;
            Mat3.Diagonal(-1, 0, 0).CopyTo(_message.LinearAccelerationCovariance);
            return;
        }

        Mat3 covariance = EulerAxes.Transform(_forceAxes, CovarianceOf(sample.Message.LinearAccelerationCovariance));
        if (_removesGravity && sample.HasGravity)
        {
            covariance = _filter.AccelerationCovariance(force, ofImu.Mean, ofImu.Covariance, noise: covariance.Trace > 0 ? covariance : null);
            force = _filter.WithoutGravity(force, ofImu.Mean);
        }

        _message.LinearAcceleration.Value = bodyFromImu * force;
        EulerAxes.Transform(bodyFromImu, covariance).CopyTo(_message.LinearAccelerationCovariance);
    }
}
