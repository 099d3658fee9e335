namespace MfAttitude.Tests;

/// <summary>A healthy robot that is left running stays right, and knows how sure it is.</summary>
public class HoursTests
{
    public static TheoryData<string> Names => [.. Scenes.All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_ten_minutes_of_two_hours_keep_to_the_limits(string name)
    {
        Scene scene = Scenes.All[name];
        Scene.Window[] windows = [.. scene.Run(hours: 2)];
        Assert.Equal(11, windows.Length);
        Assert.DoesNotContain(windows, window => !scene.Allows(window));
    }

    /// <summary>There the force's scale, its bias and tilt cannot be told apart, so the slightest pull on them adds up.</summary>
    [Fact]
    public void So_does_a_plane_that_circles_for_nine_hours()
    {
        Scene scene = Scenes.All["loiter"];
        Assert.DoesNotContain(scene.Run(hours: 9), window => !scene.Allows(window));
    }
}
