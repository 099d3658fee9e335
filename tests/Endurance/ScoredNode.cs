using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;
using Serilog;

namespace MfAttitude.Endurance;

/// <summary>A node that is fed a simulated robot's samples, builds every output, and is scored ten times a second.</summary>
internal sealed class ScoredNode : ITransport, IPublisher<IMessage>
{
    private const long TickNs = 100_000_000;

    private readonly Imu _imu = new() { Header = { FrameId = "imu_link" } };
    private readonly MagneticField _field = new() { Header = { FrameId = "imu_link" } };
    private readonly TruthMatcher _matcher;
    private readonly AttitudeNode _node;
    private Action<Imu>? _onImu;
    private Action<MagneticField>? _onField;
    private Score _score = new();

    public ScoredNode(NodeSettings settings, ILogger log)
    {
        _matcher = new(comparison => _score.Add(comparison));
        _node = new(settings, this, log);
    }

    public string Name => "simulated";

    public long NowNs { get; private set; }

    public bool IsWanted => true;

    public long SampleCount => _node.SampleCount;

    /// <summary>The furthest that any quaternion's norm was from 1.</summary>
    public double WorstNormError { get; private set; }

    public void Feed(in RobotSample sample)
    {
        NowNs = _imu.Header.Stamp.TotalNs = _field.Header.Stamp.TotalNs = sample.StampNs;
        _imu.AngularVelocity.Value = sample.Rate;
        _imu.LinearAcceleration.Value = sample.SpecificForce;
        _field.Field.Value = sample.Field;
        _onField?.Invoke(_field);
        _onImu!(_imu);
        if (NowNs % TickNs == 0)
        {
            _matcher.AddTruth(NowNs, sample.WorldFromBody);
            _node.OnTick();
        }
    }

    /// <summary>The score since the last call.</summary>
    public Score TakeScore() => Interlocked.Exchange(ref _score, new());

    public void Subscribe<T>(string topic, Qos qos, Action<T> handler)
        where T : class, IMessage, new()
    {
        _onImu = handler as Action<Imu> ?? _onImu;
        _onField = handler as Action<MagneticField> ?? _onField;
    }

    public IPublisher<T> Advertise<T>(string topic, Qos qos)
        where T : class, IMessage, new() => this;

    public bool TryServe<TRequest, TResponse>(string service, Action<TRequest, TResponse> handler)
        where TRequest : class, IMessage, new()
        where TResponse : class, IMessage, new() => true;

    public void Run(ITransportListener listener, CancellationToken cancellation) =>
        throw new NotSupportedException("It is driven by Feed.");

    public void Publish(IMessage message)
    {
        if (message is AttitudeEstimate { Mean: var q } estimate)
        {
            WorstNormError = Math.Max(WorstNormError, Math.Abs(Math.Sqrt((q.X * q.X) + (q.Y * q.Y) + (q.Z * q.Z) + (q.W * q.W)) - 1));
            _matcher.AddEstimate(
                estimate.Header.Stamp.TotalNs, q.ToRotation().GetValueOrDefault(), Mat3.FromRowMajor(estimate.F), estimate.HeadingKnown);
        }
    }

    public void Dispose()
    {
    }
}
