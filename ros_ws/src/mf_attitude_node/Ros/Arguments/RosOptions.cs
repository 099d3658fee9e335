namespace MfAttitude.Ros;

/// <summary>One of ROS 2's command-line flags, in its short spelling, with its value if it takes one.</summary>
internal readonly record struct RosOption(string Flag, string Value = "");

/// <summary><c>[node:]from:=to</c>, the form of a remapping and of a parameter's value.</summary>
internal sealed record RosRule(string? Node, string From, string To)
{
    public static RosRule Parse(RosOption option)
    {
        if (option.Value.Split(":=", 2) is not [{ Length: > 0 } from, string to])
        {
            string form = option.Flag == "-p" ? "name:=value" : "from:=to";
            throw new UsageException($"{option.Flag} takes {form}, not {UserText.Quote(option.Value)}.");
        }

        // The colon of rostopic:// names no node.
        return from.Split(':', 2) is [string node, string rest] && !rest.StartsWith("//", StringComparison.Ordinal)
            ? new(node, rest, to)
            : new(null, from, to);
    }

    public bool IsFor(string node) => Node is null || Node == node;
}

/// <summary>Splits ROS 2's arguments into options, as rcl does.</summary>
internal static class RosOptions
{
    public const string SectionStart = "--ros-args";
    public const string SectionEnd = "--";

    /// <param name="args">Words that begin inside a <c>--ros-args</c> section.</param>
    /// <param name="parameterNames">The node's parameters, for advice on a mistaken argument.</param>
    /// <param name="warn">Hears of each word that is taken in a deprecated form, or ignored.</param>
    public static List<RosOption> Read(IReadOnlyList<string> args, IEnumerable<string> parameterNames, Action<string> warn)
    {
        List<RosOption> options = [];
        bool inSection = true;
        for (int i = 0; i < args.Count; i++)
        {
            string flag = args[i] switch { "--param" => "-p", "--remap" => "-r", "--enclave" => "-e", string other => other };
            if (flag is SectionStart or SectionEnd)
            {
                inSection = flag == SectionStart;
            }
            else if (!inSection)
            {
                bool isParameter = SetsParameter(flag, parameterNames);
                warn($"{DescribeRos1Style(flag, parameterNames)} It is {(isParameter ? "ignored" : "applied all the same")}.");
                options.AddRange(isParameter ? [] : [new("-r", flag)]);
            }
            else if (flag is "-p" or "-r" or "-e" or "--params-file" or "--log-level" or "--log-config-file" or "--log-file-name")
            {
                options.Add(new(flag, ++i < args.Count ? args[i] : throw new UsageException($"{args[i - 1]} needs a value.")));
            }
            else if (flag.Split('-') is ["", "", "enable" or "disable", .., "logs"])
            {
                options.Add(new(flag));
            }
            else
            {
                throw new UsageException(IsRos1Style(flag)
                    ? DescribeRos1Style(flag, parameterNames)
                    : $"{UserText.Quote(flag)} is no ROS argument. Put it before --ros-args, or end those with --.");
            }
        }

        return options;
    }

    /// <summary>Whether it is a bare <c>name:=value</c>, which is how ROS 1 took parameters and remappings.</summary>
    public static bool IsRos1Style(string arg) => arg.Contains(":=", StringComparison.Ordinal) && !arg.StartsWith('-');

    /// <summary>Says what to type in place of such an argument.</summary>
    public static string DescribeRos1Style(string arg, IEnumerable<string> parameterNames)
    {
        string[] sides = arg.Split(":=", 2);
        string rule = SetsParameter(arg, parameterNames) ? $"-p {Spelling.Nearest(sides[0], parameterNames)}:={sides[^1]}" : $"-r {arg}";
        return $"{UserText.Quote(arg)} is in the style of ROS 1. Write {UserText.Quote($"{SectionStart} {rule}")}.";
    }

    private static bool SetsParameter(string arg, IEnumerable<string> parameterNames) =>
        arg is ['_', not '_', ..] || parameterNames.Contains(arg.Split(":=")[0]);
}
