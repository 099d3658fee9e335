using System.Text.Json;
using MfAttitude.Bags;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>Our bytes against Foxglove's libraries, in both directions. tests/foxglove/check.mjs is the other half.</summary>
public class FoxgloveTests
{
    [PeerFact(Peers.Foxglove)]
    public void Foxglove_reads_what_we_write_and_we_read_what_it_writes()
    {
        using Scratch ours = new(), theirs = new();
        IMessage[] types = Filler.AllTypes();
        List<List<string>> values = [];
        using (FileStream file = File.Create(ours["ours.mcap"]))
        using (var writer = new McapWriter(file, chunkBytes: 4000))
        {
            for (int i = 0; i < 4 * types.Length; i++)
            {
                var filler = new Filler(i);
                types[i % types.Length].Visit(filler);
                writer.Write($"/topic{i % types.Length}", 1000 + i, types[i % types.Length]);
                values.Add(filler.Values);
            }

            writer.Finish();
        }

        string output = Command.Script("foxglove", ours["ours.mcap"], theirs.Folder);

        Assert.Equal(
            values,
            output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonSerializer.Deserialize<List<string>>(line)));
        Assert.Equal(8, theirs.Names.Length);
        Assert.All(theirs.Names, name =>
        {
            BagContent bag = BagContent.Of(theirs[name]);
            Assert.Empty(bag.Warnings);
            Assert.All(bag.Topics, topic => Assert.Equal(4, topic.MessageCount));
            (bag with { Messages = bag.Messages.ConvertAll(AsWeEncodeIt) }).AssertHolds(BagContent.Of(ours["ours.mcap"]).Messages);
        });

        Recorded AsWeEncodeIt(Recorded message)
        {
            IMessage decoded = Array.Find(types, type => type.TypeName == message.Type);
            Assert.True(new MessageDecoder().TryDecode(message.Bytes, WireFormat.Cdr, decoded, out string problem), problem);
            return message with { Bytes = new CdrEncoder().Encode(decoded).ToArray() };
        }
    }
}
