using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Transports;
using MfAttitude.Transports.Dds;

namespace MfAttitude.Tests;

/// <summary>Two participants in this process, between which Cyclone delivers during the write.</summary>
public sealed class DdsTransportTests : IDisposable, ITransportListener
{
    private static readonly Qos Reliable = new(Reliable: true, TransientLocal: false, Depth: 100);

    private readonly List<(TransportFault Fault, string Topic, string Detail, long Count)> _faults = [];
    private readonly DdsSettings _settings = DdsSettings.From(Loopback.NewEnvironment().GetValueOrDefault);
    private readonly DdsTransport _node, _other;
    private Action _onTick;

    public DdsTransportTests()
    {
        _node = new(_settings, new("node"), Serilog.Core.Logger.None);
        _other = new(_settings, new("other"), Serilog.Core.Logger.None);
    }

    public static TheoryData<Type> MessageTypes => [.. typeof(IMessage).Assembly.GetTypes().Where(type =>
        type.Namespace == typeof(IMessage).Namespace && type.IsAssignableTo(typeof(IMessage)) && !type.IsAbstract
            && type.GetConstructor([]) is not null)];

    [Theory]
    [MemberData(nameof(MessageTypes))]
    public void Every_field_of_every_message_arrives(Type type) =>
        typeof(DdsTransportTests)
            .GetMethod(nameof(SendRandomMessages), System.Reflection.BindingFlags.NonPublic | System.Reflection.BindingFlags.Instance)
            .MakeGenericMethod(type).Invoke(this, null);

    [Fact]
    public void A_backlog_is_delivered_in_its_order_of_arrival_across_topics()
    {
        List<int> received = [];
        IPublisher<Time>[] topics = [.. "abc".Select(name => Connect<Time>($"/{name}", Reliable, time => received.Add(time.Sec)))];
        var random = new Random(1);
        for (int i = 0; i < 100; i++)
        {
            topics[random.Next(3)].Publish(new() { Sec = i });
        }

        RunUntil(() => received.Count == 100);
        Assert.Equal(Enumerable.Range(0, 100), received);
        Assert.Empty(_faults);
    }

    [Fact]
    public void A_flood_displaces_only_its_own_oldest_messages_and_they_are_counted()
    {
        List<int> received = [];
        IPublisher<Time> calm = Connect<Time>("/calm", Reliable, time => received.Add(time.Sec));
        IPublisher<Time> flood = Connect<Time>("/flood", Reliable with { Depth = 3 }, time => received.Add(time.Sec));
        calm.Publish(new() { Sec = -1 });
        for (int i = 0; i < 10_000; i++)
        {
            flood.Publish(new() { Sec = i });
        }

        RunUntil(() => received.Count == 4);
        Assert.Equal([-1, 9997, 9998, 9999], received);
        Assert.Equal((TransportFault.Dropped, "/flood", 9997), _faults.Select(f => (f.Fault, f.Topic, f.Count)).Single());
    }

    [Fact]
    public void A_publisher_of_another_type_is_named_with_both_types()
    {
        _other.Advertise<Vector3Stamped>("/imu/mag", Reliable);
        _node.Subscribe<MagneticField>("/imu/mag", Reliable, _ => { });
        RunUntil(() => _faults.Count > 0);
        Assert.Equal(
            (
                TransportFault.WrongType,
                "/imu/mag",
                "it is published as geometry_msgs/msg/Vector3Stamped, but sensor_msgs/msg/MagneticField is needed",
                1),
            Assert.Single(_faults));
    }

    [Fact]
    public void An_incompatible_qos_is_named_by_topic_and_policy_in_both_directions()
    {
        _other.Advertise<Time>("/in", Reliable with { Reliable = false });
        _node.Subscribe<Time>("/in", Reliable, _ => { });
        _other.Subscribe<Time>("/out", Reliable with { TransientLocal = true }, _ => { });
        _node.Advertise<Time>("/out", Reliable);
        RunUntil(() => _faults.Count == 2);
        Assert.All(_faults, fault => Assert.Equal(TransportFault.IncompatibleQos, fault.Fault));
        Assert.Contains("reliability", _faults.Single(fault => fault.Topic == "/in").Detail);
        Assert.Contains("durability", _faults.Single(fault => fault.Topic == "/out").Detail);
    }

    [Fact]
    public void A_latched_message_reaches_a_subscription_made_later_in_a_callback()
    {
        Qos latched = Reliable with { TransientLocal = true };
        int received = 0;
        _other.Advertise<Time>("/static", latched).Publish(new() { Sec = 7 });
        Connect<Time>("/go", Reliable, _ => _node.Subscribe<Time>("/static", latched, time => received = time.Sec)).Publish(new());
        RunUntil(() => received != 0);
        Assert.Equal(7, received);
    }

    [Fact]
    public void A_topic_is_wanted_only_by_others()
    {
        IPublisher<Time> publisher = _node.Advertise<Time>("/tf", Reliable);
        _node.Subscribe<Time>("/tf", Reliable, _ => { });
        Assert.False(publisher.IsWanted);
        _other.Subscribe<Time>("/tf", Reliable, _ => { });
        Assert.True(publisher.IsWanted);
    }

    [Fact]
    public void Publishing_allocates_nothing()
    {
        IPublisher<TFMessage> publisher = Connect<TFMessage>("/tf", Reliable with { Depth = 1 }, _ => { });
        var message = new TFMessage { Transforms = { new() { ChildFrameId = "imu_link" } } };
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            publisher.Publish(message);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, Enumerable.Range(0, 100).Select(_ => Allocated()).ToList().Skip(10).Sum());
    }

    [Fact]
    public void A_reply_carries_the_identity_of_its_call_and_waits_for_a_late_reader()
    {
        bool served = false;
        Assert.True(
            _node.TryServe<TriggerRequest, TriggerResponse>("/save", (_, response) => (served, response.Message) = (true, "saved")));
        using var client = new Participant(_settings, "/");
        var call = new ServiceCall(new TriggerRequest()) { Client = 42, Sequence = 7 };
        new DdsWriter(client, "/save", "rq/saveRequest", call, Reliable).Publish(call);
        RunUntil(() => served);

        var inbox = new Inbox();
        ServiceCall reply = null;
        Inbox.Lane lane = inbox.AddLane(1, () => new ServiceCall(new TriggerResponse()), (message, _) => reply = (ServiceCall)message);
        _ = new DdsReader(client, "/save", "rr/saveReply", lane.Rent(), Reliable, lane);
        RunUntil(() =>
        {
            inbox.DeliverOne(0);
            return reply is not null;
        });
        Assert.Equal((42ul, 7L, "saved"), (reply.Client, reply.Sequence, ((TriggerResponse)reply.Body).Message));
    }

    public void Dispose()
    {
        _other.Dispose();
        _node.Dispose();
    }

    void ITransportListener.OnTick() => _onTick();

    void ITransportListener.OnFault(TransportFault fault, string topic, string detail, long count) =>
        _faults.Add((fault, topic, detail, count));

    private static string Describe(IMessage message) => Convert.ToHexString(new CdrEncoder().Encode(message));

    /// <summary>Several, through one reused message, so that its sequences both grow and shrink.</summary>
    private void SendRandomMessages<T>()
        where T : class, IMessage, new()
    {
        List<string> sent = [];
        List<string> received = [];
        IPublisher<T> publisher = Connect<T>($"/{typeof(T).Name}", Reliable, message => received.Add(Describe(message)));
        for (int seed = 0; seed < 5; seed++)
        {
            var message = new T();
            message.Visit(new RandomFields(new(seed)));
            sent.Add(Describe(message));
            publisher.Publish(message);
            _node.Inbox.DeliverOne(timeoutMs: 30_000);
        }

        Assert.Equal(sent, received);
    }

    private IPublisher<T> Connect<T>(string topic, Qos qos, Action<T> handler)
        where T : class, IMessage, new()
    {
        _node.Subscribe(topic, qos, handler);
        return _other.Advertise<T>(topic, qos);
    }

    private void RunUntil(Func<bool> done)
    {
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(30));
        _onTick = () =>
        {
            if (done())
            {
                stop.Cancel();
            }
        };
        _node.Run(this, stop.Token);
        Assert.True(done());
    }
}
