using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pair = System.Runtime.Intrinsics.Vector128<double>;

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
        SkewOf(m),
        SymmetricOf(m));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 SkewOf(in Mat3 m) => new(m.Row2.Y - m.Row1.Z, m.Row0.Z - m.Row2.X, m.Row1.X - m.Row0.Y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 SymmetricOf(in Mat3 m) => new(m.Row2.Y + m.Row1.Z, m.Row0.Z + m.Row2.X, m.Row1.X + m.Row0.Y);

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
        // Turning U and V about x rotates the wx plane by α and the yz plane by β. The two share each SIMD pair, as do U and V.
        Pair first = Vector128.Create(Real, Diagonal.Y), second = Vector128.Create(Diagonal.X, Diagonal.Z);
        Pair aboutX = Vector128.Create(Skew.X, Symmetric.X), aboutY = Vector128.Create(Skew.Y, Symmetric.Y), aboutZ = Vector128.Create(Skew.Z, Symmetric.Z);
        Pair x = Vector128.Create(u.X, v.X), y = Vector128.Create(u.Y, v.Y), z = Vector128.Create(u.Z, v.Z), w = Vector128.Create(u.W, v.W);
        Pair tolerance = Vector128.Create(skewTolerance, symmetricTolerance);
        for (int sweep = 0; sweep < MaxSweeps && Vector128.GreaterThanAny(Vector128.Abs(aboutX) + Vector128.Abs(aboutY) + Vector128.Abs(aboutZ), 3 * tolerance); sweep++)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                (Pair cos, Pair tan) = Annulling(first - second, aboutX, tolerance);
                (first, second) = (first + (tan * aboutX), second - (tan * aboutX));
                Pair sin = tan * cos, sinA = sin[0] * Vector128.Create(1.0, -1.0), sinB = sin[1] * Vector128.Create(1.0, -1.0);
                (aboutY, aboutZ) = ((cos[0] * aboutY) + (sinA * Swapped(aboutZ)), (cos[0] * aboutZ) + (sinA * Swapped(aboutY)));
                (aboutY, aboutZ) = ((cos[1] * aboutY) + (sinB * aboutZ), (cos[1] * aboutZ) - (sinB * aboutY));

                // U turns by β + α and V by β − α. Then y, z, x are renamed x, y, z for the next axis, and three rounds restore the names.
                (Pair real, Pair imaginary) = (cos + Swapped(cos), Vector128.Create(sin[1]) + sinA);
                (x, y, z, w) = ((y * real) + (z * imaginary), (z * real) - (y * imaginary), (x * real) + (w * imaginary), (w * real) - (x * imaginary));
                (first, second) = (Vector128.Create(first[0], second[1]), Vector128.Create(first[1], second[0]));
                (aboutX, aboutY, aboutZ) = (aboutY, aboutZ, Pair.Zero);
            }
        }

        Pair scale = Pair.One / Vector128.Sqrt((x * x) + (y * y) + ((z * z) + (w * w)));
        (x, y, z, w) = (scale * x, scale * y, scale * z, scale * w);
        (u, v) = (new(x[0], y[0], z[0], w[0]), new(x[1], y[1], z[1], w[1]));
        return Vector128.GreaterThanOrEqualAll(first, second) && second[0] >= first[1]
            ? (first[0], new(second[0], first[1], second[1]))
            : Sort([first[0], second[0], first[1], second[1]], ref u, ref v);
    }

    /// <summary>The smaller rotation that makes a symmetric 2×2 matrix diagonal, given the gap between its diagonal elements.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Pair Cos, Pair Tan) Annulling(Pair gap, Pair off, Pair tolerance)
    {
        Pair matters = Vector128.GreaterThan(Vector128.Abs(off), tolerance);
        (gap, off) = (Vector128.ConditionalSelect(matters, gap, Pair.One), off & matters);
        if (Vector128.LessThanAll(Vector128.Abs(off), 1e-4 * Vector128.Abs(gap)))
        {
            Pair ratio = off / gap, square = ratio * ratio;
            return (Pair.One - (0.5 * square), ratio - (ratio * square));
        }

        Pair tan = (off + off) / (gap + Vector128.CopySign(Vector128.Sqrt((gap * gap) + (4 * off * off)), gap));
        return (Pair.One / Vector128.Sqrt(Pair.One + (tan * tan)), tan);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Pair Swapped(Pair pair) => Vector128.Shuffle(pair, Vector128.Create(1L, 0L));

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
