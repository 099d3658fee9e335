using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using static MfAttitude.Transports.Rcl.NativeRcl;

namespace MfAttitude.Transports.Rcl;

/// <summary>A node of the sourced ROS 2, and so on whichever middleware, discovery and security the robot uses.</summary>
internal sealed unsafe class RclTransport : LiveTransport
{
    /// <summary>That of ROS 2's default profile for services.</summary>
    private const int ServiceDepth = 10;

    private readonly RclFaults _faults = new();
    private readonly List<RclArrivals> _arrivals = [];
    private readonly List<(string Topic, Qos Qos)> _subscriptions = [];
    private readonly List<Publisher> _publishers = [];
    private readonly IRclBinding _binding;
    private readonly RclMonitor _monitor;
    private bool _isDisposed;

    public RclTransport(Func<RclFaults, IRclBinding> bind)
    {
        // .NET keeps an environment of its own, which the middleware would not see.
        _ = rcutils_set_env("CYCLONEDDS_URI", $"{CycloneLimits.Xml},{Environment.GetEnvironmentVariable("CYCLONEDDS_URI")}");
        _binding = bind(_faults);
        _monitor = new(_binding.Node);
    }

    public override string Name => $"{_binding.Name} ({MiddlewareName}){Remark}";

    public override void Subscribe<T>(string topic, Qos qos, Action<T> handler)
    {
        var message = new T();
        RclInput input = _binding.Subscribe(topic, qos, message, () => handler(message));
        _arrivals.Add(new(Inbox, qos.Depth, input, rcl_subscription_set_on_new_message_callback));
        _monitor.WatchSubscription(topic, message.TypeName, input.Handle, _arrivals[^1].Lane);
        _subscriptions.Add((topic, qos));
        CountOwnSubscriptions();
    }

    public override IPublisher<T> Advertise<T>(string topic, Qos qos)
    {
        RclOutput output = _binding.Advertise(topic, qos, new T().TypeName);
        _monitor.WatchPublisher(topic, output.Handle);
        _publishers.Add(new(topic, qos, output));
        CountOwnSubscriptions();
        return _publishers[^1];
    }

    public override bool TryServe<TRequest, TResponse>(string service, Action<TRequest, TResponse> handler)
    {
        void Handle(IMessage request, IMessage response) => handler((TRequest)request, (TResponse)response);
        RclInput input = _binding.Serve(new(service, () => new TRequest(), () => new TResponse(), Handle));
        _arrivals.Add(new(Inbox, ServiceDepth, input, rcl_service_set_on_new_request_callback));
        return true;
    }

    public override void Dispose()
    {
        if (!_isDisposed)
        {
            _isDisposed = true;
            _monitor.Dispose();
            _binding.Dispose();
            _arrivals.ForEach(arrivals => arrivals.Dispose());
        }
    }

    protected override void Inspect(ITransportListener listener)
    {
        _faults.Report(listener);
        _monitor.Report(listener);
    }

    /// <summary>The node listens to /tf as well, and that alone is no reason to publish there.</summary>
    private void CountOwnSubscriptions()
    {
        foreach (Publisher publisher in _publishers)
        {
            publisher.OwnSubscriptions = _subscriptions.Count(own => publisher.Reaches(own.Topic, own.Qos));
        }
    }

    private sealed class Publisher(string topic, Qos qos, RclOutput output) : IPublisher<IMessage>
    {
        public int OwnSubscriptions { get; set; }

        public bool IsWanted =>
            qos.TransientLocal
            || rcl_publisher_get_subscription_count(output.Handle, out nuint count) != Ok
            || (int)count > OwnSubscriptions;

        public bool Reaches(string subscribedTopic, Qos asked) =>
            subscribedTopic == topic && (qos.Reliable || !asked.Reliable) && (qos.TransientLocal || !asked.TransientLocal);

        public void Publish(IMessage message) => output.Publish(message);
    }
}
