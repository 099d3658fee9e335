using BenchmarkDotNet.Attributes;
using MfAttitude.Simulation;

namespace MfAttitude.Benchmarks;

/// <summary>One 9-axis sample: a prediction, two corrections, and reading the quaternion and its uncertainty.</summary>
public class SampleBenchmarks
{
    private const int Count = 10_000;
    private const long StepNs = 4_000_000;

    private readonly RobotSample[] _samples =
        [.. new SimulatedRobot(Motion.Handheld()) { RateHz = 1e9 / StepNs, DurationSeconds = Count * StepNs * 1e-9 }.Run()];
    private readonly Mekf _mekf = new(Rotation.Identity, Mat3.Identity);
    private readonly AttitudeFilter _basicFirstOrder = new(new() { Kind = FilterKind.Basic });
    private readonly AttitudeFilter _basicUnscented = new(new() { Kind = FilterKind.Basic, Propagator = Propagator.Unscented });
    private readonly AttitudeFilter _fullFirstOrder = new();
    private readonly AttitudeFilter _fullUnscented = new(new() { Propagator = Propagator.Unscented });

    [Benchmark(Baseline = true, OperationsPerInvoke = Count)]
    public double Mekf()
    {
        double sum = 0;
        Vec3 north = SimulatedRobot.EarthField.Normalized();
        foreach (ref readonly RobotSample sample in _samples.AsSpan())
        {
            _mekf.Predict(sample.Rate, StepNs * 1e-9, new(0.02, 0.02, 0.02));
            _mekf.ObserveDirection(sample.SpecificForce.Normalized(), Vec3.UnitZ, 1);
            _mekf.ObserveDirection(sample.Field.Normalized(), north, 1);
            sum += _mekf.Mean.W + _mekf.CovarianceInBody.Trace;
        }

        return sum;
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public double BasicFirstOrder() => Feed(_basicFirstOrder);

    [Benchmark(OperationsPerInvoke = Count)]
    public double BasicUnscented() => Feed(_basicUnscented);

    [Benchmark(OperationsPerInvoke = Count)]
    public double FullFirstOrder() => Feed(_fullFirstOrder);

    [Benchmark(OperationsPerInvoke = Count)]
    public double FullUnscented() => Feed(_fullUnscented);

    private double Feed(AttitudeFilter filter)
    {
        double sum = 0;
        filter.Reset(Mat3.Zero);
        foreach (ref readonly RobotSample sample in _samples.AsSpan())
        {
            filter.AddImu(sample.StampNs, sample.Rate, sample.SpecificForce);
            filter.AddMagneticField(sample.StampNs, sample.Field);
            sum += filter.Mean.W + filter.F.Trace;
        }

        return sum;
    }
}
