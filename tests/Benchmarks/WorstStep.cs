using System.Diagnostics;
using MfAttitude.Simulation;

namespace MfAttitude.Benchmarks;

/// <summary>
/// Searches random beliefs and noise for the basic filter's slowest 9-axis step. Each starts cold, with a conflicting force and field.
/// </summary>
internal static class WorstStep
{
    private const int Cases = 50_000;
    private const int Suspects = 200;

    public static void Search(TextWriter output)
    {
        foreach (Propagator propagator in Enum.GetValues<Propagator>())
        {
            // The least of many timings tells a slow case from an interrupted one.
            Case slowest = Enumerable.Range(0, Cases).Select(seed => new Case(propagator, new(seed))).ToArray()
                .OrderByDescending(each => each.Nanoseconds(repeats: 5)).Take(Suspects).MaxBy(each => each.Nanoseconds(repeats: 200))!;
            output.WriteLine(FormattableString.Invariant(
                $"{propagator}: the slowest of {Cases} steps takes {slowest.Nanoseconds(repeats: 200):F0} ns, at κ = {slowest.Kappa}."));
        }
    }

    private sealed class Case
    {
        private readonly BasicEstimator _estimator;
        private readonly Mat3 _f;
        private readonly Vec3 _rate;
        private readonly Vec3 _force;
        private readonly Vec3 _field;

        public Case(Propagator propagator, Random random)
        {
            double Power(int least, int most) => Math.Pow(10, least + ((most - least) * random.NextDouble()));

            int most = random.Next(2) == 0 ? 3 : 10;
            Kappa = new(Power(-4, most), Power(-4, most), Power(-4, most));
            _f = new ProperSvd(MatrixFisher.Uniform.Sample(random), MatrixFisher.Uniform.Sample(random), Kappa).ToMatrix();
            _estimator = new(new() { Propagator = propagator, GyroNoiseDensity = new(Power(-5, 3), Power(-5, 1), Power(-5, 1)) });
            _rate = SimulatedRobot.Gaussian(random, 10);
            _force = SimulatedRobot.Gaussian(random, 10);
            _field = SimulatedRobot.Gaussian(random, 1);
        }

        public Vec3 Kappa { get; }

        public double Nanoseconds(int repeats)
        {
            long least = long.MaxValue;
            for (int i = 0; i < repeats; i++)
            {
                _estimator.Reset(_f, Rotation.Identity);
                long start = Stopwatch.GetTimestamp();
                _estimator.Predict(_rate, 0.01);
                _estimator.ObserveForce(_force, 0.01);
                _estimator.ObserveField(_field, 0.01);
                _ = (_estimator.Mean, _estimator.F);
                least = Math.Min(least, Stopwatch.GetTimestamp() - start);
            }

            return 1e9 * least / Stopwatch.Frequency;
        }
    }
}
