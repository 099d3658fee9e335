namespace MfAttitude.Analysis;

/// <summary>The Allan variance of three axes at one averaging time.</summary>
/// <param name="Seconds">The averaging time τ.</param>
/// <param name="Variance">σ²(τ) on each axis.</param>
/// <param name="DegreesOfFreedom">Of one axis' variance: about the number of whole spans of τ, less one.</param>
internal readonly record struct AllanPoint(double Seconds, Vec3 Variance, double DegreesOfFreedom)
{
    public double MeanVariance => (Variance.X + Variance.Y + Variance.Z) / 3;

    /// <summary>The standard error of <see cref="MeanVariance"/>, as a share of it.</summary>
    public double RelativeError => Math.Sqrt(2 / (3 * DegreesOfFreedom));
}

/// <summary>
/// The overlapping Allan variance of a stream, at each octave of m samples: the mean of (θ[k] − 2θ[k−m] + θ[k−2m])² / 2m², where θ is the
/// running sum. Spans start every m/8 samples, which loses next to nothing and makes the memory logarithmic in the length.
/// </summary>
internal sealed class AllanVariance
{
    private const int StartsPerSpan = 8;
    private const int LeastSpans = 4;

    private readonly Octave[] _octaves = [.. Enumerable.Range(0, 40).Select(power => new Octave(1L << power))];
    private Vec3 _first;
    private Vec3 _sum;
    private long _count;

    public void Add(in Vec3 reading)
    {
        // Taking out a constant changes no variance, and keeps the sum's digits for the noise.
        _first = _count == 0 ? reading : _first;
        _sum += reading - _first;
        _count++;
        foreach (Octave octave in _octaves)
        {
            if ((_count & (octave.Stride - 1)) != 0)
            {
                break;
            }

            octave.Add(_sum);
        }
    }

    public AllanPoint[] Curve(double stepSeconds) =>
    [
        .. _octaves
            .Where(octave => LeastSpans * octave.Samples <= _count)
            .Select(octave => new AllanPoint(octave.Samples * stepSeconds, octave.Variance, ((double)_count / octave.Samples) - 1)),
    ];

    private sealed class Octave(long samples)
    {
        private const int Kept = 4 * StartsPerSpan;

        private readonly int _lag = (int)Math.Min(samples, StartsPerSpan);
        private readonly Vec3[] _sums = new Vec3[Kept];
        private Vec3 _squares;
        private long _latest;

        public long Samples => samples;

        public long Stride { get; } = Math.Max(samples / StartsPerSpan, 1);

        public Vec3 Variance => _squares / (2.0 * samples * samples * (_latest - (2 * _lag) + 1));

        public void Add(in Vec3 sum)
        {
            _sums[++_latest % Kept] = sum;
            if (_latest >= 2 * _lag)
            {
                Vec3 difference = sum - (2 * _sums[(_latest - _lag) % Kept]) + _sums[(_latest - (2 * _lag)) % Kept];
                _squares += difference.Times(difference);
            }
        }
    }
}
