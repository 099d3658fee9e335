using MfAttitude.Ros;
using static MfAttitude.Transports.Rcl.NativeRcl;

namespace MfAttitude.Transports.Rcl;

/// <summary>Watches the node's endpoints for what keeps messages from getting through.</summary>
internal sealed class RclMonitor(nint node) : IDisposable
{
    private const int TicksPerGraphCheck = 10;

    private readonly List<QosWatch> _qosWatches = [];
    private readonly List<Subscription> _subscriptions = [];
    private HashSet<(Subscription Ours, string FoundType)> _wrongTypes = [];
    private long _ticks;

    private delegate int EventInit(ref nint rclEvent, nint endpoint, int kind);

    public void WatchPublisher(string topic, nint publisher) => WatchQos(rcl_publisher_event_init, publisher,
        (listener, status) => listener.OnIncompatibleSubscriber(topic, status.Policy, status.New));

    public void WatchSubscription(string topic, string rosType, nint subscription, Inbox.Lane lane)
    {
        _subscriptions.Add(new(topic, rosType, subscription, lane));
        WatchQos(rcl_subscription_event_init, subscription,
            (listener, status) => listener.OnIncompatiblePublisher(topic, status.Policy, status.New));
    }

    public void Report(ITransportListener listener)
    {
        // By index, since the listener may create endpoints.
        for (int i = 0; i < _qosWatches.Count; i++)
        {
            if (rcl_take_event(_qosWatches[i].Event, out QosMismatches status) == Ok && status.New > 0)
            {
                _qosWatches[i].Report(listener, status);
            }
        }

        for (int i = 0; i < _subscriptions.Count; i++)
        {
            if (_subscriptions[i].Lane.TakeDropCount() is > 0 and long dropped)
            {
                listener.OnOverflow(_subscriptions[i].Topic, dropped);
            }
        }

        if (_ticks++ % TicksPerGraphCheck == 0)
        {
            ReportWrongTypes(listener);
        }
    }

    public void Dispose()
    {
        foreach (QosWatch watch in _qosWatches)
        {
            nint rclEvent = watch.Event;
            _ = rcl_event_fini(ref rclEvent);
        }
    }

    private void WatchQos(EventInit init, nint endpoint, Action<ITransportListener, QosMismatches> report)
    {
        nint rclEvent = 0;
        if (init(ref rclEvent, endpoint, IncompatibleQosEvent) == Ok)
        {
            _qosWatches.Add(new(rclEvent, report));
        }
        else
        {
            rcutils_reset_error(); // Not every middleware has events.
        }
    }

    /// <summary>The graph is listed only while some publisher is unmatched, as that takes long in a large one.</summary>
    private void ReportWrongTypes(ITransportListener listener)
    {
        HashSet<(Subscription Ours, string FoundType)> reported = _wrongTypes;
        _wrongTypes = [];
        List<Subscription> suspects = _subscriptions.FindAll(HasUnmatchedPublisher);
        if (suspects.Count == 0)
        {
            return;
        }

        foreach ((string topic, string foundType) in GetTopicTypes(node))
        {
            Subscription? ours = suspects.Find(suspect => suspect.Topic == topic && suspect.RosType != foundType);
            if (ours is not null && _wrongTypes.Add((ours, foundType)) && !reported.Contains((ours, foundType)))
            {
                listener.OnWrongType(topic, foundType, ours.RosType);
            }
        }
    }

    private bool HasUnmatchedPublisher(Subscription subscription) =>
        rcl_count_publishers(node, subscription.Topic, out nuint all) == Ok
        && rcl_subscription_get_publisher_count(subscription.Handle, out nuint matched) == Ok
        && all > matched;

    private sealed record QosWatch(nint Event, Action<ITransportListener, QosMismatches> Report);

    private sealed record Subscription(string Topic, string RosType, nint Handle, Inbox.Lane Lane);
}
