using MathNet.Numerics.Integration;
using MathNet.Numerics.RootFinding;

namespace MfAttitude;

/// <summary>The distributions of one body axis, and of the angle from the mean.</summary>
internal static class Marginals
{
    private static readonly GaussLegendreRule Rule = new(0, 1, 20);

    /// <summary>
    /// c̄ times the density of Q·axis at a direction (the paper's pri). The attitudes that take one to the other are a circle of quaternions,
    /// along which the exponent is a quadratic form. Its eigenvalues give the paper's formula without its cancellation.
    /// </summary>
    public static double ScaledAxisDensity(in Vec3 kappa, in Vec3 axis, in Vec3 direction)
    {
        // Going by the opposite axis when that is nearer avoids the ill-conditioned half turn.
        Rotation first = axis.Dot(direction) >= 0
            ? Rotation.Between(axis, direction)
            : Rotation.Between(-axis, direction) * Rotation.Between(axis, -axis);
        Rotation second = first * new Rotation(axis.X, axis.Y, axis.Z, 0);
        var stiffness = new Vec3(Math.Sqrt(2 * kappa.X), Math.Sqrt(2 * kappa.Y), Math.Sqrt(2 * kappa.Z));
        (Vec3 p, Vec3 q) = (stiffness.Times(first.Imaginary), stiffness.Times(second.Imaginary));
        double halfGap = double.Hypot(0.5 * (p.LengthSquared - q.LengthSquared), p.Dot(q));
        double larger = (0.5 * (p.LengthSquared + q.LengthSquared)) + halfGap;
        return larger > 0 ? Math.Exp(-p.Cross(q).LengthSquared / larger) * Contour.ScaledBesselI0(halfGap) : 1;
    }

    /// <summary>The probability of lying within an angle of the mean: the paper's PrEtheta, for any S.</summary>
    public static double ProbabilityWithin(in Vec3 kappa, double angle)
    {
        // Each panel is half the last, down to one that is smooth even about the tightest axis.
        double sum = 0;
        for (double top = Math.Min(angle, Math.PI), bottom; top > 0; top = bottom)
        {
            bottom = kappa.Z * top * top > 4 ? 0.5 * top : 0;
            for (int i = 0; i < Rule.Order; i++)
            {
                double sine = Math.Sin(0.5 * (bottom + ((top - bottom) * Rule.GetAbscissa(i))));
                Vec3 exponent = 2 * sine * sine * kappa;
                sum += (top - bottom) * Rule.GetWeight(i) * sine * sine
                    * Math.Exp(-exponent.X) * Contour.OverSphere(exponent.Y - exponent.X, exponent.Z - exponent.X);
            }
        }

        return angle >= Math.PI ? 1 : Math.Min(1, 2 / Math.PI * sum * Math.Exp(-Moments.LogScaledC(kappa)));
    }

    /// <summary>The inverse of <see cref="ProbabilityWithin"/>, sought by its logarithm so that a small angle is as precise as a large one.</summary>
    public static double AngleHolding(Vec3 kappa, double probability) => probability switch
    {
        0 => 0,
        1 => Math.PI,
        _ => Math.PI * Math.Exp(Brent.FindRoot(log => (ProbabilityWithin(kappa, Math.PI * Math.Exp(log)) / probability) - 1, -300, 0, 1e-10, 500)),
    };
}
