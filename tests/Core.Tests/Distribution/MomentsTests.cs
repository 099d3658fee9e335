using System.Globalization;
using static MfAttitude.Tests.Distribution.Draw;

namespace MfAttitude.Tests.Distribution;

public class MomentsTests
{
    /// <summary>moments.csv comes from a 45-digit quadrature of the paper's integral.</summary>
    [Fact]
    public void Both_paths_match_the_high_precision_table()
    {
        string[] lines = File.ReadAllLines(Path.Combine(Folders.Checkout, "tests/Core.Tests/Distribution/moments.csv"))[1..];
        Assert.Equal(50, lines.Length);
        foreach (string line in lines)
        {
            double[] row = Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture));
            var expected = new ReferenceMoments(row[3], new(row[4], row[5], row[6]), new(row[7], row[8], row[9]));
            var belief = new MatrixFisher(Mat3.Diagonal(row[0], row[1], row[2]));
            NearEach(new(row[0], row[1], row[2]), belief.SingularValues, 1e-15);
            AssertExact(expected, new(belief.LogScaledNormalizer, -belief.LogScaledNormalizerGradient, belief.LogNormalizerHessian.DiagonalPart));
            AssertExact(expected, ReferenceMoments.At(belief.Concentrations));
        }
    }

    [Theory]
    [InlineData(1e-9, 2e10)]
    [InlineData(1e-2, 1e3)]
    public void The_fast_path_matches_the_reference_and_inverts(double least, double most)
    {
        var random = new Random(1);
        for (int i = 0; i < 600; i++)
        {
            AssertExactAndInvertible(random.Kappa(least, most));
        }
    }

    [Theory]
    [InlineData(Moments.DiffuseKappa)]
    [InlineData(LooseAxisSeries.AsymptoticKappa)]
    [InlineData(Moments.ConcentratedKappa)]
    public void So_it_does_at_the_borders_between_regimes(double border)
    {
        var random = new Random(2);
        for (int i = 0; i < 600; i++)
        {
            AssertExactAndInvertible(Rising(() => random.Next(6) switch
            {
                0 => 0,
                1 => random.LogUniform(1e-12, 2e10),
                _ => border * (1 + ((random.NextDouble() - 0.5) * random.LogUniform(1e-14, 1))),
            }));
        }
    }

    [Fact]
    public void Newton_converges_everywhere()
    {
        var random = new Random(3);
        for (int i = 0; i < 100_000; i++)
        {
            Vec3 kappa = i % 2 == 0 ? random.Kappa(1e-12, 1e13) : random.Kappa(1e-2, 1e3);
            NearEach(kappa, Moments.Kappa(Moments.Z(kappa)), 1e-10, 2e-11);
        }
    }

    [Fact]
    public void The_Hessian_is_the_derivative_of_the_gradient()
    {
        const double H = 1e-4;
        var s = new Vec3(6, 2.5, -1);
        static Vec3 Gradient(Vec3 at) => new MatrixFisher(Mat3.Diagonal(at)).LogScaledNormalizerGradient;
        Vec3 Row(Vec3 along) => (Gradient(s + (H * along)) - Gradient(s - (H * along))) / (2 * H);
        Near(new(Row(Vec3.UnitX), Row(Vec3.UnitY), Row(Vec3.UnitZ)), new MatrixFisher(Mat3.Diagonal(s)).LogNormalizerHessian, 1e-8);
    }

    [Theory]
    [InlineData(7, 3, 1)]
    [InlineData(4, 4, 1)]
    [InlineData(9, 2, -2)]
    [InlineData(0, 0, 0)]
    public void Second_moments_are_the_papers_and_their_limits(double s1, double s2, double s3)
    {
        // The paper's EQijij and EQijji, just off the ties at which they are 0/0.
        Vec3 s = new Vec3(s1, s2, s3) + new Vec3(3e-5, 2e-5, 1e-5);
        Vec3 d = new MatrixFisher(Mat3.Diagonal(s)).FirstMoment.DiagonalPart;
        var belief = new MatrixFisher(Mat3.Diagonal(s1, s2, s3));
        foreach ((int i, int j) in new[] { (0, 1), (1, 2), (2, 0) })
        {
            double gap = (s[j] * s[j]) - (s[i] * s[i]);
            Assert.Equal(((s[j] * d[j]) - (s[i] * d[i])) / gap, belief.SecondMoment(i, j, i, j), 3e-5);
            Assert.Equal(((s[i] * d[j]) - (s[j] * d[i])) / gap, belief.SecondMoment(i, j, j, i), 3e-5);
            Assert.Equal(0, belief.SecondMoment(i, i, i, j), 1e-12);
        }
    }

    private static void AssertExactAndInvertible(Vec3 kappa)
    {
        Vec3 z = Moments.Z(kappa);
        AssertExact(ReferenceMoments.At(kappa), new(Moments.LogScaledC(kappa), Moments.OneMinusD(z), new SecondMoments(kappa).DiagonalCovariance.DiagonalPart));
        NearEach(kappa, Moments.Kappa(z), 1e-10, 2e-11);
    }

    private static void AssertExact(ReferenceMoments expected, ReferenceMoments actual)
    {
        Assert.Equal(expected.LogScaledC, actual.LogScaledC, 1e-11);
        NearEach(expected.OneMinusD, actual.OneMinusD, 5e-11);
        NearEach(expected.Variances, actual.Variances, 1e-10);
    }
}
