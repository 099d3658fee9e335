using MfAttitude.Ros;

namespace MfAttitude.Transports;

/// <summary>The wording of the faults that all live transports find.</summary>
internal static class FaultReports
{
    public static void OnWrongType(this ITransportListener listener, string topic, string found, string needed) =>
        listener.OnFault(TransportFault.WrongType, topic, $"it is published as {found}, but {needed} is needed", 1);

    public static void OnIncompatiblePublisher(this ITransportListener listener, string topic, string policy, long count) =>
        listener.OnFault(TransportFault.IncompatibleQos, topic, $"a publisher offers a weaker {policy} than this node asks for", count);

    public static void OnIncompatibleSubscriber(this ITransportListener listener, string topic, string policy, long count) =>
        listener.OnFault(TransportFault.IncompatibleQos, topic, $"a subscriber asks for a stronger {policy} than this node offers", count);

    public static void OnOverflow(this ITransportListener listener, string topic, long count) =>
        listener.OnFault(TransportFault.Dropped, topic, "they came faster than they could be handled", count);

    public static void OnFullSocket(this ITransportListener listener, long packets) => listener.OnFault(TransportFault.Dropped, "network",
        "the receive buffer that all topics share was full. Lighten this computer's load, or raise net.core.rmem_max", packets);
}
