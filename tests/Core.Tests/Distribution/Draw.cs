using MfAttitude.Simulation;

namespace MfAttitude.Tests.Distribution;

/// <summary>Seeded random cases, and comparisons that show both values when they fail.</summary>
internal static class Draw
{
    public static Rotation Attitude(this Random random) => MatrixFisher.Uniform.Sample(random);

    public static Vec3 Direction(this Random random) => SimulatedRobot.Gaussian(random, 1).Normalized();

    public static double LogUniform(this Random random, double least, double most) => least * Math.Pow(most / least, random.NextDouble());

    /// <summary>Rising concentrations, among which zeros and ties are common.</summary>
    public static Vec3 Kappa(this Random random, double least = 1e-6, double most = 2e10)
    {
        double shared = random.LogUniform(least, most);
        return Rising(() => random.Next(8) switch { 0 => 0, 1 or 2 => shared, _ => random.LogUniform(least, most) });
    }

    public static Vec3 Rising(Func<double> next)
    {
        double[] values = [next(), next(), next()];
        Array.Sort(values);
        return new(values[0], values[1], values[2]);
    }

    public static Mat3 F(this Random random, Vec3 kappa) => new ProperSvd(random.Attitude(), random.Attitude(), kappa).ToMatrix();

    public static Mat3 Average(IEnumerable<Rotation> attitudes)
    {
        (Mat3 sum, int count) = attitudes.Aggregate((Mat3.Zero, 0), (total, each) => (total.Item1 + each.ToMatrix(), total.Item2 + 1));
        return 1.0 / count * sum;
    }

    public static void Near(in Mat3 expected, in Mat3 actual, double tolerance)
    {
        if (!((expected - actual).Norm <= tolerance))
        {
            Assert.Fail($"{actual} is {(expected - actual).Norm} from {expected}.");
        }
    }

    public static void NearEach(in Vec3 expected, in Vec3 actual, double relative, double absolute = 0)
    {
        for (int i = 0; i < 3; i++)
        {
            if (!(Math.Abs(expected[i] - actual[i]) <= absolute + (relative * Math.Abs(expected[i]))))
            {
                Assert.Fail($"{actual} is not within {relative} of {expected}.");
            }
        }
    }
}
