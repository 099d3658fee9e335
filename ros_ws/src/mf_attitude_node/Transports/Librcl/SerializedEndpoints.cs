using System.Runtime.InteropServices;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Transports.Rcl;
using static MfAttitude.Transports.Librcl.NativeLibrcl;
using static MfAttitude.Transports.Rcl.NativeRcl;

namespace MfAttitude.Transports.Librcl;

/// <summary>Endpoints on an rcl node that carry the project's own CDR, and so need no generated C#.</summary>
internal sealed unsafe class SerializedEndpoints(nint node, RclFaults faults) : IDisposable
{
    private readonly CdrBridge _bridge = new();
    private readonly Stack<(nint Handle, Func<nint, nint, int> Finish)> _endpoints = [];

    /// <inheritdoc cref="IRclBinding.Subscribe"/>
    public RclInput Subscribe(string topic, Qos qos, IMessage message, Action handler)
    {
        nint type = new TypeSupport(message.TypeName).OfMessage;
        nint subscription = AllocateObject();
        Check(rcl_subscription_init(subscription, node, type, topic, rcl_subscription_get_default_options().With(qos)), $"read {topic}");
        _endpoints.Push((subscription, rcl_subscription_fini));
        return new(subscription, () =>
        {
            int status = rcl_take_serialized_message(subscription, ref _bridge.Incoming, info: 0, allocation: 0);
            if (status != NoMessage && faults.Succeeded(status, TransportFault.Malformed, topic) && TryDecode(topic, message))
            {
                handler();
            }

            return status == Ok;
        });
    }

    public RclOutput Advertise(string topic, Qos qos, string rosType)
    {
        nint type = new TypeSupport(rosType).OfMessage;
        nint publisher = AllocateObject();
        Check(rcl_publisher_init(publisher, node, type, topic, rcl_publisher_get_default_options().With(qos)), $"publish {topic}");
        _endpoints.Push((publisher, rcl_publisher_fini));
        return new(publisher, message => faults.Succeeded(_bridge.Publish(publisher, message), TransportFault.Dropped, topic));
    }

    public RclInput Serve(RclService service)
    {
        nint type = new TypeSupport(service.RosType).OfService;
        nint server = AllocateObject();
        Check(rcl_service_init(server, node, type, service.Name, rcl_service_get_default_options()), $"offer {service.Name}");
        _endpoints.Push((server, rcl_service_fini));
        return new(server, () => AnswerNext(server, service));
    }

    public void Dispose()
    {
        while (_endpoints.TryPop(out (nint Handle, Func<nint, nint, int> Finish) endpoint))
        {
            endpoint.Finish(endpoint.Handle, node);
            NativeMemory.Free((void*)endpoint.Handle);
        }

        _bridge.Dispose();
    }

    private bool AnswerNext(nint server, RclService service)
    {
        byte* requestId = stackalloc byte[RoomForAnyStruct];
        IMessage request = service.NewRequest();
        if (!TakeRequest(server, service.Name, requestId, request, out bool isWhole))
        {
            return false;
        }

        // A malformed request gets a blank response, so that its caller does not wait for ever.
        IMessage response = service.NewResponse();
        if (isWhole)
        {
            service.Handler(request, response);
        }

        SendResponse(server, service.Name, requestId, response);
        return true;
    }

    /// <summary>rcl has no serialized form of a call, so it passes through its C struct.</summary>
    private bool TakeRequest(nint server, string name, byte* requestId, IMessage request, out bool isWhole)
    {
        var type = new TypeSupport(request.TypeName);
        nint native = type.Create();
        rcutils_reset_error();
        int status = rcl_take_request(server, requestId, native);
        bool isTaken = status != NoRequest && faults.Succeeded(status, TransportFault.Malformed, name);
        isWhole = isTaken
            && faults.WasTakenWhole(name)
            && faults.Succeeded(rmw_serialize(native, type.OfMessage, ref _bridge.Incoming), TransportFault.Malformed, name)
            && TryDecode(name, request);
        type.Destroy(native);
        return isTaken;
    }

    private void SendResponse(nint server, string name, byte* requestId, IMessage response)
    {
        var type = new TypeSupport(response.TypeName);
        nint native = type.Create();
        if (faults.Succeeded(_bridge.CopyToStruct(response, type.OfMessage, native), TransportFault.Dropped, name))
        {
            faults.Succeeded(rcl_send_response(server, requestId, native), TransportFault.Dropped, name);
        }

        type.Destroy(native);
    }

    private bool TryDecode(string topic, IMessage message)
    {
        if (!_bridge.TryDecode(message, out string? problem))
        {
            faults.Count(TransportFault.Malformed, topic, $"the bytes are not a valid {message.TypeName}, as {problem}");
        }

        return problem is null;
    }
}
