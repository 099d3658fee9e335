using System.Runtime.InteropServices;
using MfAttitude.Ros;

namespace MfAttitude.Transports.Rcl;

/// <summary>
/// The functions of rcl's C API that watch a node and its endpoints, whoever made them.
/// Those of rmw and rcutils are found through librcl too, which links them.
/// </summary>
internal static unsafe partial class NativeRcl
{
    public const string Library = "librcl.so";
    public const int Ok = 0;
    public const int IncompatibleQosEvent = 2;

    public delegate int SetArrivalCallback(nint endpoint, delegate* unmanaged<nint, nuint, void> callback, nint argument);

    public static string MiddlewareName => Marshal.PtrToStringUTF8(rmw_get_implementation_identifier()) ?? "";

    /// <summary>Why librcl cannot be called, as a clause, or null if it can.</summary>
    public static string? FindObstacleToLoading()
    {
        if (!NativeLibrary.TryLoad(Library, out nint library))
        {
            return $"{Library} cannot be loaded through LD_LIBRARY_PATH";
        }

        return NativeLibrary.TryGetExport(library, nameof(rcl_subscription_set_on_new_message_callback), out _)
            ? null
            : "the sourced ROS 2 is older than Humble";
    }

    /// <summary>Ends the node, with rcl's reason, if a call that sets it up has failed.</summary>
    public static void Check(int status, string action)
    {
        if (status != Ok)
        {
            throw new InputException($"ROS 2 cannot {action}: {UserText.OneLine(TakeError() ?? $"status {status}")}");
        }
    }

    /// <summary>The error that a call left on this thread, if any, which is then cleared.</summary>
    public static string? TakeError()
    {
        if (rcutils_error_is_set() == 0)
        {
            return null;
        }

        ErrorText error = rcutils_get_error_string();
        rcutils_reset_error();
        return Marshal.PtrToStringUTF8((nint)error.Utf8);
    }

    /// <summary>rcl gets no other argument, as the node has applied them already and every name would be remapped twice.</summary>
    public static string[] CommandLine(string? enclave) =>
        enclave is null ? ["mf-attitude"] : ["mf-attitude", "--ros-args", "--enclave", enclave];

    /// <summary>The types that the graph's publishers and subscribers give each topic.</summary>
    public static List<(string Topic, string Type)> GetTopicTypes(nint node)
    {
        List<(string, string)> found = [];
        Allocator allocator = rcutils_get_default_allocator();
        NamesAndTypes table = default;
        if (rcl_get_topic_names_and_types(node, &allocator, noDemangle: 0, &table) == Ok)
        {
            for (nuint topic = 0; topic < table.Names.Count; topic++)
            {
                for (nuint type = 0; type < table.Types[topic].Count; type++)
                {
                    found.Add((table.Names[topic], table.Types[topic][type]));
                }
            }

            _ = rcl_names_and_types_fini(&table);
        }

        return found;
    }

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial byte rcutils_set_env(string name, string value);

    [LibraryImport(Library)]
    public static partial void rcutils_reset_error();

    [LibraryImport(Library)]
    public static partial Allocator rcutils_get_default_allocator();

    [LibraryImport(Library)]
    public static partial int rcl_subscription_set_on_new_message_callback(
        nint subscription, delegate* unmanaged<nint, nuint, void> callback, nint argument);

    [LibraryImport(Library)]
    public static partial int rcl_service_set_on_new_request_callback(
        nint service, delegate* unmanaged<nint, nuint, void> callback, nint argument);

    [LibraryImport(Library)]
    public static partial int rcl_publisher_get_subscription_count(nint publisher, out nuint count);

    [LibraryImport(Library)]
    public static partial int rcl_subscription_get_publisher_count(nint subscription, out nuint count);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcl_count_publishers(nint node, string topic, out nuint count);

    [LibraryImport(Library)]
    public static partial int rcl_publisher_event_init(ref nint rclEvent, nint publisher, int kind);

    [LibraryImport(Library)]
    public static partial int rcl_subscription_event_init(ref nint rclEvent, nint subscription, int kind);

    [LibraryImport(Library)]
    public static partial int rcl_take_event(in nint rclEvent, out QosMismatches status);

    [LibraryImport(Library)]
    public static partial int rcl_event_fini(ref nint rclEvent);

    [LibraryImport(Library)]
    private static partial int rcl_get_topic_names_and_types(nint node, Allocator* allocator, byte noDemangle, NamesAndTypes* table);

    [LibraryImport(Library)]
    private static partial int rcl_names_and_types_fini(NamesAndTypes* table);

    [LibraryImport(Library)]
    private static partial nint rmw_get_implementation_identifier();

    [LibraryImport(Library)]
    private static partial byte rcutils_error_is_set();

    [LibraryImport(Library)]
    private static partial ErrorText rcutils_get_error_string();

    [StructLayout(LayoutKind.Sequential)]
    public struct QosMismatches
    {
        public int Total, New, PolicyKind;

        public readonly string Policy => PolicyKind switch
        {
            2 => "durability",
            4 => "deadline",
            8 => "liveliness",
            16 => "reliability",
            _ => "policy",
        };
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Allocator
    {
        public nint Allocate, Deallocate, Reallocate, ZeroAllocate, State;
    }

    private struct ErrorText
    {
        public fixed byte Utf8[1024];
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct StringArray
    {
        public nuint Count;
        public nint* Strings;
        public Allocator Allocator;

        public readonly string this[nuint index] => Marshal.PtrToStringUTF8(Strings[index]) ?? "";
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct NamesAndTypes
    {
        public StringArray Names;
        public StringArray* Types;
    }
}
