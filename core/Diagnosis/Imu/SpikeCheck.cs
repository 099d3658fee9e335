namespace MfAttitude.Diagnosis;

/// <summary>
/// Finds a lone wild reading, as a flipped bit gives. A knock starts the same way, so a leap is held back for one sample. It was wild
/// if the next reading is back where it was, and the IMU's other sensor felt nothing. If not, the next reading makes up for it.
/// </summary>
/// <param name="smallestLeap">In the reading's unit. Less does no harm.</param>
/// <param name="smallestJolt">A change that shows this sensor to have felt a knock.</param>
internal struct SpikeCheck(double smallestLeap, double smallestJolt)
{
    private const double LeapFactor = 8;
    private const double JoltFactor = 3;
    private const double Fade = 0.95;
    private const int WarmUpSamples = 5;

    /// <summary>Uneven stamps must not blow a leap up.</summary>
    private const double MostStepsMadeUp = 2;

    private Vec3 _accepted;
    private Vec3 _leap;
    private double _leapSeconds;
    private double _recentSquared;
    private int _count;
    private bool _isHolding;

    /// <summary>Whether the latest call found that the reading before was wild.</summary>
    public bool FoundSpike { get; private set; }

    /// <summary>Whether a reading, which has not been added yet, is unlike those just before.</summary>
    public readonly bool IsJolt(in Vec3 reading) => Exceeds((reading - _accepted).LengthSquared, smallestJolt, JoltFactor);

    /// <summary>The reading to use over this step.</summary>
    public Vec3 Mend(in Vec3 reading, double seconds, bool otherIsJolted)
    {
        Vec3 change = reading - _accepted;
        double squared = change.LengthSquared;
        Vec3 mended = reading;
        FoundSpike = false;
        if (_isHolding)
        {
            _isHolding = false;
            FoundSpike = !otherIsJolted && !Exceeds(squared, 0.03 * _leap.Length, JoltFactor);
            if (!FoundSpike && seconds > 0)
            {
                mended += Math.Min(_leapSeconds / seconds, MostStepsMadeUp) * _leap;
                squared = Math.Max(squared, _leap.LengthSquared);
            }
        }
        else if (_count >= WarmUpSamples && !otherIsJolted && Exceeds(squared, smallestLeap, LeapFactor))
        {
            _isHolding = true;
            _leap = change;
            _leapSeconds = seconds;
            return _accepted;
        }

        // The floor keeps the fading clear of subnormal numbers, which are slow.
        _recentSquared = _count == 0 ? 0 : Math.Max(squared, (Fade * _recentSquared) + 1e-30);
        _count = Math.Min(_count + 1, WarmUpSamples);
        _accepted = reading;
        return mended;
    }

    /// <summary>Call after a gap, over which any change is possible.</summary>
    public void Reset()
    {
        _count = 0;
        _isHolding = false;
    }

    private readonly bool Exceeds(double squared, double least, double factor) =>
        squared > least * least && squared > factor * factor * _recentSquared;
}
