using MfAttitude.Node.Messages;

namespace MfAttitude.Node.Transports.Dds;

/// <summary>Receives one topic: Cyclone's threads decode each sample into the inbox as it arrives.</summary>
internal sealed unsafe class DdsReader
{
    private readonly SampleCopier copier = new();
    private readonly HashSet<ulong> reportedPublications = [];
    private readonly Inbox.Lane lane;
    private readonly string name, ddsTopic, rosType;
    private long malformed;

    public DdsReader(Participant participant, string name, string ddsTopic, IMessage example, Qos qos, Inbox.Lane lane)
    {
        (this.name, this.ddsTopic, rosType, this.lane) = (name, ddsTopic, example.TypeName, lane);
        Handle = participant.CreateReader(ddsTopic, new(example), qos, TakeAll);
    }

    public int Handle { get; }

    public void CountIfOwn(string refusedDdsTopic)
    {
        if (refusedDdsTopic == ddsTopic)
        {
            Interlocked.Increment(ref malformed);
        }
    }

    public void ReportFaults(ITransportListener listener)
    {
        if (Cyclone.dds_get_requested_incompatible_qos_status(Handle, out Cyclone.Status status) == 0 && status.Change > 0)
        {
            listener.OnIncompatiblePublisher(name, DdsNames.Policy(status.Detail), status.Change);
        }

        if (Interlocked.Exchange(ref malformed, 0) is > 0 and long refused)
        {
            listener.OnFault(TransportFault.Malformed, name, $"the bytes are not a valid {rosType} of at most 4 MiB", refused);
        }

        if (lane.TakeDropCount() is > 0 and long dropped)
        {
            listener.OnOverflow(name, dropped);
        }
    }

    /// <summary>DDS keeps endpoints of different types apart in silence, so this looks for them. Each is reported once.</summary>
    public void ReportWrongTypes(ITransportListener listener, IReadOnlyDictionary<ulong, Publication> publications)
    {
        reportedPublications.IntersectWith(publications.Keys);
        foreach ((ulong id, Publication publication) in publications)
        {
            if (publication.DdsTopic == ddsTopic && DdsNames.RosType(publication.DdsType) is var found && found != rosType && reportedPublications.Add(id))
            {
                listener.OnWrongType(name, found, rosType);
            }
        }
    }

    private void TakeAll(int reader)
    {
        for (void* sample = null; Cyclone.dds_take(reader, &sample, out Cyclone.SampleInfo info, 1, 1) == 1; sample = null)
        {
            if (info.HasData != 0)
            {
                IMessage message = lane.Rent();
                copier.Read(sample, message);
                lane.Post(message, info.Publication);
            }

            _ = Cyclone.dds_return_loan(reader, &sample, 1);
        }
    }
}
