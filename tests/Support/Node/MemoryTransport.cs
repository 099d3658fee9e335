using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>A transport that a test drives by hand. Its time moves only when the test says so.</summary>
internal sealed class MemoryTransport : ITransport
{
    private const long TickNs = 100_000_000;

    private readonly Dictionary<string, Delegate> _handlers = [];
    private readonly Dictionary<string, List<IMessage>> _published = [];
    private readonly CdrEncoder _encoder = new();
    private readonly MessageDecoder _decoder = new();
    private long _tickedNs = SimulatedRobot.StartNs - TickNs;

    public string Name => "memory";

    public long NowNs { get; private set; } = SimulatedRobot.StartNs;

    public ITransportListener Listener { get; set; }

    public Dictionary<string, Qos> Subscriptions { get; } = [];

    public Dictionary<string, Qos> Publishers { get; } = [];

    public Dictionary<string, Delegate> Services { get; } = [];

    public Func<string, bool> Wants { get; set; } = topic => !topic.EndsWith("markers", StringComparison.Ordinal);

    /// <summary>False drops what is published, for tests of allocation.</summary>
    public bool Keeps { get; set; } = true;

    public List<T> Published<T>(string topic) => [.. _published[topic].Cast<T>()];

    public T Latest<T>(string topic) => (T)_published[topic][^1];

    public int CountOn(string topic) => _published[topic].Count;

    public void AdvanceTo(long nowNs)
    {
        while (_tickedNs + TickNs <= nowNs)
        {
            NowNs = _tickedNs += TickNs;
            Listener.OnTick();
        }

        NowNs = Math.Max(NowNs, nowNs);
    }

    public void Wait(double seconds) => AdvanceTo(NowNs + (long)(seconds * 1e9));

    public void Send<T>(string topic, T message)
    {
        if (message is not null && _handlers.TryGetValue(topic, out Delegate handler))
        {
            ((Action<T>)handler)(message);
        }
    }

    public TResponse Call<TRequest, TResponse>(string service, TRequest request)
        where TResponse : class, IMessage, new()
    {
        var response = new TResponse();
        ((Action<TRequest, TResponse>)Services[service])(request, response);
        return Copy(response);
    }

    public void Subscribe<T>(string topic, Qos qos, Action<T> handler)
        where T : class, IMessage, new()
    {
        Subscriptions.Add(topic, qos);
        _handlers.Add(topic, handler);
    }

    public IPublisher<T> Advertise<T>(string topic, Qos qos)
        where T : class, IMessage, new()
    {
        Publishers.Add(topic, qos);
        return new Publisher<T>(this, topic, _published[topic] = []);
    }

    public bool TryServe<TRequest, TResponse>(string service, Action<TRequest, TResponse> handler)
        where TRequest : class, IMessage, new()
        where TResponse : class, IMessage, new() => Services.TryAdd(service, handler);

    /// <summary>The test has delivered everything already, so the input ends at once.</summary>
    public void Run(ITransportListener listener, CancellationToken cancellation)
    {
    }

    public void Dispose()
    {
    }

    private T Copy<T>(T message)
        where T : class, IMessage, new()
    {
        var copy = new T();
        Assert.True(_decoder.TryDecode(_encoder.Encode(message).ToArray(), WireFormat.Cdr, copy, out string problem), problem);
        return copy;
    }

    private sealed class Publisher<T>(MemoryTransport transport, string topic, List<IMessage> kept) : IPublisher<T>
        where T : class, IMessage, new()
    {
        public bool IsWanted => transport.Wants(topic);

        public void Publish(T message)
        {
            if (transport.Keeps)
            {
                kept.Add(transport.Copy(message));
            }
        }
    }
}
