namespace MfAttitude.Full;

/// <summary>
/// Finds the windows of time in which the gyro reads a constant plus white noise.
/// The test is free of scale: motion is smooth, so it spreads the readings far more than it changes successive ones.
/// </summary>
internal struct RestDetector
{
    private const double WindowSeconds = 0.75;
    private const int FewestReadings = 8;

    /// <summary>In rad/s: a spread that is rest whatever its shape, one that never is, and the largest bias on one axis.</summary>
    private const double NegligibleSpread = 5e-4;
    private const double LargestSpread = 0.03;
    private const double LargestBias = 0.16;

    /// <summary>In rad/s: how well a window's mean can stand for the bias, given flicker noise and the Earth's turn.</summary>
    private const double BestPrecision = 5e-5;

    private Window _window;
    private Vec3 _last;
    private Stillness _earlier;

    /// <summary>Returns a still window once the next one has confirmed it, since motion may begin at the end of any window.</summary>
    public Stillness? Add(in RawSums raw)
    {
        Vec3 rate = raw.Rate / raw.Seconds;
        _window.Changes += _window.Count++ == 0 ? 0 : (rate - _last).LengthSquared;
        _window.Sum += rate;
        _window.Squares += rate.LengthSquared;
        _window.Seconds += raw.Seconds;
        _last = rate;
        if (_window.Seconds < WindowSeconds || _window.Count < FewestReadings)
        {
            return null;
        }

        Vec3 mean = _window.Sum / _window.Count;
        double spread = Math.Max((_window.Squares / _window.Count) - mean.LengthSquared, 0) / 3;
        double white = _window.Changes / (6 * (_window.Count - 1));
        double variance = (spread / _window.Count) + (BestPrecision * BestPrecision);
        bool still = spread < Math.Min((2 * white) + (NegligibleSpread * NegligibleSpread), LargestSpread * LargestSpread) && Math.Max(Math.Abs(mean.X), Math.Max(Math.Abs(mean.Y), Math.Abs(mean.Z))) < LargestBias;
        bool confirms = still && _earlier.Seconds > 0 && (mean - _earlier.Rate).LengthSquared < 16 * (variance + _earlier.Variance);
        Stillness? confirmed = confirms ? _earlier : null;
        _earlier = still ? new(mean, variance, white * _window.Seconds / _window.Count, _window.Seconds + (confirms ? _earlier.Seconds : 0)) : default;
        _window = default;
        return confirmed;
    }

    /// <summary>A window's mean reading with its variance, the white noise's squared density, and how long the stillness has lasted.</summary>
    internal readonly record struct Stillness(Vec3 Rate, double Variance, double DensitySquared, double Seconds);

    private struct Window
    {
        public int Count;
        public double Seconds;
        public Vec3 Sum;
        public double Squares;
        public double Changes;
    }
}
