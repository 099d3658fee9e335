using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace MfAttitude.Cli;

/// <summary>
/// Native AOT fixes the vector instructions when it compiles, even behind <see cref="Avx2.IsSupported"/>. So dist/ holds a second
/// executable, for x86-64-v3, and the plain one replaces itself by that where the processor allows.
/// </summary>
internal static unsafe partial class Avx2Build
{
    private const string PlainName = "mf-attitude";
    private const string Suffix = "-avx2";
    private const int SetProcessName = 15;

    /// <summary>Does not return if the other executable takes over. That keeps this process's id, arguments and streams.</summary>
    public static void SwitchIfSupported(string[] args)
    {
        if (RuntimeFeature.IsDynamicCodeSupported || !X86Base.IsSupported || !OperatingSystem.IsLinux())
        {
            return;
        }

        if (Avx2.IsSupported)
        {
            // So that ps and killall know it by one name on every computer.
            _ = prctl(SetProcessName, PlainName);
        }
        else if (CanRunHere())
        {
            // If the file is missing or cannot run, this build does the work.
            _ = execv(Environment.ProcessPath + Suffix, [Environment.GetCommandLineArgs()[0], .. args, null]);
        }
    }

    /// <summary>Asks glibc, as CPUID alone does not tell whether the kernel has switched AVX off.</summary>
    public static bool CanRunHere()
    {
        const uint Fma = 1 << 12, Movbe = 1 << 22, Avx = 1 << 28, F16c = 1 << 29;
        const uint Bmi1 = 1 << 3, Avx2 = 1 << 5, Bmi2 = 1 << 8;
        const uint Lzcnt = 1 << 5;
        static bool HasAll(uint register, uint features) => (register & features) == features;

        try
        {
            return HasAll(FeaturesOf(CpuidLeaf.Basic)->Active.Ecx, Fma | Movbe | Avx | F16c)
                && HasAll(FeaturesOf(CpuidLeaf.Structured)->Active.Ebx, Bmi1 | Avx2 | Bmi2)
                && HasAll(FeaturesOf(CpuidLeaf.Extended)->Active.Ecx, Lzcnt);
        }
        catch (EntryPointNotFoundException)
        {
            // Before glibc 2.33.
            return false;
        }
    }

    [LibraryImport("libc", EntryPoint = "__x86_get_cpuid_feature_leaf")]
    private static partial Features* FeaturesOf(CpuidLeaf leaf);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int execv(string path, string?[] arguments);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int prctl(int operation, string name);

    /// <summary>Leaves 1, 7 and 0x80000001, as sys/platform/x86.h numbers them.</summary>
    private enum CpuidLeaf
    {
        Basic,
        Structured,
        Extended,
    }

    private readonly record struct Features(Registers Present, Registers Active);

    private readonly record struct Registers(uint Eax, uint Ebx, uint Ecx, uint Edx);
}
