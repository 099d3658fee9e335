using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Transports.Dds;

/// <summary>Receives one topic: Cyclone's threads decode each sample into the inbox as it arrives.</summary>
internal sealed unsafe class DdsReader
{
    private readonly SampleCopier _copier = new();
    private readonly HashSet<ulong> _reportedPublications = [];
    private readonly Inbox.Lane _lane;
    private readonly string _name, _ddsTopic, _rosType;
    private long _malformed;

    public DdsReader(Participant participant, string name, string ddsTopic, IMessage example, Qos qos, Inbox.Lane lane)
    {
        _name = name;
        _ddsTopic = ddsTopic;
        _rosType = example.TypeName;
        _lane = lane;
        Handle = participant.CreateReader(ddsTopic, new(example), qos, TakeAll);
    }

    public int Handle { get; }

    public void CountIfOwn(string refusedDdsTopic)
    {
        if (refusedDdsTopic == _ddsTopic)
        {
            Interlocked.Increment(ref _malformed);
        }
    }

    public void ReportFaults(ITransportListener listener)
    {
        if (Cyclone.dds_get_requested_incompatible_qos_status(Handle, out Cyclone.Status status) == 0 && status.Change > 0)
        {
            listener.OnIncompatiblePublisher(_name, DdsNames.Policy(status.Detail), status.Change);
        }

        if (Interlocked.Exchange(ref _malformed, 0) is > 0 and long refused)
        {
            listener.OnFault(TransportFault.Malformed, _name, $"the bytes are not a valid {_rosType} of at most 4 MiB", refused);
        }

        if (_lane.TakeDropCount() is > 0 and long dropped)
        {
            listener.OnOverflow(_name, dropped);
        }
    }

    /// <summary>DDS keeps endpoints of different types apart in silence, so this looks for them. Each is reported once.</summary>
    public void ReportWrongTypes(ITransportListener listener, IReadOnlyDictionary<ulong, Publication> publications)
    {
        _reportedPublications.IntersectWith(publications.Keys);
        foreach ((ulong id, Publication publication) in publications)
        {
            string found = DdsNames.RosType(publication.DdsType);
            if (publication.DdsTopic == _ddsTopic && found != _rosType && _reportedPublications.Add(id))
            {
                listener.OnWrongType(_name, found, _rosType);
            }
        }
    }

    private void TakeAll(int reader)
    {
        for (void* sample = null; Cyclone.dds_take(reader, &sample, out Cyclone.SampleInfo info, 1, 1) == 1; sample = null)
        {
            if (info.HasData != 0)
            {
                IMessage message = _lane.Rent();
                _copier.Read(sample, message);
                _lane.Post(message, info.Publication);
            }

            _ = Cyclone.dds_return_loan(reader, &sample, 1);
        }
    }
}
