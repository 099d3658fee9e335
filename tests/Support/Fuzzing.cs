using System.Globalization;

namespace MfAttitude.Tests;

internal static class Fuzzing
{
    /// <summary>How many inputs a fuzz test gives its parser. <c>make fuzz</c> raises it.</summary>
    public static int Inputs { get; } =
        int.Parse(Environment.GetEnvironmentVariable("FUZZ_INPUTS") ?? "3000", CultureInfo.InvariantCulture);
}
