using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Transports.Rcl;

/// <summary>Makes a node's endpoints in rcl, and moves messages through them. <see cref="RclTransport"/> does the rest.</summary>
internal interface IRclBinding : IDisposable
{
    string Name { get; }

    /// <summary>The <c>rcl_node_t</c>.</summary>
    nint Node { get; }

    /// <summary>Each message that is taken fills <paramref name="message"/>, and then the handler runs.</summary>
    RclInput Subscribe(string topic, Qos qos, IMessage message, Action handler);

    RclOutput Advertise(string topic, Qos qos, string rosType);

    RclInput Serve(RclService service);
}

/// <param name="Handle">An <c>rcl_subscription_t</c> or <c>rcl_service_t</c>.</param>
/// <param name="TakeNext">Handles the oldest message or request that waits in the middleware. False if there is none.</param>
internal readonly record struct RclInput(nint Handle, Func<bool> TakeNext);

/// <param name="Handle">An <c>rcl_publisher_t</c>.</param>
/// <param name="Publish">Sends a message.</param>
internal readonly record struct RclOutput(nint Handle, Action<IMessage> Publish);

/// <summary>A service, whose handler fills in the response to a request.</summary>
internal sealed record RclService(string Name, Func<IMessage> NewRequest, Func<IMessage> NewResponse, Action<IMessage, IMessage> Handler)
{
    /// <summary>Such as <c>std_srvs/srv/Trigger</c>.</summary>
    public string RosType => NewRequest().TypeName[..^"_Request".Length];
}
