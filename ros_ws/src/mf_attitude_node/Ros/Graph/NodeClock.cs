namespace MfAttitude.Ros;

/// <summary>The node's own time, for diagnostics and timeouts: the transport's, or that of <c>/clock</c> once one is heard.</summary>
internal sealed class NodeClock(ITransport transport)
{
    private long? _previousTickNs;

    public long? SimulatedNs { get; set; }

    public long NowNs => SimulatedNs ?? transport.NowNs;

    /// <summary>Seconds since the first tick. A step of the clock adds at most one, and a step backward none.</summary>
    public double Uptime { get; private set; }

    public void Tick()
    {
        long now = NowNs;
        Uptime += Math.Clamp(1e-9 * (now - (_previousTickNs ?? now)), 0, 1);
        _previousTickNs = now;
    }
}
