using Serilog.Events;

namespace MfAttitude.Ros;

/// <summary>What follows <c>--ros-args</c>: the node's name, remappings, the log level and parameter values.</summary>
internal sealed class RosArguments
{
    public const string DefaultName = "mf_attitude";
    private const string MadgwickName = "imu_filter_madgwick";
    private const int LongestName = 255;

    private readonly Dictionary<string, string> _remaps = [];

    /// <param name="args">The words of every <c>--ros-args</c> section.</param>
    /// <param name="parameterNames">The node's parameters, for advice on a mistaken argument.</param>
    /// <param name="loadFile">Stands in for the file system in tests.</param>
    public RosArguments(IReadOnlyList<string> args, IEnumerable<string> parameterNames, Func<string, ParameterFile>? loadFile = null)
    {
        List<(string Flag, string Value)> options = ReadOptions(args, parameterNames);
        List<Rule> remaps = [.. options.Where(option => option.Flag == "-r").Select(option => Rule.Parse(option.Flag, option.Value))];

        // As in rcl, the first rule that matches wins, and the name changes before anything that depends on it.
        Name = remaps.Find(rule => rule.From is "__node" or "__name" && rule.IsFor(DefaultName))?.To ?? DefaultName;
        Namespace = "/" + remaps.Find(rule => rule.From == "__ns" && rule.IsFor(Name))?.To.Trim('/');
        if (!IsToken(Name) || (Namespace != "/" && !IsPath(Namespace)))
        {
            throw BadName("node", FullName);
        }

        foreach (Rule rule in remaps.Where(rule => rule.From is not ("__node" or "__name" or "__ns") && rule.IsFor(Name)))
        {
            _remaps.TryAdd(Expand(rule.From.Replace("rostopic://", "").Replace("rosservice://", "")), Expand(rule.To));
        }

        Enclave = options.FindLast(option => option.Flag == "-e").Value;
        foreach ((string flag, string value) in options)
        {
            if (flag == "-p" && Rule.Parse(flag, value) is var rule && rule.IsFor(Name))
            {
                Assignments.Add(new(rule.From, ReadValue(rule)));
            }
            else if (flag == "--params-file")
            {
                Files.Add(value);
                ReadFile((loadFile ?? ParameterFile.Load)(value));
            }
            else if (flag == "--log-level")
            {
                ReadLogLevel(value);
            }
        }
    }

    public string Name { get; }

    /// <summary><c>/</c>, or such as <c>/robot/left</c>.</summary>
    public string Namespace { get; }

    public string FullName => $"{Namespace.TrimEnd('/')}/{Name}";

    public string LoggerName => FullName[1..].Replace('/', '.');

    public string? Enclave { get; }

    public LogEventLevel LogLevel { get; private set; } = LogEventLevel.Information;

    /// <summary>In the order given, so that a later one wins.</summary>
    public List<Assignment> Assignments { get; } = [];

    public List<string> Files { get; } = [];

    /// <summary>Warnings that wait for a log to exist.</summary>
    public List<string> Warnings { get; } = [];

    public static bool IsToken(string text) =>
        text is [not (>= '0' and <= '9'), ..] && text.Length <= LongestName && text.All(c => char.IsAsciiLetterOrDigit(c) || c == '_');

    /// <summary>Says what to type in place of a bare <c>name:=value</c>, which is how ROS 1 took parameters and remappings.</summary>
    public static void RefuseRos1Style(string arg, IEnumerable<string> parameterNames)
    {
        if (arg.Split(":=", 2) is [string name, string value] && !name.StartsWith('-'))
        {
            bool isParameter = name is ['_', not '_', ..] || parameterNames.Contains(name);
            string rule = isParameter ? $"-p {Spelling.Nearest(name, parameterNames)}:={value}" : $"-r {arg}";
            throw new UsageException($"{UserText.Quote(arg)} is in the style of ROS 1. Write {UserText.Quote("--ros-args " + rule)}.");
        }
    }

    /// <summary>The full name of a topic or service, after remapping.</summary>
    public string Resolve(string name)
    {
        string full = Expand(name);
        return _remaps.GetValueOrDefault(full, full);
    }

    public bool IsRemapped(string name) => _remaps.ContainsKey(Expand(name));

    private static bool IsPath(string full) => full.Length <= LongestName && full[1..].Split('/').All(IsToken);

    private static InputException BadName(string kind, string name) =>
        new($"{UserText.Quote(name)} is no valid {kind} name: each part has letters, digits and underscores only, and starts with no digit.");

    private static List<(string, string)> ReadOptions(IReadOnlyList<string> args, IEnumerable<string> parameterNames)
    {
        List<(string, string)> options = [];
        for (int i = 0; i < args.Count; i++)
        {
            string flag = args[i] switch { "--param" => "-p", "--remap" => "-r", "--enclave" => "-e", string other => other };
            if (flag is "-p" or "-r" or "-e" or "--params-file" or "--log-level" or "--log-config-file" or "--log-file-name")
            {
                options.Add((flag, ++i < args.Count ? args[i] : throw new UsageException($"{args[i - 1]} needs a value.")));
            }
            else if (flag.Split('-') is not ["", "", "enable" or "disable", .., "logs"])
            {
                RefuseRos1Style(flag, parameterNames);
                throw new UsageException($"{UserText.Quote(flag)} is no ROS argument. Put it before --ros-args, or end those with --.");
            }
        }

        return options;
    }

    private static WrittenValue ReadValue(Rule rule)
    {
        string place = $"-p {UserText.Quote(rule.From)}";
        return rule.To.Trim() switch
        {
            "" or "null" => new([]),
            ['[' or '"' or '\'', ..] => ParameterFile.ValueOf(YamlNode.Parse(rule.To, _ => place)[0], place),
            string plain => new([plain]),
        };
    }

    private string Expand(string name)
    {
        string full = name.Replace("{node}", Name) switch
        {
            ['/', ..] absolute => absolute,
            ['~', .. string rest] when rest is "" or ['/', ..] => FullName + rest,
            string relative => $"{Namespace.TrimEnd('/')}/{relative}",
        };
        return IsPath(full) ? full : throw BadName("topic", name);
    }

    private void ReadFile(ParameterFile file)
    {
        string addressee = FullName;
        if (!file.Patterns.Any(pattern => ParameterFile.Matches(pattern, FullName)))
        {
            // Whoever swaps the executable and nothing else still has a section under the old node's name.
            addressee = $"{Namespace}/{MadgwickName}";
            string outcome = file.Patterns.Any(pattern => ParameterFile.Matches(pattern, addressee))
                ? $"The one for {MadgwickName} is used in its place"
                : $"Its sections are {UserText.Quote(string.Join(", ", file.Patterns))}, so none of its values is used";
            Warnings.Add($"{file.Path}: no section matched this node, {FullName}. {outcome}. A section named /** matches any node.");
        }

        Assignments.AddRange(file.Read(pattern => ParameterFile.Matches(pattern, addressee)));
    }

    private void ReadLogLevel(string value)
    {
        string[] parts = value.Split(":=", 2);
        LogEventLevel level = parts[^1].ToUpperInvariant() switch
        {
            "DEBUG" => LogEventLevel.Debug,
            "INFO" or "UNSET" => LogEventLevel.Information,
            "WARN" or "WARNING" => LogEventLevel.Warning,
            "ERROR" => LogEventLevel.Error,
            "FATAL" => LogEventLevel.Fatal,
            _ => throw new UsageException($"--log-level takes debug, info, warn, error or fatal, not {UserText.Quote(parts[^1])}."),
        };
        LogLevel = parts.Length == 1 || parts[0] == LoggerName ? level : LogLevel;
    }

    /// <summary><c>[node:]from:=to</c>.</summary>
    private sealed record Rule(string? Node, string From, string To)
    {
        public static Rule Parse(string flag, string text) => text.Split(":=", 2) switch
        {
            [{ Length: > 0 } from, string to] => from.Split(':', 2) is [string node, string rest] && !rest.StartsWith("//", StringComparison.Ordinal)
                ? new(node, rest, to)
                : new(null, from, to),
            _ => throw new UsageException($"{flag} takes {(flag == "-p" ? "name:=value" : "from:=to")}, not {UserText.Quote(text)}."),
        };

        public bool IsFor(string node) => Node is null || Node == node;
    }
}
