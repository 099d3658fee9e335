using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using static MfAttitude.Tests.Distribution.Draw;

namespace MfAttitude.Tests.Distribution;

public class MatrixFisherTests
{
    private readonly Random _random = new(1);

    public static TheoryData<double, double, double> Shapes => new()
    {
        { 0, 0, 0 }, { 0.3, 0.5, 2 }, { 6, 26, 30 }, { 0, 800, 800 }, { 0, 0, 50 }, { 1, 1e6, 1e9 }, { 1e9, 2e9, 1e10 },
    };

    [Fact]
    public void Rotating_either_frame_rotates_the_distribution()
    {
        for (int i = 0; i < 300; i++)
        {
            var belief = new MatrixFisher(_random.F(Rising(() => _random.LogUniform(0.1, 1e4))));
            (Rotation world, Rotation body, Rotation at) = (_random.Attitude(), _random.Attitude(), belief.Sample(_random));
            (Mat3 a, Mat3 b, Vec3 axis) = (world.ToMatrix(), body.ToMatrix(), _random.Direction());
            var turned = new MatrixFisher(a * belief.F * b);
            Assert.Equal(belief.LogNormalizer, turned.LogNormalizer, 1e-9);
            Assert.Equal(belief.LogDensity(at), turned.LogDensity(world * at * body), 1e-9);
            Assert.Equal(1, turned.AxisDensity(body.Inverse() * axis, world * (at * axis)) / belief.AxisDensity(axis, at * axis), 1e-9);
            Assert.Equal(0, turned.Mean.AngleTo(world * belief.Mean * body), 1e-9);
            Near(a * belief.FirstMoment * b, turned.FirstMoment, 1e-10);
            Near(a * belief.CovarianceInWorld * a.Transposed(), turned.CovarianceInWorld, 1e-9);
            Near(b.Transposed() * belief.CovarianceInBody * b, turned.CovarianceInBody, 1e-9);
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Samples_have_the_moments_and_the_angles_and_fit_back(double k1, double k2, double k3)
    {
        const int Count = 40_000;
        var belief = new MatrixFisher(_random.F(new(k1, k2, k3)));
        Rotation[] samples = [.. Enumerable.Range(0, Count).Select(_ => belief.Sample(_random))];
        Vec3 z = samples.Select(sample => (belief.PrincipalAxesInWorld.Inverse() * sample * belief.PrincipalAxesInBody).Imaginary)
            .Aggregate(Vec3.Zero, (sum, x) => sum + x.Times(x)) / Count;
        NearEach(-belief.LogScaledNormalizerGradient, Moments.OneMinusD(z), 0.03);
        Near(belief.FirstMoment, Average(samples), 0.02);
        Assert.Equal(belief.SecondMoment(0, 1, 2, 0), samples.Average(sample => sample.ToMatrix()[0, 1] * sample.ToMatrix()[2, 0]), 0.007);
        double radius = belief.AngleHolding(0.95);
        Assert.Equal(0.95, samples.Count(sample => sample.AngleTo(belief.Mean) < radius) / (double)Count, 0.005);
        NearEach(belief.Concentrations, MatrixFisher.Fit(samples).Concentrations, 0.04, 0.06);
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void The_sampler_needs_few_tries_at_any_concentration(double k1, double k2, double k3)
    {
        static int DrawsFor(MatrixFisher belief)
        {
            var random = new CountingRandom();
            Assert.All(Enumerable.Range(0, 5000), _ => belief.Sample(random));
            return random.Draws;
        }

        // The uniform distribution accepts every try.
        Assert.InRange(DrawsFor(new(_random.F(new(k1, k2, k3)))) / (double)DrawsFor(MatrixFisher.Uniform), 0.95, 2.35);
    }

    [Fact]
    public void Every_other_form_leads_back_to_F()
    {
        for (int i = 0; i < 3000; i++)
        {
            var belief = new MatrixFisher(_random.F(i % 2 == 0 ? _random.Kappa() : _random.Kappa(0.01, 1e3)));
            double size = 1 + belief.F.Norm;
            Near(belief.F, MatrixFisher.FromFirstMoment(belief.FirstMoment).F, size * (1e-10 + (1e-14 * size)));
            Near(belief.F, MatrixFisher.FromCovariance(belief.Mean, belief.CovarianceInWorld).F, size * (1e-10 + (1e-14 * size)));
            Near(belief.F, MatrixFisher.FromSigmaPoints(belief.ToSigmaPoints()).F, 1e-9 * size);
            Near(belief.F, MatrixFisher.FromBingham(belief.ToBingham()).F, 1e-15 * size);
        }
    }

    [Fact]
    public void Sigma_points_have_the_first_moment_and_the_outer_six_one_density()
    {
        var belief = new MatrixFisher(_random.F(new(6, 26, 30)));
        SigmaPoint[] points = belief.ToSigmaPoints();
        Assert.Equal(7, points.Length);
        Near(belief.FirstMoment, points.Aggregate(Mat3.Zero, (sum, point) => sum + (point.Weight * point.Attitude.ToMatrix())), 1e-14);
        Assert.All(points[1..], point => Assert.Equal(belief.LogDensity(points[1].Attitude), belief.LogDensity(point.Attitude), 1e-12));
    }

    [Fact]
    public void The_density_and_the_Bingham_form_share_their_exponent()
    {
        var belief = new MatrixFisher(_random.F(new(1, 4, 9)));
        (Rotation at, double[,] b) = (_random.Attitude(), belief.ToBingham());
        double[] q = [at.X, at.Y, at.Z, at.W];
        double exponent = belief.F.Dot(at.ToMatrix());
        Assert.Equal(exponent - belief.LogNormalizer, belief.LogDensity(at), 1e-12);
        Assert.Equal(exponent, Enumerable.Range(0, 16).Sum(n => q[n / 4] * b[n / 4, n % 4] * q[n % 4]), 1e-12);
    }

    [Fact]
    public void An_axis_density_is_the_density_averaged_about_that_axis()
    {
        for (int i = 0; i < 100; i++)
        {
            var belief = new MatrixFisher(_random.F(_random.Kappa(0.1, 40)));
            (Rotation at, Vec3 axis) = (_random.Attitude(), _random.Direction());
            double average = Enumerable.Range(0, 128).Average(step => belief.Density(at * Rotation.Exp(step * Math.PI / 64 * axis)));
            Assert.Equal(1, belief.AxisDensity(3 * axis, at * axis) / average, 1e-10);
        }

        Assert.Equal(Math.Exp(-2) * 2 / Math.Sinh(2), new MatrixFisher(Mat3.Diagonal(2, 0, 0)).AxisDensity(Vec3.UnitX, -Vec3.UnitX), 1e-11);
    }

    [Theory]
    [InlineData(0, 2)]
    [InlineData(5, 0.5)]
    [InlineData(100, 0.17453)]
    [InlineData(100, 3.1)]
    public void The_angles_distribution_is_the_papers(double s, double angle)
    {
        double expected = Integrate.GaussLegendre(rho => Math.Exp(2 * s * Math.Cos(rho)) * (1 - Math.Cos(rho)), 0, angle, 256)
            / (Math.PI * (SpecialFunctions.BesselI0(2 * s) - SpecialFunctions.BesselI1(2 * s)));
        Assert.Equal(expected, new MatrixFisher(s * Mat3.Identity).ProbabilityWithin(angle), 1e-10);
    }

    [Fact]
    public void The_angle_holding_a_probability_inverts_it_and_has_the_known_limits()
    {
        Assert.Equal(Math.Sqrt(ChiSquared.InvCDF(3, 0.95) / 2e10), new MatrixFisher(1e10 * Mat3.Identity).AngleHolding(0.95), 1e-12);
        Assert.Equal(0.95 * Math.PI, new MatrixFisher(Mat3.Diagonal(0, 0, 1e10)).AngleHolding(0.95), 1e-8);
        for (int i = 0; i < 100; i++)
        {
            var belief = new MatrixFisher(_random.F(_random.Kappa(1e-3, 1e17)));
            double probability = _random.Next(4) switch { 0 => 1e-300, 1 => 1 - 1e-15, _ => _random.NextDouble() };
            Assert.Equal(probability, belief.ProbabilityWithin(belief.AngleHolding(probability)), 1e-8);
        }
    }

    [Fact]
    public void A_small_covariance_is_that_of_the_samples()
    {
        var belief = new MatrixFisher(_random.F(new(30, 100, 400)));
        Mat3 sum = Enumerable.Range(0, 100_000).Select(_ => (belief.Sample(_random) * belief.Mean.Inverse()).Log())
            .Aggregate(Mat3.Zero, (total, error) => total + Mat3.Outer(error, error));
        Near(1e-5 * sum, belief.CovarianceInWorld, 0.015 * belief.CovarianceInWorld.Norm);
    }

    [Fact]
    public void A_covariance_that_no_F_can_hold_gets_a_cautious_one()
    {
        Rotation mean = _random.Attitude();
        Vec3 KappaOf(double x, double y, double z) => MatrixFisher.FromCovariance(mean, Mat3.Diagonal(x, y, z)).Concentrations;
        NearEach(new(0, 1e4, 1e4), KappaOf(1e-4, 1e-4, 1e6), 1e-3);
        NearEach(new(0, 0, 1e4), KappaOf(1e9, 1e-4, 1e6), 1e-3, 1e-10);
        NearEach(new(1e3, 1e4, 1e11), KappaOf(-1e-3, 0, 1e-4), 1e-3);
        Assert.Equal(Vec3.Zero, KappaOf(10, 99, 1e9));
        Assert.Equal(Math.PI * Math.PI / 3, new MatrixFisher(Mat3.Diagonal(0, 0, 1e8)).CovarianceInWorld[2, 2], 1e-6);
    }

    [Fact]
    public void Corrections_follow_Bayes_rule()
    {
        (MatrixFisher prior, MatrixFisher noise, MatrixFisher other) = (new(_random.F(new(1, 2, 3))), new(_random.F(new(4, 5, 9))), new(_random.F(new(0, 2, 2))));
        (Rotation measured, Vec3 inBody, Vec3 inWorld) = (_random.Attitude(), _random.Direction(), _random.Direction());
        MatrixFisher posterior = prior.GivenAttitude(measured, noise.F).GivenDirection(2 * inBody, 3 * inWorld, 7).FusedWith(other);
        double LogRatio(Rotation r) =>
            posterior.LogDensity(r) - prior.LogDensity(r) - noise.LogDensity(r.Inverse() * measured) - (7 * inWorld.Dot(r * inBody)) - other.LogDensity(r);
        Assert.Equal(LogRatio(_random.Attitude()), LogRatio(_random.Attitude()), 1e-11);
    }

    [Fact]
    public void Bad_arguments_are_refused_with_their_cause()
    {
        static void Refused(string cause, Func<object> call) => Assert.Contains(cause, Assert.Throws<ArgumentException>(call).Message, StringComparison.Ordinal);

        MatrixFisher belief = MatrixFisher.Uniform;
        Refused("f must be finite", () => new MatrixFisher(double.NaN * Mat3.Identity));
        Refused("covarianceInWorld must be finite", () => MatrixFisher.FromCovariance(Rotation.Identity, Mat3.Diagonal(1, 1, double.PositiveInfinity)));
        Refused("must be a rotation", () => belief.Density(default));
        Refused("must be a rotation", () => MatrixFisher.Fit([default]));
        Refused("no finite F", () => MatrixFisher.Fit([]));
        Refused("no finite F", () => MatrixFisher.Fit([_random.Attitude(), _random.Attitude(), _random.Attitude()]));
        Refused("no finite F", () => MatrixFisher.Fit(Enumerable.Repeat(_random.Attitude(), 100)));
        Refused("no finite F", () => MatrixFisher.Fit(Enumerable.Range(0, 100).Select(i => Rotation.Exp(i * new Vec3(1, 2, 3)))));
        Refused("No finite F", () => MatrixFisher.FromFirstMoment(_random.Attitude().ToMatrix()));
        Refused("No finite F", () => MatrixFisher.FromFirstMoment(Mat3.Diagonal(0.9, 0.9, 0.1)));
        Refused("positive sum", () => MatrixFisher.FromSigmaPoints([new(Rotation.Identity, double.NaN)]));
        Refused("4×4", () => MatrixFisher.FromBingham(new double[3, 3]));
        Refused("not zero", () => belief.AxisDensity(Vec3.Zero, Vec3.UnitX));
        Refused("probability", () => belief.AngleHolding(95));
        Refused("angle", () => belief.ProbabilityWithin(double.NaN));
        Refused("seconds", () => belief.Propagated(Vec3.Zero, -1, Vec3.Zero));
        Refused("concentration", () => belief.GivenDirection(Vec3.UnitX, Vec3.UnitX, -1));
    }

    private sealed class CountingRandom() : Random(1)
    {
        public int Draws { get; private set; }

        public override double NextDouble()
        {
            Draws++;
            return base.NextDouble();
        }
    }
}
