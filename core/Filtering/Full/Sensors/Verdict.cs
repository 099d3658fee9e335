namespace MfAttitude.Full;

/// <summary>What to make of one attitude or direction measurement, judged by normalising constants and so at any angle.</summary>
/// <param name="IsOutlier">Whether a measurement drawn at random explains it better than the belief does.</param>
/// <param name="Nis">The χ² of its conflict with the belief.</param>
internal readonly record struct Verdict(bool IsOutlier, double Nis)
{
    /// <summary>The log of the odds, 1 in 150, that a measurement is an outlier before it is seen.</summary>
    private const double LogOutlierOdds = -5;

    /// <summary>
    /// For the outlier test no source counts as better than about 2°, since a slight error in its mounting or its clock is no outlier.
    /// </summary>
    private const double SharpestNorm = 700;

    /// <summary>The share of its evidence to use: below 1 where it is near the belief, yet too far for its stated noise.</summary>
    public double Weight => Innovation.Gate / Math.Max(Nis, Innovation.Gate);

    public static Verdict On(in Mat3 evidence, in Belief belief)
    {
        ProperSvd alone = ProperSvd.Of(evidence, belief.Svd), together = belief.Svd.Plus(evidence);
        double conflict = 2 * (Peak(belief.Svd) + Peak(alone) - Peak(together));
        if (conflict < Innovation.Gate)
        {
            return new(false, conflict);
        }

        double blunting = Math.Min(1, SharpestNorm / evidence.Norm);
        (alone, together) = (alone with { Kappa = blunting * alone.Kappa }, belief.Svd.Plus(blunting * evidence));
        double logLikelihood = LogC(together) - LogC(belief.Svd) - LogC(alone);
        return new(logLikelihood < LogOutlierOdds, conflict);
    }

    /// <summary>tr S, the largest value of tr(FᵀR).</summary>
    private static double Peak(in ProperSvd svd) => 0.5 * svd.Kappa.Sum;

    private static double LogC(in ProperSvd svd) => Moments.LogScaledC(svd.Kappa) + Peak(svd);
}
