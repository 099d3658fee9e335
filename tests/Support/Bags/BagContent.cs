using MfAttitude.Bags;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>All that reading a bag gives.</summary>
internal sealed record BagContent(IReadOnlyList<BagTopic> Topics, List<Recorded> Messages, List<string> Warnings)
{
    public List<string> Notes { get; private init; }

    public static BagContent Of(BagSource source, string onlyTopic = null) => Read(warn => Bag.Open(source, warn), onlyTopic);

    public static BagContent Of(byte[] bytes, BagSource source) => Read(warn => Bag.Open(new MemoryStream(bytes), source, warn), null);

    public static BagContent Of(byte[] bytes, string onlyTopic = null) =>
        Read(warn => Bag.Open(new MemoryStream(bytes), "test", warn), onlyTopic);

    public void AssertHolds(IEnumerable<Recorded> expected) => Assert.Equal(expected.Select(Describe), Messages.Select(Describe));

    /// <summary>The messages of one type, decoded.</summary>
    public T[] All<T>()
        where T : IMessage, new()
    {
        var decoder = new MessageDecoder();
        string type = new T().TypeName;
        return Array.ConvertAll([.. Messages.Where(message => message.Type == type)], recorded =>
        {
            var message = new T();
            Assert.True(decoder.TryDecode(recorded.Bytes, WireFormat.Cdr, message, out string problem), problem);
            return message;
        });
    }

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
            warnings)
        {
            Notes = bag.Notes,
        };
    }
}
