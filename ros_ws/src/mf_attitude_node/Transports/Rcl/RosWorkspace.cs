using System.Runtime.CompilerServices;
using MfAttitude.Ros;

namespace MfAttitude.Transports.Rcl;

/// <summary>What the sourced workspaces offer: librcl, a middleware, rcldotnet, and message packages for each.</summary>
internal sealed class RosWorkspace(Func<string, string?> environment, IEnumerable<string> optionalTypes)
{
    /// <summary>The packages that must be there whatever the settings are.</summary>
    public static readonly string[] MessagePackages =
    [
        "builtin_interfaces", "diagnostic_msgs", "geometry_msgs", "mf_msgs", "nav_msgs", "rcl_interfaces", "rosgraph_msgs",
        "sensor_msgs", "std_msgs", "std_srvs", "tf2_msgs", "visualization_msgs",
    ];

    private const string AssemblySuffix = "_assemblies";

    private readonly string[] _prefixes =
        environment("AMENT_PREFIX_PATH")?.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries) ?? [];

    public bool HasRcldotnet => HasAssemblyOf("rcldotnet");

    public bool HasLibrcl => HasLibrary("rcl");

    /// <summary>From <c>sensor_msgs/msg/Imu</c> to <c>sensor_msgs</c>.</summary>
    public static string PackageOf(string rosType) => rosType[..rosType.IndexOf('/')];

    public static string AssemblyOf(string package) => package + AssemblySuffix;

    public bool HasAssemblyOf(string package) => FindAssembly(AssemblyOf(package)) is not null;

    /// <summary>The path of an assembly, from the topmost overlay that has it.</summary>
    public string? FindAssembly(string assembly) =>
        Find($"lib/{assembly.Replace(AssemblySuffix, "", StringComparison.Ordinal)}/dotnet/{assembly}.dll");

    /// <summary>Why the node cannot run on rcldotnet, as a clause, or null if it can.</summary>
    public string? FindObstacleToRcldotnet()
    {
        if (!HasRcldotnet)
        {
            return "no sourced workspace has rcldotnet";
        }

        if (!RuntimeFeature.IsDynamicCodeSupported)
        {
            return "this self-contained build cannot load rcldotnet (the one from colcon can)";
        }

        // CMake remembers the generators that it found, so a plain rebuild adds no C#.
        string[] lacking = [.. MessagePackages.Where(package => !HasAssemblyOf(package))];
        return lacking.Length > 0
            ? $"rcldotnet needs these packages rebuilt beside it, with colcon build --cmake-clean-cache: {string.Join(", ", lacking)}"
            : FindMissingTypeSupport(optionalTypes.Select(PackageOf).Where(package => !HasAssemblyOf(package)));
    }

    /// <summary>Why the node cannot run on librcl, as a clause, or null if it can.</summary>
    public string? FindObstacleToLibrcl()
    {
        if (!HasLibrcl)
        {
            return "no ROS 2 is sourced";
        }

        // librcl would end the process as it loads.
        if (environment("RMW_IMPLEMENTATION") is { Length: > 0 } middleware && !HasLibrary(middleware))
        {
            return $"the sourced ROS 2 lacks {UserText.Quote(middleware)}, which RMW_IMPLEMENTATION names";
        }

        return FindMissingTypeSupport(MessagePackages.Union(optionalTypes.Select(PackageOf)));
    }

    private string? FindMissingTypeSupport(IEnumerable<string> packages)
    {
        string[] lacking = [.. packages.Where(package => !HasLibrary($"{package}__rosidl_typesupport_c"))];
        return lacking.Length > 0 ? $"no sourced workspace has {string.Join(", ", lacking)}" : null;
    }

    private bool HasLibrary(string name) => (Find($"lib/lib{name}.so") ?? Find($"lib64/lib{name}.so")) is not null;

    private string? Find(string path) => _prefixes.Select(prefix => Path.Combine(prefix, path)).FirstOrDefault(File.Exists);
}
