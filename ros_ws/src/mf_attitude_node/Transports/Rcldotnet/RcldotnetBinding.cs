using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Transports.Librcl;
using MfAttitude.Transports.Rcl;
using static MfAttitude.Transports.Rcldotnet.RcldotnetApi;

namespace MfAttitude.Transports.Rcldotnet;

/// <summary>A node made by rcldotnet. A topic whose package has no generated C#, as px4_msgs may not, is carried as CDR.</summary>
[RequiresUnreferencedCode(Reason)]
[RequiresDynamicCode(Reason)]
internal sealed class RcldotnetBinding : IRclBinding
{
    private readonly GeneratedMessageCopier _copier = new();
    private readonly Stack<SafeHandle> _handles = [];
    private readonly RosWorkspace _workspace;
    private readonly RclFaults _faults;
    private readonly Type _rcl;
    private readonly object _node;
    private readonly SerializedEndpoints _serialized;

    public RcldotnetBinding(RosWorkspace workspace, NodeIdentity identity, RclFaults faults)
    {
        _workspace = workspace;
        _faults = faults;
        LoadFrom(workspace);
        _rcl = OwnClass("RCLdotnet");
        _node = Create("start", () =>
        {
            string[] arguments = NativeRcl.CommandLine(identity.Enclave);
            NativeRcl.Check(native_rcl_init(arguments.Length, arguments), "start");
            return Call(_rcl, "CreateNode", identity.Name, identity.Namespace);
        });
        _serialized = new(Node, faults);
    }

    public string Name => "rcldotnet";

    public nint Node => AddressOf(_node);

    public RclInput Subscribe(string topic, Qos qos, IMessage message, Action handler)
    {
        if (!HasClassOf(message.TypeName))
        {
            return _serialized.Subscribe(topic, qos, message, handler);
        }

        Type generatedClass = ClassOf(message.TypeName);
        Action<object> unused = _ => { };
        object subscription = Create($"read {topic}", () =>
            Bind(_node, "CreateSubscription", 3, generatedClass)([topic, unused, ToProfile(qos)]));
        ((IList)Call(_node, "get_Subscriptions")!).Remove(subscription); // Spinning is then for services alone.

        object received = Activator.CreateInstance(generatedClass)!;
        Func<object[], object?> take = Bind(_rcl, "Take", 2);
        return new(AddressOf(subscription), () =>
        {
            bool isTaken = Attempt(take, [subscription, received], TransportFault.Malformed, topic) is true;
            if (isTaken && _faults.WasTakenWhole(topic))
            {
                _copier.Read(received, message);
                handler();
            }

            return isTaken;
        });
    }

    public RclOutput Advertise(string topic, Qos qos, string rosType)
    {
        if (!HasClassOf(rosType))
        {
            return _serialized.Advertise(topic, qos, rosType);
        }

        Type generatedClass = ClassOf(rosType);
        object publisher = Create($"publish {topic}", () => Bind(_node, "CreatePublisher", 2, generatedClass)([topic, ToProfile(qos)]));
        object outgoing = Activator.CreateInstance(generatedClass)!;
        Func<object[], object?> publish = Bind(publisher, "Publish", 1);
        return new(AddressOf(publisher), message =>
        {
            _copier.Write(message, outgoing);
            Attempt(publish, [outgoing], TransportFault.Dropped, topic);
        });
    }

    public RclInput Serve(RclService service)
    {
        Action<object, object> answer = (request, response) => Answer(service, request, response);
        Type[] classes = [ClassOf(service.RosType), ClassOf($"{service.RosType}_Request"), ClassOf($"{service.RosType}_Response")];
        object server = Create($"offer {service.Name}", () => Bind(_node, "CreateService", 2, classes)([service.Name, answer]));
        Func<object[], object?> spinOnce = Bind(_rcl, "SpinOnce", 2);
        return new(AddressOf(server), () =>
        {
            Attempt(spinOnce, [_node, 0L], TransportFault.Dropped, service.Name);
            return false; // rcldotnet does not tell whether there was a request.
        });
    }

    public void Dispose()
    {
        _serialized.Dispose();
        while (_handles.TryPop(out SafeHandle? handle))
        {
            handle.Dispose();
        }

        Call(_rcl, "Shutdown");
    }

    private static nint AddressOf(object entity) => HandleOf(entity).DangerousGetHandle();

    private static object ToProfile(Qos qos)
    {
        object profile = Call(OwnClass("QosProfile"), "KeepLast", qos.Depth)!;
        profile = Call(profile, qos.Reliable ? "WithReliable" : "WithBestEffort")!;
        return Call(profile, qos.TransientLocal ? "WithTransientLocal" : "WithVolatile")!;
    }

    private bool HasClassOf(string rosType) => _workspace.HasAssemblyOf(RosWorkspace.PackageOf(rosType));

    private void Answer(RclService service, object theirRequest, object theirResponse)
    {
        IMessage response = service.NewResponse();
        if (_faults.WasTakenWhole(service.Name))
        {
            IMessage request = service.NewRequest();
            _copier.Read(theirRequest, request);
            service.Handler(request, response);
        }

        _copier.Write(response, theirResponse);
    }

    /// <summary>Makes a call that a bad message or a vanished peer can fail, which must be counted and must not end the node.</summary>
    private object? Attempt(Func<object[], object?> call, object[] arguments, TransportFault fault, string name)
    {
        try
        {
            NativeRcl.rcutils_reset_error();
            return call(arguments);
        }
        catch (Exception error) when (error.Source == RosWorkspace.AssemblyOf("rcldotnet"))
        {
            _faults.CountMiddlewareError(fault, name, error.Message);
            return null;
        }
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
}
