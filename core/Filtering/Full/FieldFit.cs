namespace MfAttitude.Full;

/// <summary>
/// A least-squares fit of reading = Rᵀ·field + hard iron to the last few seconds, which needs no prior and no true heading.
/// It tells a magnet that travels with the body, which it can fit, from one that the body passes, which it cannot.
/// </summary>
internal struct FieldFit
{
    private const double MemorySeconds = 4;
    private const double Ridge = 0.003;

    private double _weight;
    private Mat3 _axes;
    private Vec3 _inBody;
    private Vec3 _inWorld;
    private double _squares;
    private double _horizontal;

    /// <summary>Roughly the angle turned of late, in radians.</summary>
    public readonly double Weight => _weight;

    /// <summary>The variance of the readings' strength and dip, which a wrong heading does not raise.</summary>
    public readonly double Unsteadiness => (_squares / _weight) - (((_horizontal * _horizontal) + (_inWorld.Z * _inWorld.Z)) / (_weight * _weight));

    /// <summary>Readings count by the angle that they span, since some hard iron fits any two still poses.</summary>
    public void Add(in Mat3 axes, in Vec3 inWorld, double seconds, double rate)
    {
        double weight = seconds * Math.Clamp(rate, 0.01, 1);
        double keep = 1 - Smoothing.Share(seconds, MemorySeconds);
        _weight = (keep * _weight) + weight;
        _axes = (keep * _axes) + (weight * axes);
        _inBody = (keep * _inBody) + (weight * axes.TransposeTimes(inWorld));
        _inWorld = (keep * _inWorld) + (weight * inWorld);
        _squares = (keep * _squares) + (weight * inWorld.LengthSquared);
        _horizontal = (keep * _horizontal) + (weight * (inWorld with { Z = 0 }).Length);
    }

    /// <summary>Along a body axis that has not turned, hard iron cannot be told from the field, and stays at the guess.</summary>
    public readonly Result Solve(in Vec3 guess)
    {
        (Mat3 axes, Vec3 inBody, Vec3 inWorld) = (1 / _weight * _axes, _inBody / _weight, _inWorld / _weight);
        Mat3 normal = Mat3.Identity - (axes.Transposed() * axes);
        Vec3 right = inBody - axes.TransposeTimes(inWorld);
        Vec3 hardIron = (normal + (Ridge * Mat3.Identity)).Inverse() * (right + (Ridge * guess));
        double scatter = (_squares / _weight) - inWorld.LengthSquared;
        double Misfit(in Vec3 h) => Math.Max(scatter - (2 * h.Dot(right)) + h.Dot(normal * h), 0);
        return new(hardIron, inWorld - (axes * hardIron), Misfit(hardIron), Misfit(guess), normal.Trace);
    }

    /// <summary>The misfits are mean squares, of the fit and of the guess. The spread is 0 for a body that did not turn, and 3 for one that took every attitude.</summary>
    internal readonly record struct Result(Vec3 HardIron, Vec3 Field, double Misfit, double MisfitOfGuess, double Spread);
}
