using MfAttitude.Tests;

namespace MfAttitude.Endurance;

/// <summary>Each robot runs for a simulated day, and every ten minutes of it must keep to the limits of the two-hour tests.</summary>
internal static class RobotDays
{
    public static bool Run()
    {
        bool met = true;
        Console.WriteLine("robot                tilt in the first hour, the last and the worst ten minutes  worst heading  least coverage  jumps");
        foreach ((string name, Scene scene, Scene.Window[] windows) in
            Scenes.All.AsParallel().AsOrdered().Select(each => (each.Key, each.Value, each.Value.Run(hours: 24).ToArray())))
        {
            bool holds = windows.All(scene.Allows);
            string heading = double.IsFinite(scene.HeadingDegrees) ? $"{windows.Max(window => window.HeadingDegrees):F2}°" : "";
            Console.WriteLine(
                $"{name,-20} {windows[..5].Average(window => window.TiltDegrees),21:F2}° {windows[^6..].Average(window => window.TiltDegrees),8:F2}° "
                    + $"{windows.Max(window => window.TiltDegrees),24:F2}° {heading,14} {windows.Min(window => window.Coverage),15:P0} "
                    + $"{windows.Sum(window => window.Jumps),6}{(holds ? "" : "  MISSED")}");
            met &= holds;
        }

        return met;
    }
}
