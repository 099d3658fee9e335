using MfAttitude.Node.Bags;
using MfAttitude.Node.Messages;
using MfAttitude.Node.Parameters;

namespace MfAttitude.Node.Replay;

/// <summary>Decides which of a bag's topics a replay reads. It guesses only where there is one candidate, and never an attitude.</summary>
internal static class TopicChoice
{
    private const int MostListed = 100;

    private static readonly string[] TruthTypes =
    [
        .. new IMessage[] { new QuaternionStamped(), new PoseStamped(), new PoseWithCovarianceStamped(), new TransformStamped(), new Odometry(), new Imu(), new AttitudeEstimate() }
            .Select(message => message.TypeName),
    ];

    /// <summary>Points the settings at the bag's IMU and field.</summary>
    /// <exception cref="InputException">It has no IMU topic, or several.</exception>
    public static void ChooseInputs(Bag bag, NodeSettings settings, Action<Remark> remark)
    {
        string? Choose(string input, string topic, List<string> candidates)
        {
            if (candidates is [string only] && only != topic && !settings.Arguments.IsRemapped(input))
            {
                remark(new($"The bag has no {topic} of this type, so its only one, {only}, is used.", IsWarning: false));
                return only;
            }

            return candidates.Contains(topic) ? topic : null;
        }

        List<string> imus = TopicsOfType(bag, new Imu().TypeName);
        settings.ImuTopic = Choose("imu/data_raw", settings.ImuTopic, imus) ?? throw Refusal(
            bag,
            imus.Count == 0 ? "The bag has no messages of type sensor_msgs/msg/Imu." : $"The bag has no IMU messages on {settings.ImuTopic}.",
            imus.Count == 0 ? ["A replay needs such a topic: the only one, or the one named by --ros-args -r imu/data_raw:=TOPIC"] :
            [
                "Choose the IMU by adding one of these:",
                .. imus.Select(imu => $"  --ros-args -r imu/data_raw:={imu}"),
                .. imus.Count > 1 ? ["If one topic has the rate and another the acceleration, choose the first and add -p accel_topic:=TOPIC."] : Array.Empty<string>(),
            ]);

        List<string> fields = TopicsOfType(bag, new MagneticField().TypeName);
        if (settings.Get(ParameterTable.UseMag) && fields.Count > 0)
        {
            if (Choose("imu/mag", settings.MagTopic, fields) is string field)
            {
                settings.MagTopic = field;
            }
            else
            {
                remark(new($"The bag has no field on {settings.MagTopic}, but has on {string.Join(", ", fields.Take(5))}. To use one, add --ros-args -r imu/mag:={fields[0]}", IsWarning: true));
            }
        }
    }

    /// <exception cref="InputException">The bag has no attitudes on such a topic.</exception>
    public static BagTopic FindTruth(Bag bag, string name)
    {
        string topic = name.StartsWith('/') ? name : $"/{name}";
        List<BagTopic> candidates = [.. bag.Topics.Where(recorded => recorded.MessageCount > 0 && TruthTypes.Contains(recorded.Type))];
        return candidates.Find(candidate => candidate.Name == topic) ?? throw Refusal(
            bag,
            $"The bag has no attitudes on {topic}.",
            [$"--truth takes a topic of one of these types: {string.Join(", ", TruthTypes.Select(type => type.Split('/')[^1]))}."]);
    }

    private static List<string> TopicsOfType(Bag bag, string type) =>
        [.. bag.Topics.Where(topic => topic.Type == type && topic.MessageCount > 0).Select(topic => topic.Name).Distinct().Order(StringComparer.Ordinal)];

    private static InputException Refusal(Bag bag, string cause, string[] advice)
    {
        List<BagTopic> listed = [.. bag.Topics.OrderBy(topic => !TruthTypes.Contains(topic.Type)).ThenBy(topic => topic.Name, StringComparer.Ordinal).Take(MostListed)];
        int width = Math.Min(listed.Select(topic => topic.Name.Length).DefaultIfEmpty().Max(), 60);
        string[] lines =
        [
            $"{cause} {(listed.Count > 0 ? "Its topics, with their counts:" : "It has no topics at all.")}",
            .. listed.Select(topic => $"  {topic.Name.PadRight(width)} {topic.MessageCount,8}  {topic.Type}{(topic.Format is null ? $", encoded as {topic.Encoding}" : "")}"),
            .. bag.Topics.Count > MostListed ? [$"  and {bag.Topics.Count - MostListed} more"] : Array.Empty<string>(),
            .. advice.Take(MostListed),
        ];
        return new(string.Join('\n', lines.Select(Words.OneLine)));
    }
}
