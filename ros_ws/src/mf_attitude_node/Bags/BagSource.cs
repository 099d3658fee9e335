namespace MfAttitude.Bags;

/// <summary>A recording's file or folder, and how to read it.</summary>
internal sealed record BagSource(string Path)
{
    /// <summary>The names of a table's columns, which replace its header's.</summary>
    public string? Columns { get; init; }

    /// <summary>The rate of a table's rows or counter, which replaces its times.</summary>
    public double? RateHz { get; init; }

    public static implicit operator BagSource(string path) => new(path);
}
