using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using MfAttitude.Benchmarks;

if (args is ["worst-step"])
{
    WorstStep.Search(Console.Out);
    return 0;
}

// In process, so that no second build is needed; the long warm-up lets the JIT reach its last tier.
Job job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance)
    .WithWarmupCount(10)
    .WithIterationCount(15)
    .WithIterationTime(Perfolizer.Horology.TimeInterval.FromMilliseconds(150));
IConfig config = DefaultConfig.Instance.AddJob(job.AsDefault()).AddDiagnoser(MemoryDiagnoser.Default)
    .AddColumn(BenchmarkDotNet.Columns.StatisticColumn.Min)
    .WithArtifactsPath("artifacts/benchmarks")
    .WithOptions(ConfigOptions.DisableLogFile);
return BenchmarkSwitcher.FromAssembly(typeof(WorstStep).Assembly).Run(args.Length > 0 ? args : ["--filter", "*"], config)
    .Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success)) ? 1 : 0;
