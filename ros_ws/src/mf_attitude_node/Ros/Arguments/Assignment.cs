namespace MfAttitude.Ros;

/// <summary>A value for a name, and where it was given: a file and line, or null for the command line.</summary>
internal sealed record Assignment(string Name, WrittenValue Value, string? Origin = null);

/// <summary>
/// A value as the user wrote it. Only the declaration knows its type, so <c>1</c> serves as a real and <c>12</c> as a frame's name.
/// </summary>
/// <param name="Items">One item, unless it is a list; none for YAML's null.</param>
internal sealed record WrittenValue(IReadOnlyList<string> Items, bool IsList = false)
{
    public override string ToString() => IsList ? $"[{string.Join(", ", Items)}]" : string.Concat(Items);
}
