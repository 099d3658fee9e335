using MathNet.Numerics.LinearAlgebra;
using MfAttitude.Simulation;
using static MfAttitude.Tests.Distribution.Draw;

namespace MfAttitude.Tests.Distribution;

public class ProperSvdTests
{
    [Fact]
    public void It_agrees_with_MathNet_from_a_cold_or_a_warm_start()
    {
        var random = new Random(1);
        for (int i = 0; i < 3000; i++)
        {
            Mat3 before = random.F(random.Kappa());
            Mat3 change = Mat3.Outer(SimulatedRobot.Gaussian(random, random.LogUniform(1e-9, 10) * before.Norm), random.Direction());
            Mat3 f = before + change;
            Vector<double> expected = Matrix<double>.Build.Dense(3, 3, (row, column) => f[row, column]).Svd(computeVectors: false).S;
            foreach (ProperSvd svd in new[] { ProperSvd.Of(f), ProperSvd.Of(f, ProperSvd.Of(before)), ProperSvd.Of(before).Plus(change) })
            {
                Near(f, svd.ToMatrix(), 3e-14 * f.Norm);
                NearEach(new(expected[0], expected[1], expected[2]), svd.S with { Z = Math.Abs(svd.S.Z) }, 0, 3e-14 * f.Norm);
                Assert.True(svd.Kappa.X >= 0 && svd.Kappa.Y >= svd.Kappa.X && svd.Kappa.Z >= svd.Kappa.Y);
            }
        }
    }

    [Theory]
    [InlineData(0.5, -1e10, 64, -0.5)]
    [InlineData(-64, -0.5, 1e10, 0.5)]
    [InlineData(-1e10, -64, -0.5, -0.5)]
    public void A_diagonal_in_any_order_keeps_its_small_values(double a, double b, double c, double third)
    {
        var belief = new MatrixFisher(Mat3.Diagonal(a, b, c));
        NearEach(new(1e10, 64, third), belief.SingularValues, 1e-14);
        Assert.Equal(64 + third, belief.Concentrations.X, 1e-12);
    }
}
