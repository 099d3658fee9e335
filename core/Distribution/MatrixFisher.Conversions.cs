namespace MfAttitude;

// The other forms that a distribution comes in, and goes out as.
public sealed partial class MatrixFisher
{
    /// <summary>
    /// The distribution with this <see cref="Mean"/> and <see cref="CovarianceInWorld"/>. A covariance that no F can hold gets the nearest cautious one:
    /// too large a variance becomes uniform, a negative one counts by its size, and none is below 1e-11 rad².
    /// </summary>
    /// <exception cref="ArgumentException">The mean is no rotation, or the covariance is not finite.</exception>
    public static MatrixFisher FromCovariance(in Rotation mean, in Mat3 covarianceInWorld) =>
        new(Belief.OfCovariance(Checks.Proper(mean, nameof(mean)), Checks.Finite(covarianceInWorld, nameof(covarianceInWorld))));

    /// <summary>The distribution with this <see cref="FirstMoment"/>. A matrix of doubles fixes a concentration κ to about 1e-15·κ of itself.</summary>
    /// <exception cref="ArgumentException">The matrix is not finite, or no finite F has it as its moment.</exception>
    public static MatrixFisher FromFirstMoment(in Mat3 firstMoment) => new(Fitting.ToFirstMoment(Checks.Finite(firstMoment, nameof(firstMoment)))
        ?? throw new ArgumentException(
            $"No finite F has the first moment {firstMoment}: its proper singular values must satisfy d₁ + d₂ − d₃ < 1.", nameof(firstMoment)));

    /// <summary>The distribution under which the samples are likeliest.</summary>
    /// <exception cref="ArgumentException">A sample is no rotation, or the samples admit no finite F, as fewer than four never do.</exception>
    public static MatrixFisher Fit(IEnumerable<Rotation> samples)
    {
        ArgumentNullException.ThrowIfNull(samples);
        return FromPoints(samples.Select(sample => new SigmaPoint(sample, 1)), nameof(samples));
    }

    /// <summary>The inverse of <see cref="ToSigmaPoints"/>, and the fit to any weighted attitudes. The weights' scale does not matter.</summary>
    /// <exception cref="ArgumentException">A point is no rotation, the weights have no positive sum, or the points admit no finite F.</exception>
    public static MatrixFisher FromSigmaPoints(IEnumerable<SigmaPoint> points)
    {
        ArgumentNullException.ThrowIfNull(points);
        return FromPoints(points, nameof(points));
    }

    /// <summary>The distribution of a quaternion q = (x, y, z, w) whose density is proportional to exp(qᵀ·B·q).</summary>
    /// <exception cref="ArgumentException">B is not 4×4, or not finite.</exception>
    public static MatrixFisher FromBingham(double[,] b)
    {
        ArgumentNullException.ThrowIfNull(b);
        if (b.GetLength(0) != 4 || b.GetLength(1) != 4)
        {
            throw Checks.Refusal(nameof(b), $"{b.GetLength(0)}×{b.GetLength(1)}", "4×4");
        }

        double At(int i, int j) => 0.5 * (b[i, j] + b[j, i]);
        var form = new QuaternionForm(At(3, 3), new(At(0, 0), At(1, 1), At(2, 2)), new(At(0, 3), At(1, 3), At(2, 3)), new(At(1, 2), At(2, 0), At(0, 1)));
        return new(Checks.Finite(form.ToTraceMatrix(), nameof(b)));
    }

    /// <summary>The symmetric 4×4 B, with no trace, for which tr FᵀR = qᵀ·B·q with q = (x, y, z, w).</summary>
    public double[,] ToBingham()
    {
        (double ww, (double xx, double yy, double zz), (double wx, double wy, double wz), (double yz, double zx, double xy)) = QuaternionForm.OfTrace(F);
        return new[,] { { xx, xy, zx, wx }, { xy, yy, yz, wy }, { zx, yz, zz, wz }, { wx, wy, wz, ww } };
    }

    /// <summary>The paper's unscented transform: the mean, and the mean turned both ways about each principal axis. The seven have this first moment.</summary>
    public SigmaPoint[] ToSigmaPoints()
    {
        var points = new SigmaPoint[UnscentedTransform.PointCount];
        UnscentedTransform.Fill(_belief, points);
        return points;
    }

    private static MatrixFisher FromPoints(IEnumerable<SigmaPoint> source, string name)
    {
        SigmaPoint[] points = [.. source];
        double total = points.Sum(point => point.Weight);
        if (points.Length > 0 && !(total > 0 && double.IsNormal(total)))
        {
            throw Checks.Refusal(name, total, "weighted to a finite, positive sum");
        }

        points = Array.ConvertAll(points, point => new SigmaPoint(Checks.Proper(point.Attitude, name), point.Weight / total));
        return new(Fitting.ToPoints(points) ?? throw new ArgumentException(
            $"These {points.Length} attitudes admit no finite F: there must be at least four, spread about all three axes.", name));
    }
}
