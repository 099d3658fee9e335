using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Transports;

/// <summary>A way for a running node to reach the ROS 2 graph, on the system's clock.</summary>
internal abstract class LiveTransport : ITransport
{
    private const int TickMs = 100;

    public abstract string Name { get; }

    /// <summary>Ends the name, to say why this transport was chosen.</summary>
    public string Remark { get; init; } = "";

    public long NowNs => (DateTime.UtcNow - DateTime.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick;

    public Inbox Inbox { get; } = new();

    public abstract void Subscribe<T>(string topic, Qos qos, Action<T> handler)
        where T : class, IMessage, new();

    public abstract IPublisher<T> Advertise<T>(string topic, Qos qos)
        where T : class, IMessage, new();

    public abstract bool TryServe<TRequest, TResponse>(string service, Action<TRequest, TResponse> handler)
        where TRequest : class, IMessage, new()
        where TResponse : class, IMessage, new();

    public void Run(ITransportListener listener, CancellationToken cancellation)
    {
        Start();
        var sockets = new SocketDrops();
        long nextTickMs = 0;
        while (!cancellation.IsCancellationRequested)
        {
            long nowMs = Environment.TickCount64;
            if (nowMs >= nextTickMs)
            {
                nextTickMs = nowMs + TickMs;
                Inspect(listener);
                if (sockets.Take() is > 0 and long packets)
                {
                    listener.OnFullSocket(packets);
                }

                listener.OnTick();
            }

            Inbox.DeliverOne((int)(nextTickMs - nowMs));
        }
    }

    public abstract void Dispose();

    /// <summary>The place for what a transport must say, since the log's first line is the node's.</summary>
    protected virtual void Start()
    {
    }

    /// <summary>Keeps up with the graph, and reports the faults found since the last tick.</summary>
    protected abstract void Inspect(ITransportListener listener);
}
