using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>
/// Finds a lone rate of zero in the middle of a turn, as a failed read of the sensor gives. A body may truly stop,
/// so only the next rate tells, and that one then makes up for the lost step.
/// </summary>
internal sealed class ZeroRateCheck(SensorFindings findings)
{
    /// <summary>In rad/s: far above the noise of a gyro, whose steps can make it read zero at rest.</summary>
    private const double TurningRate = 0.1;

    /// <summary>Keeps the fastest valid rate within what the filter takes.</summary>
    private const double MostStepsMadeUp = 1.4;

    private readonly Finding _zero = findings.Declare("zero rates", count =>
        $"{Plural.Of(count, "rate")} skipped as all zeros in the middle of a turn. Look for failed reads in the driver.");

    private Vec3 _earlier;
    private Vec3 _latest;
    private double _latestSeconds;

    /// <summary>The rate to integrate over this step.</summary>
    public Vec3 Mend(in Vec3 rate, double seconds)
    {
        bool followsGlitch = _latest == default && seconds > 0
            && rate.Length > TurningRate && (rate - _earlier).Length < 0.5 * rate.Length;
        double lostSeconds = _latestSeconds;
        _earlier = _latest;
        _latest = rate;
        _latestSeconds = seconds;
        if (!followsGlitch)
        {
            return rate;
        }

        _zero.Note();
        return (1 + Math.Min(lostSeconds / seconds, MostStepsMadeUp)) * rate;
    }
}
