using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// Notices a gyro at the end of its range: one axis repeats the largest value ever read, to the bit, while another still moves.
/// </summary>
internal struct Clipping
{
    /// <summary>In rad/s: no gyro's range is smaller.</summary>
    private const double SmallestRange = 2;

    /// <summary>By what share the true rate is taken to exceed the range.</summary>
    private const double Overshoot = 0.25;

    /// <summary>From this share of the largest reading on, a turn may have been clipped unnoticed.</summary>
    private const double NearShare = 0.75;

    /// <summary>A rounded, steady rate repeats too. A clip is run into: it rose by more than this share just before.</summary>
    private const double SteepestRounding = 0.02;
    private const double ApproachSeconds = 0.05;

    private double _range;
    private double _lastPeak;
    private double _approach;
    private double _heldSeconds;
    private int _repeats;
    private bool _isFast;

    /// <summary>Whether the latest reading came near enough to the largest that it may have been clipped, unnoticed.</summary>
    public readonly bool IsNearRange => _isFast && _lastPeak > NearShare * _range;

    /// <summary>The deviation in radians of the angle that was lost, from the end of a spell until it is taken.</summary>
    public double LostAngle { readonly get; private set; }

    public int Count { readonly get; private set; }

    public double TakeLostAngle()
    {
        double angle = LostAngle;
        LostAngle = 0;
        return angle;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in Vec3 reading, in Vec3 change, double seconds)
    {
        if (reading.LengthSquared > SmallestRange * SmallestRange || _lastPeak > SmallestRange || _isFast)
        {
            _isFast = reading.Length > 1.5 * SmallestRange;
            Follow(Math.Max(Math.Abs(reading.X), Math.Max(Math.Abs(reading.Y), Math.Abs(reading.Z))), change.Length, seconds);
        }
    }

    private void Follow(double peak, double change, double seconds)
    {
        // A driver may calibrate each direction differently, and may repeat whole samples.
        bool isHeld = peak == _lastPeak && peak > Math.Max(SmallestRange, 0.95 * _range);

        // Slow readings are not followed, so the last peak may be long past.
        double rise = Math.Min(peak - _lastPeak, change);
        _approach = isHeld ? _approach : (_approach * (1 - SensorModel.Share(seconds + _heldSeconds, ApproachSeconds))) + rise;
        _lastPeak = peak;
        _range = Math.Max(_range, peak);
        if (isHeld && _heldSeconds < 1)
        {
            _heldSeconds += seconds;

            // A slow rise that is rounded stands still for a sample or two at each step.
            double missed = _approach * Math.Min(_heldSeconds / ApproachSeconds, 1);
            _repeats += change > 0 && missed > SteepestRounding * peak ? 1 : 0;
            return;
        }

        LostAngle += _repeats >= 2 ? Overshoot * _range * _heldSeconds : 0;
        Count += _repeats >= 2 ? 1 : 0;
        _heldSeconds = 0;
        _repeats = 0;
    }
}
