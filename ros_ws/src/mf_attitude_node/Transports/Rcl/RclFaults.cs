using MfAttitude.Ros;

namespace MfAttitude.Transports.Rcl;

/// <summary>Counts the calls that a bad message or a vanished peer has failed, until the next tick reports them.</summary>
internal sealed class RclFaults
{
    private readonly Dictionary<(TransportFault Fault, string Topic), (string Detail, long Count)> _counted = [];

    public void Count(TransportFault fault, string topic, string detail) =>
        _counted[(fault, topic)] = (detail, _counted.GetValueOrDefault((fault, topic)).Count + 1);

    public void CountMiddlewareError(TransportFault fault, string topic, string error) =>
        Count(fault, topic, $"the middleware says: {error}");

    /// <summary>Whether an rcl call has succeeded. If not, it is counted.</summary>
    public bool Succeeded(int status, TransportFault fault, string topic)
    {
        if (status != NativeRcl.Ok)
        {
            CountMiddlewareError(fault, topic, NativeRcl.TakeError() ?? $"status {status}");
        }

        return status == NativeRcl.Ok;
    }

    /// <summary>rmw_cyclonedds hands on a message that it decoded only in part. The one sign is the error that it leaves set.</summary>
    public bool WasTakenWhole(string topic)
    {
        string? error = NativeRcl.TakeError();
        if (error is not null)
        {
            CountMiddlewareError(TransportFault.Malformed, topic, error);
        }

        return error is null;
    }

    public void Report(ITransportListener listener)
    {
        // One by one, since the listener's log goes through the transport and may add to them.
        for (int left = _counted.Count; left > 0; left--)
        {
            ((TransportFault fault, string topic), (string detail, long count)) = _counted.First();
            _counted.Remove((fault, topic));
            listener.OnFault(fault, topic, detail, count);
        }
    }
}
