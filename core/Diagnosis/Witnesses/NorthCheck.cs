namespace MfAttitude.Diagnosis;

/// <summary>One north is clockwise of another by an angle in radians. The first is the likelier to be wrong.</summary>
internal readonly record struct NorthDifference(SensorType Suspect, SensorType Other, double Angle)
{
    /// <summary>Away from the poles, no declination is larger.</summary>
    public const double LargestDeclination = 0.5;

    public bool IsDeclination => Suspect == SensorType.Magnetometer && Math.Abs(Angle) < LargestDeclination;
}

/// <summary>Compares the norths of the heading sources, the course and the compass, two at a time.</summary>
internal sealed class NorthCheck
{
    private const int ReviewsToBelieve = 4;

    /// <summary>In radians: less is within what a sound rig has.</summary>
    private const double SmallestDeclination = 0.035;
    private const double SmallestOffset = 0.07;

    private static readonly SensorType[] Owners = [SensorType.Source, SensorType.VelocitySource, SensorType.Magnetometer];

    private readonly int[] _reviews = new int[3];

    /// <summary>For each north, how the other two differ, if they have for a while.</summary>
    public NorthDifference?[] Differences { get; } = new NorthDifference?[3];

    public void Review(in Norths norths)
    {
        ReadOnlySpan<Bearing?> all = [norths.Sources, norths.Course, norths.Compass];
        for (int third = 0; third < 3; third++)
        {
            (int first, int second) = (third == 0 ? 1 : 0, third == 2 ? 1 : 2);
            (double angle, double deviation) = Between(all[first], all[second]);
            bool isDeclination = third != 2 && Math.Abs(angle) < NorthDifference.LargestDeclination;
            bool differs = Math.Abs(angle) > (isDeclination ? Math.Max(SmallestDeclination, 1.5 * deviation) : SmallestOffset + (3 * deviation));
            _reviews[third] = differs ? _reviews[third] + 1 : 0;

            // The third takes sides, if there is one.
            bool clearsFirst = isDeclination || Math.Abs(Between(all[first], all[third]).Angle) < Math.Abs(Between(all[second], all[third]).Angle);
            Differences[third] = _reviews[third] < ReviewsToBelieve ? null
                : clearsFirst ? new(Owners[second], Owners[first], -angle) : new(Owners[first], Owners[second], angle);
        }
    }

    private static (double Angle, double Deviation) Between(Bearing? first, Bearing? second) =>
        (Math.IEEERemainder((first?.Angle - second?.Angle) ?? double.NaN, 2 * Math.PI), Math.Sqrt((first?.Variance + second?.Variance) ?? 0));
}
