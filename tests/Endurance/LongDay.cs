using MfAttitude.Node.Estimation;
using MfAttitude.Node.Hosting;
using MfAttitude.Node.Messages;
using MfAttitude.Node.Parameters;
using MfAttitude.Node.Replay;
using MfAttitude.Node.Transports;
using MfAttitude.Simulation;
using Serilog.Core;

namespace MfAttitude.Endurance;

/// <summary>24 simulated hours at 1 kHz through the node, with every output built. Memory must stay flat, and the error must not grow.</summary>
internal sealed class LongDay : ITransport, IPublisher<IMessage>
{
    private const int Hours = 24;
    private const int RateHz = 1000;

    private readonly Dictionary<string, Delegate> _handlers = [];
    private readonly List<(double Total, long HeapBytes, long ResidentBytes)> _hours = new(Hours);
    private readonly TruthMatcher _matcher;
    private Score _score = new();
    private double _worstNormError;

    private LongDay() => _matcher = new(comparison => _score.Add(comparison));

    public string Name => "simulated";

    public long NowNs { get; private set; }

    public bool IsWanted => true;

    public static bool Run(string[] rosArgs)
    {
        NodeSettings settings = NodeSettings.Load(rosArgs);
        using Logger log = RosLog.Create(settings.Arguments);
        using var day = new LongDay();
        var node = new AttitudeNode(settings, day, log);
        Console.WriteLine("hour  total RMSE  inclination  coverage  heap, kB  resident, MB");
        node.Run(default);

        // The first hour holds the convergence and the compiling.
        var (early, late) = (day._hours[1..5], day._hours[^4..]);
        double drift = late.Average(hour => hour.Total) / early.Average(hour => hour.Total);
        long growth = late.Max(hour => hour.HeapBytes) - early.Max(hour => hour.HeapBytes);
        long residentGrowth = late.Max(hour => hour.ResidentBytes) - early.Max(hour => hour.ResidentBytes);
        Console.WriteLine($"{node.SampleCount} samples. From hours 2-5 to the last four, the error changed by a factor of {drift:F2}, the heap by {growth} bytes "
            + $"and resident memory by {residentGrowth / 1e6:F1} MB. No quaternion's norm was further than {day._worstNormError:0.0e0} from 1.");
        return node.SampleCount == Hours * 3600L * RateHz && drift < 1.25 && growth < 100_000 && residentGrowth < 5_000_000 && day._worstNormError < 1e-12;
    }

    public void Subscribe<T>(string topic, Qos qos, Action<T> handler)
        where T : class, IMessage, new() => _handlers[topic] = handler;

    public IPublisher<T> Advertise<T>(string topic, Qos qos)
        where T : class, IMessage, new() => this;

    public bool TryServe<TRequest, TResponse>(string service, Action<TRequest, TResponse> handler)
        where TRequest : class, IMessage, new()
        where TResponse : class, IMessage, new() => true;

    public void Run(ITransportListener listener, CancellationToken cancellation)
    {
        var robot = new SimulatedRobot(Motion.Handheld()) { DurationSeconds = Hours * 3600, RateHz = RateHz, Errors = Scenario.TypicalErrors };
        (Imu imu, MagneticField field, long count) = (new() { Header = { FrameId = "imu_link" } }, new() { Header = { FrameId = "imu_link" } }, 0);
        (var onImu, var onField) = ((Action<Imu>)_handlers["/imu/data_raw"], (Action<MagneticField>)_handlers["/imu/mag"]);
        foreach (RobotSample sample in robot.Run())
        {
            NowNs = imu.Header.Stamp.TotalNs = field.Header.Stamp.TotalNs = sample.StampNs;
            (imu.AngularVelocity.Value, imu.LinearAcceleration.Value, field.Field.Value) = (sample.Rate, sample.SpecificForce, sample.Field);
            onField(field);
            onImu(imu);
            if (++count % (RateHz / 10) == 0)
            {
                _matcher.AddTruth(sample.StampNs, sample.WorldFromBody);
                listener.OnTick();
            }

            if (count % (3600 * RateHz) == 0)
            {
                EndHour();
            }
        }
    }

    public void Publish(IMessage message)
    {
        if (message is AttitudeEstimate { Mean: var q } estimate)
        {
            _worstNormError = Math.Max(_worstNormError, Math.Abs(Math.Sqrt((q.X * q.X) + (q.Y * q.Y) + (q.Z * q.Z) + (q.W * q.W)) - 1));
            _matcher.AddEstimate(estimate.Header.Stamp.TotalNs, q.ToRotation().GetValueOrDefault(), Mat3.FromRowMajor(estimate.F), estimate.HeadingKnown);
        }
    }

    public void Dispose()
    {
    }

    private void EndHour()
    {
        // Resident memory is read before the collection, which would hide garbage that piles up.
        (long resident, long heap) = (Environment.WorkingSet, GC.GetTotalMemory(forceFullCollection: true));
        _hours.Add((_score.TotalDegrees ?? double.NaN, heap, resident));
        Console.WriteLine($"{_hours.Count,4} {_score.TotalDegrees,10:F3}° {_score.InclinationDegrees,11:F3}° {100 * _score.Coverage,8:F1}% {heap / 1000,9} {resident / 1e6,13:F1}");
        _score = new();
    }
}
