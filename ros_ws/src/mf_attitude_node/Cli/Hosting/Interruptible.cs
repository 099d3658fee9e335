using System.Runtime.InteropServices;

namespace MfAttitude.Cli;

internal static class Interruptible
{
    /// <summary>
    /// Runs work that a signal cancels rather than kills, so that it removes its unfinished files. A second signal kills it.
    /// </summary>
    /// <returns>The exit status: 0, or as shells have it, 128 plus the signal's number.</returns>
    public static int Run(Action<CancellationToken> work)
    {
        using var cancellation = new CancellationTokenSource();
        int status = 0;
        PosixSignalRegistration Handle(PosixSignal signal, int number) => PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = status == 0;
            status = 128 + number;
            cancellation.Cancel();
        });

        using PosixSignalRegistration hangUp = Handle(PosixSignal.SIGHUP, 1);
        using PosixSignalRegistration interrupt = Handle(PosixSignal.SIGINT, 2);
        using PosixSignalRegistration terminate = Handle(PosixSignal.SIGTERM, 15);
        try
        {
            work(cancellation.Token);
            return 0;
        }
        catch (OperationCanceledException)
        {
            StandardStreams.Complain("interrupted. No file was written.");
            return status;
        }
    }
}
