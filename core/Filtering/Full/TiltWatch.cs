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

    /// <summary>A conflict wins once it has lasted this long, and would take this change of velocity in m/s to be motion instead.</summary>
    private const double ShortestConflictSeconds = 0.5;
    private const double ImplausibleSpeed = 12;

    /// <summary>The share of that, and of the least angle, that suffices against a belief that is unconfirmed or has just been through a spin.</summary>
    private const double SuspectShare = 0.4;

    private Vec3 _halfSmooth;
    private Vec3 _smooth;
    private double _age;
    private double _agreedSeconds;
    private double _conflictSeconds;
    private Vec3 _conflictImpulse;
    private double _margin;

    /// <summary>By how much this accelerometer overstates gravity, in m/s².</summary>
    private double _excess;

    /// <summary>Whether the force leans so far that it should not be integrated.</summary>
    public readonly bool IsDoubtful => _conflictSeconds > 0 && _smooth.Z < 0.5 * _smooth.Length;

    public readonly bool Agrees => _conflictSeconds == 0;

    /// <summary>The force of the last second or so, in the mean's world axes.</summary>
    public readonly Vec3 Force => _smooth;

    public void Restart() => this = new() { _excess = _excess };

    /// <summary>Takes the force in the mean's world axes. Returns the true "up" in them once a conflict has lasted.</summary>
    public Vec3? Check(in Vec3 force, double seconds, double tiltVariance, bool hasJustSpun)
    {
        _margin = _conflictSeconds > 0 ? _margin : hasJustSpun || _agreedSeconds < 1 ? SuspectShare : 1;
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
        bool lasted = _conflictSeconds > ShortestConflictSeconds && (_conflictImpulse - (_conflictSeconds * Estimator.Gravity * Vec3.UnitZ)).Length > _margin * ImplausibleSpeed;
        return lasted && Conflicts(_conflictImpulse / _conflictSeconds, tiltVariance) ? _conflictImpulse.Normalized() : null;
    }

    private readonly bool Conflicts(in Vec3 force, double tiltVariance)
    {
        double gravity = Estimator.Gravity + _excess, strength = force.Length, chordSquared = 2 * (1 - (force.Z / strength));
        return strength > 0.3 * gravity
            && chordSquared > Math.Min((_margin * LeastAngle * LeastAngle) + (9 * tiltVariance), 1)
            && Math.Abs(strength - gravity) < 0.7 * Math.Abs(force.Z - gravity);
    }
}
