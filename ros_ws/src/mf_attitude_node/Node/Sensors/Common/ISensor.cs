using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>A sensor, as the estimate's message and the diagnostics show it.</summary>
internal interface ISensor
{
    string Name { get; }

    string Topic { get; }

    SensorState State { get; }

    long Received { get; }

    /// <summary>False for the default attitude source, which most robots lack.</summary>
    bool IsExpected => true;

    static SensorState StateOf(SensorStatus status) => status switch
    {
        SensorStatus.Used => SensorState.Used,
        SensorStatus.Waiting => SensorState.Waiting,
        SensorStatus.Disturbed => SensorState.Disturbed,
        SensorStatus.Outlier => SensorState.Outlier,
        _ => SensorState.NoData,
    };
}
