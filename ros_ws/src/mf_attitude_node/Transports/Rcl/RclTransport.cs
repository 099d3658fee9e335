using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Transports.Dds;
using static MfAttitude.Transports.Rcl.NativeRcl;
using static MfAttitude.Transports.Rcl.Rcldotnet;

namespace MfAttitude.Transports.Rcl;

/// <summary>
/// The adapter to rcldotnet, and so to whichever middleware and security the robot uses. rcldotnet's own loop would serve
/// topics in turn. To keep the order of arrival, each arrival books a place in the inbox, and its message is taken when that comes up.
/// </summary>
[RequiresUnreferencedCode(Reason)]
[RequiresDynamicCode(Reason)]
internal sealed unsafe class RclTransport : LiveTransport
{
    private const int ServiceDepth = 10;

    private readonly GeneratedMessageCopier _copier = new();
    private readonly Stack<SafeHandle> _handles = [];
    private readonly List<GCHandle> _lanes = [];
    private readonly Rcldotnet _classes;
    private readonly Type _rcl;
    private readonly object _node;
    private readonly RclMonitor _monitor;

    public RclTransport(Rcldotnet classes, string nodeName, string nodeNamespace, string? enclave)
    {
        (_classes, _rcl) = (classes, classes["RCLdotnet"]);
        _node = Create("start", () =>
        {
            Initialize(enclave);
            return Call(_rcl, "CreateNode", nodeName, nodeNamespace);
        });
        _monitor = new(HandleOf(_node));
    }

    public override string Name => $"rcldotnet ({Call(_rcl, "GetRMWIdentifier")})";

    public override void Subscribe<T>(string topic, Qos qos, Action<T> handler)
    {
        string rosType = new T().TypeName;
        Action<object> unused = _ => { };
        object subscription = Create($"subscribe to {topic}", () => Bind(_node, "CreateSubscription", 3, ClassOf(rosType))([topic, unused, ToProfile(qos)]));
        ((System.Collections.IList)Call(_node, "get_Subscriptions")!).Remove(subscription); // Spinning is then for services alone.

        object received = Activator.CreateInstance(ClassOf(rosType))!;
        Func<object[], object?> take = Bind(_rcl, "Take", 2);
        Inbox.Lane lane = Inbox.AddLane(qos.Depth, () => new T(), (message, _) =>
        {
            if (Attempt(take, [subscription, received], TransportFault.Malformed, topic) is true && WasTakenWhole(topic))
            {
                _copier.Read(received, message);
                handler((T)message);
            }
        });
        Check(rcl_subscription_set_on_new_message_callback(HandleOf(subscription), &OnArrival, Pin(lane)), $"listen to {topic}");
        _monitor.WatchSubscription(topic, rosType, HandleOf(subscription), lane);
    }

    public override IPublisher<T> Advertise<T>(string topic, Qos qos)
    {
        Type generatedClass = ClassOf(new T().TypeName);
        object publisher = Create($"publish {topic}", () => Bind(_node, "CreatePublisher", 2, generatedClass)([topic, ToProfile(qos)]));
        _monitor.WatchPublisher(topic, HandleOf(publisher));
        (object outgoing, Func<object[], object?> publish) = (Activator.CreateInstance(generatedClass)!, Bind(publisher, "Publish", 1));
        return new Publisher(HandleOf(publisher), qos.TransientLocal, message =>
        {
            _copier.Write(message, outgoing);
            Attempt(publish, [outgoing], TransportFault.Dropped, topic);
        });
    }

    public override bool TryServe<TRequest, TResponse>(string service, Action<TRequest, TResponse> handler)
    {
        Action<object, object> serve = (theirRequest, theirResponse) =>
        {
            (var request, var response) = (new TRequest(), new TResponse());
            if (WasTakenWhole(service))
            {
                _copier.Read(theirRequest, request);
                handler(request, response);
            }

            _copier.Write(response, theirResponse);
        };
        string rosType = new TRequest().TypeName[..^"_Request".Length];
        Type[] types = [ClassOf(rosType), ClassOf(rosType + "_Request"), ClassOf(rosType + "_Response")];
        object server = Create($"offer {service}", () => Bind(_node, "CreateService", 2, types)([service, serve]));
        Func<object[], object?> spinOnce = Bind(_rcl, "SpinOnce", 2);
        Inbox.Lane lane = Inbox.AddLane(ServiceDepth, () => new TRequest(), (_, _) => Attempt(spinOnce, [_node, 0L], TransportFault.Dropped, service));
        Check(rcl_service_set_on_new_request_callback(HandleOf(server), &OnArrival, Pin(lane)), $"listen to {service}");
        return true;
    }

    public override void Dispose()
    {
        if (_handles.Count > 0)
        {
            _monitor.Dispose();
            while (_handles.TryPop(out SafeHandle? handle))
            {
                handle.Dispose();
            }

            Call(_rcl, "Shutdown");
            _lanes.ForEach(lane => lane.Free());
        }
    }

    protected override void Inspect(ITransportListener listener) => _monitor.Report(listener);

    /// <summary>In place of RCLdotnet.Init, which would give rcl our command line and so have every name remapped a second time.</summary>
    private static void Initialize(string? enclave)
    {
        _ = rcutils_set_env("CYCLONEDDS_URI", $"{DdsSettings.Limits},{Environment.GetEnvironmentVariable("CYCLONEDDS_URI")}");
        string[] arguments = enclave is null ? ["mf-attitude"] : ["mf-attitude", "--ros-args", "--enclave", enclave];
        Check(native_rcl_init(arguments.Length, arguments), "start");
    }

    private static void Check(int status, string action)
    {
        if (status != 0)
        {
            throw new InputException($"rcldotnet cannot {action}: {TakeError() ?? $"status {status}"}");
        }
    }

    [UnmanagedCallersOnly]
    private static void OnArrival(nint pinnedLane, nuint count)
    {
        var lane = (Inbox.Lane)GCHandle.FromIntPtr(pinnedLane).Target!;
        for (nuint i = 0; i < count; i++)
        {
            lane.Post(lane.Rent(), sender: 0);
        }
    }

    /// <summary>Makes a call that a bad message or a vanished peer can fail, which must be counted and must not end the node.</summary>
    private object? Attempt(Func<object[], object?> call, object[] arguments, TransportFault fault, string name)
    {
        try
        {
            rcutils_reset_error();
            return call(arguments);
        }
        catch (Exception error) when (error.Source == RclWorkspace.AssemblyOf("rcldotnet"))
        {
            _monitor.Count(fault, name, error.Message);
            return null;
        }
    }

    /// <summary>rmw_cyclonedds hands on a message that it could decode only in part. The one sign is the error that it leaves set.</summary>
    private bool WasTakenWhole(string name)
    {
        string? error = TakeError();
        if (error is not null)
        {
            _monitor.Count(TransportFault.Malformed, name, error);
        }

        return error is null;
    }

    /// <summary>rcldotnet throws plain exceptions, whose messages carry rcl's reason.</summary>
    private object Create(string action, Func<object?> create)
    {
        try
        {
            object entity = create()!;
            _handles.Push(HandleOf(entity));
            return entity;
        }
        catch (Exception error) when (error is not InputException)
        {
            throw new InputException($"rcldotnet cannot {action}: {error.GetBaseException().Message}", error);
        }
    }

    private object ToProfile(Qos qos)
    {
        object profile = Call(_classes["QosProfile"], "KeepLast", qos.Depth)!;
        profile = Call(profile, qos.Reliable ? "WithReliable" : "WithBestEffort")!;
        return Call(profile, qos.TransientLocal ? "WithTransientLocal" : "WithVolatile")!;
    }

    private nint Pin(Inbox.Lane lane)
    {
        _lanes.Add(GCHandle.Alloc(lane));
        return GCHandle.ToIntPtr(_lanes[^1]);
    }

    private sealed class Publisher(SafeHandle handle, bool latched, Action<IMessage> publish) : IPublisher<IMessage>
    {
        public bool IsWanted => latched || rcl_publisher_get_subscription_count(handle, out nuint count) != 0 || count > 0;

        public void Publish(IMessage message) => publish(message);
    }
}
