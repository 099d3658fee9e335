using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>A 3×3 matrix of doubles, which acts on column vectors.</summary>
/// <param name="Row0">The first row.</param>
/// <param name="Row1">The second row.</param>
/// <param name="Row2">The third row.</param>
public readonly record struct Mat3(Vec3 Row0, Vec3 Row1, Vec3 Row2)
{
    /// <summary>All zeros. As an F, the uniform distribution.</summary>
    public static Mat3 Zero => default;

    /// <summary>The identity.</summary>
    public static Mat3 Identity
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Diagonal(1, 1, 1);
    }

    /// <summary>The sum of the diagonal.</summary>
    public double Trace
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Row0.X + Row1.Y + Row2.Z;
    }

    /// <summary>The determinant.</summary>
    public double Determinant
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Row0.Dot(Row1.Cross(Row2));
    }

    /// <summary>Whether no element is NaN or infinite.</summary>
    public bool IsFinite => Row0.IsFinite && Row1.IsFinite && Row2.IsFinite;

    /// <summary>The Frobenius norm.</summary>
    public double Norm => Math.Sqrt(Dot(this));

    internal Vec3 DiagonalPart
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Row0.X, Row1.Y, Row2.Z);
    }

    /// <summary>The elements yz, xz and xy.</summary>
    internal Vec3 OffDiagonalPart => new(Row1.Z, Row0.Z, Row0.Y);

    /// <summary>The element at a row and a column, each 0, 1 or 2.</summary>
    public double this[int row, int column] =>
        row switch { 0 => Row0[column], 1 => Row1[column], 2 => Row2[column], _ => throw new ArgumentOutOfRangeException(nameof(row)) };

    /// <summary>The sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mat3 operator +(in Mat3 a, in Mat3 b) => new(a.Row0 + b.Row0, a.Row1 + b.Row1, a.Row2 + b.Row2);

    /// <summary>The difference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mat3 operator -(in Mat3 a, in Mat3 b) => new(a.Row0 - b.Row0, a.Row1 - b.Row1, a.Row2 - b.Row2);

    /// <summary>The matrix scaled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mat3 operator *(double scale, in Mat3 a) => new(scale * a.Row0, scale * a.Row1, scale * a.Row2);

    /// <summary>The matrix applied to a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator *(in Mat3 a, in Vec3 v) => new(a.Row0.Dot(v), a.Row1.Dot(v), a.Row2.Dot(v));

    /// <summary>The product.</summary>
    public static Mat3 operator *(in Mat3 a, in Mat3 b) => a.TimesInline(b);

    /// <summary>A diagonal matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mat3 Diagonal(double x, double y, double z) => new(new(x, 0, 0), new(0, y, 0), new(0, 0, z));

    /// <summary>The matrix of nine numbers, row by row.</summary>
    /// <exception cref="ArgumentException">There are not nine.</exception>
    public static Mat3 FromRowMajor(params ReadOnlySpan<double> elements) => elements.Length == 9
        ? new(new(elements[0], elements[1], elements[2]), new(elements[3], elements[4], elements[5]), new(elements[6], elements[7], elements[8]))
        : throw new ArgumentException($"A 3×3 matrix has 9 elements, not {elements.Length}.", nameof(elements));

    /// <summary>a·bᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mat3 Outer(in Vec3 a, in Vec3 b) => new(a.X * b, a.Y * b, a.Z * b);

    /// <summary>The column at 0, 1 or 2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec3 Column(int index) => new(Row0[index], Row1[index], Row2[index]);

    /// <summary>The transpose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Mat3 Transposed() => new(new(Row0.X, Row1.X, Row2.X), new(Row0.Y, Row1.Y, Row2.Y), new(Row0.Z, Row1.Z, Row2.Z));

    /// <summary>Writes the nine elements, row by row.</summary>
    public void CopyTo(Span<double> rowMajor)
    {
        (rowMajor[6], rowMajor[7], rowMajor[8]) = Row2;
        (rowMajor[3], rowMajor[4], rowMajor[5]) = Row1;
        (rowMajor[0], rowMajor[1], rowMajor[2]) = Row0;
    }

    /// <inheritdoc/>
    public override string ToString() => $"({Row0}, {Row1}, {Row2})";

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Mat3 Diagonal(in Vec3 diagonal) => Diagonal(diagonal.X, diagonal.Y, diagonal.Z);

    /// <summary>The matrix for which Hat(a)·b = a × b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Mat3 Hat(in Vec3 a) => new(new(0, -a.Z, a.Y), new(a.Z, 0, -a.X), new(-a.Y, a.X, 0));

    /// <summary>tr(thisᵀ·other).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal double Dot(in Mat3 other) => Row0.Dot(other.Row0) + Row1.Dot(other.Row1) + Row2.Dot(other.Row2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Vec3 TransposeTimes(in Vec3 v) => new(
        (v.X * Row0.X) + (v.Y * Row1.X) + (v.Z * Row2.X),
        (v.X * Row0.Y) + (v.Y * Row1.Y) + (v.Z * Row2.Y),
        (v.X * Row0.Z) + (v.Y * Row1.Z) + (v.Z * Row2.Z));

    /// <summary>The product, for the few that are taken at every sample.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Mat3 TimesInline(in Mat3 b) => new(b.TransposeTimes(Row0), b.TransposeTimes(Row1), b.TransposeTimes(Row2));

    /// <summary>The inverse by cofactors, for a well-conditioned matrix.</summary>
    internal Mat3 Inverse() => 1 / Determinant * new Mat3(Row1.Cross(Row2), Row2.Cross(Row0), Row0.Cross(Row1)).Transposed();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Mat3 Scalar(double value) => Diagonal(value, value, value);

    /// <summary>this·diag(factors).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Mat3 TimesDiagonal(in Vec3 factors) => new(Row0.Times(factors), Row1.Times(factors), Row2.Times(factors));

    /// <summary>The lower triangular L for which LLᵀ is this matrix. It is not finite unless the matrix is positive.</summary>
    internal Mat3 Cholesky()
    {
        double xx = Math.Sqrt(Row0.X), yx = Row1.X / xx, zx = Row2.X / xx;
        double yy = Math.Sqrt(Row1.Y - (yx * yx)), zy = (Row2.Y - (zx * yx)) / yy;
        return new(new(xx, 0, 0), new(yx, yy, 0), new(zx, zy, Math.Sqrt(Row2.Z - (zx * zx) - (zy * zy))));
    }

    internal Mat3 InverseOfLower()
    {
        Vec3 first = new(1 / Row0.X, 0, 0);
        Vec3 second = (Vec3.UnitY - (Row1.X * first)) / Row1.Y;
        return new(first, second, (Vec3.UnitZ - (Row2.X * first) - (Row2.Y * second)) / Row2.Z);
    }

    /// <summary>From its <see cref="DiagonalPart"/> and its <see cref="OffDiagonalPart"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Mat3 Symmetric(in Vec3 diagonal, in Vec3 off) =>
        new(new(diagonal.X, off.Z, off.Y), new(off.Z, diagonal.Y, off.X), new(off.Y, off.X, diagonal.Z));
}
