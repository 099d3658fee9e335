using MfAttitude.Ros;
using ZstdSharp;

namespace MfAttitude.Bags;

/// <summary>A private temporary folder for files that cannot be read where they are. It is made when first needed.</summary>
internal sealed class ScratchFolder : IDisposable
{
    private DirectoryInfo? _folder;

    /// <summary>With no name, it is gone however the process ends.</summary>
    public static FileStream NamelessFile()
    {
        string path = Path.GetTempFileName();
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);
        File.Delete(path);
        return file;
    }

    public string Copy(string path)
    {
        string copy = PathFor(Path.GetFileName(path));
        using FileStream source = File.OpenRead(path), target = File.Create(copy);
        source.CopyTo(target);
        return copy;
    }

    /// <summary>Decompresses a whole zstd file, or as much of it as is sound.</summary>
    public string Unpack(Stream compressed, BagContext context)
    {
        string unpacked = PathFor(Path.GetRandomFileName());
        long limit = Math.Max(BagLimits.HeldBytes, BagLimits.FileExpansion * compressed.Length);
        compressed.Position = 0;
        using FileStream target = File.Create(unpacked);
        using var source = new DecompressionStream(compressed, checkEndOfStream: false);
        try
        {
            byte[] buffer = new byte[64 * 1024];
            for (int count; (count = source.Read(buffer)) > 0;)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                target.Write(buffer, 0, count);
                if (target.Position > limit)
                {
                    throw new InputException($"it unpacks to more than {BagLimits.FileExpansion} times its size, which is the limit.");
                }
            }
        }
        catch (ZstdException error)
        {
            context.Warn($"{context.Path} is damaged: only its first {target.Position} bytes decompress ({error.Message}).");
        }

        return unpacked;
    }

    public void Dispose()
    {
        _folder?.Delete(recursive: true);
        _folder = null;
    }

    private string PathFor(string name) => Path.Combine((_folder ??= Directory.CreateTempSubdirectory("mf-attitude-")).FullName, name);
}
