using System.Runtime.InteropServices;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Transports.Rcl;
using static MfAttitude.Transports.Librcl.NativeLibrcl;
using static MfAttitude.Transports.Rcl.NativeRcl;

namespace MfAttitude.Transports.Librcl;

/// <summary>A node made by calling librcl itself, which every ROS 2 has.</summary>
internal sealed unsafe class LibrclBinding : IRclBinding
{
    private readonly nint _context = AllocateObject();
    private readonly SerializedEndpoints _endpoints;

    public LibrclBinding(NodeIdentity identity, RclFaults faults)
    {
        string[] arguments = CommandLine(identity.Enclave);
        nint options = AllocateObject();
        Check(rcl_init_options_init(options, rcutils_get_default_allocator()), "start");
        Check(rcl_init(arguments.Length, arguments, options, _context), "start");
        _ = rcl_init_options_fini(options);
        NativeMemory.Free((void*)options);

        Check(rcl_node_init(Node, identity.Name, identity.Namespace, _context, rcl_node_get_default_options()), "create the node");
        _endpoints = new(Node, faults);
    }

    public string Name => "librcl";

    public nint Node { get; } = AllocateObject();

    public RclInput Subscribe(string topic, Qos qos, IMessage message, Action handler) =>
        _endpoints.Subscribe(topic, qos, message, handler);

    public RclOutput Advertise(string topic, Qos qos, string rosType) => _endpoints.Advertise(topic, qos, rosType);

    public RclInput Serve(RclService service) => _endpoints.Serve(service);

    public void Dispose()
    {
        _endpoints.Dispose();
        _ = rcl_node_fini(Node);
        _ = rcl_shutdown(_context);
        _ = rcl_context_fini(_context);
        NativeMemory.Free((void*)Node);
        NativeMemory.Free((void*)_context);
    }
}
