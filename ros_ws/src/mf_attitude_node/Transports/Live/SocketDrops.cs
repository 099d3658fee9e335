using System.Globalization;
using System.Runtime.InteropServices;

namespace MfAttitude.Transports;

/// <summary>
/// Counts the packets that Linux has dropped at this process's sockets. All topics share one, so a starved node can lose
/// best-effort messages there, and no middleware hears of it.
/// </summary>
internal sealed unsafe partial class SocketDrops
{
    private const string OpenFiles = "/proc/self/fd";
    private const int SocketLevel = 1, MemoryInfo = 55, DropsIndex = 8;

    private readonly int[] _sockets = [.. ListOpenFiles().Where(file => DropsAt(file) is not null)];
    private long _reported;

    /// <summary>How many since the last call.</summary>
    public long Take()
    {
        long total = 0;
        foreach (int socket in _sockets)
        {
            total += DropsAt(socket) ?? 0;
        }

        long dropped = Math.Max(total - _reported, 0);
        _reported = total;
        return dropped;
    }

    private static IEnumerable<int> ListOpenFiles() => Directory.Exists(OpenFiles)
        ? Directory.GetFileSystemEntries(OpenFiles).Select(path => int.Parse(Path.GetFileName(path), CultureInfo.InvariantCulture))
        : [];

    private static uint? DropsAt(int file)
    {
        uint* info = stackalloc uint[DropsIndex + 1];
        int size = (DropsIndex + 1) * sizeof(uint);
        bool hasCount = getsockopt(file, SocketLevel, MemoryInfo, info, ref size) == 0 && size > DropsIndex * sizeof(uint);
        return hasCount ? info[DropsIndex] : null;
    }

    [LibraryImport("libc")]
    private static partial int getsockopt(int socket, int level, int option, void* value, ref int size);
}
