namespace MfAttitude;

/// <summary>
/// The matrix Fisher distribution of an attitude R (body to world), whose density is exp(tr FᵀR)/c(F) relative to the uniform one.
/// With the proper SVD F = U·S·Vᵀ, Q = UᵀRV is the attitude in the principal axes. Instances are immutable.
/// </summary>
public sealed class MatrixFisher
{
    private const double LargestNorm = 1e18;

    private readonly Belief _belief;
    private Sampler? _sampler;

    /// <summary>The distribution of a parameter F.</summary>
    /// <exception cref="ArgumentException">F is not finite, or its norm is above 1e18.</exception>
    public MatrixFisher(in Mat3 f) => (F, _belief) = (Checked(f, nameof(f)), Belief.Of(f));

    private MatrixFisher(in Belief belief) => (F, _belief) = (belief.F, belief);

    /// <summary>The parameter.</summary>
    public Mat3 F { get; }

    /// <summary>U·Vᵀ, both the likeliest attitude and the one of least mean square error. It is one of many if the first concentration is 0.</summary>
    public Rotation Mean => _belief.Mean;

    /// <summary>κᵢ = sⱼ + sₖ about each principal axis, rising. A large one is 1/variance, and 0 leaves the angle about its axis uniform.</summary>
    public Vec3 Concentrations => _belief.Svd.Kappa;

    /// <summary>log c(F) − tr S, which stays precise where log c(F) is large.</summary>
    public double LogScaledNormalizer => _belief.LogScaledC;

    /// <summary>log c(F).</summary>
    public double LogNormalizer => LogScaledNormalizer + (0.5 * Concentrations.Sum);

    /// <summary>The covariance in rad² of the rotation from the mean to R, about the world's axes. About a free axis it is π²/3.</summary>
    public Mat3 CovarianceInWorld => _belief.CovarianceInWorld;

    /// <summary>The same covariance about the body's axes.</summary>
    public Mat3 CovarianceInBody => _belief.CovarianceInBody;

    /// <summary>
    /// The distribution with this <see cref="Mean"/> and <see cref="CovarianceInWorld"/>. A covariance that no F can hold gets the nearest cautious one:
    /// too large a variance becomes uniform, a negative one counts by its size, and none is below 1e-11 rad².
    /// </summary>
    /// <exception cref="ArgumentException">The mean is no rotation, or the covariance is not finite.</exception>
    public static MatrixFisher FromCovariance(in Rotation mean, in Mat3 covarianceInWorld) =>
        new(Belief.OfCovariance(mean, Checked(covarianceInWorld, nameof(covarianceInWorld))));

    /// <summary>Draws an attitude.</summary>
    public Rotation Sample(Random random)
    {
        ArgumentNullException.ThrowIfNull(random);
        return (_sampler ??= new(_belief.Svd)).Next(random);
    }

    private static Mat3 Checked(in Mat3 matrix, string name) => matrix.Norm <= LargestNorm
        ? matrix
        : throw new ArgumentException($"{name} must be finite, with a norm of at most 1e18, but is {matrix}.", name);
}
