using MfAttitude.Ros.Messages;

namespace MfAttitude.Transports.Dds;

/// <summary>A request or a reply as rmw_cyclonedds sends it: the call's identity comes before the fields.</summary>
internal sealed class ServiceCall(IMessage body) : IMessage
{
    public ulong Client;
    public long Sequence;

    public IMessage Body => body;

    public string TypeName => body.TypeName;

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("client", ref Client);
        visitor.Field("sequence", ref Sequence);
        body.Visit(visitor);
    }
}

/// <summary>
/// Sends a service's replies. A client may call before its reader has been discovered here, and would then miss the reply,
/// so each reply is held until that reader is matched.
/// </summary>
internal sealed unsafe class ServiceReplies(DdsWriter writer)
{
    private const int MaxHeld = 100;

    private readonly List<(Guid Participant, ServiceCall Reply)> _held = [];

    /// <summary>The participant that sent a request, or null if it has left or does not frame its calls as Cyclone's clients do.</summary>
    public static Guid? FindCaller(int reader, ulong sender)
    {
        Guid? participant = ParticipantOf(Cyclone.dds_get_matched_publication_data(reader, sender));
        bool isOfCyclone = participant?.ToByteArray() is [0x01, 0x10, ..];
        return isOfCyclone ? participant : null;
    }

    public void Send(Guid caller, ServiceCall reply)
    {
        _held.RemoveRange(0, Math.Max(_held.Count - MaxHeld, 0));
        _held.Add((caller, reply));
        SendHeld();
    }

    public void SendHeld()
    {
        if (_held.Count == 0)
        {
            return;
        }

        ulong[] readers = new ulong[Math.Max(Cyclone.dds_get_matched_subscriptions(writer.Handle, default, 0), 1)];
        _ = Cyclone.dds_get_matched_subscriptions(writer.Handle, readers, (nuint)readers.Length);
        HashSet<Guid?> listening =
            [.. readers.Select(reader => ParticipantOf(Cyclone.dds_get_matched_subscription_data(writer.Handle, reader)))];
        _held.FindAll(call => listening.Contains(call.Participant)).ForEach(call => writer.Publish(call.Reply));
        _held.RemoveAll(call => listening.Contains(call.Participant));
    }

    private static Guid? ParticipantOf(Cyclone.Endpoint* endpoint)
    {
        if (endpoint is null)
        {
            return null;
        }

        Guid participant = endpoint->Participant;
        Cyclone.dds_builtintopic_free_endpoint(endpoint);
        return participant;
    }
}
