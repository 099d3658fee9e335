using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Bags;

/// <summary>Plays a bag into the node at full speed, losing nothing. Its clock is the record time. It does not own the bag.</summary>
internal sealed class BagTransport(Bag bag) : ITransport
{
    private const long TickNs = 100_000_000;

    private readonly MessageDecoder _decoder = new();
    private readonly Action<BagMessage>?[] _receivers = new Action<BagMessage>?[bag.Topics.Count];
    private readonly Dictionary<string, TappedTopic> _outputs = [];
    private readonly List<(TransportFault Fault, BagTopic Topic, string Detail)> _unusableTopics = [];
    private ITransportListener? _listener;

    public string Name => "bag";

    public long NowNs { get; private set; }

    /// <summary>The topics that have been advertised.</summary>
    public IEnumerable<string> Outputs => _outputs.Keys;

    /// <summary>Hands what is published on a topic to a receiver, which copies what it keeps. Topics with none are not built.</summary>
    public void Tap(string topic, Action<IMessage> receiver) => OutputOn(topic).Receivers += receiver;

    public void Subscribe<T>(string topic, Qos qos, Action<T> handler)
        where T : class, IMessage, new()
    {
        var message = new T();
        foreach (BagTopic recorded in bag.Topics.Where(recorded => recorded.Name == topic && recorded.MessageCount > 0))
        {
            if (recorded.Type != message.TypeName)
            {
                string detail = $"it has the type {recorded.Type}, and {message.TypeName} is needed";
                _unusableTopics.Add((TransportFault.WrongType, recorded, detail));
            }
            else if (recorded.Format is not WireFormat format)
            {
                _unusableTopics.Add((TransportFault.Malformed, recorded, $"it is encoded as '{recorded.Encoding}', not as cdr or ros1"));
            }
            else
            {
                recorded.IsWanted = true;
                _receivers[recorded.Index] += received =>
                {
                    if (_decoder.TryDecode(received.Bytes, format, message, out string? problem))
                    {
                        handler(message);
                    }
                    else
                    {
                        _listener!.OnFault(TransportFault.Malformed, topic, problem, 1);
                    }
                };
            }
        }
    }

    public IPublisher<T> Advertise<T>(string topic, Qos qos)
        where T : class, IMessage, new() => OutputOn(topic);

    /// <summary>Nobody can call a service during a replay, so offering one costs nothing.</summary>
    public bool TryServe<TRequest, TResponse>(string service, Action<TRequest, TResponse> handler)
        where TRequest : class, IMessage, new()
        where TResponse : class, IMessage, new() => true;

    public void Run(ITransportListener listener, CancellationToken cancellation)
    {
        _listener = listener;
        foreach ((TransportFault fault, BagTopic topic, string detail) in _unusableTopics)
        {
            listener.OnFault(fault, topic.Name, detail, topic.MessageCount);
        }

        long? lastTickNs = null;
        foreach (BagMessage message in bag.Read())
        {
            cancellation.ThrowIfCancellationRequested();
            if (message.RecordNs - lastTickNs is not (>= 0 and < TickNs))
            {
                TickUpTo(message.RecordNs, ref lastTickNs);
            }

            NowNs = message.RecordNs;
            _receivers[message.Topic.Index]?.Invoke(message);
        }
    }

    public void Dispose()
    {
    }

    /// <summary>The node's timers see a silence pass as they would live, for up to a minute of it.</summary>
    private void TickUpTo(long recordNs, ref long? lastTickNs)
    {
        for (int ticks = 0; ticks < 600 && recordNs - lastTickNs >= TickNs; ticks++)
        {
            lastTickNs = NowNs = lastTickNs.GetValueOrDefault() + TickNs;
            _listener!.OnTick();
        }

        if (recordNs - lastTickNs is not (>= 0 and < TickNs))
        {
            lastTickNs = NowNs = recordNs;
            _listener!.OnTick();
        }
    }

    private TappedTopic OutputOn(string topic) => _outputs.GetValueOrDefault(topic) ?? (_outputs[topic] = new());

    private sealed class TappedTopic : IPublisher<IMessage>
    {
        public Action<IMessage>? Receivers { get; set; }

        public bool IsWanted => Receivers is not null;

        public void Publish(IMessage message) => Receivers?.Invoke(message);
    }
}
