namespace MfAttitude.Ros;

/// <summary>Makes what a user or a bag wrote safe to show in a message.</summary>
internal static class UserText
{
    private const int LongestQuote = 120;

    /// <summary>Someone else's text, cut short and kept on one line.</summary>
    public static string Quote(string text) => $"'{OneLine(text.Length > LongestQuote ? text[..LongestQuote] + "…" : text)}'";

    /// <summary>Spells out control characters, so that text can neither forge a log line nor steer a terminal.</summary>
    public static string OneLine(string text) =>
        text.Any(Breaks) ? string.Concat(text.Select(c => Breaks(c) ? $"\\u{(int)c:x4}" : c.ToString())) : text;

    private static bool Breaks(char c) => char.IsControl(c) || c is '\u2028' or '\u2029';
}
