using System.Runtime.InteropServices;
using MfAttitude.Ros;
using static MfAttitude.Transports.Rcl.NativeRcl;

namespace MfAttitude.Transports.Librcl;

/// <summary>The functions of rcl's C API that make a node and its endpoints, and move messages as CDR.</summary>
internal static unsafe partial class NativeLibrcl
{
    public const int NoMessage = 401;
    public const int NoRequest = 601;

    /// <summary>Structs differ in size between releases, so each gets far more room than any has needed.</summary>
    public const int RoomForAnyStruct = 1024;

    /// <summary>Zeros are the state of any rcl object before its <c>init</c>.</summary>
    public static nint AllocateObject() => (nint)NativeMemory.AllocZeroed(RoomForAnyStruct);

    [LibraryImport(Library)]
    public static partial int rcl_init_options_init(nint options, Allocator allocator);

    [LibraryImport(Library)]
    public static partial int rcl_init_options_fini(nint options);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcl_init(int count, string[] arguments, nint options, nint context);

    [LibraryImport(Library)]
    public static partial int rcl_shutdown(nint context);

    [LibraryImport(Library)]
    public static partial int rcl_context_fini(nint context);

    [LibraryImport(Library)]
    public static partial Options rcl_node_get_default_options();

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcl_node_init(nint node, string name, string nodeNamespace, nint context, in Options options);

    [LibraryImport(Library)]
    public static partial int rcl_node_fini(nint node);

    [LibraryImport(Library)]
    public static partial Options rcl_publisher_get_default_options();

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcl_publisher_init(nint publisher, nint node, nint typeSupport, string topic, in Options options);

    [LibraryImport(Library)]
    public static partial int rcl_publisher_fini(nint publisher, nint node);

    [LibraryImport(Library)]
    public static partial int rcl_publish_serialized_message(nint publisher, in SerializedMessage message, nint allocation);

    [LibraryImport(Library)]
    public static partial Options rcl_subscription_get_default_options();

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcl_subscription_init(nint subscription, nint node, nint typeSupport, string topic, in Options options);

    [LibraryImport(Library)]
    public static partial int rcl_subscription_fini(nint subscription, nint node);

    [LibraryImport(Library)]
    public static partial int rcl_take_serialized_message(nint subscription, ref SerializedMessage message, nint info, nint allocation);

    [LibraryImport(Library)]
    public static partial Options rcl_service_get_default_options();

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcl_service_init(nint service, nint node, nint typeSupport, string name, in Options options);

    [LibraryImport(Library)]
    public static partial int rcl_service_fini(nint service, nint node);

    [LibraryImport(Library)]
    public static partial int rcl_take_request(nint service, byte* requestId, nint request);

    [LibraryImport(Library)]
    public static partial int rcl_send_response(nint service, byte* requestId, nint response);

    [LibraryImport(Library)]
    public static partial int rmw_serialize(nint message, nint typeSupport, ref SerializedMessage bytes);

    [LibraryImport(Library)]
    public static partial int rmw_deserialize(in SerializedMessage bytes, nint typeSupport, nint message);

    [LibraryImport(Library)]
    public static partial int rcutils_uint8_array_init(ref SerializedMessage bytes, nuint capacity, in Allocator allocator);

    [LibraryImport(Library)]
    public static partial int rcutils_uint8_array_fini(ref SerializedMessage bytes);

    /// <summary>The options of a node or an endpoint. An endpoint's begin with its QoS, and only that is changed.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Options
    {
        private const int KeepLast = 1, Reliable = 1, BestEffort = 2, TransientLocal = 1, Volatile = 2;

        public int History, AfterHistory;
        public nuint Depth;
        public int Reliability, Durability;
        public fixed byte Rest[RoomForAnyStruct];

        public readonly Options With(Qos qos) => this with
        {
            History = KeepLast,
            Depth = (nuint)qos.Depth,
            Reliability = qos.Reliable ? Reliable : BestEffort,
            Durability = qos.TransientLocal ? TransientLocal : Volatile,
        };
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct SerializedMessage
    {
        public byte* Buffer;
        public nuint Length, Capacity;
        public Allocator Allocator;
    }
}
