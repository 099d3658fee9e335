using MfAttitude.Node;
using MfAttitude.Ros;

namespace MfAttitude.Tests;

public sealed class OutputFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(true, "new")]
    [InlineData(false, "old")]
    public void The_old_file_stays_until_the_new_one_is_committed(bool commit, string expected)
    {
        string path = _scratch.Write("out.csv", "old"u8);
        using (var output = OutputFile.Create(path))
        {
            output.Stream.Write("new"u8);
            output.Stream.Flush();
            Assert.Equal("old", File.ReadAllText(path));
            if (commit)
            {
                output.Commit();
            }
        }

        Assert.Equal(expected, File.ReadAllText(path));
        Assert.Equal(["out.csv"], _scratch.Names);
    }

    [Theory]
    [InlineData("bags/in.mcap", "overwrite an input")]
    [InlineData("bags/../bags/./in.mcap", "overwrite an input")]
    [InlineData("link.mcap", "overwrite an input")]
    [InlineData("linked/in.mcap", "overwrite an input")]
    [InlineData("deep/../in.mcap", "overwrite an input")]
    [InlineData("loop.mcap", "a loop of links")]
    [InlineData("bags", "it is a folder")]
    [InlineData("missing/out.mcap", "its folder does not exist")]
    public void An_input_by_any_name_or_a_place_that_cannot_be_written_is_refused(string name, string cause)
    {
        Directory.CreateDirectory(_scratch["bags/sub"]);
        string input = _scratch.Write("bags/in.mcap", "bag"u8);
        File.CreateSymbolicLink(_scratch["link.mcap"], "bags/in.mcap");
        File.CreateSymbolicLink(_scratch["loop.mcap"], "loop.mcap");
        Directory.CreateSymbolicLink(_scratch["linked"], "bags");
        Directory.CreateSymbolicLink(_scratch["deep"], _scratch["bags/sub"]);

        Assert.Contains(cause, Assert.Throws<InputException>(() => OutputFile.Create(_scratch[name], input)).Message);
    }
}
