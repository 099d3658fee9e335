namespace MfAttitude.Full;

/// <summary>How fast a magnetic heading loses its certainty, beyond the gyro's noise.</summary>
internal static class HeadingWalk
{
    /// <summary>In rad/√s. The gyro's noise is learnt from tilt, which says little of a heading that coasts.</summary>
    private const double Unchecked = 0.002;

    /// <summary>
    /// A field is read through tilt, so a heading taken while tilt is unsure must stay open to revision.
    /// Its variance grows, each second, by a multiple of tilt's above a floor, until it is nearly unknown. All are in rad².
    /// </summary>
    private const double PerTiltVariance = 10;
    private const double SteadyTiltVariance = 2e-4;
    private const double LargestVariance = 0.2;

    /// <summary>In rad²/s.</summary>
    public static double DensitySquared(in FisherAttitude attitude, bool isMeasured, bool fieldIsUsed) =>
        !attitude.KnowsHeading ? 0
        : !isMeasured ? Unchecked * Unchecked
        : fieldIsUsed && attitude.Covariance.Row2.Z < LargestVariance ? PerTiltVariance * Math.Max(attitude.TiltVariance - SteadyTiltVariance, 0) : 0;
}
