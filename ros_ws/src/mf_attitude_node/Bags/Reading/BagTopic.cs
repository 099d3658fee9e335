using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Bags;

/// <summary>A topic of a bag, named the ROS 2 way whatever wrote it: <c>/imu/data</c>, <c>sensor_msgs/msg/Imu</c>.</summary>
internal sealed class BagTopic(int index, string name, string type, string encoding)
{
    /// <summary>Its place among the bag's topics.</summary>
    public int Index => index;

    public string Name => name;

    public string Type => type;

    public string Encoding => encoding;

    /// <summary>Null for an encoding that cannot be read.</summary>
    public WireFormat? Format { get; } = encoding switch { "cdr" => WireFormat.Cdr, "ros1" => WireFormat.Ros1, _ => null };

    public long MessageCount { get; set; }

    /// <summary>Whether reading the bag gives its messages. Those of other topics are never held in memory.</summary>
    public bool IsWanted { get; set; }
}

/// <summary>A message's bytes, which are valid until the next message is read.</summary>
internal readonly record struct BagMessage(BagTopic Topic, long RecordNs, ArraySegment<byte> Bytes);

/// <summary>The topics of all the files of one bag.</summary>
internal sealed class TopicCatalog
{
    private readonly Dictionary<(string Name, string Type, string Encoding), BagTopic> _byKey = [];
    private readonly List<BagTopic> _topics = [];

    public IReadOnlyList<BagTopic> Topics => _topics;

    public BagTopic GetOrAdd(string name, string type, string encoding)
    {
        name = name.StartsWith('/') ? name : $"/{name}";
        type = type.Split('/') switch
        {
            ["tf", "tfMessage"] => "tf2_msgs/msg/TFMessage",
            [string package, string message] => $"{package}/msg/{message}",
            _ => type,
        };
        if (!_byKey.TryGetValue((name, type, encoding), out BagTopic? topic))
        {
            topic = _topics.Count < BagLimits.Topics
                ? new(_topics.Count, name, type, encoding)
                : throw new InputException($"it has more than {BagLimits.Topics} topics, which is the limit.");
            _byKey.Add((name, type, encoding), topic);
            _topics.Add(topic);
        }

        return topic;
    }
}
