using MfAttitude.Simulation;
using Xunit.Abstractions;

namespace MfAttitude.Tests;

public class FalseAlarmFuzzTests(ITestOutputHelper output)
{
    [Fact]
    public void Of_a_thousand_random_runs_with_correct_sensors_at_most_one_gets_a_warning()
    {
        int runs = Math.Max(Fuzzing.Inputs / 1000, 15);
        string[] alarms =
        [
            .. from seed in Enumerable.Range(0, runs)
               let warnings = RandomOuting(seed).Run().Warnings
               where warnings.Count > 0
               select $"{seed}: {warnings[0]}",
        ];
        output.WriteLine($"{alarms.Length} of {runs} runs with correct sensors got a warning.");
        Assert.True(alarms.Length <= runs / 1000, string.Join('\n', alarms));
    }

    [Theory]
    [InlineData(34)]
    [InlineData(59)]
    public void A_yaw_that_stands_while_a_hand_tumbles_is_no_freeze(int seed) => RandomOuting(seed).Run().AssertNoWarning();

    /// <summary>A rover, a car, a multirotor, a plane or a hand, perhaps joined in motion, with any of the sensors.</summary>
    private static Outing RandomOuting(int seed)
    {
        var random = new Random(seed);
        double Between(double least, double most) => double.Lerp(least, most, random.NextDouble());
        Schedule Orders(double seconds, double blend, double least, double most) =>
            new(Between(seconds, 2 * seconds), blend, [.. Enumerable.Range(0, 7).Select(_ => random.Next(4) == 0 ? 0 : Between(least, most))]);
        Motion Car(Schedule speed, Schedule bends) => Scenes.Driven(speed, t => bends.Integral(speed.Integral(t)), Between(0, 0.05), hillMetres: 80);

        (Motion motion, string model) = (seed % 5) switch
        {
            0 => (Scenes.Driven(Orders(3, 1.5, -1, 2), Orders(2, 1.5, -1, 1).Integral, Between(0, 0.15), hillMetres: 8), "ground_vehicle"),
            1 => (Car(Orders(8, 8, 2, 20), Orders(50, 25, -0.015, 0.015)), "ground_vehicle"),
            2 => (Motion.Multirotor(Between(0.3, 6), Between(0.2, 0.5)).AfterRest(5), "multirotor"),
            3 => (Scenes.Plane(Orders(8, 3, -0.35, 0.35)), "general"),
            _ => (Motion.Handheld(Between(0.1, 2), Between(0, 1)).AfterRest(3), "general"),
        };
        motion = motion.From(random.Next(3) == 0 ? Between(0, 60) : 0).Turned(Between(0, 7));
        Outing outing = new(motion, random.Next(3) == 0 ? "general" : model) { Seed = seed, Seconds = 60 };
        outing = random.Next(2) == 0 ? outing.WithCompass : outing;
        outing = random.Next(2) == 0 ? outing.WithGnss : outing;
        outing = random.Next(2) == 0 ? outing.WithWheels : outing;
        return random.Next(3) == 0 ? outing.WithAntennas : outing;
    }
}
