using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>
/// The paper's two predictions (its ERkp and UAP). Both match the same first moment: one diffuses and then rotates,
/// the other rotates the sigma points and then diffuses. Both take the noise in the body's axes at the start of the step,
/// as ERkp does. Read literally, UAP takes it in those at the end, which would make the model depend on the propagator.
/// </summary>
internal static class Propagation
{
    /// <summary>How far an indefinite noise may shrink the smallest z in one step.</summary>
    private const double LeastShrink = 1.0 / 16;

    /// <summary>The belief about R·turn, disturbed on the way.</summary>
    /// <param name="propagator">Which prediction.</param>
    /// <param name="belief">The belief about R.</param>
    /// <param name="turn">The paper's exp(hΩ̂).</param>
    /// <param name="noiseInBody">The paper's hG in rad², in R's axes: symmetric, of any size, and at worst slightly indefinite.</param>
    public static Belief Step(Propagator propagator, in Belief belief, in Rotation turn, in Mat3 noiseInBody) =>
        propagator == Propagator.Unscented ? Unscented(belief, turn, noiseInBody) : FirstOrder(belief, turn, noiseInBody);

    private static Belief FirstOrder(in Belief belief, in Rotation turn, in Mat3 noiseInBody)
    {
        (Rotation u, Rotation v, Vec3 z) = (belief.U, belief.V, belief.Z);
        if (IsIsotropic(noiseInBody))
        {
            z += Decay(noiseInBody.Row0.X) * (new Vec3(0.25, 0.25, 0.25) - z);
        }
        else
        {
            z = Diffuse(new(1 - z.Sum, z, default, default), ref u, ref v, noiseInBody, belief.V);
        }

        return Belief.OfMoments(u, turn.Inverse() * v, z);
    }

    [SkipLocalsInit]
    private static Belief Unscented(in Belief belief, in Rotation turn, in Mat3 noiseInBody)
    {
        Span<SigmaPoint> points = stackalloc SigmaPoint[UnscentedTransform.PointCount];
        UnscentedTransform.Fill(belief, points);
        foreach (ref SigmaPoint point in points)
        {
            point = new(point.Attitude * turn, point.Weight);
        }

        // The axes that turn with the body are where the decomposition of the points' moment starts.
        (Rotation u, Rotation v) = (belief.U, turn.Inverse() * belief.V);
        Vec3 z = Diffuse(UnscentedTransform.Scatter(points, u, v), ref u, ref v, noiseInBody, belief.V);
        return Belief.OfMoments(u, v, z);
    }

    /// <summary>E[R] ← E[R]·exp(½(N − tr N·I)), for a moment that is diagonal in U and V up to rounding. Returns the new z.</summary>
    private static Vec3 Diffuse(in QuaternionForm moment, ref Rotation u, ref Rotation v, in Mat3 noiseInBody, in Rotation axesInBody)
    {
        Mat3 change = IsIsotropic(noiseInBody) ? -Decay(noiseInBody.Row0.X) * Mat3.Identity : ChangeInAxes(axesInBody, noiseInBody);
        Vec3 d = 0.25 * Moments.D(moment.Diagonal);
        QuaternionForm diffused = moment + QuaternionForm.OfTrace(new(d.X * change.Row0, d.Y * change.Row1, d.Z * change.Row2));

        // A quaternion is known to about 1e-16, so the product of two components is to that much of the larger.
        Vec3 z = diffused.Diagonalize(ref u, ref v, 1e-15, 1e-15 * Math.Sqrt(Math.Abs(diffused.Diagonal.X))).Others;
        double least = LeastShrink * moment.Diagonal.Z;
        return z.Z >= least ? z : Moments.NoLooserThanUniform(new(Math.Max(z.X, least), Math.Max(z.Y, least), least));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsIsotropic(in Mat3 n) =>
        n.Row0.X == n.Row1.Y && n.Row0.X == n.Row2.Z && n.Row0.X >= 0 && n.Row0.Y == 0 && n.Row0.Z == 0 && n.Row1.Z == 0;

    /// <summary>1 − exp(−variance).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Decay(double variance) => variance < 1e-4
        ? variance * (1 - (variance * (0.5 - (variance * (1.0 / 6)))))
        : 1 - Math.Exp(-variance);

    /// <summary>exp(½(N − tr N·I)) − I in the axes V, by scaling and squaring. The paper's first-order factor would turn negative after a gap.</summary>
    private static Mat3 ChangeInAxes(in Rotation v, in Mat3 noiseInBody)
    {
        Mat3 axes = v.ToMatrix();
        Mat3 a = axes.Transposed() * (0.5 * (noiseInBody - (noiseInBody.Trace * Mat3.Identity))) * axes;
        double size = a.Dot(a);
        if (size < 1e-10)
        {
            return a + (0.5 * (a * a));
        }

        // Rounding in a noise beyond all meaning could have either sign, and must not be raised to a power.
        int halvings = Math.Max(0, (Math.ILogB(size) + 16) / 2);
        int squarings = Math.Min(halvings, 40);
        a = Math.ScaleB(1, -halvings) * a;
        Mat3 square = a * a;
        Mat3 change = a + (square * ((0.5 * Mat3.Identity) + (1.0 / 6 * a) + (1.0 / 24 * square)));
        for (int i = 0; i < squarings; i++)
        {
            change = (2 * change) + (change * change);
        }

        return change;
    }
}
