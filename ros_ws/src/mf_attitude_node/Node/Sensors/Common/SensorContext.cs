using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>What every sensor works with.</summary>
internal sealed record SensorContext(
    NodeSettings Settings, Endpoints Endpoints, Findings Findings, PublishedFrames Frames, ImuClock Clock, FilterDriver Driver)
{
    public Diagnostician Diagnostician { get; } = new(Settings, Driver);
}
