using System.Runtime.InteropServices;

namespace MfAttitude.Transports.Rcl;

/// <summary>The few functions of rcl's C API that rcldotnet does not wrap. Their layouts are the same in Humble and Jazzy.</summary>
internal static unsafe partial class NativeRcl
{
    public const int IncompatibleQosEvent = 2;

    private const string Rcl = "rcl";

    /// <summary>The types that the graph's publishers and subscribers give each topic.</summary>
    public static List<(string Topic, string Type)> GetTopicTypes(SafeHandle node)
    {
        List<(string, string)> found = [];
        Allocator allocator = rcutils_get_default_allocator();
        NamesAndTypes table = default;
        if (rcl_get_topic_names_and_types(node, &allocator, 0, &table) == 0)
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

    [LibraryImport("rcldotnet_native", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int native_rcl_init(int count, string[] arguments);

    [LibraryImport("rcutils", StringMarshalling = StringMarshalling.Utf8)]
    public static partial byte rcutils_set_env(string name, string value);

    [LibraryImport("rcutils")]
    public static partial void rcutils_reset_error();

    [LibraryImport(Rcl)]
    public static partial int rcl_subscription_set_on_new_message_callback(SafeHandle subscription, delegate* unmanaged<nint, nuint, void> callback, nint argument);

    [LibraryImport(Rcl)]
    public static partial int rcl_service_set_on_new_request_callback(SafeHandle service, delegate* unmanaged<nint, nuint, void> callback, nint argument);

    [LibraryImport(Rcl)]
    public static partial int rcl_publisher_get_subscription_count(SafeHandle publisher, out nuint count);

    [LibraryImport(Rcl)]
    public static partial int rcl_subscription_get_publisher_count(SafeHandle subscription, out nuint count);

    [LibraryImport(Rcl, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcl_count_publishers(SafeHandle node, string topic, out nuint count);

    [LibraryImport(Rcl)]
    public static partial int rcl_publisher_event_init(ref nint rclEvent, SafeHandle publisher, int kind);

    [LibraryImport(Rcl)]
    public static partial int rcl_subscription_event_init(ref nint rclEvent, SafeHandle subscription, int kind);

    [LibraryImport(Rcl)]
    public static partial int rcl_take_event(in nint rclEvent, out Mismatches status);

    [LibraryImport(Rcl)]
    public static partial int rcl_event_fini(ref nint rclEvent);

    [LibraryImport(Rcl)]
    private static partial int rcl_get_topic_names_and_types(SafeHandle node, Allocator* allocator, byte noDemangle, NamesAndTypes* table);

    [LibraryImport(Rcl)]
    private static partial int rcl_names_and_types_fini(NamesAndTypes* table);

    [LibraryImport("rcutils")]
    private static partial Allocator rcutils_get_default_allocator();

    [LibraryImport("rcutils")]
    private static partial byte rcutils_error_is_set();

    [LibraryImport("rcutils")]
    private static partial ErrorText rcutils_get_error_string();

    [StructLayout(LayoutKind.Sequential)]
    public struct Mismatches
    {
        public int Total, New, PolicyKind;

        public readonly string Policy => PolicyKind switch { 2 => "durability", 4 => "deadline", 8 => "liveliness", 16 => "reliability", _ => "policy" };
    }

    private struct ErrorText
    {
        public fixed byte Utf8[1024];
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Allocator
    {
        public nint Allocate, Deallocate, Reallocate, ZeroAllocate, State;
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
