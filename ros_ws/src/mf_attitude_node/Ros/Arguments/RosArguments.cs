namespace MfAttitude.Ros;

/// <summary>What follows <c>--ros-args</c>: the node's name, remappings, the log's settings and parameter values.</summary>
internal sealed class RosArguments
{
    public const string DefaultName = "mf_attitude";
    private const string MadgwickName = "imu_filter_madgwick";
    private const string TopicsOnly = "rostopic://";
    private const string ServicesOnly = "rosservice://";
    private const int LongestName = 255;

    private readonly Dictionary<string, string> _topicRemaps = [];
    private readonly Dictionary<string, string> _serviceRemaps = [];

    /// <param name="args">Words that begin inside a <c>--ros-args</c> section.</param>
    /// <param name="parameterNames">The node's parameters, for advice on a mistaken argument.</param>
    /// <param name="loadFile">Stands in for the file system in tests.</param>
    public RosArguments(IReadOnlyList<string> args, IEnumerable<string> parameterNames, Func<string, ParameterFile>? loadFile = null)
    {
        List<RosOption> options = RosOptions.Read(args, parameterNames, Warnings.Add);
        List<RosRule> remaps = [.. options.Where(option => option.Flag == "-r").Select(RosRule.Parse)];

        // As in rcl, the first rule that matches wins, and the name changes before anything that depends on it.
        Name = remaps.Find(rule => rule.From is "__node" or "__name" && rule.IsFor(DefaultName))?.To ?? DefaultName;
        Namespace = "/" + remaps.Find(rule => rule.From == "__ns" && rule.IsFor(Name))?.To.Trim('/');
        if (!IsToken(Name) || (Namespace != "/" && !IsPath(Namespace)))
        {
            throw BadName("node", FullName);
        }

        remaps.FindAll(rule => rule.From is not ("__node" or "__name" or "__ns") && rule.IsFor(Name)).ForEach(AddRemap);
        Enclave = options.FindLast(option => option.Flag == "-e").Value;
        Log = LogSettings.From(options, FullName[1..].Replace('/', '.'), Warnings.Add);
        foreach (RosOption option in options)
        {
            if (option.Flag == "-p" && RosRule.Parse(option) is var rule && rule.IsFor(Name))
            {
                Assignments.Add(new(rule.From, ReadValue(rule)));
            }
            else if (option.Flag == "--params-file")
            {
                Files.Add(option.Value);
                ReadFile((loadFile ?? ParameterFile.Load)(option.Value));
            }
        }
    }

    public string Name { get; }

    /// <summary><c>/</c>, or such as <c>/robot/left</c>.</summary>
    public string Namespace { get; }

    public string FullName => $"{Namespace.TrimEnd('/')}/{Name}";

    public string? Enclave { get; }

    public LogSettings Log { get; }

    /// <summary>In the order given, so that a later one wins.</summary>
    public List<Assignment> Assignments { get; } = [];

    public List<string> Files { get; } = [];

    /// <summary>Warnings that wait for a log to exist.</summary>
    public List<string> Warnings { get; } = [];

    public static bool IsToken(string text) =>
        text is [not (>= '0' and <= '9'), ..] && text.Length <= LongestName && text.All(c => char.IsAsciiLetterOrDigit(c) || c == '_');

    /// <summary>The full name of a topic, after remapping.</summary>
    public string Resolve(string name) => Remap(_topicRemaps, Expand(name));

    /// <summary>The full name of a service, after remapping.</summary>
    public string ResolveService(string name) => Remap(_serviceRemaps, Expand(name));

    public bool IsRemapped(string topic) => _topicRemaps.ContainsKey(Expand(topic));

    private static string Remap(Dictionary<string, string> remaps, string full) => remaps.GetValueOrDefault(full, full);

    private static bool IsPath(string full) => full.Length <= LongestName && full[1..].Split('/').All(IsToken);

    private static InputException BadName(string kind, string name) => new(
        $"{UserText.Quote(name)} is no valid {kind} name: each part has letters, digits and underscores only, and starts with no digit.");

    private static WrittenValue ReadValue(RosRule rule)
    {
        string place = $"-p {UserText.Quote(rule.From)}";
        return rule.To.Trim() switch
        {
            "" or "null" => new([]),
            ['[' or '"' or '\'', ..] or ['!', '!' or '<', ..] => ParameterFile.ValueOf(YamlNode.Parse(rule.To, _ => place)[0], place),
            string plain => new([plain]),
        };
    }

    private void AddRemap(RosRule rule)
    {
        string from = Expand(rule.From.Replace(TopicsOnly, "").Replace(ServicesOnly, ""));
        if (!rule.From.StartsWith(ServicesOnly, StringComparison.Ordinal))
        {
            _topicRemaps.TryAdd(from, Expand(rule.To));
        }

        if (!rule.From.StartsWith(TopicsOnly, StringComparison.Ordinal))
        {
            _serviceRemaps.TryAdd(from, Expand(rule.To));
        }
    }

    private string Expand(string name)
    {
        string full = name.Replace("{node}", Name).Replace("{namespace}", Namespace).Replace("{ns}", Namespace) switch
        {
            ['/', ..] absolute => absolute,
            ['~', .. string rest] when rest is "" or ['/', ..] => FullName + rest,
            string relative => $"{Namespace.TrimEnd('/')}/{relative}",
        };
        return IsPath(full) ? full : throw BadName("topic", name);
    }

    private void ReadFile(ParameterFile file)
    {
        if (!file.Patterns.Any())
        {
            Warnings.Add($"{file.Path}: it sets no parameter, as it is empty or has no 'ros__parameters:' section.");
            return;
        }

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
}
