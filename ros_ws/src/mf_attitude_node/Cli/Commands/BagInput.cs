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
        Description = "A rosbag2 folder; an .mcap, .db3, ROS 1 .bag, PX4 .ulg or ArduPilot .bin file; a table, or a folder of tables.",
        Validators = { RefuseFlags },
    };

    private readonly TableOptions _table;

    public BagInput(Command command)
    {
        command.Add(_path);
        _table = new(command);
    }

    /// <summary>The parser would take a misspelt flag for a bag's name.</summary>
    public static void RefuseFlags(ArgumentResult result)
    {
        if (result.Tokens.FirstOrDefault(token => token.Value.StartsWith('-') && !Path.Exists(token.Value)) is { } flag)
        {
            result.AddError($"There is no option {UserText.Quote(flag.Value)}.");
        }
    }

    public BagSource Read(ParseResult parsed) => _table.Read(parsed, parsed.GetRequiredValue(_path));
}
