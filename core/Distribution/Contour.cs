using System.Numerics;
using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>
/// The normalising constant and its derivatives at any κ, to about 1e-12, from one fixed rule.
/// c̄ is the inverse Laplace transform, at 1, of [p(p + 2κ₁)(p + 2κ₂)(p + 2κ₃)]^(−1/2). All its singularities lie on the negative axis,
/// so a contour around that axis sees none of the boundary layers of the paper's integral, and needs no Bessel function.
/// </summary>
internal static class Contour
{
    /// <summary>The nodes above the real axis. Those below are their conjugates.</summary>
    private const int NodeCount = 16;

    private static readonly Lanes[] Points = Pack(index => Node(index).Point);
    private static readonly Lanes[] Weights = Pack(index => Node(index).Weight);

    /// <summary>c̄, z and the matrix E[xᵢ²xⱼ²], where x is the imaginary part of the quaternion.</summary>
    public static (double ScaledC, Vec3 Z, Mat3 Fourth) Integrate(in Vec3 kappa)
    {
        Vector<double> c = default, x = default, y = default, z = default;
        Vector<double> xx = default, yy = default, zz = default, yz = default, zx = default, xy = default;
        for (int i = 0; i < Points.Length; i++)
        {
            Lanes p = Points[i];
            Lanes rx = p.ShiftedInverse(2 * kappa.X), ry = p.ShiftedInverse(2 * kappa.Y), rz = p.ShiftedInverse(2 * kappa.Z);
            Lanes f = Weights[i] * rx.RootBelowAxis() * (ry * rz).RootBelowAxis();
            Lanes fx = f * rx, fy = f * ry, fz = f * rz;
            (c, x, y, z) = (c + f.Im, x + fx.Im, y + fy.Im, z + fz.Im);
            (xx, yy, zz) = (xx + fx.ImTimes(rx), yy + fy.ImTimes(ry), zz + fz.ImTimes(rz));
            (yz, zx, xy) = (yz + fy.ImTimes(rz), zx + fz.ImTimes(rx), xy + fx.ImTimes(ry));
        }

        double scaledC = Vector.Sum(c);
        (double sumYz, double sumZx, double sumXy) = (Vector.Sum(yz), Vector.Sum(zx), Vector.Sum(xy));
        var fourth = new Mat3(new(3 * Vector.Sum(xx), sumXy, sumZx), new(sumXy, 3 * Vector.Sum(yy), sumYz), new(sumZx, sumYz, 3 * Vector.Sum(zz)));
        return (scaledC, 0.5 / scaledC * new Vec3(Vector.Sum(x), Vector.Sum(y), Vector.Sum(z)), 0.25 / scaledC * fourth);
    }

    /// <summary>The mean of exp(−a·n₂² − b·n₃²) over unit vectors n: the same transform, one dimension down.</summary>
    public static double OverSphere(double a, double b)
    {
        Vector<double> sum = default;
        for (int i = 0; i < Points.Length; i++)
        {
            sum += Weights[i].ImTimes((Points[i].ShiftedInverse(a) * Points[i].ShiftedInverse(b)).RootBelowAxis());
        }

        return 0.5 * Math.Sqrt(Math.PI) * Vector.Sum(sum);
    }

    /// <summary>exp(−x)·I₀(x) for x ≥ 0: the same transform, on a circle.</summary>
    public static double ScaledBesselI0(double x)
    {
        Vector<double> sum = default;
        for (int i = 0; i < Points.Length; i++)
        {
            sum += Weights[i].ImTimes(Points[i].ShiftedInverse(2 * x).RootBelowAxis());
        }

        return Vector.Sum(sum);
    }

    /// <summary>
    /// The midpoint rule on Talbot's contour, with the constants of Trefethen, Weideman and Schmelzer (BIT 46, 2006).
    /// A weight includes eᵖ/√p. The size trades truncation against rounding.
    /// </summary>
    private static (Complex Point, Complex Weight) Node(int index)
    {
        const double Size = 26;
        double angle = (index + 0.5) * Math.PI / NodeCount;
        (double sin, double cos) = Math.SinCos(0.6407 * angle);
        Complex point = Size * new Complex((0.5017 * angle * cos / sin) - 0.6122, 0.2645 * angle);
        Complex tangent = Size * new Complex(0.5017 * ((cos / sin) - (0.6407 * angle / (sin * sin))), 0.2645);
        return (point, Complex.Exp(point) * tangent / Complex.Sqrt(point) / NodeCount);
    }

    private static Lanes[] Pack(Func<int, Complex> valueAt) =>
    [
        .. Enumerable.Range(0, NodeCount).Select(valueAt).Chunk(Vector<double>.Count)
            .Select(chunk => new Lanes(new([.. chunk.Select(value => value.Real)]), new([.. chunk.Select(value => value.Imaginary)]))),
    ];

    /// <summary>One complex number in each SIMD lane.</summary>
    private readonly record struct Lanes(Vector<double> Re, Vector<double> Im)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Lanes operator *(in Lanes a, in Lanes b) => new((a.Re * b.Re) - (a.Im * b.Im), a.ImTimes(b));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<double> ImTimes(in Lanes other) => (Re * other.Im) + (Im * other.Re);

        /// <summary>1/(this + shift).</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Lanes ShiftedInverse(double shift)
        {
            Vector<double> re = Re + new Vector<double>(shift);
            Vector<double> scale = Vector<double>.One / ((re * re) + (Im * Im));
            return new(re * scale, -Im * scale);
        }

        /// <summary>The square root below the real axis, which is the product of the principal roots of two numbers below it.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Lanes RootBelowAxis()
        {
            Vector<double> larger = Vector.SquareRoot(0.5 * (Vector.SquareRoot((Re * Re) + (Im * Im)) + Vector.Abs(Re)));
            Vector<double> smaller = 0.5 * Im / larger;
            Vector<long> negative = Vector.LessThan(Re, Vector<double>.Zero);
            return new(
                Vector.ConditionalSelect(negative, -smaller, Vector.CopySign(larger, -Im)),
                -Vector.ConditionalSelect(negative, larger, Vector.Abs(smaller)));
        }
    }
}
