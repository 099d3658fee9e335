using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>Notices a gyro at the end of its range: one axis repeats the largest value ever read, to the bit, while another still moves.</summary>
internal struct Clipping
{
    /// <summary>In rad/s: no gyro's range is smaller.</summary>
    private const double SmallestRange = 2;

    /// <summary>By what share the true rate is taken to exceed the range, and the longest that a spell goes unreported.</summary>
    private const double Overshoot = 0.25;
    private const double LongestSpellSeconds = 1;

    private double _range;
    private double _lastPeak;
    private double _heldSeconds;
    private int _repeats;

    /// <summary>Whether the latest reading came near enough to the largest that it may have been clipped, unnoticed.</summary>
    public readonly bool IsNearRange => _lastPeak > Math.Max(SmallestRange, 0.9 * _range);

    /// <summary>Returns the deviation in radians of the angle that was lost, at the end of a spell, and otherwise 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Add(in Vec3 reading, in Vec3 change, double seconds)
    {
        double peak = reading.LengthSquared > SmallestRange * SmallestRange ? Math.Max(Math.Abs(reading.X), Math.Max(Math.Abs(reading.Y), Math.Abs(reading.Z))) : 0;
        return peak == 0 && _lastPeak == 0 ? 0 : Follow(peak, change.LengthSquared > 0, seconds);
    }

    private double Follow(double peak, bool moves, double seconds)
    {
        // A driver may calibrate each direction differently, and may repeat whole samples.
        bool isHeld = peak == _lastPeak && peak > Math.Max(SmallestRange, 0.95 * _range);
        (_lastPeak, _range) = (peak, Math.Max(_range, peak));
        if (isHeld && _heldSeconds < LongestSpellSeconds)
        {
            (_heldSeconds, _repeats) = (_heldSeconds + seconds, _repeats + (moves ? 1 : 0));
            return 0;
        }

        double lost = _repeats >= 2 ? Overshoot * _range * _heldSeconds : 0;
        (_heldSeconds, _repeats) = (0, 0);
        return lost;
    }
}
