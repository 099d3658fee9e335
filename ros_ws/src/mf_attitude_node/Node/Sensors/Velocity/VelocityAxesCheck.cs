using System.Numerics;

namespace MfAttitude.Node;

/// <summary>
/// Tells whether a velocity is along the body's axes or the world's, by which of the two makes it change as the IMU says.
/// It keeps a level frame of its own, since the filter bends its tilt to fit a wrong source. Horizontal vectors are complex numbers.
/// </summary>
internal sealed class VelocityAxesCheck
{
    private const double Gravity = 9.81;
    private const double SpanSeconds = 0.7;
    private const double LongestSpanSeconds = 3;

    /// <summary>A misfit that lasts this long is put down to tilt.</summary>
    private const double LevellingSeconds = 6;

    /// <summary>A span votes only if the body turned so far, and one account misses by more than its noise and this many m/s².</summary>
    private const double LeastTurnRadians = 0.04;
    private const double TiltAllowance = 0.15;

    /// <summary>It votes for the axes that fit this many times better.</summary>
    private const double Decisive = 3;

    // So it takes five votes in a row, or one in every two spans for longer.
    private const double Memory = 0.9;
    private const double VotesNeeded = 4;

    private Rotation _levelFromImu = Rotation.Identity;
    private Vec3 _rate;
    private Vec3 _force;
    private Vec3 _gained;
    private double _seconds;
    private Moment? _start;
    private Complex _gravityIfBody;
    private Complex _gravityIfWorld;
    private Complex _levelFromWorld;
    private double _votesForBody;

    /// <summary>Null until the votes decide. It then stands until they decide otherwise.</summary>
    public bool? LooksLikeBody { get; private set; }

    public Vec3 GyroBias { get; set; }

    public void Reset() => _start = null;

    public void AddImu(in Vec3 rate, in Vec3? force, double seconds)
    {
        _rate = rate - GyroBias;
        _force = force ?? _force;
        _levelFromImu *= Rotation.Exp(seconds * _rate);
        _gained += seconds * (_levelFromImu * _force);
        _seconds += seconds;
    }

    /// <param name="velocity">As it was sent.</param>
    /// <param name="stddev">Its horizontal noise.</param>
    /// <param name="imuFromSensor">The axes that it has if it is a body velocity.</param>
    /// <param name="leverArm">Where it is measured, in the IMU's frame.</param>
    public void AddReading(in Vec3 velocity, double stddev, in Rotation imuFromSensor, in Vec3 leverArm)
    {
        if (_force.Length < 0.1 * Gravity || (_start is not null && _seconds < SpanSeconds))
        {
            return;
        }

        Vec3 inImu = imuFromSensor * velocity;
        if (_start is { } start && _seconds < LongestSpanSeconds)
        {
            Compare(start, Now(velocity, inImu, leverArm), stddev);
            Level();
        }
        else
        {
            _levelFromImu = Rotation.Between(_force.Normalized(), Vec3.UnitZ);
            _gravityIfBody = _gravityIfWorld = _levelFromWorld = 0;
        }

        _gained = default;
        _seconds = 0;
        _start = Now(velocity, inImu, leverArm);
    }

    private static Complex Horizontal(in Vec3 vector) => new(vector.X, vector.Y);

    private Moment Now(in Vec3 velocity, in Vec3 inImu, in Vec3 leverArm) => new(
        _levelFromImu,
        ByImu: Horizontal(_gained + (_levelFromImu * _rate.Cross(leverArm))),
        AsBody: Horizontal(_levelFromImu * inImu),
        AsWorld: Horizontal(velocity));

    private void Compare(in Moment start, in Moment end, double stddev)
    {
        Complex changeIfBody = end.ByImu - start.ByImu - (_seconds * _gravityIfBody);
        Complex changeIfWorld = end.ByImu - start.ByImu - (_seconds * _gravityIfWorld);
        Complex changeAsWorld = end.AsWorld - start.AsWorld;
        Complex bodyMisfit = changeIfBody - (end.AsBody - start.AsBody);
        Complex worldMisfit = changeIfWorld - (Complex.FromPolarCoordinates(1, _levelFromWorld.Phase) * changeAsWorld);
        _levelFromWorld = (Memory * _levelFromWorld) + (changeIfWorld * Complex.Conjugate(changeAsWorld));
        _gravityIfBody += bodyMisfit / LevellingSeconds;
        _gravityIfWorld += worldMisfit / LevellingSeconds;
        if (start.LevelFromImu.AngleTo(end.LevelFromImu) > LeastTurnRadians)
        {
            Vote(bodyMisfit.Magnitude, worldMisfit.Magnitude, stddev);
        }
    }

    private void Vote(double bodyMisfit, double worldMisfit, double stddev)
    {
        if (Math.Max(bodyMisfit, worldMisfit) > (2 * stddev) + (TiltAllowance * _seconds))
        {
            int vote = worldMisfit > Decisive * bodyMisfit ? 1 : bodyMisfit > Decisive * worldMisfit ? -1 : 0;
            _votesForBody = (Memory * _votesForBody) + vote;
            LooksLikeBody = Math.Abs(_votesForBody) > VotesNeeded ? _votesForBody > 0 : LooksLikeBody;
        }
    }

    /// <summary>Tilts the frame to lie between the two accounts of gravity.</summary>
    private void Level()
    {
        Complex mean = (_gravityIfBody + _gravityIfWorld) / 2;
        _levelFromImu = Rotation.Between(new Vec3(mean.Real, mean.Imaginary, Gravity).Normalized(), Vec3.UnitZ) * _levelFromImu;
        _gravityIfBody -= mean;
        _gravityIfWorld -= mean;
    }

    /// <summary>The sensor's velocity at one end of a span, in three accounts.</summary>
    private readonly record struct Moment(Rotation LevelFromImu, Complex ByImu, Complex AsBody, Complex AsWorld);
}
