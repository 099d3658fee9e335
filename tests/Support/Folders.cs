namespace MfAttitude.Tests;

/// <summary>Where the checkout is, and the folder of other people's recordings beside it.</summary>
internal static class Folders
{
    public static string Checkout { get; } = FindCheckout();

    public static string? SharedSkipReason => Directory.Exists(Shared()) ? null : "../shared is absent";

    public static string Shared(string relativePath = "") => Path.GetFullPath(Path.Combine(Checkout, "..", "shared", relativePath));

    private static string FindCheckout()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "MfAttitude.slnx")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}

/// <summary>A fact that reads ../shared, and skips without it.</summary>
internal sealed class SharedFactAttribute : FactAttribute
{
    public SharedFactAttribute() => Skip = Folders.SharedSkipReason;
}

/// <summary>A theory that reads ../shared, and skips without it.</summary>
internal sealed class SharedTheoryAttribute : TheoryAttribute
{
    public SharedTheoryAttribute() => Skip = Folders.SharedSkipReason;
}
