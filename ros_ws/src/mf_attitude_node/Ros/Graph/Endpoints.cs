using MfAttitude.Ros.Messages;

namespace MfAttitude.Ros;

/// <summary>The node's topics and services on a transport, with remapping and QoS overrides applied.</summary>
internal sealed class Endpoints(NodeSettings settings, ITransport transport)
{
    /// <summary>Best effort hears both kinds of publisher. The depth rides out a stall of a second at 1 kHz.</summary>
    private static readonly Qos Input = new(Reliable: false, TransientLocal: false, Depth: 1000);
    private static readonly Qos Output = new(Reliable: true, TransientLocal: false, Depth: 100);

    private readonly Dictionary<string, object> _subscriptions = [];
    private readonly HashSet<string> _advertised = [];

    /// <summary>Whether the transport has turned a service down.</summary>
    public bool LacksServices { get; private set; }

    /// <summary>The topics on which the node would hear itself.</summary>
    public IEnumerable<string> Loops => _advertised.Where(_subscriptions.ContainsKey);

    public IEnumerable<string> UnusedQosOverrides => settings.Declared.Select(parameter => parameter.Name).Where(name =>
        name.Split('.') is ["qos_overrides", string topic, string end, _]
        && !(end == "publisher" ? _advertised.Contains(topic) : _subscriptions.ContainsKey(topic)));

    public string Resolve(string name) => settings.Arguments.Resolve(name);

    /// <summary>Takes a name from <see cref="Resolve"/>. Handlers of one topic share a subscription, and run in the order added.</summary>
    public void Subscribe<T>(string topic, Action<T> handler, Qos? qos = null)
        where T : class, IMessage, new()
    {
        if (!_subscriptions.TryGetValue(topic, out object? existing))
        {
            var subscription = new Subscription<T> { Handlers = handler };
            _subscriptions.Add(topic, subscription);
            transport.Subscribe<T>(topic, Overridden(qos ?? Input, topic, "subscription"), message => subscription.Handlers(message));
        }
        else if (existing is Subscription<T> shared)
        {
            shared.Handlers += handler;
        }
        else
        {
            throw new InputException(
                $"The settings read {topic} as {new T().TypeName} and as another type too. Give each source its own topic.");
        }
    }

    public IPublisher<T> Advertise<T>(string name)
        where T : class, IMessage, new()
    {
        string topic = Resolve(name);
        return _advertised.Add(topic)
            ? transport.Advertise<T>(topic, Overridden(Output, topic, "publisher"))
            : throw new InputException($"Two outputs are remapped to {topic}.");
    }

    public void Serve<TRequest, TResponse>(string name, Action<TRequest, TResponse> handler)
        where TRequest : class, IMessage, new()
        where TResponse : class, IMessage, new() =>
        LacksServices |= !transport.TryServe(settings.Arguments.ResolveService(name), handler);

    private Qos Overridden(Qos qos, string topic, string end) => QosOverrides.Apply(qos, $"qos_overrides.{topic}.{end}", settings.ValueOf);

    private sealed class Subscription<T>
    {
        public required Action<T> Handlers { get; set; }
    }
}
