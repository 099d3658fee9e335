namespace MfAttitude.Full;

/// <summary>The options in force, which all models of one filter share.</summary>
internal sealed class Settings(FilterOptions options)
{
    public FilterOptions Options { get; set; } = options;

    /// <summary>
    /// 1, or −1 while the smoother runs backwards. Rates and velocities then come reversed, and the learnt errors keep their signs.
    /// </summary>
    public double TimeDirection { get; set; } = 1;
}
