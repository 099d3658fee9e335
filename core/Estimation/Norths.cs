namespace MfAttitude;

/// <summary>An angle in radians, clockwise seen from above, and its variance.</summary>
internal readonly record struct Bearing(double Angle, double Variance);

/// <summary>Where north is by the heading sources, by the world velocities, and by the field. Only differences mean anything.</summary>
internal readonly record struct Norths(Bearing? Sources, Bearing? Course, Bearing? Compass);
