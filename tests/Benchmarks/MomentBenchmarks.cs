using BenchmarkDotNet.Attributes;

namespace MfAttitude.Benchmarks;

/// <summary>S to its first moment and back, in each regime.</summary>
public class MomentBenchmarks
{
    private Vec3 _kappa;
    private Vec3 _z;

    [Params("concentrated", "free axis", "loose axis", "general")]
    public string Regime { get; set; } = "";

    [GlobalSetup]
    public void Choose()
    {
        _kappa = Regime switch
        {
            "concentrated" => new(1e3, 1e4, 1e5),
            "free axis" => new(0, 1e4, 1e4),
            "loose axis" => new(50, 1e4, 1e4),
            _ => new(6, 26, 30),
        };
        _z = Moments.Z(_kappa);
    }

    [Benchmark]
    public Vec3 Forward() => Moments.Z(_kappa);

    [Benchmark]
    public Vec3 Inverse() => Moments.Kappa(_z);
}
