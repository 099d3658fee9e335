using MfAttitude.Ros.Messages;

namespace MfAttitude.Transports.Dds;

/// <summary>
/// Tells the ROS 2 graph which node owns our endpoints, for <c>ros2 node</c>. An id there has 24 bytes up to Humble and 16 after.
/// The wrong size breaks other nodes' view of the graph, so nothing is said until the release is known.
/// </summary>
internal sealed class GraphAnnouncer(Participant participant, string nodeName, string nodeNamespace, string? distro)
{
    private const string Topic = "ros_discovery_info";

    private DdsWriter? _writer;
    private int? _idSize = distro is null ? null : distro is "foxy" or "galactic" or "humble" ? 24 : 16;
    private int _announcedEndpoints = -1;

    public void Update()
    {
        _idSize ??= LearnIdSize();
        if (_idSize is int size && participant.ReaderIds.Count + participant.WriterIds.Count != _announcedEndpoints)
        {
            var info = new ParticipantEntitiesInfo(participant, nodeName, nodeNamespace, size);
            _writer ??= new(participant, Topic, Topic, info, new(Reliable: true, TransientLocal: true, Depth: 1));
            _writer.Publish(info);
            _announcedEndpoints = participant.ReaderIds.Count + participant.WriterIds.Count;
        }
    }

    /// <summary>The release that shortened the ids also began to send a hash of each type.</summary>
    private int? LearnIdSize() => participant.Publications.Values
        .Where(other => other.DdsTopic == Topic && other.UserData != Participant.OwnUserData)
        .Select(other => (int?)(other.UserData.Contains("typehash=", StringComparison.Ordinal) ? 16 : 24))
        .FirstOrDefault();

    private sealed class ParticipantEntitiesInfo(Participant participant, string nodeName, string nodeNamespace, int idSize) : IMessage
    {
        public string TypeName => "rmw_dds_common/msg/ParticipantEntitiesInfo";

        public void Visit(FieldVisitor visitor)
        {
            // A sequence of one node is, on the wire, the number 1 and that node's fields.
            uint nodeCount = 1;
            visitor.Nested("gid", new Gid(participant.Id, idSize));
            visitor.Field("node_count", ref nodeCount);
            visitor.Field("node_namespace", ref nodeNamespace);
            visitor.Field("node_name", ref nodeName);
            visitor.Sequence("reader_gid_seq", new Gids(participant.ReaderIds, idSize));
            visitor.Sequence("writer_gid_seq", new Gids(participant.WriterIds, idSize));
        }
    }

    private sealed class Gid(Guid id, int size) : IMessage
    {
        public string TypeName => "rmw_dds_common/msg/Gid";

        public void Visit(FieldVisitor visitor) => visitor.FixedArray("data", [.. id.ToByteArray(), .. new byte[size - 16]]);
    }

    /// <summary>Only ever written, so its length is never changed.</summary>
    private sealed class Gids(List<Guid> ids, int size) : IMessageList
    {
        public int Count => ids.Count;

        public IMessage this[int index] => new Gid(ids[index], size);

        public IMessage CreateElement() => new Gid(default, size);

        public void Resize(int count) => ArgumentOutOfRangeException.ThrowIfNotEqual(count, Count);
    }
}
