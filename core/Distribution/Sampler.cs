using MathNet.Numerics.Distributions;

namespace MfAttitude;

/// <summary>
/// Draws quaternions by rejection from an angular central Gaussian (Kent, Ganeiber and Mardia, arXiv 1310.8110).
/// It accepts at least 44% of its proposals at any concentration.
/// </summary>
internal sealed class Sampler
{
    private readonly ProperSvd _svd;
    private readonly double _b;
    private readonly Vec3 _deviations;

    public Sampler(in ProperSvd svd)
    {
        // The tightest envelope has Σ 1/(b + 4κᵢ) = 1, counting κ₀ = 0. Any b in (0, 4] is exact.
        (_svd, _b) = (svd, 1);
        Vec3 k = 4 * svd.Kappa;
        for (int step = 0; step < 8; step++)
        {
            _b = 1 + (_b / (_b + k.X)) + (_b / (_b + k.Y)) + (_b / (_b + k.Z));
        }

        _deviations = new(Math.Sqrt(_b / (_b + k.X)), Math.Sqrt(_b / (_b + k.Y)), Math.Sqrt(_b / (_b + k.Z)));
    }

    public Rotation Next(Random random)
    {
        while (true)
        {
            Rotation q = new Rotation(
                Normal.Sample(random, 0, _deviations.X),
                Normal.Sample(random, 0, _deviations.Y),
                Normal.Sample(random, 0, _deviations.Z),
                Normal.Sample(random, 0, 1)).Normalized();
            double energy = 2 * _svd.Kappa.Dot(q.Imaginary.Times(q.Imaginary));
            double envelope = (_b + (2 * energy)) / 4;
            if (random.NextDouble() < envelope * envelope * Math.Exp(2 - (0.5 * _b) - energy))
            {
                return _svd.U * q * _svd.V.Inverse();
            }
        }
    }
}
