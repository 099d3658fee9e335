using MfAttitude.Node.Messages;

namespace MfAttitude.Node.Transports.Dds;

/// <summary>Publishes one topic.</summary>
internal sealed class DdsWriter : IPublisher<IMessage>
{
    private readonly SampleCopier copier = new();
    private readonly string name;
    private readonly int sampleSize;
    private readonly bool latched;
    private long failed;

    public DdsWriter(Participant participant, string name, string ddsTopic, IMessage example, Qos qos)
    {
        var layout = new SampleLayout(example);
        (this.name, sampleSize, latched) = (name, layout.Size, qos.TransientLocal);
        Handle = participant.CreateWriter(ddsTopic, layout, qos);
    }

    public int Handle { get; }

    public bool IsWanted => latched || (Cyclone.dds_get_publication_matched_status(Handle, out Cyclone.Status matched) == 0 && matched.Detail > 0);

    public void Publish(IMessage message)
    {
        if (copier.Write(Handle, message, sampleSize) < 0)
        {
            failed++;
        }
    }

    public void ReportFaults(ITransportListener listener)
    {
        if (Cyclone.dds_get_offered_incompatible_qos_status(Handle, out Cyclone.Status status) == 0 && status.Change > 0)
        {
            listener.OnIncompatibleSubscriber(name, DdsNames.Policy(status.Detail), status.Change);
        }

        if (Interlocked.Exchange(ref failed, 0) is > 0 and long count)
        {
            listener.OnFault(TransportFault.Dropped, name, "the network did not take them", count);
        }
    }
}
