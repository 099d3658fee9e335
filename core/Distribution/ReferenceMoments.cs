using MathNet.Numerics;
using MathNet.Numerics.Integration;

namespace MfAttitude;

/// <summary>The paper's integral c_bar_1, done plainly and slowly on MathNet.Numerics. <see cref="Moments"/> is tested against it, and shares nothing with it.</summary>
/// <param name="LogScaledC">log c(S) − tr S.</param>
/// <param name="OneMinusD">1 − E[Qᵢᵢ].</param>
/// <param name="Variances">Var[Qᵢᵢ].</param>
internal sealed record ReferenceMoments(double LogScaledC, Vec3 OneMinusD, Vec3 Variances)
{
    private static readonly GaussLegendreRule Rule = new(0, 1, 20);

    /// <summary>The moments at κᵢ = sⱼ + sₖ ≥ 0, in any order.</summary>
    public static ReferenceMoments At(in Vec3 kappa)
    {
        (double c, double mean1, double variance1) = AboutAxis(kappa.X, kappa.Y, kappa.Z);
        (_, double mean2, double variance2) = AboutAxis(kappa.Y, kappa.Z, kappa.X);
        (_, double mean3, double variance3) = AboutAxis(kappa.Z, kappa.X, kappa.Y);
        return new(Math.Log(c), new(mean1, mean2, mean3), new(variance1, variance2, variance3));
    }

    /// <summary>The integrand is c̄ times the density of u = Qₖₖ. With t = (1 − u)/2, this gives c̄ and the mean and variance of 2t.</summary>
    private static (double ScaledC, double Mean, double Variance) AboutAxis(double kappaK, double kappaI, double kappaJ)
    {
        (double T, double Mass)[] nodes =
        [
            .. from node in Nodes(Math.Max(kappaK, Math.Max(kappaI, kappaJ)))
               select (node.T, node.Weight * ScaledI0(Math.Abs(kappaI - kappaJ) * node.T) * ScaledI0(kappaK * node.OneMinusT) * Math.Exp(-2 * Math.Min(kappaI, kappaJ) * node.T)),
        ];
        double c = nodes.Sum(node => node.Mass);
        double mean = nodes.Sum(node => 2 * node.T * node.Mass) / c;
        return (c, mean, nodes.Sum(node => Math.Pow((2 * node.T) - mean, 2) * node.Mass) / c);
    }

    /// <summary>Panels that shrink towards both ends, where the integrand has layers as thin as 1/κ.</summary>
    private static IEnumerable<(double T, double OneMinusT, double Weight)> Nodes(double largestKappa)
    {
        for (double top = 0.5, bottom; top > 0; top = bottom)
        {
            bottom = top * largestKappa > 1 ? top / 3 : 0;
            for (int i = 0; i < Rule.Order; i++)
            {
                (double t, double weight) = (bottom + ((top - bottom) * Rule.GetAbscissa(i)), (top - bottom) * Rule.GetWeight(i));
                yield return (t, 1 - t, weight);
                yield return (1 - t, t, weight);
            }
        }
    }

    /// <summary>I₀ overflows at 710, well after its asymptotic series has become exact.</summary>
    private static double ScaledI0(double x) => x < 700
        ? Math.Exp(-x) * SpecialFunctions.BesselI0(x)
        : Polynomial.Evaluate(1 / (8 * x), 1, 1, 9.0 / 2, 225.0 / 6, 11025.0 / 24) / Math.Sqrt(2 * Math.PI * x);
}
