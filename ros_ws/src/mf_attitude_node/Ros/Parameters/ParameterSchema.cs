namespace MfAttitude.Ros;

/// <summary>All the parameters that a node can have, in the order of its documentation.</summary>
internal sealed record ParameterSchema(ParameterGroup[] Groups)
{
    /// <summary>How many names all the lists of sources may hold together.</summary>
    public required int MaxSources { get; init; }

    /// <summary>Names that no source may take.</summary>
    public required string[] ReservedNames { get; init; }

    /// <summary>Names that are accepted in silence, and have no effect.</summary>
    public required string[] IgnoredNames { get; init; }

    /// <summary>Throws an <see cref="InputException"/> for values that do not go together.</summary>
    public required Action<NodeSettings> Check { get; init; }

    /// <summary>The parameters that exist whatever the sources are.</summary>
    public IEnumerable<Parameter> Fixed => Groups.Where(group => group.Prefix.Length == 0).SelectMany(group => group.Members);

    public IEnumerable<string> FixedNames => Fixed.Select(parameter => parameter.Name);

    public IEnumerable<SourceGroup> SourceGroups => Groups.OfType<SourceGroup>();
}

/// <summary>Parameters under one heading. A prefix stands for a part of their names that the user chooses.</summary>
internal record ParameterGroup(string Title, Parameter[] Members, string Prefix = "");

/// <summary>Parameters that exist once for each name in a list, as <c>mocap.topic</c> does.</summary>
internal sealed record SourceGroup(string Title, Parameter<string[]> List, Parameter[] Members) : ParameterGroup(Title, Members, "NAME.");
