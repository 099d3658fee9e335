using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>F = U·S·Vᵀ, where U and V are rotations and s₁ ≥ s₂ ≥ |s₃| (the paper's USVp).</summary>
/// <param name="U">Its columns are the principal axes in the world.</param>
/// <param name="V">Its columns are the principal axes in the body.</param>
/// <param name="Kappa">κᵢ = sⱼ + sₖ, rising from κ₁ ≥ 0. It is held in place of S, in which a small κ would cancel.</param>
internal readonly record struct ProperSvd(Rotation U, Rotation V, Vec3 Kappa)
{
    public static ProperSvd Zero => new(Rotation.Identity, Rotation.Identity, default);

    public Vec3 S => SingularValuesOf(Kappa);

    public Rotation Mean
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => U * V.Inverse();
    }

    public static ProperSvd Of(in Mat3 f) => Of(f, Zero.Add(default, f));

    /// <summary>Starts from the axes of a nearby matrix, which is faster, and keeps them where F leaves them free.</summary>
    public static ProperSvd Of(in Mat3 f, in ProperSvd near) => near.Add(default, near.InPrincipalAxes(f));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 SingularValuesOf(in Vec3 kappa) =>
        0.5 * new Vec3(kappa.Z - kappa.X + kappa.Y, kappa.Z - kappa.Y + kappa.X, kappa.Y - kappa.Z + kappa.X);

    /// <summary>The decomposition of F + <paramref name="change"/>, warm-started from this one.</summary>
    public ProperSvd Plus(in Mat3 change) => Add(Kappa, InPrincipalAxes(change));

    /// <summary>The same, for a change of inWorld·inBodyᵀ.</summary>
    public ProperSvd PlusOuter(in Vec3 inWorld, in Vec3 inBody) => Add(Kappa, Mat3.Outer(U.Inverse() * inWorld, V.Inverse() * inBody));

    /// <summary>The same, for a change that adds concentration about one unit axis, given in the principal axes, and none across it.</summary>
    public ProperSvd PlusConcentration(in Vec3 axis, double gain) => Add(Kappa, Mat3.Diagonal(0.5 * gain, 0.5 * gain, 0.5 * gain) - Mat3.Outer(gain * axis, axis));

    public Mat3 ToMatrix() => WithDiagonal(S);

    /// <summary>U·diag·Vᵀ.</summary>
    public Mat3 WithDiagonal(in Vec3 diagonal)
    {
        (Mat3 u, Mat3 v) = (U.ToMatrix(), V.ToMatrix());
        return new(v * u.Row0.Times(diagonal), v * u.Row1.Times(diagonal), v * u.Row2.Times(diagonal));
    }

    /// <summary>Uᵀ·matrix·V.</summary>
    public Mat3 InPrincipalAxes(in Mat3 matrix) => U.Inverse().ToMatrix() * matrix * V.ToMatrix();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ProperSvd Add(in Vec3 kappa, in Mat3 m)
    {
        // Less its value at the identity, so that each κ keeps its own precision.
        Vec3 diagonal = -2 * (kappa + new Vec3(m.Row1.Y + m.Row2.Z, m.Row2.Z + m.Row0.X, m.Row0.X + m.Row1.Y));
        var form = new QuaternionForm(0, diagonal, QuaternionForm.SkewOf(m), QuaternionForm.SymmetricOf(m));
        double tolerance = 1e-150 + (1e-15 * Math.Sqrt(diagonal.LengthSquared + form.Skew.LengthSquared + form.Symmetric.LengthSquared));
        (Rotation u, Rotation v) = (U, V);
        (double top, Vec3 rest) = form.Diagonalize(ref u, ref v, tolerance, tolerance);
        return new(u, v, 0.5 * new Vec3(top - rest.X, top - rest.Y, top - rest.Z));
    }
}
