using MathNet.Numerics.LinearAlgebra;
using MfAttitude.Simulation;
using static MfAttitude.Tests.Distribution.Draw;

namespace MfAttitude.Tests.Distribution;

public class PropagationTests
{
    private static readonly Propagator[] Both = Enum.GetValues<Propagator>();

    private readonly Random _random = new(1);

    [Theory]
    [InlineData(2, 1)]
    [InlineData(1e8, 1e-4)]
    public void Both_match_Monte_Carlo_of_the_SDE(double concentration, double noise)
    {
        const double Step = 0.01;
        const int Steps = 40, Substeps = 2;
        (Vec3 rate, Vec3 density) = (new(1, -2, 1.5), noise * new Vec3(0.3, 1.2, 0.7));
        var prior = new MatrixFisher(_random.F(concentration * new Vec3(1, 3, 8)));
        var expected = MatrixFisher.Fit(Enumerable.Range(0, 20_000).Select(_ => Enumerable.Range(0, Steps * Substeps).Aggregate(
            prior.Sample(_random),
            (r, _) => r * Rotation.Exp((Step / Substeps * rate) + density.Times(SimulatedRobot.Gaussian(_random, Math.Sqrt(Step / Substeps)))))));
        foreach (Propagator propagator in Both)
        {
            MatrixFisher actual = Enumerable.Range(0, Steps).Aggregate(prior, (belief, _) => belief.Propagated(rate, Step, density, propagator));
            Near(expected.F, actual.F, 0.04 * expected.F.Norm);
        }
    }

    [Fact]
    public void Each_gives_the_papers_first_moment_for_any_noise()
    {
        for (int i = 0; i < 2000; i++)
        {
            (Belief before, Rotation turn) = (Belief.Of(_random.F(_random.Kappa())), _random.Attitude());
            Mat3 root = _random.F(_random.Kappa(1e-7, 3));
            Mat3 noise = i % 4 == 0 ? root.Norm * Mat3.Identity : root * root.Transposed();
            var eigen = Matrix<double>.Build.Dense(3, 3, (row, column) => 0.5 * (noise[row, column] - (row == column ? noise.Trace : 0))).Evd(Symmetricity.Symmetric);
            Mat3 factor = Mat3.FromRowMajor((eigen.EigenVectors * Matrix<double>.Build.Diagonal([.. eigen.D.Diagonal().Select(Math.Exp)]) * eigen.EigenVectors.Transpose()).ToRowMajorArray());
            foreach (Propagator propagator in Both)
            {
                Near(before.FirstMoment * factor * turn.ToMatrix(), Belief.Of(Propagation.Step(propagator, before, turn, noise).Svd).FirstMoment, 2e-11);
            }
        }
    }

    [Fact]
    public void Without_noise_F_only_turns()
    {
        for (int i = 0; i < 2000; i++)
        {
            (Belief before, Rotation turn) = (Belief.Of(_random.F(_random.Kappa())), _random.Attitude());
            Near(before.F * turn.ToMatrix(), Propagation.Step(Both[i % 2], before, turn, Mat3.Zero).F, 1e-9 * (1 + before.F.Norm));
        }
    }

    [Fact]
    public void When_concentrated_covariances_add_even_if_the_noise_is_indefinite()
    {
        Belief before = Belief.Of(_random.F(new(1e9, 3e9, 1e10)));
        var noise = 1e-11 * Mat3.FromRowMajor(5, 2, 1, 2, -3, 0, 1, 0, 4);
        Assert.All(Both, propagator => Near(before.CovarianceInBody + noise, Propagation.Step(propagator, before, Rotation.Identity, noise).CovarianceInBody, 1e-18));
    }

    [Fact]
    public void Any_noise_leaves_a_finite_and_ordered_belief()
    {
        for (int i = 0; i < 20_000; i++)
        {
            Belief before = Belief.Of(_random.F(_random.Kappa(1e-12, 1e15)));
            Mat3 noise = i % 3 == 0
                ? Mat3.Diagonal(-_random.LogUniform(1e-12, 0.1), 1e-3, 1e-9)
                : Mat3.Diagonal(_random.Kappa(1e-20, 1e50));
            Belief after = Propagation.Step(Both[i % 2], before, _random.Attitude(), noise);
            Vec3 kappa = after.Svd.Kappa;
            if (!(after.F.IsFinite && kappa.X >= 0 && kappa.X <= (1 + 1e-12) * kappa.Y && kappa.Y <= (1 + 1e-12) * kappa.Z && kappa.Z <= 1 + (17 * before.Svd.Kappa.Z)))
            {
                Assert.Fail($"{before.Svd.Kappa} with {noise} became {kappa}.");
            }
        }
    }
}
