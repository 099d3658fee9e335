using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using Serilog.Core;

namespace MfAttitude.Analysis;

/// <summary>
/// Smooths a replay. A first, silent run of the node feeds a smoother. The replay itself then filters as ever, and so finds and says
/// the same, but publishes the smoothed attitude of each sample.
/// </summary>
internal sealed class Smoothing : RunRole, IDisposable
{
    private readonly FileStream _scratch;
    private IEnumerator<SmoothedAttitude>? _smoothed;

    public Smoothing()
    {
        string path = WithScratch(Path.GetTempFileName);
        _scratch = new(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);

        // With no name, it is gone however the process ends.
        File.Delete(path);
    }

    /// <param name="showProgress">Is told, from 0 to 1, how far this is.</param>
    /// <exception cref="InputException">The bag or the settings cannot be used, or the temporary folder is full.</exception>
    /// <returns>The node of that run, and what the smoother has learnt.</returns>
    public (AttitudeNode Node, ImuError[] Errors) Prepare(BagSource source, NodeSettings settings, Action<double> showProgress, CancellationToken cancellation)
    {
        using Bag bag = Bag.Open(source, _ => { }, cancellation);
        using var transport = new BagTransport(bag);
        var feeding = new Feeding(_scratch, cancellation);
        var node = new AttitudeNode(settings, transport, Logger.None, role: feeding);
        transport.Tap(settings.Arguments.Resolve("/diagnostics"), _ => showProgress(0.5 * bag.Progress));
        _smoothed = WithScratch(() =>
        {
            node.Run(cancellation, savesCalibration: false);
            feeding.ShowProgress = fraction => showProgress(0.5 + (0.5 * fraction));
            return feeding.Smoother!.Smooth().GetEnumerator();
        });
        return (node, feeding.Smoother!.ImuErrors);
    }

    public override SmoothedAttitude? NextSmoothed() => _smoothed!.MoveNext() ? _smoothed.Current : null;

    public void Dispose() => _scratch.Dispose();

    private static T WithScratch<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string folder = UserText.Quote(Path.GetTempPath());
            throw new InputException($"Smoothing needs 120 bytes or more a sample in {folder}, which TMPDIR sets: {error.Message}", error);
        }
    }

    private sealed class Feeding(Stream scratch, CancellationToken cancellation) : RunRole, IProgress<double>
    {
        public AttitudeSmoother? Smoother { get; private set; }

        public Action<double>? ShowProgress { get; set; }

        public override bool SavesCalibration => false;

        /// <summary>Hours of turning.</summary>
        public override int FieldWindowCount => 4000;

        public override AttitudeFilter CreateFilter(FilterOptions options) => (Smoother = new(options, scratch, this, cancellation)).Filter;

        public void Report(double value) => ShowProgress?.Invoke(value);
    }
}
