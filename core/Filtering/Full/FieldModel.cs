namespace MfAttitude.Full;

/// <summary>
/// The magnetometer's part of x: reading = Rᵀ·field + hard iron, some time ago. Sizes are shares of the field's strength.
/// The measurement is given no slope on tilt, so the field cannot pull on it.
/// </summary>
internal static class FieldModel
{
    private const double HardIronDeviation = 0.007;
    private const double HardIronWalk = 3e-4;
    private const double LatencyDeviation = 0.02;

    /// <summary>How far the local field strays east, and for how long; and how fast its other parts wander, per √s.</summary>
    private const double DisturbanceDeviation = 0.016;
    private const double DisturbanceMemorySeconds = 12;
    private const double FieldWalk = 0.007;

    /// <summary>The local field changes as the body moves, which one that turns this fast in rad/s is taken to do. At rest it keeps this share.</summary>
    private const double MovingRate = 1;
    private const double ChangeAtRest = 0.02;

    public static void Restart(ref ConditionalGaussian x, in Vec3 field)
    {
        // Until the first field, these elements have no variance and so cost nothing.
        if (x.Variance(X.FieldLatency) == 0)
        {
            x.Restart(X.FieldLatency, 0, LatencyDeviation);
        }

        x.Restart3(X.HardIron, Vec3.Zero, HardIronDeviation);
        x.Restart3(X.Field, field, 0.1);
        x.Restart(X.Field, 0, DisturbanceDeviation);
    }

    /// <summary>The field and the hard iron may have absorbed part of a heading error.</summary>
    public static void Doubt(ref ConditionalGaussian x)
    {
        x.Restart(X.Field, 0, DisturbanceDeviation);
        x.Restart3(X.HardIron, x.Mean.Get3(X.HardIron), 2 * HardIronDeviation);
    }

    public static void Age(ref ConditionalGaussian x, double seconds, double rate)
    {
        double change = seconds * Math.Min(ChangeAtRest + (rate / MovingRate), 1), keep = 1 - Smoothing.Share(change, DisturbanceMemorySeconds);
        x.Evolve(X.Field, keep, Vec3.Zero);
        x.Mean[X.Field] *= keep;
        x.AddNoise(X.Field, 1, DisturbanceDeviation * DisturbanceDeviation * (1 - (keep * keep)));
        x.AddNoise(X.Field + 1, 2, FieldWalk * FieldWalk * change);
        x.AddNoise(X.HardIron, 3, x.Variance(X.HardIron) < 4 * HardIronDeviation * HardIronDeviation ? HardIronWalk * HardIronWalk * seconds : 0);
    }

    /// <summary>Takes the field as the present mean of x corrects it. All vectors are in axes whose y is magnetic north.</summary>
    public static void Observe(ref ConditionalGaussian x, in Vec3 field, in Mat3 axes, in Vec3 rate, double variance)
    {
        (Vec3 hardIron, double latency, Vec3 expected) = (x.Mean.Get3(X.HardIron), x.Mean[X.FieldLatency], x.Mean.Get3(X.Field));
        Vec3 byLatency = rate.Cross(expected);
        for (int axis = 0; axis < 3; axis++)
        {
            Vec3 byHardIron = axis == 0 ? axes.Row0 : axis == 1 ? axes.Row1 : axes.Row2;
            double explained = x.Mean[X.Field + axis] + byHardIron.Dot(x.Mean.Get3(X.HardIron) - hardIron) + (byLatency[axis] * (x.Mean[X.FieldLatency] - latency));
            Vec3 slope = new(0, 0, axis == 0 ? expected.Y : 0);
            x.Observe(field[axis] - explained, variance, slope, [new(X.Field + axis, 1), new(X.HardIron, byHardIron), new(X.FieldLatency, byLatency[axis])]);
        }
    }
}
