namespace MfAttitude;

/// <summary>The most that an estimator is ever given.</summary>
internal static class Limits
{
    public const int Sources = 32;

    /// <summary>The source after the last, which stands for a prior that the smoother applies again.</summary>
    public const int PriorSource = Sources;

    public const int CalibratingSources = 4;
    public const int VelocitySources = 4;

    public const double LargestF = 1e12;
    public const double LargestField = 1e20;
    public const double SmallestField = 1e-20;

    /// <summary>In (m/s)²: from this variance on, an axis of a velocity is left out.</summary>
    public const double UnmeasuredVariance = 1e6;
}
