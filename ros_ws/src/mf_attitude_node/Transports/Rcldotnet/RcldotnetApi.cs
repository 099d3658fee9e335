using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;
using MfAttitude.Ros;
using MfAttitude.Transports.Rcl;

namespace MfAttitude.Transports.Rcldotnet;

/// <summary>
/// Calls into rcldotnet by name. It is not on NuGet, and its message classes are generated in each workspace, so binding at
/// run time is what lets one build serve with and without it.
/// </summary>
[RequiresUnreferencedCode(Reason)]
[RequiresDynamicCode(Reason)]
internal static partial class RcldotnetApi
{
    public const string Reason = "rcldotnet is loaded from the workspace at run time.";

    private const BindingFlags AnyMember = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    public static void LoadFrom(RosWorkspace workspace) => AssemblyLoadContext.Default.Resolving +=
        (context, name) => workspace.FindAssembly(name.Name!) is { } path ? context.LoadFromAssemblyPath(path) : null;

    /// <summary>One of rcldotnet's own classes.</summary>
    public static Type OwnClass(string name) => Load("rcldotnet", $"ROS2.{name}");

    /// <summary>The generated class of a type such as <c>sensor_msgs/msg/Imu</c>.</summary>
    public static Type ClassOf(string rosType) => Load(RosWorkspace.PackageOf(rosType), rosType.Replace('/', '.'));

    /// <summary>Calls a method of an object, or a static one of a <see cref="Type"/>.</summary>
    public static object? Call(object target, string method, params object[] arguments) =>
        Bind(target, method, arguments.Length)(arguments);

    public static Func<object[], object?> Bind(object target, string method, int argumentCount, params Type[] typeArguments)
    {
        MethodInfo found = (target as Type ?? target.GetType()).GetMethods(AnyMember)
            .FirstOrDefault(candidate => candidate.Name == method && candidate.GetParameters().Length == argumentCount)
            ?? throw new InputException($"This version of rcldotnet lacks {method}. Update it, or set transport to librcl.");
        MethodInfo closed = typeArguments.Length > 0 ? found.MakeGenericMethod(typeArguments) : found;
        return arguments => closed.Invoke(target is Type ? null : target, BindingFlags.DoNotWrapExceptions, null, arguments, null);
    }

    /// <summary>The rcl object behind a node, publisher, subscription or service.</summary>
    public static SafeHandle HandleOf(object entity) => (SafeHandle)Call(entity, "get_Handle")!;

    /// <summary>In place of RCLdotnet.Init, which would give rcl our whole command line.</summary>
    [LibraryImport("rcldotnet_native", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int native_rcl_init(int count, string[] arguments);

    private static Type Load(string package, string name) => Assembly.Load(RosWorkspace.AssemblyOf(package)).GetType(name)
        ?? throw new InputException($"The workspace's {package} lacks {name}. Rebuild it, or set transport to librcl.");
}
