using System.CommandLine;
using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using Serilog.Core;

namespace MfAttitude.Cli;

internal static class BenchCommand
{
    public static Command Create(IReadOnlyList<string> rosArgs)
    {
        var json = new Option<bool>("--json") { Description = "Print one JSON object." };
        const string Description = "Measure what one IMU sample of a bag costs the filter on this computer. Takes --ros-args.";
        var command = new Command("bench", Description) { json };
        var bag = new BagInput(command);
        command.SetAction(parsed => Interruptible.Run(cancellation =>
            Run(bag.Read(parsed), parsed.GetValue(json), rosArgs, cancellation)));
        return command;
    }

    private static void Run(BagSource source, bool asJson, IReadOnlyList<string> rosArgs, CancellationToken cancellation)
    {
        NodeSettings settings = ParameterTable.Load(rosArgs);
        using Logger log = RosLog.Create(settings.Arguments);
        using var run = new Replayer(source, settings, truthTopic: null, log, cancellation: cancellation);
        SampleCost cost = SampleCost.Measure(run, cancellation);
        string filter = settings.Get(FilterParameters.Filter);
        string propagator = settings.Get(FilterParameters.Propagator);
        Console.WriteLine(asJson ? AsJson(cost, filter, propagator) : AsText(cost, filter, propagator));
    }

    private static string AsJson(SampleCost cost, string filter, string propagator) =>
        $"{{\"ns_per_sample\": {cost.Nanoseconds:F1}, \"bytes_per_sample\": {cost.Bytes}, "
        + $"\"fastest_ns_per_sample\": {cost.FastestNanoseconds:F1}, \"samples\": {cost.Samples}, \"passes\": {cost.Passes}, "
        + $"\"filter\": \"{filter}\", \"propagator\": \"{propagator}\"}}";

    private static string AsText(SampleCost cost, string filter, string propagator) =>
        $"One sample takes {cost.Nanoseconds:F0} ns and allocates {cost.Bytes:0.##} bytes, "
        + $"with the {filter} filter and the {propagator} propagator.\n"
        + $"That is the median of {cost.Passes} passes over {cost.Samples} samples; the fastest took {cost.FastestNanoseconds:F0} ns. "
        + $"At 1 kHz it is {cost.Nanoseconds / 1e4:F3}% of one core.";
}
