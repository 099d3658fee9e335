namespace MfAttitude.Ros;

/// <summary>A ROS 2 parameter file: sections that each name some nodes, and hold values under nested or dotted names.</summary>
internal sealed class ParameterFile
{
    /// <summary>Aliases can make a small file spell out a vast tree, so its names count against a limit of their own.</summary>
    private const int MaxCharactersOfNames = 4 * YamlNode.MaxBytes;
    private const string ParametersKey = "ros__parameters";

    private readonly List<(string Pattern, YamlNode Values)> _sections = [];
    private int _charactersOfNames;

    public ParameterFile(string path, byte[] content)
    {
        Path = UserText.OneLine(path);
        string text = YamlNode.Decode(content).ReplaceLineEndings("\n");
        if (text.Contains('\0'))
        {
            throw new InputException($"{Place(1 + text.AsSpan(0, text.IndexOf('\0')).Count('\n'))}: this is binary data, not YAML.");
        }

        string[] lines = text.Split('\n');
        int fenced = Array.FindIndex(lines, line => line.StartsWith("```", StringComparison.Ordinal));
        if (fenced >= 0)
        {
            throw new InputException($"{Place(fenced + 1)}: this is a Markdown fence, not YAML. Remove the lines that start with ```.");
        }

        int tabbed = Array.FindIndex(lines, IsIndentedByTab);
        if (tabbed >= 0)
        {
            throw new InputException($"{Place(tabbed + 1)}: a tab indents this line, and its depth is ambiguous. Indent with spaces.");
        }

        foreach (YamlNode document in YamlNode.Parse(text, Place))
        {
            FindSections(document, "", 0);
        }
    }

    public string Path { get; }

    /// <summary>The node names of the sections, such as <c>/**</c> or <c>/robot/mf_attitude</c>.</summary>
    public IEnumerable<string> Patterns => _sections.Select(section => section.Pattern);

    public static ParameterFile Load(string path)
    {
        try
        {
            // The length of a pipe or a device is unknown, so read up to the limit rather than asking.
            using FileStream stream = File.OpenRead(path);
            byte[] buffer = GC.AllocateUninitializedArray<byte>(YamlNode.MaxBytes + 1);
            int length = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
            return length <= YamlNode.MaxBytes
                ? new(path, buffer[..length])
                : throw new InputException($"The parameter file {UserText.Quote(path)} is larger than the limit of 1 MiB.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = Directory.Exists(path) ? "is a folder"
                : File.Exists(path) ? $"cannot be read: {UserText.OneLine(error.Message).TrimEnd('.')}"
                : "does not exist";
            throw new InputException($"The parameter file {UserText.Quote(path)} {cause}.", error);
        }
    }

    /// <summary>Whether a section is for a node, where <c>*</c> stands for one part of its name and <c>**</c> for any number.</summary>
    public static bool Matches(string pattern, string fullNodeName)
    {
        string[] name = fullNodeName.Split('/', StringSplitOptions.RemoveEmptyEntries);
        IEnumerable<int> partsMatched = [0];
        foreach (string part in pattern.Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            partsMatched = part == "**"
                ? [.. partsMatched.Take(1).SelectMany(fewest => Enumerable.Range(fewest, name.Length - fewest + 1))]
                : [.. partsMatched.Where(count => count < name.Length && (part == "*" || part == name[count])).Select(count => count + 1)];
        }

        return partsMatched.Contains(name.Length);
    }

    /// <summary>The value of a scalar, a null or a flat list.</summary>
    public static WrittenValue ValueOf(YamlNode node, string place) => node switch
    {
        { MayHoldDecimalCommas: true } => throw new InputException(
            $"{place}: a comma in this list may be a decimal comma. Write decimal points, and a space after each comma."),
        { Items: { } items } when items.All(item => item.Text is not null) => new([.. items.Select(item => item.Text!)], IsList: true),
        { Items: null, Entries: null } => new(node.Text is null ? [] : [node.Text]),
        _ => throw new InputException($"{place}: a parameter is one value or one flat list of values."),
    };

    /// <summary>The values of the chosen sections, in the order of the file.</summary>
    public List<Assignment> Read(Func<string, bool> wantsPattern)
    {
        List<Assignment> assignments = [];
        foreach ((string pattern, YamlNode values) in _sections.Where(section => wantsPattern(section.Pattern)))
        {
            if (values is not { Text: null, Items: null })
            {
                throw new InputException($"{Place(values.Line)}: {ParametersKey} must hold lines of 'name: value'.");
            }

            int first = assignments.Count;
            Flatten(values, "", 0, assignments);
            RefuseContradictions(assignments.Skip(first));
        }

        return assignments;
    }

    private static bool IsIndentedByTab(string line) =>
        line.AsSpan().IndexOfAnyExcept(' ', '\t') is > 0 and int start && line[start] != '#' && line.AsSpan(0, start).Contains('\t');

    private static void RefuseContradictions(IEnumerable<Assignment> section)
    {
        Dictionary<string, Assignment> seen = [];
        foreach (Assignment next in section)
        {
            if (!seen.TryAdd(next.Name, next) && !seen[next.Name].Value.Items.SequenceEqual(next.Value.Items))
            {
                throw new InputException(
                    $"{next.Origin}: {UserText.Quote(next.Name)} already has another value, at {seen[next.Name].Origin}.");
            }
        }
    }

    private string Place(long line) => $"{Path}, line {line}";

    private void FindSections(YamlNode node, string pattern, int depth)
    {
        if (node is not { Text: null, Items: null })
        {
            throw new InputException(
                $"{Place(node.Line)}: a value stands outside any section. Start the file with '/**:', and under that '{ParametersKey}:'.");
        }

        foreach ((YamlNode key, YamlNode value) in node.Entries ?? [])
        {
            if (key.Text == ParametersKey)
            {
                _sections.Add((pattern, value));
            }
            else
            {
                FindSections(value, Extend(pattern + "/", key, depth).Replace("//", "/"), depth + 1);
            }
        }
    }

    private void Flatten(YamlNode map, string prefix, int depth, List<Assignment> assignments)
    {
        foreach ((YamlNode key, YamlNode value) in map.Entries ?? [])
        {
            string name = Extend(prefix, key, depth);
            if (value.Entries is null)
            {
                _charactersOfNames += value.Items?.Count ?? 0;
                assignments.Add(new(name, ValueOf(value, Place(key.Line)), Place(key.Line)));
            }
            else
            {
                Flatten(value, name + ".", depth + 1, assignments);
            }
        }
    }

    private string Extend(string prefix, YamlNode key, int depth)
    {
        string name = prefix + (key.Text?.Trim() ?? throw new InputException($"{Place(key.Line)}: a name is missing before the colon."));
        _charactersOfNames += name.Length + 8;
        return depth <= YamlNode.MaxDepth && _charactersOfNames <= MaxCharactersOfNames
            ? name
            : throw new InputException(
                $"{Place(key.Line)}: written out in full, the file passes the limits of {YamlNode.MaxDepth} levels or 4 MiB of names.");
    }
}
