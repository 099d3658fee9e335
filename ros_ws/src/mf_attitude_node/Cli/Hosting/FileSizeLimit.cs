using System.Runtime.InteropServices;

namespace MfAttitude.Cli;

internal static partial class FileSizeLimit
{
    private const int FileSizeExceeded = 25;
    private const nint Ignore = 1;

    /// <summary>Makes a write past <c>ulimit -f</c> throw. By default SIGXFSZ ends the process, with no word and no cleaning up.</summary>
    public static void ThrowWhenExceeded()
    {
        if (!OperatingSystem.IsWindows())
        {
            _ = signal(FileSizeExceeded, Ignore);
        }
    }

    [LibraryImport("libc")]
    private static partial nint signal(int number, nint handler);
}
