using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>
/// A file that appears whole or not at all. It is written under a hidden name beside its target, and takes the
/// target's place on <see cref="Commit"/>. Disposing it before that leaves what was there.
/// </summary>
internal sealed class OutputFile : IDisposable
{
    private const int MostLinks = 40;

    private readonly string _target;
    private readonly FileStream _partial;

    private OutputFile(string target, FileStream partial)
    {
        _target = target;
        _partial = partial;
    }

    public FileStream Stream => _partial;

    /// <param name="path">The file to write.</param>
    /// <param name="inputs">Files that must survive, under whatever name or link <paramref name="path"/> reaches them.</param>
    /// <exception cref="InputException">It is one of the inputs, or cannot be written.</exception>
    public static OutputFile Create(string path, params IEnumerable<string> inputs)
    {
        string target = RealPath(path);
        string folder = Path.GetDirectoryName(target) ?? target;
        string? refusal =
            inputs.Any(input => RealPath(input) == target) ? "that would overwrite an input of this run"
            : Directory.Exists(target) ? "it is a folder"
            : !Directory.Exists(folder) ? "its folder does not exist"
            : folder == "/dev" || folder.StartsWith("/proc/", StringComparison.Ordinal) ? "it is a device, not a file"
            : new FileInfo(target) is { Exists: true, IsReadOnly: true } ? "it is read-only"
            : null;
        if (refusal is not null)
        {
            throw new InputException($"{path} cannot be written: {refusal}. Choose another output.");
        }

        try
        {
            string partial = Path.Combine(folder, $".mf-attitude-{Path.GetRandomFileName()}.partial");
            return new(target, new(partial, FileMode.CreateNew, FileAccess.Write));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string cause = error is IOException ? error.Message.Split(" : ")[0] : "its folder is not writable";
            throw new InputException($"{path} cannot be written: {cause}.", error);
        }
    }

    /// <summary>The path's extension in lower case, which must be one of those allowed.</summary>
    /// <exception cref="UsageException">It is not.</exception>
    public static string ExtensionOf(string path, string flag, params string[] allowed) =>
        Array.Find(allowed, extension => path.EndsWith(extension, StringComparison.OrdinalIgnoreCase))
        ?? throw new UsageException($"{flag} must end in {string.Join(" or ", allowed)}, and '{path}' does not.");

    /// <summary>.NET reports EFBIG, as at FAT32's 4 GiB, with no exception of I/O.</summary>
    public static bool IsTooLarge(Exception error) =>
        error is ArgumentOutOfRangeException && error.Message.Contains("too large for the file system", StringComparison.Ordinal);

    public void Commit()
    {
        // Without this, a power loss just after the rename could leave an empty file in place of the old one.
        _partial.Flush(flushToDisk: File.Exists(_target));
        _partial.Dispose();
        File.Move(_partial.Name, _target, overwrite: true);
    }

    public void Dispose()
    {
        File.Delete(_partial.Name);
        try
        {
            _partial.Dispose();
        }
        catch (Exception error) when (error is IOException || IsTooLarge(error))
        {
            // The disk is full, which has been reported, and these bytes are not wanted.
        }
    }

    /// <summary>The absolute path, with every link in it followed.</summary>
    private static string RealPath(string path, int linksFollowed = 0)
    {
        path = Path.Combine(Environment.CurrentDirectory, path);
        string real = Path.GetPathRoot(path)!;
        foreach (string part in path[real.Length..].Split(Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries))
        {
            string next = Path.GetFullPath(Path.Combine(real, part));
            real = new FileInfo(next).LinkTarget is not string link ? next
                : ++linksFollowed <= MostLinks ? RealPath(Path.Combine(real, link), linksFollowed)
                : throw new InputException($"{path} is a loop of links.");
        }

        return real;
    }
}
