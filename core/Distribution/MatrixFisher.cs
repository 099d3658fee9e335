namespace MfAttitude;

/// <summary>
/// The matrix Fisher distribution of an attitude R (body to world), whose density is exp(tr FᵀR)/c(F) relative to the uniform one.
/// With the proper SVD F = U·S·Vᵀ, Q = UᵀRV is the attitude in the principal axes. Instances are immutable, and safe to share between threads.
/// </summary>
public sealed partial class MatrixFisher
{
    private readonly Belief _belief;
    private Sampler? _sampler;
    private SecondMoments? _secondMoments;

    /// <summary>The distribution of a parameter F.</summary>
    /// <exception cref="ArgumentException">F is not finite, or its norm is above 1e18.</exception>
    public MatrixFisher(in Mat3 f)
        : this(f, Belief.Of(Checks.Finite(f, nameof(f))))
    {
    }

    private MatrixFisher(in Belief belief)
        : this(belief.F, belief)
    {
    }

    private MatrixFisher(in Mat3 f, in Belief belief) => (F, _belief, LogScaledNormalizer) = (f, belief, belief.LogScaledC);

    /// <summary>F = 0, where all attitudes are equally likely.</summary>
    public static MatrixFisher Uniform { get; } = new(Belief.Uniform);

    /// <summary>The parameter.</summary>
    public Mat3 F { get; }

    /// <summary>U·Vᵀ, both the likeliest attitude and the one of least mean square error. It is one of many if the first concentration is 0.</summary>
    public Rotation Mean => _belief.Mean;

    /// <summary>U, whose columns are the principal axes in the world, loosest first.</summary>
    public Rotation PrincipalAxesInWorld => _belief.U;

    /// <summary>V, whose columns are the principal axes in the body, loosest first.</summary>
    public Rotation PrincipalAxesInBody => _belief.V;

    /// <summary>The proper singular values, s₁ ≥ s₂ ≥ |s₃|.</summary>
    public Vec3 SingularValues
    {
        get
        {
            // Read off F rather than from κ, so that a small value beside a large one keeps its digits.
            (double one, double two, double three) = _belief.Svd.InPrincipalAxes(F).DiagonalPart;
            two = Math.Clamp(two, 0, Math.Abs(one));
            return new(Math.Abs(one), two, Math.Clamp(three, -two, two) + 0.0);
        }
    }

    /// <summary>κᵢ = sⱼ + sₖ about each principal axis, rising. A large one is 1/variance, and 0 leaves the angle about its axis uniform.</summary>
    public Vec3 Concentrations => _belief.Kappa;

    /// <summary>log c(F).</summary>
    public double LogNormalizer => LogScaledNormalizer + (0.5 * Concentrations.Sum);

    /// <summary>log c(F) − tr S, which stays precise where log c(F) is large.</summary>
    public double LogScaledNormalizer { get; }

    /// <summary>The derivative of <see cref="LogScaledNormalizer"/> by s, which is E[Qᵢᵢ] − 1. Add 1 for that of log c.</summary>
    public Vec3 LogScaledNormalizerGradient => -Moments.OneMinusD(_belief.Z);

    /// <summary>The second derivative of log c by s, scaled or not, which is Cov(Qᵢᵢ, Qⱼⱼ).</summary>
    public Mat3 LogNormalizerHessian => SecondMoments.DiagonalCovariance;

    /// <summary>E[R], which is no rotation. It is the derivative of log c by F.</summary>
    public Mat3 FirstMoment => _belief.FirstMoment;

    /// <summary>
    /// The covariance in rad² of the rotation from the mean to R, about the world's axes.
    /// It is exact for small angles, and rises to π²/3 about an axis that is free.
    /// </summary>
    public Mat3 CovarianceInWorld => _belief.CovarianceInWorld;

    /// <summary>The same covariance about the body's axes.</summary>
    public Mat3 CovarianceInBody => _belief.CovarianceInBody;

    private SecondMoments SecondMoments => _secondMoments ??= new(Concentrations);

    /// <summary>E[Rᵢⱼ·Rₖₗ], where each index is 0, 1 or 2.</summary>
    /// <exception cref="ArgumentException">An index is out of range.</exception>
    public double SecondMoment(int i, int j, int k, int l)
    {
        Mat3 Element(int row, int column) => _belief.Svd.InPrincipalAxes(Mat3.Outer(Mat3.Identity.Column(row), Mat3.Identity.Column(column)));
        return SecondMoments.OfProduct(Element(i, j), Element(k, l));
    }

    /// <summary>The density at an attitude, relative to the uniform distribution.</summary>
    /// <exception cref="ArgumentException">The attitude is no rotation.</exception>
    public double Density(in Rotation attitude) => Math.Exp(LogDensity(attitude));

    /// <summary>The logarithm of <see cref="Density"/>, which is finite everywhere.</summary>
    /// <exception cref="ArgumentException">The attitude is no rotation.</exception>
    public double LogDensity(in Rotation attitude)
    {
        Vec3 x = (PrincipalAxesInWorld.Inverse() * Checks.Proper(attitude, nameof(attitude)) * PrincipalAxesInBody).Imaginary;
        return (-2 * Concentrations.Dot(x.Times(x))) - LogScaledNormalizer;
    }

    /// <summary>The density of an axis of the body pointing in a direction of the world, relative to the uniform one on the sphere. Lengths do not matter.</summary>
    /// <exception cref="ArgumentException">A vector is zero or not finite.</exception>
    public double AxisDensity(in Vec3 axisInBody, in Vec3 directionInWorld) => Math.Exp(-LogScaledNormalizer) * Marginals.ScaledAxisDensity(
        Concentrations,
        PrincipalAxesInBody.Inverse() * Checks.Direction(axisInBody, nameof(axisInBody)),
        PrincipalAxesInWorld.Inverse() * Checks.Direction(directionInWorld, nameof(directionInWorld)));

    /// <summary>The probability that R lies within an angle, in radians, of <see cref="Mean"/>.</summary>
    /// <exception cref="ArgumentException">The angle is negative or not finite.</exception>
    public double ProbabilityWithin(double angle) => Marginals.ProbabilityWithin(Concentrations, Checks.Between(0, angle, double.MaxValue, nameof(angle)));

    /// <summary>The angle from <see cref="Mean"/>, in radians, that holds a probability such as 0.95.</summary>
    /// <exception cref="ArgumentException">The probability is not from 0 to 1.</exception>
    public double AngleHolding(double probability) => Marginals.AngleHolding(Concentrations, Checks.Between(0, probability, 1, nameof(probability)));

    /// <summary>Draws an attitude, in about two tries at any concentration.</summary>
    public Rotation Sample(Random random)
    {
        ArgumentNullException.ThrowIfNull(random);
        return (_sampler ??= new(_belief.Svd)).Next(random);
    }

    /// <summary>The posterior, given a measured attitude Z for which RᵀZ follows the distribution of <paramref name="noiseF"/>.</summary>
    /// <param name="worldFromBody">Z.</param>
    /// <param name="noiseF">The paper's F_Z, which may be biased. For σ radians about each axis it is I/(2σ²).</param>
    /// <exception cref="ArgumentException">An argument is not finite, or is no rotation.</exception>
    public MatrixFisher GivenAttitude(in Rotation worldFromBody, in Mat3 noiseF) =>
        new(F + (Checks.Proper(worldFromBody, nameof(worldFromBody)).ToMatrix() * Checks.Finite(noiseF, nameof(noiseF)).Transposed()));

    /// <summary>The posterior, given a measurement of a known direction. Lengths do not matter.</summary>
    /// <param name="directionInBody">The paper's z.</param>
    /// <param name="directionInWorld">The paper's a, or B·a for a biased sensor.</param>
    /// <param name="concentration">The paper's b. For σ radians of noise it is 1/σ².</param>
    /// <exception cref="ArgumentException">A direction is zero or not finite, or the concentration is negative or not finite.</exception>
    public MatrixFisher GivenDirection(in Vec3 directionInBody, in Vec3 directionInWorld, double concentration) => new(F + Mat3.Outer(
        Checks.Between(0, concentration, 1e18, nameof(concentration)) * Checks.Direction(directionInWorld, nameof(directionInWorld)),
        Checks.Direction(directionInBody, nameof(directionInBody))));

    /// <summary>The product of two independent beliefs about one attitude, whose F is the sum of theirs.</summary>
    public MatrixFisher FusedWith(MatrixFisher other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return new(F + other.F);
    }

    /// <summary>The belief after one step of a noisy gyro.</summary>
    /// <param name="rate">The body rate in rad/s.</param>
    /// <param name="seconds">The length of the step.</param>
    /// <param name="gyroNoiseDensity">Per axis, in rad/s/√Hz: the diagonal of the paper's H.</param>
    /// <param name="propagator">Which of the paper's two predictions.</param>
    /// <exception cref="ArgumentException">An argument is not finite, or the step is negative.</exception>
    public MatrixFisher Propagated(in Vec3 rate, double seconds, in Vec3 gyroNoiseDensity, Propagator propagator = Propagator.FirstOrder)
    {
        Checks.Between(0, rate.Length, 1e18, nameof(rate));
        Checks.Between(0, seconds, 1e18, nameof(seconds));
        Checks.Between(0, gyroNoiseDensity.Length, 1e18, nameof(gyroNoiseDensity));
        return Enum.IsDefined(propagator)
            ? new(Propagation.Step(propagator, _belief, Rotation.Exp(seconds * rate), Mat3.Diagonal(seconds * gyroNoiseDensity.Times(gyroNoiseDensity))))
            : throw Checks.Refusal(nameof(propagator), propagator, "a named value");
    }

    /// <inheritdoc/>
    public override string ToString() => $"M{F}";
}
