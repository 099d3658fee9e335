namespace MfAttitude;

/// <summary>The belief that has a given first moment, which is also the one of maximum likelihood (the paper's theorem MLE).</summary>
internal static class Fitting
{
    /// <summary>Below these, z₃ is the rounding of a matrix's elements, or the square of a quaternion's.</summary>
    private const double LeastZOfMatrix = 1e-15;
    private const double LeastZOfPoints = 1e-18;

    /// <summary>Null if the matrix lies on or beyond the border of the averages of rotations, where F is infinite.</summary>
    public static Belief? ToFirstMoment(in Mat3 firstMoment)
    {
        // E[qqᵀ] is a quarter of this form plus a quarter of the identity.
        (Rotation u, Rotation v) = (Rotation.Identity, Rotation.Identity);
        Vec3 z = QuaternionForm.OfTrace(0.25 * firstMoment).Diagonalize(ref u, ref v, 1e-20, 1e-20).Others + new Vec3(0.25, 0.25, 0.25);
        return z.Z > LeastZOfMatrix ? Belief.OfMoments(u, v, z) : null;
    }

    /// <summary>The same for points whose weights add up to 1.</summary>
    public static Belief? ToPoints(ReadOnlySpan<SigmaPoint> points)
    {
        // The first pass finds the axes. In them, the second sums small squares with nothing to cancel.
        (Rotation u, Rotation v) = (Rotation.Identity, Rotation.Identity);
        UnscentedTransform.Scatter(points, u, v).Diagonalize(ref u, ref v, 1e-20, 1e-20);
        Vec3 z = UnscentedTransform.Scatter(points, u, v).Diagonalize(ref u, ref v, 1e-20, 1e-30).Others;
        return z.Z > LeastZOfPoints ? Belief.OfMoments(u, v, z) : null;
    }
}
