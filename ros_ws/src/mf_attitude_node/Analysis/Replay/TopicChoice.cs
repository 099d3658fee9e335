using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Analysis;

/// <summary>Decides which of a bag's topics a replay reads. It guesses only where there is one candidate, and never an attitude.</summary>
internal static class TopicChoice
{
    private const int MostListed = 100;

    private static readonly string[] TruthTypes =
    [
        new QuaternionStamped().TypeName,
        new PoseStamped().TypeName,
        new PoseWithCovarianceStamped().TypeName,
        new TransformStamped().TypeName,
        new Odometry().TypeName,
        new Imu().TypeName,
        new AttitudeEstimate().TypeName,
        new VehicleAttitude().TypeName,
        new VehicleOdometry().TypeName,
    ];

    /// <summary>Points the settings at the bag's IMU and field, and takes their types and those of velocity and heading sources from it.</summary>
    /// <exception cref="InputException">It has no IMU topic, or several.</exception>
    public static void ChooseInputs(Bag bag, NodeSettings settings, Action<Remark> remark)
    {
        bool hasOnlyPx4 = TopicsOfType(bag, new Imu().TypeName).Count == 0 && TopicsOfType(bag, InputParameters.Px4ImuType).Count > 0;
        if (hasOnlyPx4 && !settings.IsGiven(InputParameters.ImuType))
        {
            settings.Choose(InputParameters.ImuType, InputParameters.Px4ImuType);
        }

        List<string> imus = TopicsOfType(bag, settings.Get(InputParameters.ImuType));
        if (!TryChoose(settings, ImuKind.Input, imus, remark))
        {
            throw NoImu(bag, settings, imus);
        }

        List<string> fields = TopicsOfType(bag, ImuInputs.FieldType(settings));
        if (settings.Get(MagnetometerKind.UseMag) && fields.Count > 0 && !TryChoose(settings, MagnetometerKind.Input, fields, remark))
        {
            string text = $"The bag has no field on {MagnetometerKind.Topic(settings)}, but has on {string.Join(", ", fields.Take(5))}. "
                + $"To use one, add --ros-args -r imu/mag:={fields[0]}";
            remark(new(text, IsWarning: true));
        }

        Array.ForEach(settings.Get(VelocitySourceKind.Names), name =>
            ChooseType(bag, settings, VelocitySourceKind.Type.Of(name), VelocitySourceKind.TopicOf(settings, name)));
        Array.ForEach(settings.Get(HeadingSourceKind.Names), name =>
            ChooseType(bag, settings, HeadingSourceKind.Type.Of(name), HeadingSourceKind.TopicOf(settings, name)));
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

    private static void ChooseType(Bag bag, NodeSettings settings, Parameter<string> type, string topic)
    {
        if (!settings.IsGiven(type) && type.Choices.FirstOrDefault(choice => TopicsOfType(bag, choice).Contains(topic)) is { } recorded)
        {
            settings.Choose(type, recorded);
        }
    }

    /// <returns>Whether the input now reads one of the candidates.</returns>
    private static bool TryChoose(NodeSettings settings, string input, List<string> candidates, Action<Remark> remark)
    {
        string topic = settings.InputTopic(input);
        if (candidates is [string only] && only != topic && !settings.Arguments.IsRemapped(input))
        {
            remark(new($"The bag has no {topic} of this type, so its only one, {only}, is used.", IsWarning: false));
            settings.ChooseInput(input, only);
            return true;
        }

        return candidates.Contains(topic);
    }

    private static InputException NoImu(Bag bag, NodeSettings settings, List<string> imus)
    {
        if (imus.Count == 0)
        {
            return Refusal(
                bag,
                $"The bag has no messages of type {settings.Get(InputParameters.ImuType)}.",
                ["A replay needs such a topic: the only one, or the one named by --ros-args -r imu/data_raw:=TOPIC"]);
        }

        List<string> advice = ["Choose the IMU by adding one of these:", .. imus.Select(imu => $"  --ros-args -r imu/data_raw:={imu}")];
        if (imus.Count > 1)
        {
            advice.Add("If one topic has the rate and another the acceleration, choose the first and add -p accel_topic:=TOPIC.");
        }

        return Refusal(bag, $"The bag has no IMU messages on {ImuKind.Topic(settings)}.", [.. advice]);
    }

    private static List<string> TopicsOfType(Bag bag, string type) =>
    [
        .. bag.Topics
            .Where(topic => topic.Type == type && topic.MessageCount > 0)
            .Select(topic => topic.Name)
            .Distinct()
            .Order(StringComparer.Ordinal),
    ];

    private static InputException Refusal(Bag bag, string cause, string[] advice)
    {
        List<BagTopic> listed =
        [
            .. bag.Topics
                .OrderBy(topic => !TruthTypes.Contains(topic.Type))
                .ThenBy(topic => topic.Name, StringComparer.Ordinal)
                .Take(MostListed),
        ];
        int width = Math.Min(listed.Select(topic => topic.Name.Length).DefaultIfEmpty().Max(), 60);
        string Row(BagTopic topic) => $"  {topic.Name.PadRight(width)} {topic.MessageCount,8}  {topic.Type}"
            + (topic.Format is null ? $", encoded as {topic.Encoding}" : "");
        string[] lines =
        [
            $"{cause} {(listed.Count > 0 ? "Its topics, with their counts:" : "It has no topics at all.")}",
            .. listed.Select(Row),
            .. bag.Topics.Count > MostListed ? [$"  and {bag.Topics.Count - MostListed} more"] : Array.Empty<string>(),
            .. advice.Take(MostListed),
        ];
        return new(string.Join('\n', lines.Select(UserText.OneLine)));
    }
}
