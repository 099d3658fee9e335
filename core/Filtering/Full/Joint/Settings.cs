namespace MfAttitude.Full;

/// <summary>The options in force, which all models of one filter share.</summary>
internal sealed class Settings(FilterOptions options)
{
    public FilterOptions Options { get; set; } = options;
}
