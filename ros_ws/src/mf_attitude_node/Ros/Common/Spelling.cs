namespace MfAttitude.Ros;

/// <summary>Suggests what a misspelt name may have meant.</summary>
internal static class Spelling
{
    private const int MostLettersCompared = 120;

    /// <summary>The candidate that the fewest edits turn the word into.</summary>
    public static string Nearest(string word, IEnumerable<string> candidates)
    {
        string start = word[..Math.Min(word.Length, MostLettersCompared)].ToLowerInvariant();
        return candidates.MinBy(candidate => EditDistance(start, candidate)) ?? "";
    }

    private static int EditDistance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char letter in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                int bySubstitution = diagonal + (letter == b[j - 1] ? 0 : 1);
                int byInsertionOrDeletion = Math.Min(row[j], row[j - 1]) + 1;
                diagonal = row[j];
                row[j] = Math.Min(bySubstitution, byInsertionOrDeletion);
            }
        }

        return row[^1];
    }
}
