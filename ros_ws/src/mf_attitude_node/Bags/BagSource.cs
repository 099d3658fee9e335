namespace MfAttitude.Bags;

/// <summary>A recording's file or folder, and how to read it.</summary>
internal sealed record BagSource(string Path)
{
    public static implicit operator BagSource(string path) => new(path);
}
