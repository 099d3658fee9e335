namespace MfAttitude.Node;

/// <summary>How often one input's messages come, and how long ago the latest did, by the node's ticks.</summary>
internal sealed class InputTraffic(ISensor sensor)
{
    private const int WindowReports = 5;

    private readonly Queue<(double Uptime, long Received)> _reports = new(WindowReports + 1);
    private long _received;

    public ISensor Sensor => sensor;

    /// <summary>Null until a message has come.</summary>
    public double? AgeSeconds { get; private set; }

    /// <summary>In Hz, over the last few reports.</summary>
    public double Rate { get; private set; }

    public void Tick(double stepSeconds)
    {
        AgeSeconds = sensor.Received > _received ? 0 : AgeSeconds + stepSeconds;
        _received = sensor.Received;
    }

    public void Report(double uptime)
    {
        _reports.Enqueue((uptime, _received));
        (double since, long before) = _reports.Count > WindowReports ? _reports.Dequeue() : _reports.Peek();
        Rate = uptime > since ? (_received - before) / (uptime - since) : 0;
    }
}
