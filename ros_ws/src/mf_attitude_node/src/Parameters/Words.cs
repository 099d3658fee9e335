namespace MfAttitude.Node.Parameters;

/// <summary>Helps to word messages about what a user wrote.</summary>
internal static class Words
{
    private const int LongestQuote = 120;

    /// <summary>Someone else's text, cut short and kept on one line.</summary>
    public static string Quote(string text) => $"'{OneLine(text.Length > LongestQuote ? text[..LongestQuote] + "…" : text)}'";

    /// <summary>Spells out control characters, so that text can neither forge a log line nor steer a terminal.</summary>
    public static string OneLine(string text) =>
        text.Any(Breaks) ? string.Concat(text.Select(c => Breaks(c) ? $"\\u{(int)c:x4}" : c.ToString())) : text;

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    /// <summary>The candidate that the fewest edits turn the word into.</summary>
    public static string Nearest(string word, IEnumerable<string> candidates)
    {
        string start = word[..Math.Min(word.Length, LongestQuote)].ToLowerInvariant();
        return candidates.MinBy(candidate => EditDistance(start, candidate)) ?? "";
    }

    private static bool Breaks(char c) => char.IsControl(c) || c is '\u2028' or '\u2029';

    private static int EditDistance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char letter in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                (diagonal, row[j]) = (row[j], Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == b[j - 1] ? 0 : 1)));
            }
        }

        return row[^1];
    }
}
