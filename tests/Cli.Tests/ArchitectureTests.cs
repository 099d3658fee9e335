using System.Reflection;
using System.Reflection.Emit;
using System.Text.RegularExpressions;

namespace MfAttitude.Tests;

/// <summary>The compiler holds the direction between projects. These hold it between a project's folders, by its compiled code.</summary>
public class ArchitectureTests
{
    private const string Package = "ros_ws/src/mf_attitude_node/";
    private const BindingFlags Declared =
        BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    private static readonly Dictionary<short, OperandType> Operands =
        typeof(OpCodes).GetFields().Select(field => (OpCode)field.GetValue(null)).ToDictionary(op => op.Value, op => op.OperandType);

    public static TheoryData<string, string> NodeProjects => new()
    {
        { Package + "Ros", "MfAttitude.Ros" },
        { Package + "Transports", "MfAttitude.Transports" },
        { Package + "Bags", "MfAttitude.Bags" },
        { Package + "Node", "MfAttitude.Node" },
        { Package + "Analysis", "MfAttitude.Analysis" },
        { Package + "Cli", "mf-attitude" },
    };

    [Theory]
    [MemberData(nameof(NodeProjects))]
    public void The_node_offers_no_public_type(string project, string assembly) =>
        Assert.True(Assembly.Load(assembly).GetExportedTypes().Length == 0, $"A public type in {project} would be supported for good.");

    [Theory]
    [MemberData(nameof(NodeProjects))]
    [InlineData("core", "MfAttitude")]
    public void Folders_depend_one_way(string project, string assembly)
    {
        List<Dependency> left = DependenciesOf(project, Assembly.Load(assembly));
        Assert.NotEmpty(left);

        // Only a cycle has no end to take away.
        while (left.RemoveAll(each => !left.Exists(next => next.From == each.To) || !left.Exists(last => last.To == each.From)) > 0)
        {
        }

        Assert.True(left.Count == 0, $"These folders use each other:\n{string.Join('\n', left)}");
    }

    private static List<Dependency> DependenciesOf(string project, Assembly assembly)
    {
        Dictionary<string, string[]> folders = FoldersOfTypes(project);
        IEnumerable<Dependency> all =
            from type in assembly.GetTypes()
            from used in TypesUsedBy(type).SelectMany(Parts).Distinct()
            where used.Assembly == assembly && folders.ContainsKey(NameOf(type)) && folders.ContainsKey(NameOf(used))
            select Dependency.Between(folders[NameOf(type)], folders[NameOf(used)], $"{NameOf(type)} uses {NameOf(used)}");
        return [.. all.Where(each => each.From != each.To).DistinctBy(each => (each.From, each.To))];
    }

    private static Dictionary<string, string[]> FoldersOfTypes(string project)
    {
        const string Declaration = @"^(?:internal|public) (?:\w+ )*?(?:class|struct|interface|enum|record(?: struct)?) (\w+)";
        string root = Path.Combine(Folders.Checkout, project);
        Dictionary<string, string[]> folders = [];
        foreach (string file in Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories))
        {
            foreach (Match declared in Regex.Matches(File.ReadAllText(file), Declaration, RegexOptions.Multiline))
            {
                folders[declared.Groups[1].Value] = Path.GetRelativePath(root, file).Split('/')[..^1];
            }
        }

        return folders;
    }

    private static string NameOf(Type type) => type.DeclaringType is { } outer ? NameOf(outer) : type.Name.Split('`')[0];

    private static IEnumerable<Type> Parts(Type type) =>
        type is null || type.IsGenericParameter ? []
        : type.HasElementType ? Parts(type.GetElementType())
        : [type, .. type.GenericTypeArguments.SelectMany(Parts)];

    private static IEnumerable<Type> TypesUsedBy(Type type)
    {
        MemberInfo[] members = type.GetMembers(Declared);
        IEnumerable<MemberInfo> inCode = members.OfType<MethodBase>().SelectMany(MembersUsedBy);
        return [type.BaseType, .. type.GetInterfaces(), .. members.Concat(inCode).SelectMany(SignatureOf)];
    }

    private static IEnumerable<Type> SignatureOf(MemberInfo member) => member switch
    {
        Type type => [type],
        FieldInfo field => [field.DeclaringType, field.FieldType],
        MethodBase method =>
            [method.DeclaringType, (method as MethodInfo)?.ReturnType, .. method.GetParameters().Select(each => each.ParameterType)],
        _ => [],
    };

    /// <summary>Walks the method's instructions. A constant leaves no trace in them.</summary>
    private static IEnumerable<MemberInfo> MembersUsedBy(MethodBase method)
    {
        byte[] code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        Type[] ownArguments = method.IsGenericMethod ? method.GetGenericArguments() : null;
        for (int at = 0; at < code.Length;)
        {
            bool isTwoBytes = code[at++] == 0xFE;
            OperandType operand = Operands[isTwoBytes ? (short)(0xFE00 | code[at++]) : code[at - 1]];
            if (operand is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType or OperandType.InlineTok)
            {
                int token = BitConverter.ToInt32(code, at);
                yield return method.Module.ResolveMember(token, method.DeclaringType.GetGenericArguments(), ownArguments);
            }

            at += operand switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + (4 * BitConverter.ToInt32(code, at)),
                _ => 4,
            };
        }
    }

    private sealed record Dependency(string From, string To, string Example)
    {
        /// <summary>Counts where the two paths part. The files directly in a folder are one more folder within it, called ".".</summary>
        public static Dependency Between(string[] from, string[] to, string example)
        {
            int depth = from.AsSpan().CommonPrefixLength(to) + 1;
            return new(string.Join('/', from.Append(".").Take(depth)), string.Join('/', to.Append(".").Take(depth)), example);
        }
    }
}
