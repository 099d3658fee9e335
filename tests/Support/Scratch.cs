namespace MfAttitude.Tests;

/// <summary>A temporary folder for one test. Its name has the characters that trouble paths, URIs and connection strings.</summary>
internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("mf test ü%20;#?-").FullName;

    public string this[string name] => Path.Combine(Folder, name);

    public string[] Names => [.. Directory.GetFileSystemEntries(Folder).Select(Path.GetFileName).Order(StringComparer.Ordinal)];

    public string Write(string name, ReadOnlySpan<byte> bytes)
    {
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
