namespace MfAttitude.Diagnosis;

/// <summary>
/// Notices two IMUs on one topic. The readings then keep leaping, and each leap lands just where the one before it took off.
/// Noise and shaking leap too, but land anywhere.
/// </summary>
internal struct MixedStreamsCheck
{
    /// <summary>In rad/s, where 10 m/s² count as 1.</summary>
    private const double SmallestLeap = 0.05;
    private const double LargestRounding = 0.15;
    private const double ForceWeight = 0.01;
    private const double Nearness = 1.0 / 6;
    private const int WindowSamples = 100;
    private const int FewestLeaps = 8;
    private const int WindowsToBelieve = 3;

    private (Vec3 Rate, Vec3 Force) _latest;
    private (Vec3 Rate, Vec3 Force) _beforeLeap;
    private int _samples;
    private int _leaps;
    private int _returns;
    private int _mixedWindows;

    public bool IsMixed { get; private set; }

    /// <param name="rate">In rad/s.</param>
    /// <param name="force">In m/s².</param>
    /// <param name="resolution">The rate's smallest step, by which a driver that rounds flickers.</param>
    public void Add(in Vec3 rate, in Vec3 force, double resolution)
    {
        double least = Math.Clamp(2 * resolution, SmallestLeap, LargestRounding);
        double leapSquared = DistanceSquared(_latest, rate, force);
        if (leapSquared > least * least)
        {
            _leaps++;
            _returns += DistanceSquared(_beforeLeap, rate, force) < Nearness * Nearness * leapSquared ? 1 : 0;
            _beforeLeap = _latest;
        }

        _latest = (rate, force);
        if (++_samples == WindowSamples)
        {
            // Two robots may read alike for a while, so it takes as long to stop believing.
            bool looksMixed = _leaps >= FewestLeaps && _returns > 0.6 * _leaps;
            _mixedWindows = Math.Clamp(_mixedWindows + (looksMixed ? 1 : -1), 0, 2 * WindowsToBelieve);
            IsMixed = _mixedWindows >= (IsMixed ? 1 : WindowsToBelieve);
            _samples = 0;
            _leaps = 0;
            _returns = 0;
        }
    }

    private static double DistanceSquared(in (Vec3 Rate, Vec3 Force) from, in Vec3 rate, in Vec3 force) =>
        (rate - from.Rate).LengthSquared + (ForceWeight * (force - from.Force).LengthSquared);
}
