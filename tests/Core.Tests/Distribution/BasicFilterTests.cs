using MfAttitude.Simulation;
using static MfAttitude.Tests.Distribution.Draw;

namespace MfAttitude.Tests.Distribution;

public class BasicFilterTests
{
    private static readonly FilterOptions Basic = new() { Kind = FilterKind.Basic };
    private static readonly SimulatedRobot Waved = new(Motion.Handheld()) { DurationSeconds = 20 };

    [Theory]
    [InlineData(Propagator.FirstOrder, 1, -44)]
    [InlineData(Propagator.Unscented, 1e10, 60)]
    [InlineData(Propagator.FirstOrder, 1e-6, 0)]
    public void It_converges_from_uniform_whatever_the_fields_unit_and_dip(Propagator propagator, double unit, double up)
    {
        SimulatedRobot robot = Waved with { FieldInWorld = _ => unit * new Vec3(0, 20, up), FieldNoiseDensity = 0.03 * unit };
        (RobotSample last, AttitudeFilter filter) = Run(robot, Basic with { Propagator = propagator }).Last();
        Assert.InRange(filter.Mean.AngleTo(last.WorldFromBody), 0, 0.03);
        Assert.True(filter.HeadingKnown);
        Assert.Equal(SensorStatus.Used, filter.MagnetometerStatus);
    }

    [Fact]
    public void Weights_do_not_depend_on_sample_rates()
    {
        Vec3 Settled(double rateHz, int fieldEvery) => ProperSvd.Of(Run(Waved with { RateHz = rateHz }, Basic, fieldEvery).Last().Filter.F).Kappa;
        NearEach(Settled(1000, 1), Settled(50, 1), 0.01);
        NearEach(Settled(1000, 1), Settled(1000, 50), 0.01);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0.01)]
    public void Tilt_does_not_follow_the_field(double? magNoise)
    {
        SimulatedRobot robot = Waved with
        {
            Errors = new() { GyroBias = new(0.01, -0.01, 0.005) },
            FieldInWorld = t => t < 5 ? SimulatedRobot.EarthField : new(60e-6 * Math.Sin(t), -50e-6, 30e-6),
        };
        double worst = Run(robot, Basic with { MagNoiseDensity = magNoise }).Zip(
            Run(robot, Basic, fieldEvery: 0), (with, without) => AttitudeError.Between(with.Filter.Mean, without.Filter.Mean).Inclination).Max();
        Assert.InRange(double.RadiansToDegrees(worst), 0, 0.02);
    }

    [Theory]
    [InlineData(Propagator.FirstOrder, 0.3, -0.6)]
    [InlineData(Propagator.Unscented, Math.PI, 0)]
    [InlineData(Propagator.Unscented, -2, 1.2)]
    public void Without_a_heading_yaw_starts_at_zero_and_follows_the_gyro(Propagator propagator, double roll, double pitch)
    {
        Motion waved = Motion.Handheld(speed: 0);
        SimulatedRobot robot = Waved with { Motion = waved with { WorldFromBody = t => Rotation.FromRollPitchYaw(roll, pitch, 0) * waved.WorldFromBody(t) } };
        foreach ((RobotSample sample, AttitudeFilter filter) in Run(robot, Basic with { Propagator = propagator, GyroNoiseDensity = new(0.01, 0.02, 0.03) }, fieldEvery: 0))
        {
            Assert.Equal(0, sample.Seconds == 0 ? filter.Mean.ToRollPitchYaw().Z : 0, 1e-12);
            Assert.InRange(filter.Mean.AngleTo(sample.WorldFromBody), 0, 0.02);
            Assert.False(filter.HeadingKnown);
            Assert.InRange(filter.CovarianceInWorld[2, 2], 2, 3.3);
        }
    }

    [Fact]
    public void A_field_waits_for_the_vertical_and_a_vertical_field_gives_no_heading()
    {
        var filter = new AttitudeFilter(Basic);
        filter.AddImu(0, Vec3.Zero);
        filter.AddMagneticField(0, Vec3.UnitY);
        Assert.Equal((SensorStatus.Waiting, Mat3.Zero), (filter.MagnetometerStatus, filter.F));
        filter.AddImu(10_000_000, Vec3.Zero, 9.8 * Vec3.UnitZ);
        filter.AddMagneticField(10_000_000, -Vec3.UnitZ);
        Assert.Equal((SensorStatus.Disturbed, false), (filter.MagnetometerStatus, filter.HeadingKnown));
    }

    [Fact]
    public void Reading_the_belief_changes_nothing_and_nothing_is_allocated()
    {
        RobotSample[] samples = [.. Waved.Run()];
        foreach (Propagator propagator in Enum.GetValues<Propagator>())
        {
            FilterOptions options = Basic with { Propagator = propagator, GyroNoiseDensity = new(0.1, 0.2, 0.3) };
            (Mat3 unread, AttitudeFilter filter) = (Run(Waved, options).Last().Filter.F, new(options));
            long before = GC.GetAllocatedBytesForCurrentThread();
            foreach (RobotSample sample in samples)
            {
                filter.AddImu(sample.StampNs, sample.Rate, sample.SpecificForce);
                _ = (filter.Mean, filter.CovarianceInWorld);
                filter.AddMagneticField(sample.StampNs, sample.Field);
            }

            Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
            Assert.Equal(unread, filter.F);
        }
    }

    [Fact]
    public void Any_gap_noise_or_F_gives_a_finite_rotation()
    {
        var random = new Random(1);
        for (int run = 0; run < 400; run++)
        {
            var filter = new AttitudeFilter(Basic with
            {
                Propagator = (Propagator)(run % 2),
                InitialF = random.F(random.Kappa(1e-20, 5e11)),
                GyroNoiseDensity = random.Kappa(1e-12, 1e3),
                AccelNoiseDensity = random.LogUniform(1e-6, 1e3),
                MagNoiseDensity = random.LogUniform(1e-6, 1e3),
            });
            for (long step = 0, stamp = long.MinValue / 2; step < 100; step++)
            {
                stamp += (long)random.LogUniform(0.1, random.Next(20) == 0 ? 1e17 : 1e9);
                filter.AddImu(stamp, random.LogUniform(1e-9, 999) * random.Direction(), random.Next(3) * random.LogUniform(1e-9, 4e4) * random.Direction());
                filter.AddMagneticField(stamp + random.Next(2), random.LogUniform(1e-19, 1e19) * random.Direction());
                filter.AddAttitude(stamp, random.Attitude(), random.Next(9) == 0 ? random.F(random.Kappa(1e-20, 5e11)) : Mat3.Zero);
                Assert.True(filter.F.IsFinite && filter.CovarianceInWorld.IsFinite && filter.CovarianceInWorld.Trace > 0);
                Assert.Equal(1, filter.Mean.Dot(filter.Mean), 1e-12);
            }
        }
    }

    private static IEnumerable<(RobotSample Sample, AttitudeFilter Filter)> Run(SimulatedRobot robot, FilterOptions options, int fieldEvery = 1)
    {
        var filter = new AttitudeFilter(options);
        foreach ((int index, RobotSample sample) in robot.Run().Index())
        {
            filter.AddImu(sample.StampNs, sample.Rate, sample.SpecificForce);
            if (fieldEvery > 0 && index % fieldEvery == 0)
            {
                filter.AddMagneticField(sample.StampNs, sample.Field);
            }

            yield return (sample, filter);
        }
    }
}
