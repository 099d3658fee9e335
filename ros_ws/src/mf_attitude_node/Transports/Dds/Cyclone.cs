using System.Runtime.InteropServices;
using MfAttitude.Ros;

namespace MfAttitude.Transports.Dds;

/// <summary>The part of Cyclone's C API that the transport calls, as in <c>dds/dds.h</c>. It is the same from 0.8 to 11.</summary>
internal static unsafe partial class Cyclone
{
    public const int PreconditionNotMet = -4;
    public const int PublicationsTopic = 0x7fff0003;

    private const string Library = "ddsc";

    private static readonly Lazy<nint> Handle = new(Open);

    /// <summary>Cyclone 11.0 does not export it.</summary>
    public static bool HasLogSink => Exports(nameof(dds_set_log_sink));

    /// <summary>Ubuntu 22.04 has 0.8, whose configuration is spelt otherwise.</summary>
    public static bool IsOlderThan09 => !Exports("dds_qset_data_representation");

    /// <summary>Passes on a handle or a count, and turns an error code into a message about <paramref name="action"/>.</summary>
    public static int Check(int result, string action) => result >= 0
        ? result
        : throw new InputException($"Cyclone DDS cannot {action}: {CycloneLog.TakeError() ?? Text(dds_strretcode(result))}.");

    public static string Text(byte* utf8) => Marshal.PtrToStringUTF8((nint)utf8) ?? "";

    private static bool Exports(string function) => NativeLibrary.TryGetExport(Handle.Value, function, out _);

    /// <summary>The copy that dist/ carries, or else ROS's or the system's.</summary>
    private static nint Open()
    {
        string carried = Path.Combine(AppContext.BaseDirectory, "lib");
        string[] names = ["libddsc.so.11", "libddsc.so.11debian", "libddsc.so.0", "libddsc.so.0debian"];
        foreach (string name in names.Select(name => Path.Combine(carried, name)).Concat(names))
        {
            if (NativeLibrary.TryLoad(name, out nint handle))
            {
                NativeLibrary.SetDllImportResolver(typeof(Cyclone).Assembly, (wanted, _, _) => wanted == Library ? handle : 0);
                return handle;
            }
        }

        throw new InputException("Cyclone DDS (libddsc) cannot be loaded. Source a ROS 2, or install the package that has it: "
            + "libddsc0debian on Debian 12, libddsc0 on Ubuntu 22.04, and libddsc0t64 on later ones.");
    }

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int dds_create_domain(uint domain, string config);

    [LibraryImport(Library)]
    public static partial int dds_create_participant(uint domain, nint qos, nint listener);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int dds_create_topic(int participant, TopicDescriptor* descriptor, string name, nint qos, nint listener);

    [LibraryImport(Library)]
    public static partial int dds_create_reader(int participant, int topic, nint qos, nint listener);

    [LibraryImport(Library)]
    public static partial int dds_create_writer(int participant, int topic, nint qos, nint listener);

    [LibraryImport(Library)]
    public static partial int dds_delete(int entity);

    [LibraryImport(Library)]
    public static partial int dds_get_guid(int entity, out Guid guid);

    [LibraryImport(Library)]
    public static partial int dds_write(int writer, void* sample);

    [LibraryImport(Library)]
    public static partial int dds_take(int reader, void** samples, out SampleInfo info, nuint capacity, uint count);

    [LibraryImport(Library)]
    public static partial int dds_return_loan(int reader, void** samples, int count);

    [LibraryImport(Library)]
    public static partial int dds_get_matched_subscriptions(int writer, Span<ulong> handles, nuint capacity);

    [LibraryImport(Library)]
    public static partial Endpoint* dds_get_matched_subscription_data(int writer, ulong handle);

    [LibraryImport(Library)]
    public static partial Endpoint* dds_get_matched_publication_data(int reader, ulong handle);

    [LibraryImport(Library)]
    public static partial void dds_builtintopic_free_endpoint(Endpoint* endpoint);

    [LibraryImport(Library)]
    public static partial int dds_get_publication_matched_status(int writer, out Status status);

    [LibraryImport(Library)]
    public static partial int dds_get_offered_incompatible_qos_status(int writer, out Status status);

    [LibraryImport(Library)]
    public static partial int dds_get_requested_incompatible_qos_status(int reader, out Status status);

    [LibraryImport(Library)]
    public static partial nint dds_create_listener(nint argument);

    [LibraryImport(Library)]
    public static partial void dds_lset_data_available(nint listener, delegate* unmanaged<int, nint, void> callback);

    [LibraryImport(Library)]
    public static partial void dds_delete_listener(nint listener);

    [LibraryImport(Library)]
    public static partial nint dds_create_qos();

    [LibraryImport(Library)]
    public static partial void dds_delete_qos(nint qos);

    [LibraryImport(Library)]
    public static partial void dds_qset_reliability(nint qos, int kind, long maxBlockingNs);

    [LibraryImport(Library)]
    public static partial void dds_qset_history(nint qos, int kind, int depth);

    [LibraryImport(Library)]
    public static partial void dds_qset_durability(nint qos, int kind);

    [LibraryImport(Library)]
    public static partial void dds_qset_durability_service(
        nint qos, long cleanupNs, int historyKind, int depth, int maxSamples, int maxInstances, int maxPerInstance);

    [LibraryImport(Library)]
    public static partial void dds_qset_writer_data_lifecycle(nint qos, byte autodispose);

    [LibraryImport(Library)]
    public static partial void dds_qset_ignorelocal(nint qos, int kind);

    [LibraryImport(Library)]
    public static partial void dds_qset_userdata(nint qos, ReadOnlySpan<byte> value, nuint size);

    [LibraryImport(Library)]
    public static partial byte dds_qget_userdata(nint qos, out byte* value, out nuint size);

    [LibraryImport(Library)]
    public static partial void dds_free(void* memory);

    [LibraryImport(Library)]
    public static partial void dds_set_log_sink(delegate* unmanaged<nint, LogData*, void> sink, nint argument);

    [LibraryImport(Library)]
    private static partial byte* dds_strretcode(int code);

    [StructLayout(LayoutKind.Sequential, Size = 128)]
    public struct TopicDescriptor
    {
        public uint Size, Alignment, Flags, KeyCount;
        public byte* TypeName;
        public void* Keys;
        public uint OpCount;
        public uint* Ops;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Sequence
    {
        public uint Capacity, Length;
        public byte* Buffer;
        public byte Release;
    }

    [StructLayout(LayoutKind.Sequential, Size = 64)]
    public struct SampleInfo
    {
        public int SampleState, ViewState, InstanceState;
        public byte HasData;
        public long SourceTimeNs;
        public ulong Instance, Publication;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Endpoint
    {
        public Guid Key, Participant;
        public ulong ParticipantHandle;
        public byte* TopicName, TypeName;
        public nint Qos;
    }

    /// <summary>The statuses start alike. The third number is the count now for a match, and the policy for a mismatch.</summary>
    [StructLayout(LayoutKind.Sequential, Size = 24)]
    public struct Status
    {
        public uint Total;
        public int Change;
        public uint Detail;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct LogData
    {
        public uint Priority, Domain;
        public byte* File;
        public uint Line;
        public byte* Function, Message;
    }
}
