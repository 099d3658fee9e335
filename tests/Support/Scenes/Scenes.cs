using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The robots that must stay right for hours.</summary>
internal static class Scenes
{
    private const MotionModel Wheeled = MotionModel.GroundVehicle;

    private static readonly (double, double) Quiet = (2e-4, 0.003);
    private static readonly Schedule RoverTurns = new(4, 1.5, 0.5, 0, -0.5, 0, 0, 0.5, -0.5);

    public static Dictionary<string, Scene> All { get; } = new()
    {
        ["idling"] = new(Standing(slope: 0), 0.2),
        ["shaking"] = new(Standing(slope: 0.4), 0.6, 2) { Noise = (1e-3, 0.1), Iron = 0 },
        ["shelf with iron"] = new(Standing(slope: 0), 0.1) { Noise = Quiet, Iron = 5e-6 },
        ["turntable with iron"] = new(Standing(slope: 0.3, spin: 0.3), 0.3) { Noise = Quiet, Iron = 20e-6 },
        ["parked on a ramp"] = new(Standing(slope: 0.14), 0.2) { Noise = Quiet, Model = Wheeled, HasOdometry = true },
        ["parked with GNSS"] = new(Standing(slope: 0), 0.2) { Noise = Quiet, Model = Wheeled, HasGnss = true },
        ["highway"] = new(Driven(new(60, 20, 25), _ => 0, slope: 0.02, hillMetres: 500), 0.3) { HasOdometry = true },
        ["town"] = new(Town(), 0.4, 1.5) { Model = Wheeled, Iron = 0, HasOdometry = true },
        ["warehouse"] = new(Driven(new(6, 1.5, 1, 0, 1.5, 0.6), RoverTurns.Integral, slope: 0, hillMetres: 8), 0.2) { Model = Wheeled, HasOdometry = true },
        ["mower"] = new(Driven(new(6, 1.5, 0.5, 0, 0.3), RoverTurns.Integral, slope: 0.15, hillMetres: 8), 0.4, 2)
        {
            Noise = (1e-3, 0.05),
            Model = Wheeled,
            HasOdometry = true,
            HasGnss = true,
        },
        ["hover"] = new(Motion.Multirotor(speed: 0.2).AfterRest(5), 0.4, 2) { Noise = Quiet, Vibration = 1, Model = MotionModel.Multirotor, Iron = 0, HasGnss = true },
        ["loiter"] = new(Plane(new(60, 3, 0, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3)), 0.8, 2) { Noise = (4e-4, 0.03), HasGnss = true },
        ["trotting"] = new(Trotting(), 0.9) { Noise = Quiet },
    };

    /// <summary>It reaches 18 m/s, and makes balanced turns at the given rates in a wind of 4 m/s.</summary>
    public static Motion Plane(Schedule turns)
    {
        Schedule airspeed = new(60, 8, 18);
        Rotation Attitude(double t) => Rotation.FromRollPitchYaw(
            -Math.Atan(airspeed.At(t) * turns.At(t) / Estimator.Gravity) + (0.002 * airspeed.At(t) * Math.Sin(1.3 * t)), 0, turns.Integral(t));
        return new(Attitude, t => airspeed.At(t) * ((Attitude(t) * Vec3.UnitX) + (4.0 / 18 * Vec3.UnitY)));
    }

    private static Motion Standing(double slope, double spin = 0)
    {
        Schedule turn = new(60, 2, spin);
        return new(t => Rotation.Exp(slope * Vec3.UnitY) * Rotation.Exp(turn.Integral(t) * Vec3.UnitZ), _ => Vec3.Zero);
    }

    /// <summary>It steers by the distance, and so turns only while it drives.</summary>
    private static Motion Town()
    {
        Schedule speed = new(12, 8, 9, 14, 0, 0, 4, 9), bends = new(70, 25, 0.02, 0, -0.02, 0, 0, 0.02, 0);
        return Driven(speed, t => bends.Integral(speed.Integral(t)), slope: 0.03, hillMetres: 80);
    }

    /// <summary>Over rolling ground, which shakes it while it moves.</summary>
    public static Motion Driven(Schedule speed, Func<double, double> yaw, double slope, double hillMetres)
    {
        Rotation Attitude(double t)
        {
            double hills = speed.Integral(t) / hillMetres;
            Vec3 lean = slope * new Vec3(Math.Sin((0.6 * hills) + 1), Math.Sin((0.8 * hills) + 3), 0);
            Vec3 shaking = 0.0015 * Math.Tanh(3 * speed.At(t)) * new Vec3(Math.Sin(11 * t), Math.Sin(17 * t), Math.Sin(23 * t));
            return Rotation.Exp(lean + shaking) * Rotation.Exp(yaw(t) * Vec3.UnitZ);
        }

        return new(Attitude, t => Attitude(t) * (speed.At(t) * Vec3.UnitX));
    }

    /// <summary>Four times a second a landing stops a fall.</summary>
    private static Motion Trotting()
    {
        Schedule speed = new(6, 1.5, 0.6, 1, 0.3), gait = new(60, 1, 1);
        static double Stride(double t) => 2 * Math.PI * 2.03 * t;
        static double Jolts(double t) => (Math.Sin(2 * Stride(t)) + (Math.Sin(4 * Stride(t)) / 2) + (Math.Sin(6 * Stride(t)) / 3)) / Math.PI;
        Rotation Heading(double t) => Rotation.Exp(RoverTurns.Integral(t) * Vec3.UnitZ);
        Vec3 Rocking(double t) => new(0.04 * Math.Sin(Stride(t)), 0.02 * Math.Sin(2 * Stride(t)), 0.01 * Math.Sin(Stride(t)));
        return new(
            t => Heading(t) * Rotation.Exp(gait.At(t) * Rocking(t)),
            t => Heading(t) * ((speed.At(t) * Vec3.UnitX) + (0.5 * gait.At(t) * Jolts(t) * new Vec3(-0.3, 0, 1))));
    }
}
