using MfAttitude.Ros.Messages;

namespace MfAttitude.Transports.Dds;

/// <summary>
/// Tells the ROS 2 graph which node owns our endpoints, for <c>ros2 node</c>. An id there has 24 bytes up to Humble and 16 after.
/// The wrong size breaks other nodes' view of the graph, so nothing is said until the release is known.
/// </summary>
internal sealed class GraphAnnouncer(Participant participant, NodeIdentity node, string? distro)
{
    private const string Topic = "ros_discovery_info";
    private const int LongId = 24, ShortId = 16;

    private DdsWriter? _writer;
    private int? _idSize = distro switch
    {
        null => null,
        "foxy" or "galactic" or "humble" => LongId,
        _ => ShortId,
    };

    private int _announcedEndpoints = -1;

    private int EndpointCount => participant.ReaderIds.Count + participant.WriterIds.Count;

    public void Update()
    {
        _idSize ??= LearnIdSize();
        if (_idSize is int size && EndpointCount != _announcedEndpoints)
        {
            var info = new ParticipantEntitiesInfo(participant, node, size, nodeCount: 1);
            _writer ??= new(participant, Topic, Topic, info, new(Reliable: true, TransientLocal: true, Depth: 1));
            _writer.Publish(info);
            _announcedEndpoints = EndpointCount;
        }
    }

    /// <summary>Says that the node is gone. A peer that misses the participant's farewell would list it until its lease ran out.</summary>
    public void Withdraw()
    {
        _writer?.Publish(new ParticipantEntitiesInfo(participant, node, _idSize!.Value, nodeCount: 0));
        _writer = null;
    }

    /// <summary>The release that shortened the ids also began to send a hash of each type.</summary>
    private int? LearnIdSize() => participant.Publications.Values
        .Where(other => other.DdsTopic == Topic && other.UserData != Participant.OwnUserData)
        .Select(other => (int?)(other.UserData.Contains("typehash=", StringComparison.Ordinal) ? ShortId : LongId))
        .FirstOrDefault();

    private sealed class ParticipantEntitiesInfo(Participant participant, NodeIdentity node, int idSize, int nodeCount) : IMessage
    {
        public string TypeName => "rmw_dds_common/msg/ParticipantEntitiesInfo";

        public void Visit(FieldVisitor visitor)
        {
            var entities = new NodeEntitiesInfo(participant, node, idSize);
            var nodes = new FixedList<NodeEntitiesInfo>([.. Enumerable.Repeat(entities, nodeCount)], entities);
            visitor.Nested("gid", new Gid(participant.Id, idSize));
            visitor.Sequence("node_entities_info_seq", nodes);
        }
    }

    private sealed class NodeEntitiesInfo(Participant participant, NodeIdentity node, int idSize) : IMessage
    {
        private string _namespace = node.Namespace;
        private string _name = node.Name;

        public string TypeName => "rmw_dds_common/msg/NodeEntitiesInfo";

        public void Visit(FieldVisitor visitor)
        {
            visitor.Field("node_namespace", ref _namespace);
            visitor.Field("node_name", ref _name);
            visitor.Sequence("reader_gid_seq", ToGids(participant.ReaderIds));
            visitor.Sequence("writer_gid_seq", ToGids(participant.WriterIds));
        }

        private FixedList<Gid> ToGids(List<Guid> ids) => new([.. ids.Select(id => new Gid(id, idSize))], new Gid(default, idSize));
    }

    private sealed class Gid(Guid id, int size) : IMessage
    {
        public string TypeName => "rmw_dds_common/msg/Gid";

        public void Visit(FieldVisitor visitor) => visitor.FixedArray("data", [.. id.ToByteArray(), .. new byte[size - ShortId]]);
    }

    /// <summary>Only ever written, so its length is never changed.</summary>
    private sealed class FixedList<T>(T[] items, T example) : IMessageList
        where T : IMessage
    {
        public int Count => items.Length;

        public IMessage this[int index] => items[index];

        public IMessage CreateElement() => example;

        public void Resize(int count) => ArgumentOutOfRangeException.ThrowIfNotEqual(count, Count);
    }
}
