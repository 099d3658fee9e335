namespace MfAttitude.Diagnosis;

/// <summary>
/// Notices a noisy reading that starts to repeat itself to the bit. A noise-free simulator repeats itself too, and so does a driver
/// that rounds its noise away, but neither was jittering by several of its own steps just before.
/// </summary>
internal struct FreezeCheck()
{
    private const double ShortestFreezeSeconds = 0.25;
    private const int FewestRepeats = 8;
    private const double NoisyShare = 0.2;

    /// <summary>Rounding alone bends a smooth signal by up to two steps.</summary>
    private const double JitterSteps = 2.5;

    /// <summary>Less than this is the arithmetic's own noise.</summary>
    private const double SmallestJitter = 1e-6;

    private Vec3 _latest;
    private Vec3 _change;
    private Vec3 _bend;
    private double _jitterShare;
    private double _usualRepeats;
    private int _repeats;

    /// <summary>The smallest step so far. Only the largest component counts, as a driver may round first and then turn the axes.</summary>
    public double Resolution { get; private set; } = double.MaxValue;

    /// <summary>How long the latest value has been repeated.</summary>
    public double RepeatSeconds { get; private set; }

    public readonly bool IsRepeat => _repeats > 0;

    public readonly bool IsFrozen =>
        RepeatSeconds > ShortestFreezeSeconds && _jitterShare > NoisyShare && _repeats > FewestRepeats + (4 * _usualRepeats);

    public void Add(in Vec3 value, double seconds)
    {
        if (value == _latest)
        {
            _repeats = Math.Min(_repeats + 1, 1_000_000);
            RepeatSeconds += seconds;
            return;
        }

        Vec3 change = value - _latest;
        Vec3 bend = change - _change;
        double size = Math.Max(Math.Abs(change.X), Math.Max(Math.Abs(change.Y), Math.Abs(change.Z)));
        Resolution = size > SmallestJitter ? Math.Min(Resolution, size) : Resolution;
        double least = Math.Max(JitterSteps * Resolution, SmallestJitter);
        bool jitters = Reverses(bend.X, _bend.X, least) | Reverses(bend.Y, _bend.Y, least) | Reverses(bend.Z, _bend.Z, least);
        _jitterShare += 0.03 * ((jitters ? 1 : 0) - _jitterShare);

        // A slow sensor may be published at a faster one's rate.
        _usualRepeats += 0.1 * (Math.Min(_repeats, FewestRepeats + (4 * _usualRepeats)) - _usualRepeats);
        _usualRepeats = _usualRepeats < 1e-3 ? 0 : _usualRepeats;
        _jitterShare = _jitterShare < 1e-3 ? 0 : _jitterShare;
        _latest = value;
        _change = change;
        _bend = bend;
        _repeats = 0;
        RepeatSeconds = 0;
    }

    private static bool Reverses(double now, double before, double least) =>
        (now * before < 0) & (Math.Abs(now) > least) & (Math.Abs(before) > least);
}
