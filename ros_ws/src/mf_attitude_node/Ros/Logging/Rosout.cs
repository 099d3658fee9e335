using MfAttitude.Ros.Messages;
using Serilog.Core;
using Serilog.Events;

namespace MfAttitude.Ros;

/// <summary>Publishes the log on /rosout. Only the node's thread logs, so this runs where the transport needs it to.</summary>
internal sealed class Rosout(RosArguments arguments) : ILogEventSink
{
    /// <summary>As in rcl, a tool that starts late still gets the last thousand lines.</summary>
    private static readonly Qos Latched = new(Reliable: true, TransientLocal: true, Depth: 1000);

    private readonly RosLog _format = new(arguments.Log.LoggerName);
    private IPublisher<LogMessage>? _publisher;

    public void Connect(ITransport transport) =>
        _publisher = arguments.Log.ToRosout ? transport.Advertise<LogMessage>(arguments.Resolve("/rosout"), Latched) : null;

    /// <summary>Call it before the transport is disposed of.</summary>
    public void Disconnect() => _publisher = null;

    public void Emit(LogEvent logEvent) => _publisher?.Publish(_format.ToMessage(logEvent));
}
