using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>An attitude with its weight, which may be negative.</summary>
/// <param name="Attitude">Body to world.</param>
/// <param name="Weight">Its share of the first moment.</param>
public readonly record struct SigmaPoint(Rotation Attitude, double Weight);

/// <summary>The paper's seven sigma points (its definition UT).</summary>
internal static class UnscentedTransform
{
    public const int PointCount = 7;

    /// <summary>The mean, then the mean turned by +θᵢ and by −θᵢ about each principal axis.</summary>
    public static void Fill(in Belief belief, Span<SigmaPoint> points)
    {
        // No fixed σ serves all S. This one puts the points of a concentrated belief near √3 standard deviations.
        double logScaledC = belief.LogScaledC;
        double oneMinusSigma = 1.5 / (2 - logScaledC);
        Rotation mean = belief.Mean;
        Mat3 axes = belief.U.Inverse().ToMatrix();
        Vec3 kappa = belief.Kappa;
        double outer = FillPair(points[1..], mean, axes.Row0, OneMinusCos(kappa.X, logScaledC, oneMinusSigma), belief.Z.X)
            + FillPair(points[3..], mean, axes.Row1, OneMinusCos(kappa.Y, logScaledC, oneMinusSigma), belief.Z.Y)
            + FillPair(points[5..], mean, axes.Row2, OneMinusCos(kappa.Z, logScaledC, oneMinusSigma), belief.Z.Z);
        points[0] = new(mean, 1 - outer);
    }

    /// <summary>The weighted sum of qqᵀ, where q is the quaternion of UᵀRV. It is as good as the first moment.</summary>
    public static QuaternionForm Scatter(ReadOnlySpan<SigmaPoint> points, in Rotation u, in Rotation v)
    {
        (double real, Vec3 diagonal, Vec3 skew, Vec3 symmetric) = (0, default, default, default);
        foreach (ref readonly SigmaPoint point in points)
        {
            Rotation q = u.Inverse() * point.Attitude * v;
            Vec3 weighted = point.Weight * q.Imaginary;
            real += point.Weight * q.W * q.W;
            diagonal += weighted.Times(q.Imaginary);
            skew += q.W * weighted;
            symmetric += new Vec3(weighted.Y * q.Z, weighted.Z * q.X, weighted.X * q.Y);
        }

        return new(real, diagonal, skew, symmetric);
    }

    /// <summary>The paper's costhetai, in which log c − sᵢ = log c̄ + κᵢ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double OneMinusCos(double kappa, double logScaledC, double oneMinusSigma) => kappa >= 1
        ? -oneMinusSigma * logScaledC / kappa
        : 1.5 - (kappa * (1.5 + (oneMinusSigma * (logScaledC + kappa - 1))));

    /// <summary>Returns the weight of the two together.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double FillPair(Span<SigmaPoint> pair, in Rotation mean, in Vec3 axisInWorld, double oneMinusCos, double z)
    {
        Vec3 sine = Math.Sqrt(0.5 * oneMinusCos) * axisInWorld;
        var turn = new Rotation(sine.X, sine.Y, sine.Z, Math.Sqrt(1 - (0.5 * oneMinusCos)));
        double weight = z / oneMinusCos;
        pair[1] = new(turn.Inverse() * mean, weight);
        pair[0] = new(turn * mean, weight);
        return 2 * weight;
    }
}
