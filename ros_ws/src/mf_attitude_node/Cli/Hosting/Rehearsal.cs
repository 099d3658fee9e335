using System.Runtime.CompilerServices;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;
using MfAttitude.Transports;

namespace MfAttitude.Cli;

/// <summary>
/// Plays a simulated robot to a node that is then thrown away. ReadyToRun leaves generic and vector code to the just-in-time
/// compiler, which would otherwise hold up the first real samples by tens of milliseconds.
/// </summary>
internal sealed class Rehearsal : ITransport, IPublisher<IMessage>
{
    private const int SamplesPerTick = 10;

    private readonly Inbox _inbox = new();
    private readonly CdrEncoder _encoder = new();
    private readonly MessageDecoder _decoder = new();
    private readonly Dictionary<string, Inbox.Lane> _lanes = [];

    public string Name => "rehearsal";

    public long NowNs { get; private set; }

    public bool IsWanted => true;

    public static void RunIfCompiledJustInTime(NodeSettings real)
    {
        if (RuntimeFeature.IsDynamicCodeCompiled)
        {
            Parameter<string>[] copied = [FilterParameters.Filter, FilterParameters.Propagator, FilterParameters.MotionModel];
            NodeSettings settings = ParameterTable.Load([.. copied.SelectMany(key => new[] { "-p", $"{key.Name}:={real.Get(key)}" })]);
            using var rehearsal = new Rehearsal();
            new AttitudeNode(settings, rehearsal, Serilog.Core.Logger.None, isLive: true).Run(CancellationToken.None);
        }
    }

    public void Subscribe<T>(string topic, Qos qos, Action<T> handler)
        where T : class, IMessage, new() => _lanes[topic] = _inbox.AddLane(qos.Depth, () => new T(), (message, _) => handler((T)message));

    public IPublisher<T> Advertise<T>(string topic, Qos qos)
        where T : class, IMessage, new() => this;

    public bool TryServe<TRequest, TResponse>(string service, Action<TRequest, TResponse> handler)
        where TRequest : class, IMessage, new()
        where TResponse : class, IMessage, new() => true;

    public void Publish(IMessage message) => _encoder.Encode(message);

    public void Run(ITransportListener listener, CancellationToken cancellation)
    {
        // Each motion starts its stamps afresh, so the filter also starts once at rest and once while it moves.
        foreach (Motion motion in (Motion[])[Motion.Rest(Rotation.Identity), Motion.Handheld()])
        {
            foreach ((int index, RobotSample sample) in new SimulatedRobot(motion) { DurationSeconds = 5, RateHz = 100 }.Run().Index())
            {
                Send(sample);
                if (index % SamplesPerTick == 0)
                {
                    listener.OnTick();
                }
            }
        }
    }

    public void Dispose()
    {
    }

    private void Send(RobotSample sample)
    {
        NowNs = sample.StampNs;
        Send("/imu/mag", new MagneticField { Header = { Stamp = { TotalNs = NowNs }, FrameId = "imu" }, Field = { Value = sample.Field } });
        Send("/imu/data_raw", new Imu
        {
            Header = { Stamp = { TotalNs = NowNs }, FrameId = "imu" },
            AngularVelocity = { Value = sample.Rate },
            LinearAcceleration = { Value = sample.SpecificForce },
        });
    }

    private void Send(string topic, IMessage message)
    {
        Inbox.Lane lane = _lanes[topic];
        IMessage received = lane.Rent();
        _decoder.TryDecode(_encoder.Encode(message).ToArray(), WireFormat.Cdr, received, out _);
        lane.Post(received, sender: 0);
        _inbox.DeliverOne(timeoutMs: 0);
    }
}
