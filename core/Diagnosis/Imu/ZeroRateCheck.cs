namespace MfAttitude.Diagnosis;

/// <summary>
/// Finds a lone rate of zero in the middle of a turn, as a failed read of the sensor gives. A body may truly stop,
/// so only the next rate tells, and that one then makes up for the lost step.
/// </summary>
internal struct ZeroRateCheck
{
    /// <summary>In rad/s: far above the noise of a gyro, whose steps can make it read zero at rest.</summary>
    private const double TurningRate = 0.1;

    /// <summary>Keeps the fastest valid rate within what the filter takes.</summary>
    private const double MostStepsMadeUp = 1.4;

    private Vec3 _earlier;
    private Vec3 _latest;
    private double _latestSeconds;

    /// <summary>The rate that makes up for such a zero just before this one; null if there was none.</summary>
    public Vec3? MakeUp(in Vec3 rate, double seconds)
    {
        bool followsGlitch = _latest == default && seconds > 0 && rate.Length > TurningRate && (rate - _earlier).Length < 0.5 * rate.Length;
        Vec3? madeUp = followsGlitch ? (1 + Math.Min(_latestSeconds / seconds, MostStepsMadeUp)) * rate : null;
        (_earlier, _latest, _latestSeconds) = (_latest, rate, seconds);
        return madeUp;
    }
}
