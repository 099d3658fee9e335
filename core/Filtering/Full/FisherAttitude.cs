namespace MfAttitude.Full;

/// <summary>
/// The matrix Fisher half of the belief. F changes as in the paper: by a propagator, and by adding evidence.
/// Evidence and noise are given about world axes and relative to the mean, so that the gyro carries them for free.
/// </summary>
/// <remarks>
/// With heading uniform, F cannot hold unequal uncertainty in roll and pitch. So until heading is measured it is pinned:
/// kept about as concentrated as tilt, and spread out only for publishing and for the first measurement of it.
/// </remarks>
internal struct FisherAttitude
{
    /// <summary>About world axes. It is derived from F, and only this type writes it.</summary>
    public Mat3 Covariance;

    /// <summary>The variance in rad² up to which an error counts as a small turn.</summary>
    private const double SmallVariance = 0.25;

    private Belief _belief;

    public Rotation Mean { readonly get; private set; }

    public bool IsPinned { readonly get; private set; }

    public readonly double TiltVariance => 0.5 * (Covariance.Row0.X + Covariance.Row1.Y);

    public readonly bool KnowsTilt => TiltVariance < 0.5 * SmallVariance;

    public readonly bool KnowsHeading => !IsPinned && Covariance.Row2.Z < SmallVariance;

    /// <summary>Whether x may be coupled to the attitude.</summary>
    public readonly bool IsConcentrated => KnowsTilt && (IsPinned || KnowsHeading);

    /// <summary>F with a pinned heading spread out.</summary>
    public readonly Belief Honest => IsPinned
        ? Belief.Of(new ProperSvd(VerticalFirst, Mean.Inverse() * VerticalFirst, new(0, 1 / TiltVariance, 1 / TiltVariance)))
        : _belief;

    /// <summary>The concentration about each world axis, as a matrix: the curvature of the log density at the mean.</summary>
    public readonly Mat3 Concentration
    {
        get
        {
            Mat3 u = _belief.Svd.U.ToMatrix();
            return new(u * u.Row0.Times(_belief.Svd.Kappa), u * u.Row1.Times(_belief.Svd.Kappa), u * u.Row2.Times(_belief.Svd.Kappa));
        }
    }

    /// <summary>Principal axes of which the first is the vertical.</summary>
    private static Rotation VerticalFirst => new(0, -Math.Sqrt(0.5), 0, Math.Sqrt(0.5));

    /// <summary>Where F has many means, the one nearest to <paramref name="near"/> is kept.</summary>
    public static FisherAttitude Of(in Belief belief, in Rotation near)
    {
        FisherAttitude attitude = new() { Mean = near };
        attitude.Set(belief);
        return attitude;
    }

    public void Pin(double yaw)
    {
        Mean = Rotation.Exp(new(0, 0, yaw)) * Mean;
        _belief = Belief.OfCovariance(Mean, TiltVariance * Mat3.Identity);
        (Covariance, IsPinned) = (_belief.CovarianceInWorld, true);
    }

    public void Propagate(Propagator propagator, in Rotation newMean, Mat3 noise)
    {
        if (IsPinned)
        {
            double heading = TiltVariance - Covariance.Row2.Z;
            noise = new(noise.Row0 with { Z = -Covariance.Row0.Z }, noise.Row1 with { Z = -Covariance.Row1.Z }, new(-Covariance.Row0.Z, -Covariance.Row1.Z, heading));
        }

        Mat3 axes = Mean.ToMatrix();
        Rotation turn = (Mean.Inverse() * newMean).Normalized();
        Mean = newMean;
        Set(Propagation.Step(propagator, _belief, turn, axes.Transposed() * noise * axes));
    }

    /// <summary>Adds evidence·mean to F.</summary>
    public void Add(in Mat3 evidence) => Set(_belief.Plus(evidence * Mean.ToMatrix()));

    private void Set(in Belief belief)
    {
        _belief = belief;
        Covariance = belief.CovarianceInWorld;
        (Rotation u, Rotation v, Vec3 kappa) = belief.Svd;
        double rounding = 1e-9 + (1e-13 * kappa.Z);
        Mean = (kappa.X > rounding ? belief.Mean : kappa.Y > rounding ? Rotation.Between(Mean * (v * Vec3.UnitX), u * Vec3.UnitX) * Mean : Mean).Normalized();
    }
}
