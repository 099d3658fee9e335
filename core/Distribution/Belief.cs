using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>A matrix Fisher distribution as the filters hold it, with no checks and no allocation.</summary>
/// <param name="U">F's principal axes in the world.</param>
/// <param name="V">Its principal axes in the body.</param>
/// <param name="Kappa">Its concentrations.</param>
/// <param name="Z">Its first moment: see <see cref="Moments"/>.</param>
internal readonly record struct Belief(Rotation U, Rotation V, Vec3 Kappa, Vec3 Z)
{
    /// <summary>The least variance in rad² that a covariance is taken to claim.</summary>
    public const double LeastVariance = 1e-11;

    /// <summary>Variance is 4z + this·z²: right to second order when concentrated, and π²/3 about a free axis.</summary>
    private const double Curvature = 4 * ((Math.PI * Math.PI / 3) - 2);

    public static Belief Uniform => Of(ProperSvd.Zero);

    /// <summary>Put together rather than stored, because Native AOT copies a struct of its size by a call.</summary>
    public ProperSvd Svd
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(U, V, Kappa);
    }

    public Mat3 F => Svd.ToMatrix();

    public Rotation Mean => Svd.Mean;

    public double LogScaledC => Moments.LogScaledC(Kappa);

    /// <summary>E[R].</summary>
    public Mat3 FirstMoment => Svd.WithDiagonal(Moments.D(Z));

    /// <summary>The variance in rad² of the angle about each principal axis.</summary>
    public Vec3 Variances => (4 * Z) + (Curvature * Z.Times(Z));

    public Mat3 CovarianceInWorld => Symmetric(U, Variances);

    public Mat3 CovarianceInBody => Symmetric(V, Variances);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Belief Of(in ProperSvd svd) => new(svd.U, svd.V, svd.Kappa, Moments.Z(svd.Kappa));

    public static Belief Of(in Mat3 f) => Of(ProperSvd.Of(f));

    /// <summary>The belief with these axes and a falling, positive z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Belief OfMoments(in Rotation u, in Rotation v, in Vec3 z) => new(u, v, Moments.Kappa(z), z);

    /// <summary>The inverse of <see cref="CovarianceInWorld"/>, and the nearest cautious belief where there is none.</summary>
    public static Belief OfCovariance(in Rotation mean, in Mat3 covarianceInWorld)
    {
        Mat3 c = 0.5 * (covarianceInWorld + covarianceInWorld.Transposed());
        (Rotation axes, Vec3 variances) = Eigen(Rotation.Identity, c.DiagonalPart, new(c.Row1.Z, c.Row2.X, c.Row0.Y));
        if (variances.Z < 0)
        {
            (axes, variances) = Eigen(axes, new(Math.Abs(variances.X), Math.Abs(variances.Y), -variances.Z), default);
        }

        Vec3 z = Moments.NoLooserThanUniform(new(ZOf(variances.X), ZOf(variances.Y), ZOf(variances.Z)));
        return OfMoments(axes, mean.Inverse() * axes, z);
    }

    /// <summary>The posterior, given the term that a measurement adds to F (the paper's RZz).</summary>
    public Belief Plus(in Mat3 evidence) => Of(Svd.Plus(evidence));

    private static double ZOf(double variance)
    {
        variance = Math.Max(variance, LeastVariance);
        return variance / (2 + Math.Sqrt(4 + (Curvature * variance)));
    }

    /// <summary>A symmetric 3×3 eigenproblem is that of a form whose real part stands apart.</summary>
    private static (Rotation Axes, Vec3 Falling) Eigen(Rotation axes, in Vec3 diagonal, in Vec3 offDiagonal)
    {
        Rotation same = axes;
        Vec3 values = new QuaternionForm(double.MaxValue, diagonal, default, offDiagonal).Diagonalize(ref axes, ref same, 0, 1e-16 * LeastVariance).Others;
        return (axes, values);
    }

    /// <summary>axes·diag·axesᵀ, symmetric to the last bit.</summary>
    private static Mat3 Symmetric(in Rotation axes, in Vec3 diagonal)
    {
        (Vec3 x, Vec3 y, Vec3 z) = axes.ToMatrix();
        (double yz, double zx, double xy) = (y.Times(z).Dot(diagonal), z.Times(x).Dot(diagonal), x.Times(y).Dot(diagonal));
        return new(new(x.Times(x).Dot(diagonal), xy, zx), new(xy, y.Times(y).Dot(diagonal), yz), new(zx, yz, z.Times(z).Dot(diagonal)));
    }
}
