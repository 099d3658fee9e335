namespace MfAttitude.Node;

/// <summary>A belief in the forms that are published. The covariance is about the world's axes.</summary>
internal readonly record struct Estimate(Rotation Mean, Mat3 F, Mat3 Covariance, bool HeadingKnown)
{
    /// <summary>The concentrations of one unfiltered force and field: 3° and 6° of noise.</summary>
    private const double ForceConcentration = 400;
    private const double FieldConcentration = 100;

    public static Estimate Of(AttitudeFilter filter) => new(filter.Mean, filter.F, filter.CovarianceInWorld, filter.HeadingKnown);

    /// <summary>The same belief after a random turn with this variance in rad² about each axis.</summary>
    public Estimate Widened(double variance)
    {
        if (variance == 0)
        {
            return this;
        }

        double Wider(double kappa) => kappa / (1 + (variance * kappa));
        ProperSvd svd = ProperSvd.Of(F);
        Mat3 covariance = Covariance + Mat3.Diagonal(variance, variance, HeadingKnown ? variance : 0);
        return this with
        {
            HeadingKnown = HeadingKnown && covariance.Row2.Z < Curvature.LooseHeading,
            F = (svd with { Kappa = new(Wider(svd.Kappa.X), Wider(svd.Kappa.Y), Wider(svd.Kappa.Z)) }).ToMatrix(),
            Covariance = covariance,
        };
    }

    /// <summary>
    /// What one force and one field show on their own. Only the field's horizontal part counts, so it cannot tilt the result.
    /// </summary>
    public static Estimate OfOneSample(in Vec3 force, in Vec3? field)
    {
        Vec3 up = double.IsNormal(force.LengthSquared) ? force.Normalized() : default;
        Vec3 east = field.GetValueOrDefault().Cross(up);
        Mat3 f = Mat3.Outer(Vec3.UnitZ, ForceConcentration * up);
        if (east.Length > 1e-6 * field.GetValueOrDefault().Length)
        {
            east = east.Normalized();
            f += Mat3.Outer(Vec3.UnitY, FieldConcentration * up.Cross(east));
            return new(Rotation.FromTrustedMatrix(new(east, up.Cross(east), up)), f, Belief.Of(f).CovarianceInWorld, HeadingKnown: true);
        }

        Rotation level = Rotation.FromRollPitchYaw(Math.Atan2(up.Y, up.Z), Math.Atan2(-up.X, double.Hypot(up.Y, up.Z)), 0);
        return new(level, f, Belief.Of(f).CovarianceInWorld, HeadingKnown: false);
    }
}
