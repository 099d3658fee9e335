using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Simulation;
using Serilog.Core;

namespace MfAttitude.Endurance;

/// <summary>
/// 24 simulated hours at 1 kHz through the node. Memory must stay flat, and the error must not grow.
/// Heading's error differs by a third from hour to hour with the noise alone, so the last hours are held against a young node that gets
/// the same samples.
/// </summary>
internal static class LongDay
{
    private const int Hours = 24;
    private const int RateHz = 1000;
    private const int YoungStartHour = 19;

    public static bool Run(string[] rosArgs)
    {
        NodeSettings settings = ParameterTable.Load(rosArgs);
        using Logger log = RosLog.Create(settings.Arguments);
        using ScoredNode old = new(settings, log), young = new(ParameterTable.Load(rosArgs), Logger.None);
        var hours = new List<Hour>(Hours);
        Console.WriteLine("hour  total RMSE  inclination  coverage  heap, kB  resident, MB  the young node's total RMSE");
        SimulatedRobot robot = new(Motion.Handheld()) { DurationSeconds = Hours * 3600, RateHz = RateHz, Errors = Scenario.TypicalErrors };
        foreach (RobotSample sample in robot.Run())
        {
            old.Feed(sample);

            // The young node takes its memory in the first hour. When its time goes back, it starts afresh.
            if (hours.Count is 0 or >= YoungStartHour)
            {
                young.Feed(sample with { StampNs = sample.StampNs - (hours.Count == 0 ? 0 : YoungStartHour * 3600_000_000_000) });
            }

            if (old.SampleCount % (3600 * RateHz) == 0)
            {
                // Resident memory is read before the collection, which would hide garbage that piles up.
                var hour =
                    new Hour(old.TakeScore(), young.TakeScore(), Environment.WorkingSet, GC.GetTotalMemory(forceFullCollection: true));
                hours.Add(hour);
                Console.WriteLine($"{hours.Count,4} {hour.Old.TotalDegrees,10:F3}° {hour.Old.InclinationDegrees,11:F3}° "
                    + $"{100 * hour.Old.Coverage,8:F1}% {hour.HeapBytes / 1000,9} "
                    + $"{hour.ResidentBytes / 1e6,13:F1}  {hour.Young.TotalDegrees:0.000°}");
            }
        }

        // The first hour holds the convergence and the compiling.
        (List<Hour> early, List<Hour> late) = (hours[1..5], hours[^4..]);
        double tiltDrift = late.Average(hour => hour.Old.InclinationDegrees) / early.Average(hour => hour.Old.InclinationDegrees);
        double? ageing = late.Average(hour => hour.Old.TotalDegrees) / late.Average(hour => hour.Young.TotalDegrees);
        long growth = late.Max(hour => hour.HeapBytes) - early.Max(hour => hour.HeapBytes);
        long residentGrowth = late.Max(hour => hour.ResidentBytes) - early.Max(hour => hour.ResidentBytes);
        Console.WriteLine($"{old.SampleCount} samples. From hours 2-5 to the last four, the inclination's error changed by a factor of "
            + $"{tiltDrift:F2}, the heap by {growth} bytes "
            + $"and resident memory by {residentGrowth / 1e6:F1} MB. In the last four the total error was {ageing:F2} times the young "
            + $"node's. No quaternion's norm was further than {old.WorstNormError:0.0e0} from 1.");
        return old.SampleCount == Hours * 3600L * RateHz && tiltDrift < 1.1 && ageing < 1.1 && growth < 100_000
            && residentGrowth < 5_000_000 && old.WorstNormError < 1e-12;
    }

    private sealed record Hour(Score Old, Score Young, long ResidentBytes, long HeapBytes);
}
