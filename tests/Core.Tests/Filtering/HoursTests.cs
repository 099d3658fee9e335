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
}
