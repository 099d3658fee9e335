using MathNet.Numerics.LinearAlgebra;
using MfAttitude.Full;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The tuned kernels give what the plain formulas of a Kalman filter give.</summary>
public class GaussianTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(7)]
    [InlineData(18)]
    [InlineData(40)]
    public void Predictions_and_updates_match_dense_algebra(int blocks)
    {
        var random = new Random(blocks);
        int size = 3 * blocks;
        var x = new Gaussian();
        x.MakeRoomForSources();
        Matrix<double> covariance = CreateMatrix.DenseIdentity<double>(size);
        Vector<double> mean = CreateVector.Dense<double>(size);
        for (int block = 0; block < blocks; block++)
        {
            x.AddNoise(x.Add(), Mat3.Identity);
        }

        for (int step = 0; step < 40; step++)
        {
            Term[] terms = [.. Enumerable.Range(0, 3).Select(_ => new Term(3 * random.Next(blocks), RandomJacobian(random)))];
            int block = 3 * random.Next(blocks);
            Matrix<double> transition = CreateMatrix.DenseIdentity<double>(size);
            transition.SetSubMatrix(block, 0, Dense(terms, size));
            covariance = transition * covariance * transition.Transpose();
            x.Evolve(block, terms);

            Vec3 residual = SimulatedRobot.Gaussian(random, 1);
            Matrix<double> slope = Dense(terms, size);
            Matrix<double> innovation = (slope * covariance * slope.Transpose()) + CreateMatrix.DenseIdentity<double>(3);
            Matrix<double> gain = covariance * slope.Transpose() * innovation.Inverse();
            mean += gain * CreateVector.DenseOfArray([residual.X, residual.Y, residual.Z]);
            covariance -= gain * slope * covariance;
            x.Observe(residual, Mat3.Identity, terms);
            x.Commit();

            Matrix<double> scaling = CreateMatrix.DenseDiagonal(size, size, row => row / 3 == block / 3 ? -0.9 : 1.0);
            mean = scaling * mean;
            covariance = scaling * covariance * scaling;
            x.Scale(block, -0.9);
        }

        var copy = new Gaussian();
        copy.MakeRoomForSources();
        copy.CopyFrom(x);
        Assert.All(mean.EnumerateIndexed(), cell => Assert.Equal(cell.Item2, copy[cell.Item1 / 3 * 3][cell.Item1 % 3], 1e-9));
        Assert.All(covariance.EnumerateIndexed(), cell =>
        {
            (int row, int column, double expected) = cell;
            Assert.Equal(expected, copy.Covariance(row / 3 * 3, column / 3 * 3)[row % 3, column % 3], 1e-9);
        });
    }

    [Fact]
    public void Unwinding_the_tape_gives_what_a_state_kept_for_each_update_would()
    {
        const int Blocks = 4;
        var random = new Random(1);
        var tape = new Tape(new MemoryStream());
        Gaussian x = new() { TapeWriter = new(tape) }, rival = new() { TapeWriter = new(tape) };
        for (int block = 0; block < Blocks; block++)
        {
            x.AddNoise(x.Add(), Mat3.Scalar(0.01));
        }

        Term[] RandomTerms() => [.. Enumerable.Range(0, 3).Select(_ => new Term(3 * random.Next(Blocks), RandomJacobian(random)))];
        List<int> kept = [];
        for (; tape.Samples < 12; tape.Samples++)
        {
            // A rival takes over, and what the other writes after that must not count.
            rival.CopyFrom(x);
            x.Observe(new(1, 2, 3), Mat3.Identity, RandomTerms());
            (x, rival) = (rival, x);

            x.Evolve(3 * random.Next(Blocks), RandomTerms());
            x.AddNoise(0, Mat3.Scalar(0.01));
            x.Scale(3 * random.Next(Blocks), -0.9);
            Mat3 scaling = RandomJacobian(random);
            x.AdoptProjected(3, scaling, scaling * x.Project(RandomTerms()) * scaling.Transposed());
            x.Follow(0, SimulatedRobot.Gaussian(random, 0.03));
            x.Observe(SimulatedRobot.Gaussian(random, 0.1), Mat3.Scalar(tape.Samples % 4 == 3 ? -1 : 0.01), RandomTerms());
            x.Commit();
            x.NoteUpdated(Rotation.Identity, Rotation.Identity, [Term.Of(0)]);
            kept.Add(x.Add());
            x.Evolve(kept[^1], Term.Of(0));
        }

        Hindsight[] updates = [.. tape.Unwind().Reverse()];
        Assert.Equal(Enumerable.Range(0, 12), updates.Select(update => (int)update.Sample));
        Assert.All(updates.Zip(kept), pair => Assert.InRange((pair.First.After.Log() - x[pair.Second]).Length, 0, 1e-6));
        Assert.InRange(x[kept[5]].Length, 0.01, 1);
    }

    private static Mat3 RandomJacobian(Random random) =>
        new(SimulatedRobot.Gaussian(random, 0.4), SimulatedRobot.Gaussian(random, 0.4), SimulatedRobot.Gaussian(random, 0.4));

    private static Matrix<double> Dense(Term[] terms, int size) => CreateMatrix.Dense(3, size, (row, column) =>
        terms.Where(term => term.Block == column / 3 * 3).Sum(term => term.Jacobian[row, column % 3]));
}
