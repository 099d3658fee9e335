using System.Runtime.InteropServices;
using MfAttitude.Ros;
using static MfAttitude.Transports.Rcl.NativeRcl;

namespace MfAttitude.Transports.Rcl;

/// <summary>Watches the node's endpoints for what keeps messages from getting through.</summary>
internal sealed class RclMonitor(SafeHandle node) : IDisposable
{
    private const int TicksPerGraphCheck = 10;

    private readonly List<(nint Event, Action<ITransportListener, Mismatches> Report)> _events = [];
    private readonly List<(string Topic, string Type, SafeHandle Handle, Inbox.Lane Lane)> _subscriptions = [];
    private readonly Dictionary<(TransportFault Fault, string Topic), (string Detail, long Count)> _failedCalls = [];
    private HashSet<(string Topic, string Type)> _wrongTypes = [];
    private long _ticks;

    private delegate int EventInit(ref nint rclEvent, SafeHandle endpoint, int kind);

    public void WatchPublisher(string topic, SafeHandle publisher) =>
        Watch(rcl_publisher_event_init, publisher, (listener, status) => listener.OnIncompatibleSubscriber(topic, status.Policy, status.New));

    public void WatchSubscription(string topic, string type, SafeHandle subscription, Inbox.Lane lane)
    {
        _subscriptions.Add((topic, type, subscription, lane));
        Watch(rcl_subscription_event_init, subscription, (listener, status) => listener.OnIncompatiblePublisher(topic, status.Policy, status.New));
    }

    public void Count(TransportFault fault, string topic, string reason) =>
        _failedCalls[(fault, topic)] = ($"the middleware says: {reason}", _failedCalls.GetValueOrDefault((fault, topic)).Count + 1);

    public void Report(ITransportListener listener)
    {
        // Copies, since the listener may create endpoints.
        foreach ((nint rclEvent, Action<ITransportListener, Mismatches> report) in _events.ToArray())
        {
            if (rcl_take_event(rclEvent, out Mismatches status) == 0 && status.New > 0)
            {
                report(listener, status);
            }
        }

        foreach ((string topic, _, _, Inbox.Lane lane) in _subscriptions.ToArray())
        {
            if (lane.TakeDropCount() is > 0 and long dropped)
            {
                listener.OnOverflow(topic, dropped);
            }
        }

        foreach (((TransportFault fault, string topic), (string detail, long count)) in _failedCalls.ToArray())
        {
            _failedCalls.Remove((fault, topic));
            listener.OnFault(fault, topic, detail, count);
        }

        if (_ticks++ % TicksPerGraphCheck == 0)
        {
            ReportWrongTypes(listener);
        }
    }

    public void Dispose() => _events.ForEach(watched => _ = rcl_event_fini(ref watched.Event));

    private void Watch(EventInit init, SafeHandle endpoint, Action<ITransportListener, Mismatches> report)
    {
        nint rclEvent = 0;
        if (init(ref rclEvent, endpoint, IncompatibleQosEvent) == 0)
        {
            _events.Add((rclEvent, report));
        }
        else
        {
            rcutils_reset_error(); // Not every middleware has events.
        }
    }

    private void ReportWrongTypes(ITransportListener listener)
    {
        (HashSet<(string, string)> reported, _wrongTypes) = (_wrongTypes, []);
        var conflicts =
            from used in GetTopicTypes(node)
            join ours in _subscriptions on used.Topic equals ours.Topic
            where used.Type != ours.Type && HasUnmatchedPublisher(ours.Topic, ours.Handle)
            select (ours.Topic, used.Type, ours.Type);
        foreach ((string topic, string found, string needed) in conflicts.ToArray())
        {
            if (_wrongTypes.Add((topic, found)) && !reported.Contains((topic, found)))
            {
                listener.OnWrongType(topic, found, needed);
            }
        }
    }

    private bool HasUnmatchedPublisher(string topic, SafeHandle subscription) =>
        rcl_count_publishers(node, topic, out nuint all) == 0 && rcl_subscription_get_publisher_count(subscription, out nuint matched) == 0 && all > matched;
}
