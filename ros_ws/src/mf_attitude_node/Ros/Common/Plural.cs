namespace MfAttitude.Ros;

internal static class Plural
{
    /// <summary>"1 gap" or "3 gaps".</summary>
    public static string Of(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";
}
