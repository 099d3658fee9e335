namespace MfAttitude;

/// <summary>The belief at one IMU sample, given a whole recording. The members are as those of <see cref="AttitudeFilter"/>.</summary>
/// <param name="StampNs">The sample's time in nanoseconds.</param>
/// <param name="Mean">The mean attitude, body to world.</param>
/// <param name="F">The matrix Fisher parameter.</param>
/// <param name="CovarianceInWorld">The covariance in rad² of the mean's error, about the world's axes.</param>
/// <param name="HeadingKnown">Whether earlier or later readings show heading to about 30°.</param>
public readonly record struct SmoothedAttitude(long StampNs, Rotation Mean, Mat3 F, Mat3 CovarianceInWorld, bool HeadingKnown);

/// <summary>
/// Estimates each attitude of a recording from later readings too. Give the whole recording to <see cref="Filter"/>, then call
/// <see cref="Smooth"/>. Nothing is smoothed across a reset of the filter, and only the calibration is across a gap.
/// </summary>
public sealed class AttitudeSmoother
{
    private readonly Passes _passes;
    private long _returnedCount;

    /// <summary>A smoother whose filter has these options.</summary>
    /// <param name="options">As for <see cref="AttitudeFilter"/>.</param>
    /// <param name="scratch">An empty stream that can be read, written and sought. Without one, memory is used.
    /// It gets a few hundred bytes a sample, and 3 kB for each measurement of a source.</param>
    /// <param name="progress">Is told, from 0 to 1, how far the smoothing of each stretch between resets is.</param>
    /// <param name="cancellation">Makes smoothing throw. A reset of the filter smooths what came before it.</param>
    /// <exception cref="ArgumentException">An option is out of range, or the stream cannot be used.</exception>
    public AttitudeSmoother(
        FilterOptions? options = null, Stream? scratch = null, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        if (scratch is { CanRead: false } or { CanWrite: false } or { CanSeek: false })
        {
            throw new ArgumentException("The scratch stream must allow reading, writing and seeking.", nameof(scratch));
        }

        _passes = new(scratch ?? new MemoryStream(), progress, cancellation);
        Filter = new(options, _passes);
    }

    /// <summary>Takes the recording. Meanwhile it is an ordinary filter.</summary>
    public AttitudeFilter Filter { get; }

    /// <inheritdoc cref="Passes.Learnt"/>
    internal ImuError[] ImuErrors => _passes.Learnt.Errors;

    /// <summary>Ends the recording, which resets the filter, and gives one belief for each IMU sample, in order.</summary>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    /// <exception cref="InvalidOperationException">It was cancelled or failed earlier.</exception>
    public IEnumerable<SmoothedAttitude> Smooth()
    {
        if (_passes.WasInterrupted)
        {
            throw new InvalidOperationException("Smoothing was cancelled or failed earlier, so this smoother cannot be used again.");
        }

        Filter.Reset(Filter.Options.InitialF);
        long first = _returnedCount;
        _returnedCount = _passes.Beliefs.Count;
        return Results(first, _returnedCount);
    }

    private IEnumerable<SmoothedAttitude> Results(long first, long end)
    {
        Rotation mean = Rotation.Identity;
        for (long index = first; index < end; index++)
        {
            PackedBelief belief = _passes.Beliefs[index];
            Mat3 concentration = belief.Concentration;
            mean = belief.Mean.SignedLike(mean);
            Mat3 f = Curvature.Spread(concentration) * mean.ToMatrix();
            Mat3 covariance = Curvature.Covariance(concentration);
            yield return new(belief.StampNs, mean, f, covariance, belief.HeadingKnown && covariance.Row2.Z < Curvature.LooseHeading);
        }
    }
}
