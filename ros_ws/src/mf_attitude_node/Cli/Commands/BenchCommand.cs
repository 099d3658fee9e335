using System.CommandLine;
using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Ros;
using Serilog.Core;

namespace MfAttitude.Cli;

internal static class BenchCommand
{
    public static Command Create(IReadOnlyList<string> rosArgs)
    {
        Argument<string> bag = ReplayCommand.BagArgument();
        var json = new Option<bool>("--json") { Description = "Print one JSON object." };
        var command = new Command("bench", "Measure what one IMU sample of a bag costs the filter on this computer. Takes --ros-args.") { bag, json };
        command.SetAction(parsed => Interruptible.Run(cancellation => Run(parsed.GetRequiredValue(bag), parsed.GetValue(json), rosArgs, cancellation)));
        return command;
    }

    private static void Run(string bagPath, bool asJson, IReadOnlyList<string> rosArgs, CancellationToken cancellation)
    {
        NodeSettings settings = ParameterTable.Load(rosArgs);
        using Logger log = RosLog.Create(settings.Arguments);
        using var run = new Replayer(bagPath, settings, truthTopic: null, log, cancellation);
        (int samples, int passes, double nanoseconds, double fastest, double bytes) = SampleCost.Measure(run, cancellation);
        string? filter = settings.Get(FilterParameters.Filter);
        string? propagator = settings.Get(FilterParameters.Propagator);
        Console.WriteLine(asJson
            ? $$"""{"ns_per_sample": {{nanoseconds:F1}}, "bytes_per_sample": {{bytes}}, "fastest_ns_per_sample": {{fastest:F1}}, "samples": {{samples}}, "passes": {{passes}}, "filter": "{{filter}}", "propagator": "{{propagator}}"}"""
            : $"""
                One sample takes {nanoseconds:F0} ns and allocates {bytes:0.##} bytes, with the {filter} filter and the {propagator} propagator.
                That is the median of {passes} passes over {samples} samples; the fastest took {fastest:F0} ns. At 1 kHz it is {nanoseconds / 1e4:F3}% of one core.
                """);
    }
}
