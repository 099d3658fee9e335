namespace MfAttitude;

/// <summary>The error measures of the BROAD benchmark (Laidig et al., Data 6(7), 2021), in radians.</summary>
internal readonly record struct AttitudeError(double Total, double Heading, double Inclination)
{
    public static AttitudeError Between(in Rotation estimate, in Rotation truth)
    {
        Rotation e = estimate * truth.Inverse();
        return new(e.Angle, 2 * Math.Atan2(Math.Abs(e.Z), Math.Abs(e.W)), 2 * Math.Atan2(double.Hypot(e.X, e.Y), double.Hypot(e.Z, e.W)));
    }
}
