using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>A sensor, as the estimate's message and the diagnostics show it.</summary>
internal interface ISensor
{
    string Name { get; }

    string Topic { get; }

    SensorState State { get; }

    long Received { get; }

    /// <summary>Its latest innovation squared, over the bound of what is expected; NaN if the filter has tested none.</summary>
    double TestRatio => double.NaN;

    /// <summary>False for the default attitude source, which most robots lack.</summary>
    bool IsExpected => true;

    /// <summary>What has been learnt of this one sensor, for the diagnostics.</summary>
    IEnumerable<(string Label, double[] Values)> Details => [];

    static SensorState StateOf(SensorStatus status) => status switch
    {
        SensorStatus.Used => SensorState.Used,
        SensorStatus.Waiting => SensorState.Waiting,
        SensorStatus.Disturbed => SensorState.Disturbed,
        SensorStatus.Outlier => SensorState.Outlier,
        _ => SensorState.NoData,
    };
}
