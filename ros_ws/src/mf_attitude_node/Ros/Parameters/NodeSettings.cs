namespace MfAttitude.Ros;

/// <summary>The checked value of every parameter, and the node's names.</summary>
internal sealed class NodeSettings
{
    private const int MaxUnknownNamesReported = 20;

    private readonly ParameterSchema _schema;
    private readonly OrderedDictionary<string, Parameter> _declared = [];
    private readonly Dictionary<string, string> _chosenInputs = [];
    private Dictionary<string, object?> _given = [];

    /// <exception cref="InputException">A value or file cannot be used.</exception>
    public NodeSettings(ParameterSchema schema, RosArguments arguments)
    {
        _schema = schema;
        Arguments = arguments;
        Declare("", schema.Fixed);
        Take(arguments.Assignments.Where(IsDeclared));

        // The fixed parameters say which others there are.
        List<Assignment> others = [.. arguments.Assignments.Where(assignment => !IsDeclared(assignment))];
        DeclareSources();
        others.ForEach(DeclareIfQosOverride);
        Take(others.Where(IsDeclared));
        WarnOfQosShortfalls();
        WarnOfUnknownNames(others.FindAll(assignment => !IsDeclared(assignment) && !IsIgnored(assignment)));
        schema.Check(this);
    }

    /// <summary>Raised once new values are in force.</summary>
    public event Action? Changed;

    public RosArguments Arguments { get; }

    public IEnumerable<Parameter> Declared => _declared.Values;

    private IEnumerable<string> SourceNames => _schema.SourceGroups.SelectMany(group => Get(group.List));

    /// <summary>The full name of the topic that an input reads.</summary>
    public string InputTopic(string name) => _chosenInputs.GetValueOrDefault(name) ?? Arguments.Resolve(name);

    /// <summary>Points an input at another topic, as a replay does at its bag's. Call it before the node is made.</summary>
    public void ChooseInput(string name, string topic) => _chosenInputs[name] = topic;

    /// <summary>Gives a parameter a value, as a replay does to suit its bag. Call it before the node is made.</summary>
    public void Choose<T>(Parameter<T> parameter, T value) => _given[parameter.Name] = value;

    /// <summary>The same, for a value that was read by the parameter's own rule.</summary>
    public void Choose(Parameter parameter, object? value) => _given[parameter.Name] = value;

    /// <summary>Hands over a value now, and again after every change.</summary>
    public void Follow<T>(Parameter<T> parameter, Action<T> use)
    {
        use(Get(parameter));
        Changed += () => use(Get(parameter));
    }

    public T Get<T>(Parameter<T> parameter) => (T)ValueOf(parameter)!;

    public object? ValueOf(Parameter parameter) => _given.GetValueOrDefault(parameter.Name, parameter.Default);

    public bool IsGiven(Parameter parameter) => _given.GetValueOrDefault(parameter.Name) is not null;

    public Parameter? Find(string name) => _declared.GetValueOrDefault(name);

    /// <summary>Changes all of the values while running, or none.</summary>
    /// <exception cref="InputException">One is refused, for the reason in the message.</exception>
    public void Change(IReadOnlyList<Assignment> assignments)
    {
        Dictionary<string, object?> before = new(_given);
        try
        {
            foreach ((string name, WrittenValue written, _) in assignments)
            {
                Parameter parameter = Find(name) ?? throw new InputException(NoSuchParameter(name));
                object? value = parameter.Read(written);

                // Setting the value in force is no change, so that a dump can be loaded back.
                _given[name] = parameter.ChangesWhileRunning || Parameter.ToYaml(value) == Parameter.ToYaml(ValueOf(parameter))
                    ? value
                    : throw new InputException($"{name} is read at the start only. Restart the node to change it.");
            }

            _schema.Check(this);
        }
        catch (InputException)
        {
            _given = before;
            throw;
        }

        Changed?.Invoke();
    }

    private bool IsDeclared(Assignment assignment) => _declared.ContainsKey(assignment.Name);

    private bool IsIgnored(Assignment assignment) => _schema.IgnoredNames.Contains(assignment.Name) || IsOfSpareSource(assignment);

    /// <summary>A file may describe more sources than its list switches on.</summary>
    private bool IsOfSpareSource(Assignment assignment) =>
        assignment.Origin is not null
        && assignment.Name.Split('.') is [string source, string member]
        && !SourceNames.Contains(source)
        && _schema.SourceGroups.Any(group => IsGiven(group.List) && group.Members.Any(known => known.Name == member));

    /// <summary>The parameters that list sources, in words: "a, b and c".</summary>
    private string SourceLists(string conjunction)
    {
        string[] lists = [.. _schema.SourceGroups.Select(group => group.List.Name)];
        return $"{string.Join(", ", lists[..^1])} {conjunction} {lists[^1]}";
    }

    private void Declare(string prefix, IEnumerable<Parameter> parameters)
    {
        foreach (Parameter parameter in parameters)
        {
            _declared[prefix + parameter.Name] = parameter with { Name = prefix + parameter.Name };
        }
    }

    private void Take(IEnumerable<Assignment> assignments)
    {
        foreach ((string name, WrittenValue written, string? origin) in assignments)
        {
            try
            {
                _given[name] = _declared[name].Read(written);
            }
            catch (InputException error) when (origin is not null)
            {
                throw new InputException($"{origin}: {error.Message}", error);
            }
        }
    }

    private void DeclareSources()
    {
        string[] names = [.. SourceNames];
        if (names.Length > _schema.MaxSources)
        {
            throw new InputException($"{SourceLists("and")} name {names.Length} sources, and the limit is {_schema.MaxSources}.");
        }

        HashSet<string> taken = ["qos_overrides", .. _schema.ReservedNames, .. _declared.Keys];
        if (names.FirstOrDefault(name => !RosArguments.IsToken(name) || !taken.Add(name)) is { } bad)
        {
            throw new InputException($"{UserText.Quote(bad)} cannot name a source: {SourceLists("and")} are lists such as [mocap, sun], "
                + "of letters, digits and underscores, and no other source, sensor or parameter may have the same name.");
        }

        foreach (SourceGroup group in _schema.SourceGroups)
        {
            Array.ForEach(Get(group.List), name => Declare(name + ".", group.Members));
        }
    }

    private void DeclareIfQosOverride(Assignment assignment)
    {
        if (assignment.Name.Split('.') is ["qos_overrides", ['/', ..] topic, ("publisher" or "subscription") and string end, string policy])
        {
            Declare($"qos_overrides.{topic}.{end}.", QosOverrides.Group.Members.Where(member => member.Name == policy));
        }
    }

    private void WarnOfQosShortfalls() => Arguments.Warnings.AddRange(_given
        .Where(given => given.Key.StartsWith("qos_overrides.", StringComparison.Ordinal))
        .Select(given => QosOverrides.FindShortfall(given.Key, given.Value))
        .OfType<string>());

    /// <summary>A file may serve several nodes, and a parent launch file's SetParameter reaches them all, so these are no errors.</summary>
    private void WarnOfUnknownNames(List<Assignment> unknown)
    {
        foreach ((string name, _, string? origin) in unknown.Take(MaxUnknownNamesReported))
        {
            Arguments.Warnings.Add($"{(origin is null ? "" : origin + ": ")}{NoSuchParameter(name)} It is ignored.");
        }

        if (unknown.Count > MaxUnknownNamesReported)
        {
            Arguments.Warnings.Add($"There are {unknown.Count - MaxUnknownNamesReported} more unknown names, which are ignored too.");
        }
    }

    private string NoSuchParameter(string name)
    {
        if (name.Split('.') is ["qos_overrides", _, _, string unsupported] && QosOverrides.IsUnsupported(unsupported))
        {
            return $"The node cannot honour {UserText.Quote(name)}, as it leaves that policy at ROS 2's default.";
        }

        string advice = name.Split('.') switch
        {
            ["qos_overrides", ..] => $"An override is {QosOverrides.Group.Prefix}POLICY, with publisher or subscription for END, "
                + $"and one of {string.Join(", ", QosOverrides.Group.Members.Select(policy => policy.Name))}.",
            [string source, _] when !SourceNames.Contains(source) =>
                $"If {UserText.Quote(source)} is a source, list it in {SourceLists("or")}.",
            _ => $"The nearest is {Spelling.Nearest(name, _declared.Keys)}.",
        };
        return $"There is no parameter {UserText.Quote(name)}. {advice}";
    }
}
