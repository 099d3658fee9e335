using MfAttitude.Full;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>What holds for every kind of filter.</summary>
public class AttitudeFilterTests
{
    private static readonly Mat3 TrackerF = 2000 * Mat3.Identity;
    private static readonly Motion Waved = Motion.Handheld();
    private static readonly RobotSample[] Samples = [.. new SimulatedRobot(Waved) { DurationSeconds = 8, Errors = new() { GyroBias = new(0.02, 0, -0.03) } }.Run()];

    /// <summary>Every kind of input but the field, which each test adds too.</summary>
    private static readonly Func<AttitudeFilter, RobotSample, Admission>[] Inputs =
    [
        (filter, s) => filter.AddAttitude(s.StampNs, s.WorldFromBody, TrackerF),
        (filter, s) => filter.AddDirection(s.StampNs, s.WorldFromBody.Inverse() * Vec3.UnitX, Vec3.UnitX, 1000, source: 1),
        (filter, s) => filter.AddHeading(s.StampNs, s.WorldFromBody.ToRollPitchYaw().Z, 1e-3, Vec3.UnitX, source: 2),
        (filter, s) => filter.AddBodyVelocity(s.StampNs, s.WorldFromBody.Inverse() * Waved.VelocityInWorld(s.Seconds), Mat3.Scalar(0.01)),
        (filter, s) => filter.AddWorldVelocity(s.StampNs, Waved.VelocityInWorld(s.Seconds), Mat3.Scalar(0.01), source: 1),
    ];

    public static TheoryData<FilterKind, Propagator> Filters { get; } = new()
    {
        { FilterKind.Basic, Propagator.FirstOrder },
        { FilterKind.Basic, Propagator.Unscented },
        { FilterKind.Full, Propagator.FirstOrder },
        { FilterKind.Full, Propagator.Unscented },
    };

    [Theory]
    [MemberData(nameof(Filters))]
    public void Late_and_early_measurements_give_the_numbers_of_punctual_ones(FilterKind kind, Propagator propagator) => Assert.All(Inputs, input =>
    {
        Mat3 FinalF(Func<int, int> delayInSamples)
        {
            var filter = new AttitudeFilter(Trial.Uneased with { Kind = kind, Propagator = propagator });
            ILookup<int, int> due = Enumerable.Range(1, 130).Select(n => 10 * n).ToLookup(index => index + delayInSamples(index));
            for (int index = 0; index < Samples.Length; index++)
            {
                // For a while the gyro is in doubt, as when it has frozen.
                filter.AddImu(Samples[index].StampNs, Samples[index].Rate, Samples[index].SpecificForce, index is > 600 and < 790 ? 0.5 : 0);
                foreach (RobotSample measured in due[index].Select(at => Samples[at]))
                {
                    Assert.Equal(Admission.Accepted, input(filter, measured with { StampNs = measured.StampNs - 1_000_000 }));
                    Assert.Equal(Admission.Accepted, filter.AddMagneticField(measured.StampNs - 2_000_000, measured.Field));
                }
            }

            return filter.F;
        }

        var random = new Random(1);
        Mat3 punctual = FinalF(_ => -1);
        Assert.Equal(punctual, FinalF(_ => 199));
        Assert.Equal(punctual, FinalF(_ => random.Next(-9, 199)));
    });

    [Fact]
    public void A_measurement_outside_the_history_is_refused_and_changes_nothing()
    {
        var filter = new AttitudeFilter();
        Feed(filter, Samples);
        (Mat3 before, long now) = (filter.F, Samples[^1].StampNs);
        Assert.Equal(Admission.TooOld, filter.AddAttitude(now - 1_001_000_000, Rotation.Identity, TrackerF));
        Assert.Equal(Admission.TooOld, filter.AddAttitude(long.MinValue, Rotation.Identity, TrackerF));
        Assert.Equal(Admission.TooNew, filter.AddAttitude(long.MaxValue, Rotation.Identity, TrackerF));
        Assert.Contains(Admission.TooMany, Enumerable.Range(1, 5000).Select(n => filter.AddMagneticField(now + n, Vec3.UnitX)).ToList());
        Assert.Equal(before, filter.F);
    }

    [Theory]
    [MemberData(nameof(Filters))]
    public void A_sample_allocates_nothing(FilterKind kind, Propagator propagator)
    {
        var filter = new AttitudeFilter(new() { Kind = kind, Propagator = propagator });
        Feed(filter, Samples.AsSpan(0, 800));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Feed(filter, Samples.AsSpan(800));
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Theory]
    [MemberData(nameof(Filters))]
    public void Without_a_heading_yaw_starts_at_zero_and_moves_smoothly_while_F_is_uniform_in_it(FilterKind kind, Propagator propagator)
    {
        var filter = new AttitudeFilter(new() { Kind = kind, Propagator = propagator });
        Rotation start = Rotation.FromRollPitchYaw(2.5, -0.6, 0);
        Rotation? last = null;
        foreach (RobotSample sample in new SimulatedRobot(new(t => Rotation.Exp(new(0, 0, t)) * start, _ => Vec3.Zero)) { DurationSeconds = 10 }.Run())
        {
            filter.AddImu(sample.StampNs, sample.Rate, sample.SpecificForce);
            Assert.InRange(last?.AngleTo(filter.Mean) ?? Math.Abs(filter.Mean.ToRollPitchYaw().Z), 0, last is null ? 1e-9 : 0.02);
            Assert.InRange(filter.F.Row0.Length + filter.F.Row1.Length, 0, 1e-6 * filter.F.Norm);
            Assert.False(filter.HeadingKnown);
            last = filter.Mean;
        }
    }

    [Theory]
    [InlineData(FilterKind.Basic, FilterKind.Full)]
    [InlineData(FilterKind.Full, FilterKind.Basic)]
    [InlineData(FilterKind.Full, FilterKind.Full)]
    public void New_options_keep_the_belief(FilterKind from, FilterKind to)
    {
        var filter = new AttitudeFilter(new() { Kind = from });
        Feed(filter, Samples);
        Mat3 before = filter.F;
        filter.Options = new() { Kind = to, Propagator = Propagator.Unscented, GyroNoiseDensity = new(0.1, 0.1, 0.1) };
        Assert.InRange((filter.F - before).Norm, 0, 1e-9 * before.Norm);
    }

    [Theory]
    [InlineData(FilterKind.Basic, FilterKind.Full)]
    [InlineData(FilterKind.Full, FilterKind.Basic)]
    public void Another_kind_of_filter_keeps_a_relative_yaw(FilterKind from, FilterKind to)
    {
        var filter = new AttitudeFilter(new() { Kind = from });
        Array.ForEach(Samples, sample => filter.AddImu(sample.StampNs, sample.Rate, sample.SpecificForce));
        Rotation before = filter.Mean;
        filter.Options = new() { Kind = to };
        Assert.InRange(filter.Mean.AngleTo(before), 0, 1e-6);
    }

    [Theory]
    [InlineData(Propagator.FirstOrder)]
    [InlineData(Propagator.Unscented)]
    public void With_no_extra_states_the_joint_belief_is_the_papers_filter(Propagator propagator)
    {
        (Vec3 density, double step) = (new(0.25, 0.22, 0.34), 0.005);
        Mat3 wrong = 100 * Rotation.Exp(Math.PI * Vec3.UnitX).ToMatrix(), noiseF = Mat3.Diagonal(40, 50, 35);
        var paper = new AttitudeFilter(new() { Kind = FilterKind.Basic, Propagator = propagator, GyroNoiseDensity = density, InitialF = wrong });
        var joint = new JointBelief();
        joint.Reset(Belief.Of(wrong), Rotation.Identity);
        paper.AddImu(Samples[0].StampNs, Vec3.Zero);
        for (int index = 1; index < 400; index++)
        {
            RobotSample sample = Samples[index];
            paper.AddImu(sample.StampNs, sample.Rate);
            Rotation turned = joint.Mean * Rotation.Exp(step * sample.Rate);
            Mat3 axes = joint.Mean.ToMatrix();
            Mat3 noise = step * (axes * Mat3.Diagonal(density.Times(density)) * axes.Transposed());
            joint.X.Restart(JointBelief.TurnError, Vec3.Zero, noise);
            joint.Propagate(propagator, turned, noise, step);
            if (index % 20 == 0)
            {
                paper.AddAttitude(sample.StampNs, sample.WorldFromBody, noiseF);
                joint.AddEvidence(sample.WorldFromBody.ToMatrix() * noiseF);
            }

            joint.Settle();
            Assert.InRange((joint.Whole.F - paper.F).Norm, 0, 1e-6 * paper.F.Norm);
        }
    }

    [Fact]
    public void Bad_arguments_are_refused_by_name_and_leave_the_belief_alone()
    {
        var filter = new AttitudeFilter();
        Feed(filter, Samples);
        (Mat3 before, long now, Vec3 bad) = (filter.F, Samples[^1].StampNs + 1, new(0, double.NaN, 0));
        Assert.Throws<ArgumentException>("rate", () => filter.AddImu(now, bad));
        Assert.Throws<ArgumentException>("specificForce", () => filter.AddImu(now, Vec3.UnitX, new Vec3(1e30, 0, 0)));
        Assert.Throws<ArgumentException>("field", () => filter.AddMagneticField(now, Vec3.Zero));
        Assert.Throws<ArgumentException>("worldFromBody", () => filter.AddAttitude(now, default, TrackerF));
        Assert.Throws<ArgumentException>("concentration", () => filter.AddDirection(now, Vec3.UnitX, Vec3.UnitX, -1));
        Assert.Contains("HistorySeconds", Assert.Throws<ArgumentException>(() => filter.Options = new() { HistorySeconds = double.NaN }).Message, StringComparison.Ordinal);
        Assert.Equal(before, filter.F);
    }

    /// <summary>Every input and output, with the sources 50 ms late.</summary>
    private static void Feed(AttitudeFilter filter, ReadOnlySpan<RobotSample> samples)
    {
        for (int index = 0; index < samples.Length; index++)
        {
            filter.AddImu(samples[index].StampNs, samples[index].Rate, samples[index].SpecificForce);
            filter.AddMagneticField(samples[index].StampNs, samples[index].Field);
            if (index % 20 == 19)
            {
                foreach (Func<AttitudeFilter, RobotSample, Admission> input in Inputs)
                {
                    input(filter, samples[index - 10]);
                }
            }

            _ = (filter.F, filter.Mean, filter.CovarianceInWorld, filter.Calibration, filter.LinearAcceleration, filter.LinearAccelerationCovariance);
        }
    }
}
