using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>The one way out: publishes each sample's estimate on the topics that somebody wants. The messages are reused.</summary>
internal sealed class SampleOutputs
{
    private readonly PublishedFrames _frames;
    private readonly FilterDriver _driver;
    private readonly SensorPipeline _pipeline;
    private readonly TfOutput? _tf;
    private readonly MarkerOutput _markers;
    private readonly ImuOutput _imu;
    private readonly EstimateOutput _estimate;
    private readonly IPublisher<Vector3Stamped>? _filteredAngles;
    private readonly IPublisher<Vector3Stamped>? _rawAngles;
    private readonly Vector3Stamped _angles = new();
    private readonly bool _isStateless;
    private Vec3 _latestGravity;
    private Rotation _statelessMean = Rotation.Identity;

    public SampleOutputs(
        NodeSettings settings, Endpoints endpoints, PublishedFrames frames, FilterDriver driver, SensorPipeline pipeline, TfOutput? tf)
    {
        _frames = frames;
        _driver = driver;
        _pipeline = pipeline;
        _tf = tf;
        _markers = new(endpoints, frames.PublishedFixedFrame);
        _imu = new(settings, endpoints, frames, driver.Filter);
        _estimate = new(endpoints, frames, driver, pipeline);
        _isStateless = settings.Get(OutputParameters.Stateless);
        if (settings.Get(OutputParameters.PublishDebugTopics))
        {
            _filteredAngles = endpoints.Advertise<Vector3Stamped>("imu/rpy/filtered");
            _rawAngles = endpoints.Advertise<Vector3Stamped>("imu/rpy/raw");
        }
    }

    public void Publish(long stampNs, in ImuSample sample)
    {
        _latestGravity = sample is { HasGravity: true, Force: { } force } ? force : _latestGravity;
        Estimate ofImu = _isStateless ? Stateless() : _driver.Estimate.Widened(_pipeline.Doubt);
        Estimate estimate = _frames.ToPublished(ofImu, isRelative: !_isStateless);
        _imu.Publish(stampNs, sample, estimate, ofImu);
        _estimate.Publish(stampNs, estimate);
        _tf?.Publish(stampNs, estimate.Mean);
        _markers.PublishIfDue(stampNs, estimate);
        if (_filteredAngles is { IsWanted: true })
        {
            PublishAngles(_filteredAngles, stampNs, estimate.Mean);
        }

        if (_rawAngles is { IsWanted: true } && _pipeline.LatestField is { } field)
        {
            PublishAngles(_rawAngles, stampNs, _frames.WithoutOffsets(Estimate.OfOneSample(_latestGravity, field).Mean));
        }
    }

    private Estimate Stateless()
    {
        Estimate estimate = Estimate.OfOneSample(_latestGravity, _pipeline.LatestField);
        _statelessMean = estimate.Mean.SignedLike(_statelessMean);
        return estimate with { Mean = _statelessMean };
    }

    private void PublishAngles(IPublisher<Vector3Stamped> publisher, long stampNs, in Rotation attitude)
    {
        _angles.Header.Stamp.TotalNs = stampNs;
        _angles.Header.FrameId = _frames.PublishedBodyFrame;
        _angles.Vector.Value = attitude.ToRollPitchYaw();
        publisher.Publish(_angles);
    }
}
