using MfAttitude.Node;
using MfAttitude.Ros;

namespace MfAttitude.Tests;

/// <summary>Past a limit, the refusal is clear and takes little memory. Each runs under a cap on time.</summary>
public class LimitTests
{
    [Fact]
    public async Task A_file_may_have_1_MiB()
    {
        using var scratch = new Scratch();
        byte[] full = System.Text.Encoding.ASCII.GetBytes("/**: {ros__parameters: {use_mag: false}} #".PadRight(1 << 20));
        Assert.False(ParameterTable.Load(["--params-file", scratch.Write("full.yaml", full)]).Get(MagnetometerKind.UseMag));
        await AssertRefused("limit of 1 MiB", () => ParameterTable.Load(["--params-file", scratch.Write("over.yaml", [.. full, 32])]));
    }

    [Theory]
    [InlineData("[")]
    [InlineData("{a: ")]
    [InlineData("- ")]
    public Task Nesting_may_be_32_deep(string opener) =>
        AssertRefused("limit of 32", () => ParameterFileTests.Load(string.Concat(Enumerable.Repeat(opener, 200_000))));

    [Fact]
    public Task Aliases_cannot_blow_a_file_up() =>
        AssertRefused("4 MiB of names", () => ParameterFileTests.Load("/**:\n  ros__parameters:\n    a0: &a0 {x: 1}\n"
        + string.Concat(
            Enumerable.Range(1, 20)
                .Select(i => $"    a{i}: &a{i} {{{string.Join(", ", "pqrstuvw".Select(key => $"{key}: *a{i - 1}"))}}}\n"))));

    [Fact]
    public async Task There_may_be_32_sources()
    {
        static string Sources(int count) => $"attitude_sources:=[{string.Join(',', Enumerable.Range(0, count).Select(i => $"s{i}"))}]";
        Assert.Equal(35, new Rig(Sources(32)).Play(Rig.Resting.Run().Take(1)).Latest.Sensors.Count);
        await AssertRefused("the limit is 32", () => _ = new Rig(Sources(33)));
    }

    [Fact]
    public Task The_history_may_be_a_minute() => AssertRefused("from 0 to 60", () => _ = new Rig("history_seconds:=61"));

    [Fact]
    public void Frames_past_the_limit_are_counted_and_the_IMU_carries_on()
    {
        var rig = new Rig();
        for (int i = 0; i < FrameTree.MaxFrames + 50; i++)
        {
            rig.SendStatic($"f{i}", i == 0 ? "odom" : $"f{i - 1}", Rotation.Identity);
        }

        Assert.InRange(rig.Play(Rig.Resting).WorstError(), 0, 2);
        Assert.Equal(50, rig.AssertSays("/tf", "transforms over the limit", "10000 frames").Count);
    }

    private static Task AssertRefused(string words, Action action) => Task.Factory.StartNew(
        () =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Contains(words, Assert.Throws<InputException>(action).Message);
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100 << 20);
        },
        CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default).WaitAsync(TimeSpan.FromMinutes(1));
}
