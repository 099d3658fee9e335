using System.Runtime.Intrinsics.X86;
using MfAttitude.Cli;

namespace MfAttitude.Tests;

public class Avx2BuildTests
{
    /// <summary>The runtime reports AVX2 only where it has found all of x86-64-v3, which is what that build demands at its start.</summary>
    [Fact]
    public void It_is_chosen_exactly_where_the_runtime_finds_its_instructions() => Assert.Equal(Avx2.IsSupported, Avx2Build.CanRunHere());
}
