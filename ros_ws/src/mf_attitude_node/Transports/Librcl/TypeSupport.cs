using System.Runtime.InteropServices;
using MfAttitude.Ros;
using MfAttitude.Transports.Rcl;

namespace MfAttitude.Transports.Librcl;

/// <summary>What rosidl has generated in C for a type such as <c>sensor_msgs/msg/Imu</c>, from the sourced library path.</summary>
internal sealed unsafe class TypeSupport(string rosType)
{
    /// <summary>The <c>rosidl_message_type_support_t</c>.</summary>
    public nint OfMessage => GetHandle("message");

    /// <summary>The <c>rosidl_service_type_support_t</c>.</summary>
    public nint OfService => GetHandle("service");

    private string NameInC => rosType.Replace("/", "__", StringComparison.Ordinal);

    /// <summary>A blank message as its C struct, which must be given to <see cref="Destroy"/>.</summary>
    public nint Create() => ((delegate* unmanaged<nint>)Find("rosidl_generator_c", $"{NameInC}__create"))();

    public void Destroy(nint message) => ((delegate* unmanaged<nint, void>)Find("rosidl_generator_c", $"{NameInC}__destroy"))(message);

    private nint GetHandle(string kind) =>
        ((delegate* unmanaged<nint>)Find("rosidl_typesupport_c", $"rosidl_typesupport_c__get_{kind}_type_support_handle__{NameInC}"))();

    private nint Find(string generator, string function)
    {
        string package = RosWorkspace.PackageOf(rosType);
        return NativeLibrary.TryLoad($"lib{package}__{generator}.so", out nint library)
            && NativeLibrary.TryGetExport(library, function, out nint address)
            ? address
            : throw new InputException($"The sourced ROS 2 lacks {rosType}. Build and source {package}, or set transport to dds.");
    }
}
