using System.Runtime.InteropServices;

namespace MfAttitude.Cli;

/// <summary>Keeps a closed or full standard stream from aborting the program.</summary>
internal static partial class StandardStreams
{
    private const int Output = 1, Error = 2;
    private const int GetDescriptorFlags = 1, CloseOnExec = 1;

    /// <summary>Discards what is written to a stream that the program was started without.</summary>
    public static void SilenceClosed()
    {
        if (WasClosed(Output))
        {
            Console.SetOut(TextWriter.Null);
        }

        if (WasClosed(Error))
        {
            Console.SetError(TextWriter.Null);
        }
    }

    /// <summary>Says why the program ends. If even that cannot be written, the exit status is left to tell.</summary>
    public static void Complain(string cause)
    {
        try
        {
            Console.Error.WriteLine($"mf-attitude: {cause}");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
        }
    }

    /// <summary>The runtime may have given the free number to a file of its own. Unlike an inherited one, that closes on exec.</summary>
    private static bool WasClosed(int descriptor) =>
        OperatingSystem.IsLinux() && fcntl(descriptor, GetDescriptorFlags) is -1 or CloseOnExec;

    [LibraryImport("libc")]
    private static partial int fcntl(int descriptor, int command);
}
