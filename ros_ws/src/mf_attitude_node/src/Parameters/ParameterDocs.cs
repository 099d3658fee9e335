using System.Text;

namespace MfAttitude.Node.Parameters;

/// <summary>The parameter table in its three written forms. A test keeps the files in step with it.</summary>
internal static class ParameterDocs
{
    /// <summary>The end of <c>--help</c>.</summary>
    public static string Help() => Write(
        group => $"\n{group.Title}:",
        (group, parameter) => $"  {group.Prefix}{parameter.Name} ({parameter.Rule}; default {DefaultOf(parameter)})\n      {parameter.Description}");

    /// <summary>The tables of docs/parameters.md.</summary>
    public static string Reference() => Write(
        group => $"\n### {group.Title}\n\n| Name | Default | Takes | Live | Meaning |\n|---|---|---|---|---|",
        (group, parameter) => $"| `{group.Prefix}{parameter.Name}` | {(parameter.Default is null ? "unset" : $"`{DefaultOf(parameter)}`")} "
            + $"| {parameter.Rule} | {(parameter.ChangesWhileRunning ? "yes" : "")} | {parameter.Description} |");

    /// <summary>config/default.yaml. ROS has no way to write an unset value or an empty list, so those are comments.</summary>
    public static string Example() => "# Every parameter, at its default. A file of your own needs only those that you change.\n/**:\n  ros__parameters:\n" + Write(
        group => $"\n    # ---- {group.Title}",
        (group, parameter) =>
        {
            bool isComment = group.Prefix.Length > 0 || parameter.Default is null or string[] { Length: 0 };
            string value = parameter.Default is null ? "" : $" {DefaultOf(parameter)}";
            return $"\n    # {parameter.Description}\n    # Takes {parameter.Rule}.\n    {(isComment ? "# " : "")}{group.Prefix}{parameter.Name}:{value}";
        });

    private static string DefaultOf(Parameter parameter) => parameter.Default is null ? "unset" : Parameter.ToYaml(parameter.Default);

    private static string Write(Func<ParameterGroup, string> heading, Func<ParameterGroup, Parameter, string> entry)
    {
        var text = new StringBuilder();
        foreach (ParameterGroup group in ParameterTable.Groups)
        {
            text.AppendJoin('\n', [heading(group), .. group.Members.Select(parameter => entry(group, parameter)), ""]);
        }

        return text.ToString();
    }
}
