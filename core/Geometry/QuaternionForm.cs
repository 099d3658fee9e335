using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>
/// A symmetric 4×4 matrix B that acts on quaternions. tr(FᵀR) = qᵀBq turns a proper SVD into B's eigenproblem (the paper's B),
/// and so does E[qqᵀ] for E[R]. Unlike E[R], that keeps its precision however near a rotation E[R] is.
/// </summary>
/// <param name="Real">The ww element.</param>
/// <param name="Diagonal">The xx, yy and zz elements.</param>
/// <param name="Skew">The wx, wy and wz elements.</param>
/// <param name="Symmetric">The yz, zx and xy elements.</param>
internal readonly record struct QuaternionForm(double Real, Vec3 Diagonal, Vec3 Skew, Vec3 Symmetric)
{
    private const int MaxSweeps = 12;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static QuaternionForm operator +(in QuaternionForm a, in QuaternionForm b) =>
        new(a.Real + b.Real, a.Diagonal + b.Diagonal, a.Skew + b.Skew, a.Symmetric + b.Symmetric);

    /// <summary>The B for which qᵀBq = tr(mᵀR).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static QuaternionForm OfTrace(in Mat3 m) => new(
        m.Trace,
        new(m.Row0.X - m.Row1.Y - m.Row2.Z, m.Row1.Y - m.Row2.Z - m.Row0.X, m.Row2.Z - m.Row0.X - m.Row1.Y),
        new(m.Row2.Y - m.Row1.Z, m.Row0.Z - m.Row2.X, m.Row1.X - m.Row0.Y),
        new(m.Row2.Y + m.Row1.Z, m.Row0.Z + m.Row2.X, m.Row1.X + m.Row0.Y));

    /// <summary>weight·qqᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static QuaternionForm Outer(double weight, in Rotation q)
    {
        Vec3 weighted = weight * q.Imaginary;
        return new(weight * q.W * q.W, weighted.Times(q.Imaginary), q.W * weighted, new(weighted.Y * q.Z, weighted.Z * q.X, weighted.X * q.Y));
    }

    /// <summary>The inverse of <see cref="OfTrace"/>, which ignores a multiple of the identity.</summary>
    public Mat3 ToTraceMatrix()
    {
        Vec3 diagonal = (0.5 * Diagonal) + (0.25 * (Real - Diagonal.Sum) * new Vec3(1, 1, 1));
        (Vec3 below, Vec3 above) = (0.5 * (Symmetric + Skew), 0.5 * (Symmetric - Skew));
        return new(new(diagonal.X, above.Z, below.Y), new(below.Z, diagonal.Y, above.X), new(above.Y, below.X, diagonal.Z));
    }

    /// <summary>
    /// The eigenvalues, falling, by Jacobi's method. Given a form in the quaternion of UᵀRV, it turns U and V until the form is diagonal.
    /// Elements of <see cref="Skew"/> and <see cref="Symmetric"/> within their tolerances count as zero.
    /// </summary>
    public (double Top, Vec3 Others) Diagonalize(ref Rotation u, ref Rotation v, double skewTolerance, double symmetricTolerance)
    {
        (double ww, double xx, double yy, double zz) = (Real, Diagonal.X, Diagonal.Y, Diagonal.Z);
        (double wx, double wy, double wz) = (Skew.X, Skew.Y, Skew.Z);
        (double yz, double zx, double xy) = (Symmetric.X, Symmetric.Y, Symmetric.Z);
        (Rotation left, Rotation right) = (u, v);
        for (int sweep = 0; sweep < MaxSweeps; sweep++)
        {
            if (Math.Abs(wx) + Math.Abs(wy) + Math.Abs(wz) <= 3 * skewTolerance && Math.Abs(yz) + Math.Abs(zx) + Math.Abs(xy) <= 3 * symmetricTolerance)
            {
                break;
            }

            for (int axis = 0; axis < 3; axis++)
            {
                // Turning U and V about x rotates the wx plane by α and the yz plane by β.
                (double cosA, double sinA) = Annul(ref ww, ref xx, wx, skewTolerance);
                (double cosB, double sinB) = Annul(ref yy, ref zz, yz, symmetricTolerance);
                (wy, xy) = ((cosA * wy) + (sinA * xy), (cosA * xy) - (sinA * wy));
                (wz, zx) = ((cosA * wz) + (sinA * zx), (cosA * zx) - (sinA * wz));
                (wy, wz) = ((cosB * wy) + (sinB * wz), (cosB * wz) - (sinB * wy));
                (xy, zx) = ((cosB * xy) + (sinB * zx), (cosB * zx) - (sinB * xy));

                // Renaming y, z, x to x, y, z brings up the next axis, and three turns restore the names.
                left = TurnAndRename(left, cosB + cosA, sinB + sinA);
                right = TurnAndRename(right, cosB + cosA, sinB - sinA);
                (xx, yy, zz, wx, wy, wz, yz, zx, xy) = (yy, zz, xx, wy, wz, 0, zx, xy, 0);
            }
        }

        (u, v) = (left.Normalized(), right.Normalized());
        return ww >= xx && xx >= yy && yy >= zz ? (ww, new(xx, yy, zz)) : Sort([ww, xx, yy, zz], ref u, ref v);
    }

    /// <summary>The smaller plane rotation that makes [[p, off], [off, q]] diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Cos, double Sin) Annul(ref double p, ref double q, double off, double tolerance)
    {
        if (Math.Abs(off) <= tolerance)
        {
            return (1, 0);
        }

        double gap = p - q, tan, cos;
        if (Math.Abs(off) < 1e-4 * Math.Abs(gap))
        {
            tan = off / gap;
            cos = 1 - (0.5 * tan * tan);
            tan -= tan * tan * tan;
        }
        else
        {
            tan = 2 * off / (gap + Math.CopySign(Math.Sqrt((gap * gap) + (4 * off * off)), gap));
            cos = 1 / Math.Sqrt(1 + (tan * tan));
        }

        p += tan * off;
        q -= tan * off;
        return (cos, tan * cos);
    }

    /// <summary>q·(w + x·i), not normalised, with its axes renamed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Rotation TurnAndRename(in Rotation q, double w, double x) =>
        new((q.Y * w) + (q.Z * x), (q.Z * w) - (q.Y * x), (q.X * w) + (q.W * x), (q.W * w) - (q.X * x));

    /// <summary>A bubble sort, in which each swap is a quarter turn of U and V.</summary>
    private static (double Top, Vec3 Others) Sort(Span<double> values, ref Rotation u, ref Rotation v)
    {
        for (int last = 3; last > 0; last--)
        {
            for (int i = 0; i < last; i++)
            {
                if (values[i] < values[i + 1])
                {
                    (values[i], values[i + 1]) = (values[i + 1], values[i]);
                    Rotation turn = i == 1 ? new(0, 0, 1, 1) : new(1, 0, 0, 1);
                    u *= turn;
                    v *= i == 0 ? turn.Inverse() : turn;
                }
            }
        }

        (u, v) = (u.Normalized(), v.Normalized());
        return (values[0], new(values[1], values[2], values[3]));
    }
}
