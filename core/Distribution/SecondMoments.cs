namespace MfAttitude;

/// <summary>
/// The second moments of Q ~ M(S), from the fourth moments of its quaternion.
/// Unlike the paper's EQijij and EQijji, they need no limit at sᵢ = ±sⱼ.
/// </summary>
internal sealed class SecondMoments
{
    private readonly Vec3 _z;
    private readonly Mat3 _fourth;

    public SecondMoments(in Vec3 kappa)
    {
        (_, _z, _fourth) = Contour.Integrate(kappa);

        // Qᵢᵢ = 1 − 2(xⱼ² + xₖ²).
        var others = new Mat3(new(0, 2, 2), new(2, 0, 2), new(2, 2, 0));
        DiagonalCovariance = others * (_fourth - Mat3.Outer(_z, _z)) * others;
    }

    /// <summary>Cov(Qᵢᵢ, Qⱼⱼ).</summary>
    public Mat3 DiagonalCovariance { get; }

    /// <summary>E[tr(aᵀQ)·tr(bᵀQ)].</summary>
    public double OfProduct(in Mat3 a, in Mat3 b)
    {
        Vec3 d = Moments.D(_z);
        double diagonal = a.DiagonalPart.Dot(DiagonalCovariance * b.DiagonalPart) + (a.DiagonalPart.Dot(d) * b.DiagonalPart.Dot(d));

        // The rest of tr(aᵀQ) is 2·Σ(skewₖ·w·xₖ + symmetricₖ·xᵢ·xⱼ), and these six products are uncorrelated.
        (QuaternionForm first, QuaternionForm second) = (QuaternionForm.OfTrace(a), QuaternionForm.OfTrace(b));
        Vec3 withReal = _z - (_fourth * new Vec3(1, 1, 1));
        var withEachOther = new Vec3(_fourth.Row1.Z, _fourth.Row2.X, _fourth.Row0.Y);
        return diagonal + (4 * (first.Skew.Times(second.Skew).Dot(withReal) + first.Symmetric.Times(second.Symmetric).Dot(withEachOther)));
    }
}
