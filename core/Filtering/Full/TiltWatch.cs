namespace MfAttitude.Full;

/// <summary>
/// Notices when the belief's vertical is plainly wrong. The smoothed force then leans, yet keeps gravity's strength,
/// whereas a body that really accelerates sideways keeps gravity's vertical part instead.
/// </summary>
internal struct TiltWatch
{
    private const double SmoothingSeconds = 0.3;
    private const double GravityMemorySeconds = 20;
    private const double LeastAngle = 0.17;

    /// <summary>How long a conflict must last against a belief that has been confirmed for a while, and against one that has not.</summary>
    private const double LongestConflictSeconds = 1.5;
    private const double ShortestConflictSeconds = 0.5;

    private Vec3 _halfSmooth;
    private Vec3 _smooth;
    private double _age;
    private double _agreedSeconds;
    private double _conflictSeconds;
    private Vec3 _conflictImpulse;

    /// <summary>By how much this accelerometer overstates gravity, in m/s².</summary>
    private double _excess;

    /// <summary>Whether the force leans so far that it should not be integrated.</summary>
    public readonly bool IsDoubtful => _conflictSeconds > 0 && _smooth.Z < 0.5 * _smooth.Length;

    public readonly bool Agrees => _conflictSeconds == 0;

    public void Restart() => this = new() { _excess = _excess };

    /// <summary>Takes the force in the mean's world axes. Returns the true "up" in them once a conflict has lasted.</summary>
    public Vec3? Check(in Vec3 force, double seconds, double tiltVariance)
    {
        double share = Smoothing.Share(seconds, Math.Min(_age, SmoothingSeconds));
        _age += seconds;
        _halfSmooth += share * (force - _halfSmooth);
        _smooth += share * (_halfSmooth - _smooth);
        if (!Conflicts(_smooth, tiltVariance))
        {
            (_conflictSeconds, _conflictImpulse) = (0, Vec3.Zero);
            _agreedSeconds += seconds;
            _excess += Smoothing.Share(seconds, Math.Min(1 + _agreedSeconds, GravityMemorySeconds)) * (Math.Clamp(_smooth.Z - Estimator.Gravity, -1, 1) - _excess);
            return null;
        }

        _conflictSeconds += seconds;
        _conflictImpulse += seconds * force;
        bool lasted = _conflictSeconds > Math.Min(LongestConflictSeconds, ShortestConflictSeconds + _agreedSeconds);
        return lasted && Conflicts(_conflictImpulse / _conflictSeconds, tiltVariance) ? _conflictImpulse.Normalized() : null;
    }

    private readonly bool Conflicts(in Vec3 force, double tiltVariance)
    {
        double gravity = Estimator.Gravity + _excess, strength = force.Length, chordSquared = 2 * (1 - (force.Z / strength));
        return strength > 0.3 * gravity
            && chordSquared > Math.Min((LeastAngle * LeastAngle) + (9 * tiltVariance), 1)
            && Math.Abs(strength - gravity) < Math.Abs(force.Z - gravity);
    }
}
