using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>Publishes imu/attitude: the whole belief, what has been learnt, and how each sensor is used.</summary>
internal sealed class EstimateOutput
{
    private readonly PublishedFrames _frames;
    private readonly FilterDriver _driver;
    private readonly SensorPipeline _pipeline;
    private readonly IPublisher<AttitudeEstimate> _publisher;
    private readonly AttitudeEstimate _message = new();

    public EstimateOutput(Endpoints endpoints, PublishedFrames frames, FilterDriver driver, SensorPipeline pipeline)
    {
        _frames = frames;
        _driver = driver;
        _pipeline = pipeline;
        _publisher = endpoints.Advertise<AttitudeEstimate>("imu/attitude");
        _message.Sensors.AddRange(pipeline.Sensors.Select(sensor => new SensorUse { Name = sensor.Name }));
    }

    public void Publish(long stampNs, in Estimate estimate)
    {
        if (!_publisher.IsWanted)
        {
            return;
        }

        _message.Header.Stamp.TotalNs = stampNs;
        _message.Header.FrameId = _frames.PublishedFixedFrame;
        _message.ChildFrameId = _frames.PublishedBodyFrame;
        _message.Mean.Set(estimate.Mean);
        estimate.F.CopyTo(_message.F);
        estimate.Covariance.CopyTo(_message.Covariance);
        _message.HeadingKnown = estimate.HeadingKnown;
        _message.JumpCount = _driver.JumpCount;

        Calibration learnt = _pipeline.Calibration;
        _message.GyroBias.Value = learnt.GyroBias;
        _message.HardIron.Value = learnt.HardIron;
        learnt.GyroScaleError.CopyTo(_message.GyroScaleError);
        for (int i = 0; i < _pipeline.Sensors.Length; i++)
        {
            _message.Sensors[i].State = (byte)_pipeline.Sensors[i].State;
        }

        _publisher.Publish(_message);
    }
}
