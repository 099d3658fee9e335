namespace MfAttitude.Simulation;

/// <summary>A body's attitude and its velocity in the world (m/s), as functions of time in seconds.</summary>
internal sealed record Motion(Func<double, Rotation> WorldFromBody, Func<double, Vec3> VelocityInWorld)
{
    public static Motion Rest(Rotation worldFromBody) => new(_ => worldFromBody, _ => Vec3.Zero);

    /// <summary>A steady turn on the spot about the vertical, in rad/s.</summary>
    public static Motion Turn(double rate) => new(t => Rotation.Exp(new(0, 0, rate * t)), _ => Vec3.Zero);

    /// <summary>Waved about by hand through all attitudes, with no rest. At a pace of 1 it turns at about 1.5 rad/s.</summary>
    public static Motion Handheld(double pace = 1, double speed = 0.4) => new(
        t => Rotation.FromRollPitchYaw(Wave(1.3, 0.71, pace * t), Wave(0.8, 0.53, pace * t), Wave(1.8, 0.37, pace * t)),
        t => new(Wave(speed, 1.9, t), Wave(speed, 1.3, t), Wave(0.5 * speed, 2.3, t)));

    /// <summary>Figures of eight. The thrust axis leans to give the acceleration and to overcome rotor drag, in 1/s.</summary>
    public static Motion Multirotor(double speed = 3, double drag = 0.35)
    {
        Vec3 Velocity(double t) => Ease(t / 4) * new Vec3(speed * Math.Cos(0.4 * t), speed * Math.Cos(0.8 * t), 0.2 * Math.Sin(0.5 * t));
        Rotation Attitude(double t)
        {
            Vec3 thrust = ((Velocity(t + 1e-4) - Velocity(t - 1e-4)) / 2e-4) + (Estimator.Gravity * Vec3.UnitZ) + (drag * Velocity(t));
            return Rotation.Between(Vec3.UnitZ, thrust.Normalized()) * Rotation.Exp(new(0, 0, Wave(0.8, 0.2, t)));
        }

        return new(Attitude, Velocity);
    }

    /// <summary>A car that, in every 80 s, speeds up for 10 s, corners for 10 s and brakes for 10 s, with straights and a stop between.</summary>
    public static Motion GroundVehicle(double topSpeed = 20, double cornerAngle = 1.6)
    {
        Rotation Attitude(double t) => Rotation.Exp(new(0, 0, cornerAngle * (Math.Floor(t / 80) + Ease(((t % 80) - 35) / 10))));
        double Speed(double t) => topSpeed * (Ease(((t % 80) - 10) / 10) - Ease(((t % 80) - 60) / 10));
        return new(Attitude, t => Attitude(t) * new Vec3(Speed(t), 0, 0));
    }

    /// <summary>A level car, with its speed in m/s and its heading in radians as functions of time.</summary>
    public static Motion Driving(Func<double, double> speed, Func<double, double> heading) =>
        new(t => Rotation.Exp(new(0, 0, heading(t))), t => Rotation.Exp(new(0, 0, heading(t))) * new Vec3(speed(t), 0, 0));

    /// <summary>The same motion, joined this many seconds into it.</summary>
    public Motion From(double seconds) => new(t => WorldFromBody(t + seconds), t => VelocityInWorld(t + seconds));

    /// <summary>The same motion, carried north at a speed in m/s that it reaches between the tenth and the fifteenth second.</summary>
    public Motion Travelling(double speed) => this with { VelocityInWorld = t => VelocityInWorld(t) + (speed * Ease((t - 10) / 5) * Vec3.UnitY) };

    /// <summary>The same motion, turned about the vertical by an angle in radians.</summary>
    public Motion Turned(double angle) =>
        new(t => Rotation.Exp(new(0, 0, angle)) * WorldFromBody(t), t => Rotation.Exp(new(0, 0, angle)) * VelocityInWorld(t));

    /// <summary>The same motion, trembling by an angle in radians at about 20 to 40 Hz, as a frame with motors does.</summary>
    public Motion Trembling(double angle) =>
        this with { WorldFromBody = t => WorldFromBody(t) * Rotation.Exp(new(Wave(angle, 131, t), Wave(angle, 157, t), Wave(angle, 113, t))) };

    /// <summary>The same motion, after standing still for a while and easing into it over two seconds.</summary>
    public Motion AfterRest(double seconds)
    {
        double Clock(double t) => t - seconds is var moving && moving < 2 ? Math.Pow(Math.Max(moving, 0), 2) / 4 : moving - 1;
        return new(t => WorldFromBody(Clock(t)), t => Ease((t - seconds) / 2) * VelocityInWorld(Clock(t)));
    }

    /// <summary>Rises smoothly from 0 at 0 to 1 at 1.</summary>
    private static double Ease(double x) => 0.5 - (0.5 * Math.Cos(Math.PI * Math.Clamp(x, 0, 1)));

    /// <summary>Two sines whose frequencies share no period.</summary>
    private static double Wave(double amplitude, double frequency, double t) =>
        amplitude * (Math.Sin(frequency * t) + (0.4 * Math.Sin(Math.E * frequency * t)));
}
