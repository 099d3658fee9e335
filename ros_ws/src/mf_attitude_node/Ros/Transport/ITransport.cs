using MfAttitude.Ros.Messages;

namespace MfAttitude.Ros;

/// <summary>
/// All that the node knows of the outside: rcldotnet, the built-in DDS, a bag or a test. Names are fully qualified and
/// already remapped. Every callback runs on the one thread inside <see cref="Run"/>, and may create endpoints.
/// </summary>
internal interface ITransport : IDisposable
{
    /// <summary>How the log names this transport.</summary>
    string Name { get; }

    /// <summary>Nanoseconds since 1970: the system's clock when live, the record time in a bag.</summary>
    long NowNs { get; }

    /// <summary>The message given to the handler is reused once the handler returns.</summary>
    void Subscribe<T>(string topic, Qos qos, Action<T> handler)
        where T : class, IMessage, new();

    IPublisher<T> Advertise<T>(string topic, Qos qos)
        where T : class, IMessage, new();

    /// <summary>Offers a service, whose handler fills in a fresh response. False where this transport cannot.</summary>
    bool TryServe<TRequest, TResponse>(string service, Action<TRequest, TResponse> handler)
        where TRequest : class, IMessage, new()
        where TResponse : class, IMessage, new();

    /// <summary>Delivers messages until cancelled, or until the input ends.</summary>
    void Run(ITransportListener listener, CancellationToken cancellation);
}

internal interface IPublisher<in T>
{
    /// <summary>False when nobody would receive a message, so that building it can be skipped.</summary>
    bool IsWanted { get; }

    /// <summary>Copies the message out at once, and never waits for a subscriber.</summary>
    void Publish(T message);
}

internal interface ITransportListener
{
    /// <summary>Called about ten times per second of <see cref="ITransport.NowNs"/>, also while no message comes.</summary>
    void OnTick();

    /// <summary>Reports messages that never reached a handler or a subscriber. The detail is a clause that names the cause.</summary>
    void OnFault(TransportFault fault, string topic, string detail, long count);
}

internal enum TransportFault
{
    Malformed,
    WrongType,
    IncompatibleQos,
    Dropped,
}

/// <summary>The ROS 2 policies that the node uses. History is always keep-last.</summary>
internal readonly record struct Qos(bool Reliable, bool TransientLocal, int Depth);
