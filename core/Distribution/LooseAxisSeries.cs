namespace MfAttitude;

/// <summary>
/// The moments where only the first axis is loose, as heading often is: von Mises about it, and nearly Gaussian about the others.
/// With λ = 2κ₁ and y the squared sine of half the loose angle, c̄ = Ī₀(κ₁)·√(ab)·Σ gₙ·E[(λy)ⁿ],
/// where a = 1/(2κ₂), b = 1/(2κ₃), and the gₙ are the coefficients of [(1 − at)(1 − bt)]^(−1/2).
/// </summary>
internal static class LooseAxisSeries
{
    /// <summary>From here on, the asymptotic series of I₀ reaches rounding before it diverges.</summary>
    internal const double AsymptoticKappa = 20;

    private const int MaxNewtonSteps = 20;

    public static double LogScaledC(in Vec3 kappa)
    {
        (double series, double meanY) = VonMises(kappa.X);
        double scale = 0.5 * series * Sum(kappa, meanY).Sum / Math.Sqrt(kappa.Y * kappa.Z);
        return kappa.X < AsymptoticKappa ? Math.Log(scale) - kappa.X : Math.Log(scale / Math.Sqrt(2 * Math.PI * kappa.X));
    }

    public static Vec3 Z(in Vec3 kappa) => Sum(kappa, VonMises(kappa.X).MeanY).Z;

    /// <summary>Newton's method, leaving out the coupling between the axes, which is of the order of z₂.</summary>
    public static Vec3 Kappa(in Vec3 z, Vec3 kappa)
    {
        for (int step = 0; step < MaxNewtonSteps; step++)
        {
            double meanY = VonMises(kappa.X).MeanY, lambda = 2 * kappa.X;
            double varianceY = lambda < 1e-4 ? 0.125 : ((((1 + lambda) * meanY) - 0.5) / lambda) - (meanY * meanY);
            Vec3 reached = Sum(kappa, meanY).Z;
            var excess = new Vec3((reached.X / z.X) - 1, (reached.Y / z.Y) - 1, (reached.Z / z.Z) - 1);
            kappa += excess.Times(new(0.5 * reached.X / varianceY, kappa.Y, kappa.Z));
            double size = excess.Length;
            if (size * (size + z.Y) < 1e-13)
            {
                break;
            }
        }

        return kappa;
    }

    /// <summary>E[y] = (1 − I₁/I₀)/2, and the sum of I₀'s series: the power series, or the asymptotic one without its factor.</summary>
    private static (double Series, double MeanY) VonMises(double kappa)
    {
        double term = 1, sum = 1, weighted = 0;
        if (kappa < AsymptoticKappa)
        {
            for (double k = 1; term > 1e-17 * sum; k++)
            {
                double ratio = 0.25 * kappa / k;
                weighted += term * ratio;
                term *= ratio * kappa / k;
                sum += term;
            }

            return (sum, 0.5 - (weighted / sum));
        }

        for (double k = 1; term > 1e-16; k++)
        {
            term *= (k - 0.5) * (k - 0.5) / (2 * k * kappa);
            weighted += k * term;
            sum += term;
        }

        return (sum, (0.25 + (0.5 * weighted / sum)) / kappa);
    }

    /// <summary>The series and its derivatives. Pₙ = λⁿ⁻¹·E[yⁿ] follows from integrating by parts; its rounding grows no faster than gₙ falls.</summary>
    private static (double Sum, Vec3 Z) Sum(in Vec3 kappa, double meanY)
    {
        (double lambda, double a, double b) = (2 * kappa.X, 0.5 / kappa.Y, 0.5 / kappa.Z);
        (double p, double nextP) = (meanY, ((1 + lambda) * meanY) - 0.5);
        double g = 1, byA = 0, byB = 0, sum = 0, one = meanY, two = 0, three = 0;
        for (double n = 1, bound = 1; bound > 1e-14; n++, bound *= n * a)
        {
            // byA is 2a·∂gₙ/∂a.
            (byA, byB) = (a * (g + byA), b * (g + byB));
            g = (byA + byB) * (0.5 / n);
            (sum, one, two, three) = (sum + (g * p), one + (g * (nextP - (n * p))), two + (byA * p), three + (byB * p));
            (p, nextP) = (nextP, ((n + 1 + lambda) * nextP) - (lambda * (n + 0.5) * p));
        }

        sum = 1 + (lambda * sum);
        return (sum, new Vec3(one, 0.5 * a * (sum + (lambda * two)), 0.5 * b * (sum + (lambda * three))) / sum);
    }
}
