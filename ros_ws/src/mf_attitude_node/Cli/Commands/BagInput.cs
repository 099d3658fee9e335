using System.CommandLine;
using System.CommandLine.Parsing;
using MfAttitude.Bags;
using MfAttitude.Ros;

namespace MfAttitude.Cli;

/// <summary>The part of a command line that names a recording.</summary>
internal sealed class BagInput
{
    private readonly Argument<string> _path = new("BAG")
    {
        Description = "A rosbag2 folder, or an .mcap, .db3, ROS 1 .bag or PX4 .ulg file.",
        Validators = { RefuseFlags },
    };

    public BagInput(Command command) => command.Add(_path);

    /// <summary>The parser would take a misspelt flag for a bag's name.</summary>
    public static void RefuseFlags(ArgumentResult result)
    {
        if (result.Tokens.FirstOrDefault(token => token.Value.StartsWith('-') && !Path.Exists(token.Value)) is { } flag)
        {
            result.AddError($"There is no option {UserText.Quote(flag.Value)}.");
        }
    }

    public BagSource Read(ParseResult parsed) => new(parsed.GetRequiredValue(_path));
}
