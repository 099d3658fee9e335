namespace MfAttitude;

/// <summary>What became of a sensor's latest reading, and its innovation's test ratio, which is 1 at the bound of what is expected.</summary>
internal readonly record struct SensorCheck(SensorStatus Status, double TestRatio = double.NaN)
{
    /// <summary>How late a heading source has been learnt to be, once that is clear of its uncertainty; and otherwise 0.</summary>
    public double DelaySeconds { get; init; }
}
