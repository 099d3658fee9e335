using System.Diagnostics;
using System.Runtime.InteropServices;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Analysis;

/// <summary>What the filter takes from a bag's decoded IMU and field samples to a quaternion and F for each, once warm.</summary>
internal sealed record SampleCost(int Samples, int Passes, double Nanoseconds, double FastestNanoseconds, double Bytes)
{
    private const int MostReadings = 1_000_000;
    private const int LeastPasses = 9;

    /// <summary>Long enough for a just-in-time compiler to have settled.</summary>
    private static readonly TimeSpan LeastDuration = TimeSpan.FromSeconds(0.7);

    /// <summary>The sum of all outputs, kept so that none of them can be optimised away.</summary>
    private static double _checksum;

    /// <summary>Runs the replay to collect the readings that pass the node's checks, and then times the filter on them.</summary>
    public static SampleCost Measure(Replayer run, CancellationToken cancellation)
    {
        List<Reading> readings = Collect(run);
        int samples = readings.Count(reading => !reading.IsField);
        var filter = new AttitudeFilter(ParameterTable.FilterOptions(run.Settings));
        Mat3 prior = Mat3.FromRowMajor(run.Settings.Get(FilterParameters.InitialF));
        List<(double Nanoseconds, long Bytes)> passes = [];
        foreach (int leastPasses in (int[])[2, LeastPasses])
        {
            // The first round only warms up.
            passes.Clear();
            for (long began = Stopwatch.GetTimestamp(); passes.Count < leastPasses || Stopwatch.GetElapsedTime(began) < LeastDuration;)
            {
                cancellation.ThrowIfCancellationRequested();
                filter.Reset(prior);
                long bytes = GC.GetAllocatedBytesForCurrentThread();
                long ticks = Stopwatch.GetTimestamp();
                _checksum += Pass(filter, CollectionsMarshal.AsSpan(readings));
                passes.Add((Stopwatch.GetElapsedTime(ticks).TotalNanoseconds, GC.GetAllocatedBytesForCurrentThread() - bytes));
            }
        }

        passes.Sort();
        double median = passes[passes.Count / 2].Nanoseconds;
        return new(samples, passes.Count, median / samples, passes[0].Nanoseconds / samples, passes.Average(pass => pass.Bytes) / samples);
    }

    private static List<Reading> Collect(Replayer run)
    {
        List<Reading> readings = [];
        NodeSettings settings = run.Settings;
        bool usesForce = settings.Get(ImuKind.UseAccel);
        run.Transport.Tap(settings.Arguments.Resolve("imu/data"), message =>
        {
            if (message is Imu imu && (readings.Count < MostReadings || run.SampleCount == 1))
            {
                Vec3? force = usesForce && imu.LinearAccelerationCovariance[0] >= 0 ? imu.LinearAcceleration.Value : null;
                readings.Add(new(imu.Header.Stamp.TotalNs, IsField: false, imu.AngularVelocity.Value, force));
            }
        });
        if (settings.Get(MagnetometerKind.UseMag))
        {
            ImuInputs.SubscribeToField(settings, new(settings, run.Transport), MagnetometerKind.Topic(settings), message =>
            {
                bool isUsable = message.Field.Value.Length is > AttitudeFilter.SmallestField and < AttitudeFilter.LargestField;
                if (isUsable && readings.Count < MostReadings)
                {
                    readings.Add(new(message.Header.Stamp.TotalNs, IsField: true, message.Field.Value, null));
                }
            });
        }

        run.Run();
        return readings;
    }

    private static double Pass(AttitudeFilter filter, ReadOnlySpan<Reading> readings)
    {
        double checksum = 0;
        foreach (ref readonly Reading reading in readings)
        {
            if (reading.IsField)
            {
                filter.AddMagneticField(reading.StampNs, reading.RateOrField);
            }
            else
            {
                filter.AddImu(reading.StampNs, reading.RateOrField, reading.Force);
                Rotation mean = filter.Mean;
                Mat3 f = filter.F;
                checksum += mean.Dot(mean) + f.Dot(f);
            }
        }

        return checksum;
    }

    private readonly record struct Reading(long StampNs, bool IsField, Vec3 RateOrField, Vec3? Force);
}
