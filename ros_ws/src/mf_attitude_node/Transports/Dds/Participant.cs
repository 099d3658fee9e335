using System.Runtime.InteropServices;
using System.Text;
using MfAttitude.Ros;
using static MfAttitude.Transports.Dds.Cyclone;

namespace MfAttitude.Transports.Dds;

/// <summary>A writer somewhere in the domain.</summary>
internal readonly record struct Publication(string DdsTopic, string DdsType, string UserData);

/// <summary>A DDS participant: it owns the readers and writers, and knows the domain's publications.</summary>
internal sealed unsafe class Participant : IDisposable
{
    /// <summary>Marks our endpoints. From Jazzy on, rmw_cyclonedds warns about each endpoint that has no user data.</summary>
    public const string OwnUserData = "mf_attitude=1;";

    private const int KeepLast = 0, Unlimited = -1, IgnoreOwnParticipant = 1, Alive = 16;

    private readonly List<GCHandle> _callbacks = [];
    private readonly Dictionary<ulong, Publication> _publications = [];
    private readonly int _domain, _handle, _publicationReader;

    public Participant(DdsSettings settings, string enclave)
    {
        CycloneLog.Capture();
        _domain = dds_create_domain(settings.DomainId, IsOlderThan09 ? settings.ConfigForCyclone08 : settings.CycloneConfig);
        if (_domain != PreconditionNotMet) // Which means that this process has joined the domain already.
        {
            Check(_domain, $"join domain {settings.DomainId}");
        }

        nint qos = CreateQos($"enclave={enclave};");
        _handle = dds_create_participant(settings.DomainId, qos, 0);
        dds_delete_qos(qos);
        Check(_handle, "create a participant");
        _publicationReader = Check(dds_create_reader(_handle, PublicationsTopic, 0, 0), "watch the graph");
    }

    public Guid Id => IdOf(_handle);

    public List<Guid> ReaderIds { get; } = [];

    public List<Guid> WriterIds { get; } = [];

    /// <summary>As of the last <see cref="UpdatePublications"/>, by their handles.</summary>
    public IReadOnlyDictionary<ulong, Publication> Publications => _publications;

    public int CreateWriter(string ddsTopic, SampleLayout layout, Qos qos) =>
        CreateEndpoint(ddsTopic, layout, qos, WriterIds, (topic, policies) => dds_create_writer(_handle, topic, policies, 0));

    /// <summary><paramref name="onData"/> gets the reader, on one of Cyclone's threads, as each sample arrives.</summary>
    public int CreateReader(string ddsTopic, SampleLayout layout, Qos qos, Action<int> onData)
    {
        _callbacks.Add(GCHandle.Alloc(onData));
        nint listener = dds_create_listener(GCHandle.ToIntPtr(_callbacks[^1]));
        dds_lset_data_available(listener, &OnData);
        int reader = CreateEndpoint(ddsTopic, layout, qos, ReaderIds,
            (topic, policies) => dds_create_reader(_handle, topic, policies, listener));
        dds_delete_listener(listener);
        return reader;
    }

    /// <summary>True if any came or went.</summary>
    public bool UpdatePublications()
    {
        bool changed = false;
        Endpoint* endpoint = null;
        while (dds_take(_publicationReader, (void**)&endpoint, out SampleInfo info, 1, 1) == 1)
        {
            if (info.InstanceState != Alive)
            {
                _publications.Remove(info.Instance);
            }
            else if (info.HasData != 0)
            {
                _ = dds_qget_userdata(endpoint->Qos, out byte* userData, out _);
                _publications[info.Instance] = new(Text(endpoint->TopicName), Text(endpoint->TypeName), Text(userData));
                dds_free(userData);
            }

            _ = dds_return_loan(_publicationReader, (void**)&endpoint, 1);
            endpoint = null;
            changed = true;
        }

        return changed;
    }

    public void Dispose()
    {
        _ = dds_delete(_domain > 0 ? _domain : _handle);
        _callbacks.ForEach(callback => callback.Free());
        _callbacks.Clear();
    }

    [UnmanagedCallersOnly]
    private static void OnData(int reader, nint callback) => ((Action<int>)GCHandle.FromIntPtr(callback).Target!)(reader);

    private static Guid IdOf(int entity)
    {
        Check(dds_get_guid(entity, out Guid id), "name an endpoint");
        return id;
    }

    private static nint CreateQos(string userData)
    {
        nint qos = dds_create_qos();
        byte[] bytes = Encoding.UTF8.GetBytes(userData);
        dds_qset_userdata(qos, bytes, (nuint)bytes.Length);
        return qos;
    }

    private int CreateEndpoint(string ddsTopic, SampleLayout layout, Qos qos, List<Guid> ids, Func<int, nint, int> create)
    {
        int topic = layout.CreateTopic(_handle, ddsTopic);
        nint policies = CreateQos(OwnUserData);
        dds_qset_reliability(policies, qos.Reliable ? 1 : 0, maxBlockingNs: 0);
        dds_qset_durability(policies, qos.TransientLocal ? 1 : 0);
        dds_qset_history(policies, KeepLast, qos.Depth);
        dds_qset_durability_service(policies, 0, KeepLast, qos.Depth, Unlimited, Unlimited, Unlimited);
        dds_qset_writer_data_lifecycle(policies, autodispose: 0);
        dds_qset_ignorelocal(policies, IgnoreOwnParticipant);
        int endpoint = create(topic, policies);
        dds_delete_qos(policies);
        ids.Add(IdOf(Check(endpoint, $"open {ddsTopic}")));
        return endpoint;
    }
}
