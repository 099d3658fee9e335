using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The full filter starts in any motion, and until it knows the attitude it says so.</summary>
public class StartTests
{
    private static readonly Calibration TypicalErrors = new() { GyroBias = new(0.004, -0.003, 0.005) };

    [Theory]
    [InlineData(1, 0.4, 3)]
    [InlineData(2, 2, 11)]
    [InlineData(3, 4, 20)]
    public void Waved_about(double pace, double speed, double joinedAtSeconds)
    {
        var robot = new SimulatedRobot(Motion.Handheld(pace, speed).From(joinedAtSeconds)) { DurationSeconds = 40, RateHz = 100, Errors = TypicalErrors };
        Trial.Outcome outcome = new Trial(robot).Run();
        Assert.InRange(outcome.WorstTotal(from: 20), 0, 3);
        Assert.InRange(outcome.Coverage(), 0.9, 1);
    }

    [Theory]
    [InlineData(MotionModel.General, 3, 5)]
    [InlineData(MotionModel.GroundVehicle, 3, 2)]
    [InlineData(MotionModel.GroundVehicle, 6, 2)]
    public void In_a_car_that_brakes_from_30_metres_a_second(MotionModel model, double deceleration, double tiltDegrees)
    {
        Trial.Outcome outcome = Drive(Motion.Driving(t => Math.Max(30 - (deceleration * t), 5), _ => 0), model, seconds: 60);
        Assert.InRange(outcome.WorstTilt(from: 30), 0, tiltDegrees);
        Assert.InRange(outcome.Coverage(), 0.85, 1);
    }

    [Theory]
    [InlineData(MotionModel.General, 30, 0.067, 15)]
    [InlineData(MotionModel.General, 10, 0.2, 6)]
    [InlineData(MotionModel.GroundVehicle, 30, 0.067, 2)]
    [InlineData(MotionModel.GroundVehicle, 30, 0.13, 2)]
    [InlineData(MotionModel.GroundVehicle, 10, 0.2, 2)]
    public void In_a_car_that_circles_for_minutes(MotionModel model, double speed, double rate, double tiltDegrees)
    {
        Trial.Outcome outcome = Drive(Motion.Driving(_ => speed, t => rate * t), model, seconds: 180);
        Assert.InRange(outcome.WorstTilt(from: 60), 0, tiltDegrees);
        Assert.InRange(outcome.Coverage(), 0.88, 1);
    }

    [Theory]
    [InlineData(MotionModel.General, 3)]
    [InlineData(MotionModel.GroundVehicle, 1)]
    public void At_rest_before_minutes_of_circling(MotionModel model, double tiltDegrees)
    {
        Motion car = Motion.Driving(t => Math.Clamp(2 * (t - 10), 0, 20), t => 0.1 * Math.Max(t - 25, 0));
        Trial.Outcome outcome = Drive(car, model, seconds: 240);
        Assert.InRange(outcome.WorstTilt(from: 60), 0, tiltDegrees);
        Assert.InRange(outcome.Coverage(), 0.88, 1);
    }

    [Theory]
    [InlineData(MotionModel.General, 4)]
    [InlineData(MotionModel.Multirotor, 1.5)]
    public void In_a_weaving_drone(MotionModel model, double tiltDegrees)
    {
        Trial.Outcome outcome = Drive(Motion.Multirotor(5).From(13), model, seconds: 60);
        Assert.InRange(outcome.RmsTilt(from: 20), 0, tiltDegrees);
        Assert.InRange(outcome.Coverage(), 0.88, 1);
    }

    [Fact]
    public void Again_after_a_gap_in_a_circling_car()
    {
        Motion car = Motion.Driving(t => Math.Clamp(3 * (t - 5), 0, 30), t => 0.1 * Math.Max(t - 20, 0));
        var trial = new Trial(new(car) { DurationSeconds = 80, RateHz = 50, Errors = TypicalErrors, Vibration = 0.3 })
        {
            UsesMagnetometer = false,
            Options = new() { MotionModel = MotionModel.GroundVehicle },
            Fault = s => s.Seconds < 40 ? s : s with { StampNs = s.StampNs + 3_000_000_000 },
        };
        Trial.Outcome outcome = trial.Run();
        Assert.InRange(outcome.WorstTilt(from: 60), 0, 2);
        Assert.InRange(outcome.Coverage(), 0.88, 1);
    }

    private static Trial.Outcome Drive(Motion motion, MotionModel model, double seconds) =>
        new Trial(new(motion) { DurationSeconds = seconds, RateHz = 50, Errors = TypicalErrors, Vibration = 0.3 })
        {
            UsesMagnetometer = false,
            Options = new() { MotionModel = model },
        }.Run();
}
