using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>
/// The moments of M(S) and their inverse. S is given as κᵢ = sⱼ + sₖ, in rising order, and the first moment as
/// zᵢ = E[xᵢ²] = (1 + dᵢ − dⱼ − dₖ)/4, where x is the imaginary part of the quaternion. Both keep their precision at any concentration.
/// </summary>
internal static class Moments
{
    /// <summary>An axis is concentrated from this κ on. If all three are, four terms in 1/κ are good to 2e-11.</summary>
    internal const double ConcentratedKappa = 200;

    /// <summary>Below this κ₃, four orders in S are good to 1e-13.</summary>
    internal const double DiffuseKappa = 1e-3;

    private const int MaxNewtonSteps = 20;

    /// <summary>log c̄ = log c(S) − tr S.</summary>
    public static double LogScaledC(in Vec3 kappa)
    {
        if (kappa.X >= ConcentratedKappa)
        {
            Vec3 a = Inverses(0.5, kappa), a2 = a.Times(a);
            (double p1, double p2, double p3, double p4) = (a.Sum, a2.Sum, a2.Dot(a), a2.Dot(a2));
            double series = (p1 * (0.25 + (p1 * ((1.0 / 16) + (p1 * ((1.0 / 48) + (p1 * (1.0 / 128))))))))
                + (p2 * ((3.0 / 16 * (1 + p1 + p2)) + (9.0 / 64 * p1 * p1))) + (p3 * ((5.0 / 16) + (15.0 / 32 * p1))) + (105.0 / 128 * p4);
            return (0.5 * Math.Log(a.X * a.Y * a.Z * (1 / Math.PI))) + series;
        }

        if (kappa.Z <= DiffuseKappa)
        {
            Vec3 s = ProperSvd.SingularValuesOf(kappa), s2 = s.Times(s);
            return ((s2.Sum + (s.X * s.Y * s.Z)) / 6) + (((s2.Sum * s2.Sum) - (3 * s2.Dot(s2))) / 360) - (0.5 * kappa.Sum);
        }

        return kappa.Y >= ConcentratedKappa ? LooseAxisSeries.LogScaledC(kappa) : Math.Log(Contour.Integrate(kappa).ScaledC);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 Z(in Vec3 kappa) => kappa.X >= ConcentratedKappa ? ConcentratedZ(kappa) : SpreadZ(kappa);

    /// <summary>The inverse of <see cref="Z"/> (the paper's MLEs), for 1 − Σz ≥ z₁ ≥ z₂ ≥ z₃ &gt; 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 Kappa(in Vec3 z) => z.X <= 0.25 / ConcentratedKappa ? ConcentratedKappaOf(z) : SpreadKappa(z);

    /// <summary>1 − dᵢ, where d is the diagonal of E[Q].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 OneMinusD(in Vec3 z) => 2 * new Vec3(z.Y + z.Z, z.Z + z.X, z.X + z.Y);

    /// <summary>The diagonal of E[Q].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 D(in Vec3 z) => new Vec3(1, 1, 1) - OneMinusD(z);

    /// <summary>
    /// The nearest z, to a falling one, that keeps its mean: no axis can be looser than uniform, where zᵢ equals E[w²].
    /// Those that are share the excess.
    /// </summary>
    public static Vec3 NoLooserThanUniform(in Vec3 z)
    {
        double three = Math.Min(z.Z, 0.25), two = Math.Min(z.Y, (1 - three) / 3);
        return new(Math.Min(z.X, 0.5 * (1 - two - three)), two, three);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vec3 Inverses(double numerator, in Vec3 v) => new(numerator / v.X, numerator / v.Y, numerator / v.Z);

    /// <summary>The derivative of the series in <see cref="LogScaledC"/>. p₁, p₂ and p₃ are the power sums of a = 1/(2κ).</summary>
    private static Vec3 ConcentratedZ(in Vec3 kappa)
    {
        Vec3 a = Inverses(0.5, kappa), a2 = a.Times(a);
        (double p1, double p2, double p3) = (a.Sum, a2.Sum, a2.Dot(a));
        double c1 = 0.25 + (p1 * (1.0 / 8)) + (p1 * p1 * ((1.0 / 16) + (p1 * (1.0 / 32)))) + (p2 * ((3.0 / 16) + (9.0 / 32 * p1))) + (15.0 / 32 * p3);
        double c2 = 0.375 + (p1 * (0.375 + (9.0 / 32 * p1))) + (0.75 * p2);
        return a.Times(Quartic(a, a2, 0.5, c1, c2, (15.0 / 16) + (45.0 / 32 * p1), 105.0 / 32));
    }

    /// <summary>The series of <see cref="ConcentratedZ"/> reversed, in y = 2z.</summary>
    private static Vec3 ConcentratedKappaOf(in Vec3 z)
    {
        Vec3 y = 2 * z, y2 = y.Times(y);
        (double p1, double p2, double p3) = (y.Sum, y2.Sum, y2.Dot(y));
        double c1 = 0.5 + (0.25 * p1) + (p1 * p1 * (0.125 + (p1 * (1.0 / 16)))) + (p2 * (0.25 + (0.375 * p1))) + (0.5 * p3);
        double c2 = 0.5 + (p1 * (0.5 + (0.375 * p1))) + (0.875 * p2);
        return Inverses(0.25, z).Times(Quartic(y, y2, 1, c1, c2, 1 + (1.5 * p1), 3.25));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vec3 Quartic(in Vec3 x, in Vec3 x2, double c0, double c1, double c2, double c3, double c4) =>
        new Vec3(c0, c0, c0) + (c1 * x) + x2.Times(new Vec3(c2, c2, c2) + (c3 * x) + (c4 * x2));

    private static Vec3 SpreadZ(in Vec3 kappa)
    {
        if (kappa.Y >= ConcentratedKappa)
        {
            // About a free axis, the everyday case without a magnetometer, the series ends at once.
            (double two, double three) = (0.25 / kappa.Y, 0.25 / kappa.Z);
            return kappa.X == 0 ? new(0.5 * (1 - two - three), two, three) : LooseAxisSeries.Z(kappa);
        }

        return kappa.Z <= DiffuseKappa ? DiffuseZ(ProperSvd.SingularValuesOf(kappa)) : Contour.Integrate(kappa).Z;
    }

    private static Vec3 DiffuseZ(in Vec3 s)
    {
        Vec3 d = ((1.0 / 3) + (s.LengthSquared / 90)) * s + (new Vec3(s.Y * s.Z, s.Z * s.X, s.X * s.Y) / 6) - (s.Times(s).Times(s) / 30);
        return 0.25 * new Vec3(1 + (d.X - d.Y - d.Z), 1 + (d.Y - d.Z - d.X), 1 + (d.Z - d.X - d.Y));
    }

    private static Vec3 SpreadKappa(in Vec3 z)
    {
        double real = 1 - z.Sum;
        (bool free, bool oneLoose) = (real - z.X <= 1e-15, z.Y <= 0.25 / ConcentratedKappa);
        if (free && oneLoose)
        {
            return new(0, 0.25 / z.Y, 0.25 / z.Z);
        }

        Vec3 kappa = oneLoose ? LooseAxisSeries.Kappa(z, Estimate(z, real))
            : real - z.Z <= DiffuseKappa / 7 ? DiffuseKappaOf(z)
            : Newton(z, Estimate(z, real));
        double one = free ? 0 : Math.Max(kappa.X, 0), two = Math.Max(kappa.Y, one);
        return new(one, two, Math.Max(kappa.Z, two));
    }

    /// <summary>Newton's method with the Jacobian at S = 0, where κᵢ = 6(E[w²] − zᵢ). Each step gains three digits.</summary>
    private static Vec3 DiffuseKappaOf(in Vec3 z)
    {
        Vec3 kappa = default;
        for (int step = 0; step < 4; step++)
        {
            Vec3 excess = DiffuseZ(ProperSvd.SingularValuesOf(kappa)) - z;
            kappa += 6 * (excess + new Vec3(excess.Sum, excess.Sum, excess.Sum));
        }

        return kappa;
    }

    /// <summary>
    /// Where Newton's method starts, near enough to need no line search: the concentrated series while it is of use,
    /// and then the saddle point's 1/(4zᵢ) − 1/(4E[w²]), mended for an axis that is nearly uniform.
    /// </summary>
    private static Vec3 Estimate(in Vec3 z, double real)
    {
        double About(double axis)
        {
            // On a circle this is Banerjee's R(2 − R²)/(1 − R²), where R is the length of the mean.
            double pair = real + axis, length = (real - axis) / pair;
            return 0.25 * (real - axis) / (real * axis) * (1 + (pair * (1 - (length * length))));
        }

        return z.X < 0.05 ? ConcentratedKappaOf(z) : new(About(z.X), About(z.Y), About(z.Z));
    }

    private static Vec3 Newton(in Vec3 z, Vec3 kappa)
    {
        Vec3 scale = Inverses(1, z);
        for (int step = 0; step < MaxNewtonSteps; step++)
        {
            // ∂zᵢ/∂κⱼ = −2·Cov(xᵢ², xⱼ²). Measuring each axis in its own z keeps the matrix well conditioned.
            (_, Vec3 reached, Mat3 fourth) = Contour.Integrate(kappa);
            Mat3 covariance = fourth - Mat3.Outer(reached, reached);
            var scaled = new Mat3(scale.X * covariance.Row0.Times(scale), scale.Y * covariance.Row1.Times(scale), scale.Z * covariance.Row2.Times(scale));
            Vec3 change = 0.5 * (scaled.Inverse() * (reached - z).Times(scale));
            kappa += change.Times(scale);
            if (change.LengthSquared < 1e-14)
            {
                break;
            }
        }

        return kappa;
    }
}
