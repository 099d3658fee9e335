namespace MfAttitude.Node;

/// <summary>What a run of the node is for. It filters and publishes, unless it is one of the two runs that smooth a recording.</summary>
internal class RunRole
{
    public static RunRole Filtering { get; } = new();

    public virtual bool SavesCalibration => true;

    /// <summary>To how many of the latest stretches of turning the compass is fitted. Each is a few seconds long.</summary>
    public virtual int FieldWindowCount => 100;

    public virtual AttitudeFilter CreateFilter(FilterOptions options) => new(options);

    /// <summary>
    /// Is asked after each IMU sample that the filter is given: what to publish in place of the filter's estimate, if anything.
    /// </summary>
    public virtual SmoothedAttitude? NextSmoothed() => null;
}
