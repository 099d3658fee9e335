using MfAttitude.Bags;

namespace MfAttitude.Tests;

/// <summary>All that reading a bag gives.</summary>
internal sealed record BagContent(IReadOnlyList<BagTopic> Topics, List<Recorded> Messages, List<string> Warnings)
{
    public static BagContent Of(string path, string onlyTopic = null) => Read(warn => Bag.Open(path, warn), onlyTopic);

    public static BagContent Of(byte[] bytes, string onlyTopic = null) =>
        Read(warn => Bag.Open(new MemoryStream(bytes), "test", warn), onlyTopic);

    public void AssertHolds(IEnumerable<Recorded> expected) => Assert.Equal(expected.Select(Describe), Messages.Select(Describe));

    private static string Describe(Recorded message) =>
        $"{message.Topic} {message.Type} {message.RecordNs} {Convert.ToHexString(message.Bytes)}";

    private static BagContent Read(Func<Action<string>, Bag> open, string onlyTopic)
    {
        List<string> warnings = [];
        using Bag bag = open(warnings.Add);
        foreach (BagTopic topic in bag.Topics)
        {
            topic.IsWanted = onlyTopic is null || topic.Name == onlyTopic;
        }

        return new(
            bag.Topics,
            [.. bag.Read().Select(message => new Recorded(message.Topic.Name, message.RecordNs, [.. message.Bytes], message.Topic.Type))],
            warnings);
    }
}
