using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Transports.Dds;

/// <summary>Publishes one topic.</summary>
internal sealed class DdsWriter : IPublisher<IMessage>
{
    private readonly SampleCopier _copier = new();
    private readonly string _name;
    private readonly int _sampleSize;
    private readonly bool _latched;
    private long _failed;

    public DdsWriter(Participant participant, string name, string ddsTopic, IMessage example, Qos qos)
    {
        var layout = new SampleLayout(example);
        _name = name;
        _sampleSize = layout.Size;
        _latched = qos.TransientLocal;
        Handle = participant.CreateWriter(ddsTopic, layout, qos);
    }

    public int Handle { get; }

    public bool IsWanted =>
        _latched || (Cyclone.dds_get_publication_matched_status(Handle, out Cyclone.Status matched) == 0 && matched.Detail > 0);

    public void Publish(IMessage message)
    {
        if (_copier.Write(Handle, message, _sampleSize) < 0)
        {
            _failed++;
        }
    }

    public void ReportFaults(ITransportListener listener)
    {
        if (Cyclone.dds_get_offered_incompatible_qos_status(Handle, out Cyclone.Status status) == 0 && status.Change > 0)
        {
            listener.OnIncompatibleSubscriber(_name, DdsNames.Policy(status.Detail), status.Change);
        }

        if (Interlocked.Exchange(ref _failed, 0) is > 0 and long count)
        {
            listener.OnFault(TransportFault.Dropped, _name, "the network did not take them", count);
        }
    }
}
