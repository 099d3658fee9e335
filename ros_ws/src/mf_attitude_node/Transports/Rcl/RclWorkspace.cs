using System.Runtime.CompilerServices;

namespace MfAttitude.Transports.Rcl;

/// <summary>Finds the assemblies of rcldotnet and of the message packages in the sourced workspaces.</summary>
internal sealed class RclWorkspace(string? amentPrefixPath)
{
    public static readonly string[] MessagePackages =
    [
        "builtin_interfaces", "diagnostic_msgs", "geometry_msgs", "mf_msgs", "nav_msgs", "rcl_interfaces", "rosgraph_msgs",
        "sensor_msgs", "std_msgs", "std_srvs", "tf2_msgs", "visualization_msgs",
    ];

    private readonly string[] _prefixes = amentPrefixPath?.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries) ?? [];

    public bool HasRcldotnet => Find(AssemblyOf("rcldotnet")) is not null;

    public static string AssemblyOf(string package) => package + "_assemblies";

    /// <summary>The path of an assembly, from the topmost overlay that has it.</summary>
    public string? Find(string assembly) => _prefixes
        .Select(prefix => Path.Combine(prefix, "lib", assembly.Replace("_assemblies", "", StringComparison.Ordinal), "dotnet", assembly + ".dll"))
        .FirstOrDefault(File.Exists);

    /// <summary>Why the node cannot run on rcldotnet, as a clause, or null if it can.</summary>
    public string? FindObstacle()
    {
        string missing = string.Join(", ", MessagePackages.Where(package => Find(AssemblyOf(package)) is null));
        return !HasRcldotnet ? "no sourced workspace has rcldotnet"
            : !RuntimeFeature.IsDynamicCodeSupported ? "this self-contained build cannot load rcldotnet (the one from colcon can)"
            : missing.Length > 0 ? $"rcldotnet needs these packages rebuilt in its workspace: {missing}"
            : null;
    }
}
