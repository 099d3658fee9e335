namespace MfAttitude.Full;

/// <summary>One sensor's north, as a vector of the world that should point along an axis.</summary>
/// <param name="Block">The vector's states.</param>
/// <param name="Bearing">The angle from that axis to the vector, clockwise.</param>
/// <param name="ExtraVariance">In rad²: the errors of the bearing that the states leave out.</param>
/// <param name="OffsetVariance">In rad²: how far this sensor's north may be from the others'.</param>
internal readonly record struct North(int Block, double Bearing, double ExtraVariance, double OffsetVariance);

/// <summary>
/// The published heading. F holds what the prior and the attitude sources say of it, and each other sensor has a north of its own.
/// They are averaged by their information. The belief is not turned by that, so no north can disturb another, or tilt.
/// </summary>
internal sealed class Heading(JointBelief belief)
{
    /// <summary>The χ² beyond which two norths are different ones, and are not averaged.</summary>
    private const double ConflictNis = 9;

    /// <summary>In rad² and seconds: sources that have held heading this well for this long keep their north, silent or not.</summary>
    private const double HeldVariance = 0.01;
    private const double ProvingSeconds = 5;

    private readonly Term[] _error = new Term[3];
    private int _termCount;
    private double _angle;
    private double _secondsHeld;

    /// <summary>The turn from the belief's axes to the published ones.</summary>
    public Rotation Turn { get; private set; }

    /// <summary>The published attitude's error about world axes, and the variance of heading beyond that, which may be infinite.</summary>
    public ReadOnlySpan<Term> Error => _error.AsSpan(0, _termCount);

    public double Excess { get; private set; }

    public void CopyFrom(Heading other)
    {
        other.Error.CopyTo(_error);
        (_termCount, _angle, _secondsHeld, Turn, Excess) = (other._termCount, other._angle, other._secondsHeld, other.Turn, other.Excess);
    }

    public void Reset() => _angle = _secondsHeld = 0;

    /// <summary>Turns a heading that nothing measures.</summary>
    public void TurnBy(double angle) => _angle += angle;

    public void Fuse(ReadOnlySpan<SensorModel> models, double seconds)
    {
        bool isHeld = belief.SourceInformation.Row2.Z * HeldVariance > 1;
        _secondsHeld = belief.IsCoupled ? _secondsHeld + (isHeld ? seconds : 0) : 0;
        double variance = belief.IsCoupled ? belief.HeadingVariance : 1 / Math.Max(belief.Concentration.Row2.Z, 0);
        _angle = variance < JointBelief.UniformHeading ? 0 : _angle;
        Excess = belief.HeadingExcess;
        _error[0] = Term.Of(JointBelief.Error);
        _termCount = 1;
        foreach (SensorModel model in models)
        {
            if (model.North is { } north)
            {
                variance = Add(north, variance, mayOverrule: _termCount == 1 && !isHeld && _secondsHeld < ProvingSeconds);
            }
        }

        Turn = Rotation.Exp(_angle * Vec3.UnitZ);
        _termCount = belief.IsCoupled ? _termCount : 0;
        foreach (ref Term term in _error.AsSpan(0, _termCount))
        {
            term = new(term.Block, Turn.ToMatrix() * term.Jacobian);
        }
    }

    /// <summary>The gradient of a vector's bearing.</summary>
    public static Vec3 BearingGradient(in Vec3 vector) => vector.Cross(Vec3.UnitZ) / vector.Horizontal.LengthSquared;

    /// <summary>Averages one more north into a heading of this variance, and returns the new variance.</summary>
    private double Add(in North north, double variance, bool mayOverrule)
    {
        Vec3 vector = belief.X[north.Block];
        Vec3 byVector = BearingGradient(vector);
        double own = byVector.Dot(belief.X.Covariance(north.Block) * byVector) + north.ExtraVariance;
        double apart = Math.IEEERemainder(north.Bearing - _angle, 2 * Math.PI);
        double nis = apart * apart / (variance + own + north.OffsetVariance);

        // In a conflict the earlier north stands, unless it was only a source's brief claim.
        double offset = north.OffsetVariance * Math.Max(SensorModel.Square(nis / ConflictNis), 1);
        double weight = nis > ConflictNis && mayOverrule ? 1 : 1 / (1 + ((own + offset) / variance));
        _angle += weight * apart;
        foreach (ref Term term in _error.AsSpan(0, _termCount))
        {
            Vec3 byTilt = term.Block == JointBelief.Error ? vector.Cross(byVector).Horizontal : Vec3.Zero;
            term = new(term.Block, term.Jacobian with { Row2 = ((1 - weight) * term.Jacobian.Row2) + (weight * byTilt) });
        }

        _error[_termCount++] = new(north.Block, new(default, default, weight * byVector));
        double earlierExcess = weight < 1 ? (SensorModel.Square(1 - weight) * Excess) + (weight * (1 - weight) * north.OffsetVariance) : 0;
        Excess = earlierExcess + (weight * weight * north.ExtraVariance);
        return weight * (own + offset);
    }
}
