namespace MfAttitude;

/// <summary>Widens a matrix Fisher belief through its concentration K, the curvature of its log density about world axes.</summary>
internal static class Curvature
{
    /// <summary>Beyond this variance of heading in rad², the world's axes no longer tell roll's uncertainty from pitch's.</summary>
    public const double LooseHeading = 0.25;

    /// <summary>K after a turn about the vertical, whose variance may be infinite.</summary>
    public static Mat3 Widen(in Belief belief, double headingVariance)
    {
        Mat3 axes = belief.U.ToMatrix();
        return headingVariance < LooseHeading
            ? Inflated(axes.TimesDiagonal(belief.Kappa) * axes.Transposed(), Mat3.Diagonal(0, 0, headingVariance))
            : OfCovariance(belief.CovarianceInWorld, headingVariance);
    }

    /// <summary>K of a small turn with a covariance, and one about the vertical whose variance may be infinite.</summary>
    public static Mat3 OfCovariance(in Mat3 covariance, double headingVariance)
    {
        double tilt = 2 / (covariance.Row0.X + covariance.Row1.Y);
        double heading = covariance.Row2.Z + headingVariance;
        return heading < LooseHeading ? (covariance + Mat3.Diagonal(0, 0, headingVariance)).Inverse() : Mat3.Diagonal(tilt, tilt, 1 / heading);
    }

    /// <summary>K after a small turn with a covariance. K need not have an inverse.</summary>
    public static Mat3 Inflated(in Mat3 concentration, in Mat3 inflation) => concentration * (Mat3.Identity + (inflation * concentration)).Inverse();

    /// <summary>Adds to the variance of a covariance's heading, up to that of a uniform one.</summary>
    public static Mat3 WithHeading(in Mat3 covariance, double headingVariance)
    {
        const double uniform = Math.PI * Math.PI / 3;
        return covariance.Row2.Z + headingVariance < uniform
            ? covariance + Mat3.Diagonal(0, 0, headingVariance)
            : new(covariance.Row0.Horizontal, covariance.Row1.Horizontal, uniform * Vec3.UnitZ);
    }

    /// <summary>The covariance about world axes that goes with K.</summary>
    public static Mat3 Covariance(in Mat3 concentration)
    {
        // From here on the inverse is right to a thousandth.
        Mat3 inverse = concentration.Inverse();
        bool isSharp = inverse.DiagonalPart is { X: > 0, Y: > 0, Z: > 0, Sum: < 1e-3 };
        return isSharp ? inverse : Belief.Of(Spread(concentration)).CovarianceInWorld;
    }

    /// <summary>The W whose density is exp(along·cos ψ + across·sin ψ) for a turn ψ about the vertical, and says nothing of tilt.</summary>
    public static Mat3 OfHeading(double along, double across) =>
        0.5 * new Mat3(new(along, -across, 0), new(across, along, 0), new(0, 0, -double.Hypot(along, across)));

    /// <summary>The symmetric W for which F = W·mean. It does not change while the gyro turns the mean.</summary>
    public static Mat3 Spread(in Mat3 concentration) => Mat3.Scalar(0.5 * concentration.Trace) - concentration;
}
