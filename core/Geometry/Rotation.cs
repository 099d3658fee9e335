using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>A rotation, held as a unit Hamilton quaternion. An attitude rotates body vectors into the world.</summary>
/// <remarks><c>default</c> is no rotation at all: start from <see cref="Identity"/>. The components can be set for the sake of serializers;
/// <see cref="FromQuaternion"/> checks and normalises them.</remarks>
public readonly record struct Rotation
{
    private const double MatrixTolerance = 1e-5;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Rotation(double x, double y, double z, double w)
    {
        X = x;
        Y = y;
        Z = z;
        W = w;
    }

    /// <summary>The rotation that changes nothing.</summary>
    public static Rotation Identity
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(0, 0, 0, 1);
    }

    /// <summary>The quaternion's i component.</summary>
    public double X { get; init; }

    /// <summary>The quaternion's j component.</summary>
    public double Y { get; init; }

    /// <summary>The quaternion's k component.</summary>
    public double Z { get; init; }

    /// <summary>The quaternion's real component.</summary>
    public double W { get; init; }

    /// <summary>The angle turned, from 0 to π radians.</summary>
    public double Angle => 2 * Math.Atan2(Imaginary.Length, Math.Abs(W));

    internal Vec3 Imaginary
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(X, Y, Z);
    }

    /// <summary>The rotation <paramref name="b"/>, then <paramref name="a"/>, as with matrices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Rotation operator *(in Rotation a, in Rotation b) => new(
        (a.W * b.X) + (a.X * b.W) + ((a.Y * b.Z) - (a.Z * b.Y)),
        (a.W * b.Y) + (a.Y * b.W) + ((a.Z * b.X) - (a.X * b.Z)),
        (a.W * b.Z) + (a.Z * b.W) + ((a.X * b.Y) - (a.Y * b.X)),
        (a.W * b.W) - (a.X * b.X) - ((a.Y * b.Y) + (a.Z * b.Z)));

    /// <summary>The vector rotated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator *(in Rotation rotation, in Vec3 v)
    {
        Vec3 twice = 2 * rotation.Imaginary.Cross(v);
        return v + (rotation.W * twice) + rotation.Imaginary.Cross(twice);
    }

    /// <summary>The rotation of a quaternion of any length but zero.</summary>
    /// <exception cref="ArgumentException">The quaternion is zero or not finite.</exception>
    public static Rotation FromQuaternion(double x, double y, double z, double w)
    {
        var raw = new Rotation(x, y, z, w);
        return double.IsNormal(raw.Dot(raw))
            ? raw.Normalized()
            : throw new ArgumentException(FormattableString.Invariant($"The quaternion ({x}, {y}, {z}, {w}) is zero or not finite."));
    }

    /// <summary>The rotation of an orthonormal matrix with determinant 1.</summary>
    /// <exception cref="ArgumentException">The matrix is not finite, not orthonormal, or a reflection.</exception>
    public static Rotation FromMatrix(in Mat3 matrix)
    {
        string? fault = !matrix.IsFinite ? "is not finite"
            : !(((matrix.Transposed() * matrix) - Mat3.Identity).Norm <= MatrixTolerance) ? "is no rotation: it is not orthonormal"
            : matrix.Determinant < 0 ? "is no rotation: it is a reflection" : null;
        return fault is null ? FromTrustedMatrix(matrix) : throw new ArgumentException($"The matrix {matrix} {fault}.", nameof(matrix));
    }

    /// <summary>Roll about x, then pitch about y, then yaw about z, all fixed axes, in radians (REP 103).</summary>
    public static Rotation FromRollPitchYaw(double roll, double pitch, double yaw) =>
        Exp(new(0, 0, yaw)) * Exp(new(0, pitch, 0)) * Exp(new(roll, 0, 0));

    /// <summary>The rotation about a vector by its length in radians.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Rotation Exp(in Vec3 rotationVector)
    {
        double h2 = 0.25 * rotationVector.LengthSquared;
        if (!(h2 < 0.0025))
        {
            return ExpOfLargeAngle(rotationVector);
        }

        // One gyro step is nearly always this small, and there the series is exact to rounding.
        double h4 = h2 * h2;
        double sinc = 0.5 - (h2 * (1.0 / 12)) + (h4 * ((1.0 / 240) - (h2 * (1.0 / 10080)) + (h4 * (1.0 / 725760))));
        double cos = 1 - (0.5 * h2) + (h4 * ((1.0 / 24) - (h2 * (1.0 / 720)) + (h4 * (1.0 / 40320))));
        return new(sinc * rotationVector.X, sinc * rotationVector.Y, sinc * rotationVector.Z, cos);
    }

    /// <summary>The rotation vector, of length at most π: the inverse of <see cref="Exp"/>.</summary>
    public Vec3 Log()
    {
        double sine = Imaginary.Length;
        return (W < 0 ? -1 : 1) * (sine < 1e-9 ? 2 : Angle / sine) * Imaginary;
    }

    /// <summary>The rotation that undoes this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Rotation Inverse() => new(-X, -Y, -Z, W);

    /// <summary>The angle to another rotation, from 0 to π radians.</summary>
    public double AngleTo(in Rotation other) => (Inverse() * other).Angle;

    /// <summary>The rotation matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Mat3 ToMatrix()
    {
        double x2 = X + X, y2 = Y + Y, z2 = Z + Z;
        double xx = X * x2, yy = Y * y2, zz = Z * z2, xy = X * y2, xz = X * z2, yz = Y * z2, wx = W * x2, wy = W * y2, wz = W * z2;
        return new(new(1 - yy - zz, xy - wz, xz + wy), new(xy + wz, 1 - xx - zz, yz - wx), new(xz - wy, yz + wx, 1 - xx - yy));
    }

    /// <summary>Roll, pitch and yaw in radians: the inverse of <see cref="FromRollPitchYaw"/>. Roll is 0 at a pitch of ±90°.</summary>
    public Vec3 ToRollPitchYaw()
    {
        Mat3 m = ToMatrix();
        double cosPitch = Math.Sqrt((m.Row2.Y * m.Row2.Y) + (m.Row2.Z * m.Row2.Z));
        double pitch = Math.Atan2(-m.Row2.X, cosPitch);
        return cosPitch < 1e-8
            ? new(0, pitch, Math.Atan2(-m.Row0.Y, m.Row1.Y))
            : new(Math.Atan2(m.Row2.Y, m.Row2.Z), pitch, Math.Atan2(m.Row1.X, m.Row0.X));
    }

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"(x {X}, y {Y}, z {Z}, w {W})");

    /// <summary>Shepperd's method: divides by the largest of the four components.</summary>
    internal static Rotation FromTrustedMatrix(in Mat3 m)
    {
        (Vec3 a, Vec3 b, Vec3 c) = m;
        Rotation raw = m.Trace > 0 ? new(c.Y - b.Z, a.Z - c.X, b.X - a.Y, 1 + m.Trace)
            : a.X >= b.Y && a.X >= c.Z ? new(1 + a.X - b.Y - c.Z, a.Y + b.X, a.Z + c.X, c.Y - b.Z)
            : b.Y >= c.Z ? new(a.Y + b.X, 1 - a.X + b.Y - c.Z, b.Z + c.Y, a.Z - c.X)
            : new(a.Z + c.X, b.Z + c.Y, 1 - a.X - b.Y + c.Z, b.X - a.Y);
        return raw.Normalized();
    }

    /// <summary>The shortest rotation that takes one unit vector to another.</summary>
    internal static Rotation Between(in Vec3 from, in Vec3 to)
    {
        double w = 1 + from.Dot(to);
        Vec3 axis = w > 1e-12 ? from.Cross(to) : from.Cross(Math.Abs(from.Y) < 0.9 ? Vec3.UnitY : Vec3.UnitZ);
        return new Rotation(axis.X, axis.Y, axis.Z, w > 1e-12 ? w : 0).Normalized();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal double Dot(in Rotation other) => (X * other.X) + (Y * other.Y) + ((Z * other.Z) + (W * other.W));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Rotation Normalized()
    {
        double scale = 1 / Math.Sqrt(Dot(this));
        return new(scale * X, scale * Y, scale * Z, scale * W);
    }

    /// <summary>The same rotation, with the quaternion's sign chosen to lie near another's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Rotation SignedLike(in Rotation other) => Dot(other) < 0 ? new(-X, -Y, -Z, -W) : this;

    private static Rotation ExpOfLargeAngle(in Vec3 rotationVector)
    {
        double angle = rotationVector.Length;
        if (!double.IsFinite(angle))
        {
            throw new ArgumentException($"The rotation vector {rotationVector} is not finite.", nameof(rotationVector));
        }

        (double sin, double cos) = Math.SinCos(0.5 * angle);
        Vec3 imaginary = sin / angle * rotationVector;
        return new(imaginary.X, imaginary.Y, imaginary.Z, cos);
    }
}
