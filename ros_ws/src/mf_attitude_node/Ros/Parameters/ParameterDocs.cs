using System.Text;

namespace MfAttitude.Ros;

/// <summary>A node's parameters in their three written forms. A test keeps the files in step with them.</summary>
internal static class ParameterDocs
{
    /// <summary>The end of <c>--help</c>.</summary>
    public static string Help(ParameterSchema schema) => Write(schema, title => $"\n{title}:", HelpEntry);

    /// <summary>The tables of docs/parameters.md.</summary>
    public static string Reference(ParameterSchema schema) =>
        Write(schema, title => $"\n### {title}\n\n| Name | Default | Takes | Live | Meaning |\n|---|---|---|---|---|", ReferenceRow);

    /// <summary>config/default.yaml.</summary>
    public static string Example(ParameterSchema schema) =>
        "# Every parameter, at its default. A file of your own needs only those that you change.\n/**:\n  ros__parameters:\n"
        + Write(schema, title => $"\n    # ---- {title}", ExampleEntry);

    private static string HelpEntry(string prefix, Parameter parameter) =>
        $"  {prefix}{parameter.Name} ({parameter.Rule}; default {DefaultOf(parameter)})\n      {parameter.Description}";

    private static string ReferenceRow(string prefix, Parameter parameter)
    {
        string value = parameter.Default is null ? "unset" : $"`{DefaultOf(parameter)}`";
        string live = parameter.ChangesWhileRunning ? "yes" : "";
        return $"| `{prefix}{parameter.Name}` | {value} | {parameter.Rule} | {live} | {parameter.Description} |";
    }

    /// <summary>ROS has no way to write an unset value or an empty list, so those are comments.</summary>
    private static string ExampleEntry(string prefix, Parameter parameter)
    {
        string comment = prefix.Length > 0 || parameter.Default is null or string[] { Length: 0 } ? "# " : "";
        string value = parameter.Default is null ? "" : $" {DefaultOf(parameter)}";
        return $"\n    # {parameter.Description}\n    # Takes {parameter.Rule}.\n    {comment}{prefix}{parameter.Name}:{value}";
    }

    private static string DefaultOf(Parameter parameter) => parameter.Default is null ? "unset" : Parameter.ToYaml(parameter.Default);

    private static string Write(ParameterSchema schema, Func<string, string> heading, Func<string, Parameter, string> entry)
    {
        var text = new StringBuilder();
        foreach (ParameterGroup group in schema.Groups)
        {
            text.AppendJoin('\n', [heading(group.Title), .. group.Members.Select(parameter => entry(group.Prefix, parameter)), ""]);
        }

        return text.ToString();
    }
}
