namespace MfAttitude.Full;

/// <summary>One sensor's north, as a vector of the world that should point along an axis.</summary>
/// <param name="Block">The vector's states.</param>
/// <param name="Bearing">The angle from that axis to the vector, clockwise.</param>
/// <param name="ExtraVariance">In rad²: the errors of the bearing that the states leave out.</param>
/// <param name="OffsetVariance">In rad²: how far this sensor's north may be from the others'.</param>
internal readonly record struct North(int Block, double Bearing, double ExtraVariance, double OffsetVariance)
{
    public Bearing In(Gaussian x) => new(Bearing, Heading.BearingVariance(x, Block) + ExtraVariance);
}

/// <summary>
/// The published heading. F holds what the prior and the attitude sources say of it, and each other sensor has a north of its own.
/// They are averaged by their information. The belief is not turned by that, so no north can disturb another, or tilt.
/// </summary>
internal sealed class Heading(JointBelief belief)
{
    /// <summary>Sources that still measure heading after holding it this long keep their north for good, silent or not.</summary>
    private const double ProvingSeconds = 5;

    /// <summary>A north that is off by more than this many of its usual offsets is miswired, and so may the other be instead.</summary>
    private const double MostOffsets = 10;

    /// <summary>The χ² that a north is given when it has lost such a conflict, which keeps it within the 95% region.</summary>
    private const double LoserNis = 5;

    private readonly Term[] _error = new Term[3];
    private int _termCount;
    private double _angle;
    private double _secondsHeld;
    private double _lastInformation;
    private bool _isProved;

    /// <summary>The turn from the belief's axes to the published ones.</summary>
    public Rotation Turn { get; private set; }

    /// <summary>The published attitude's error about world axes, and the variance of heading beyond that, which may be infinite.</summary>
    public ReadOnlySpan<Term> Error => _error.AsSpan(0, _termCount);

    public double Excess { get; private set; }

    /// <summary>The belief's own north, while sources hold it.</summary>
    public Bearing? OfSources => IsHeld ? new(0, belief.HeadingVariance) : null;

    private bool IsHeld => belief.SourceInformation.Z * JointBelief.SmallHeading > 1;

    public void CopyFrom(Heading other)
    {
        other.Error.CopyTo(_error);
        (_termCount, _angle, Turn, Excess) = (other._termCount, other._angle, other.Turn, other.Excess);
        (_secondsHeld, _lastInformation, _isProved) = (other._secondsHeld, other._lastInformation, other._isProved);
    }

    public void Reset() => (_angle, _secondsHeld, _isProved) = (0, 0, false);

    public void Disprove() => (_secondsHeld, _isProved) = (0, false);

    /// <summary>Turns a heading that nothing measures.</summary>
    public void TurnBy(double angle) => _angle += angle;

    /// <param name="models">In the order in which their norths stand in a conflict.</param>
    /// <param name="seconds">The time since the last call.</param>
    /// <param name="sourcesDefineWorld">Whether F's north is right by definition, as that of whole attitudes is.</param>
    public void Fuse(ReadOnlySpan<SensorModel> models, double seconds, bool sourcesDefineWorld)
    {
        (bool isHeld, double lastAngle) = (IsHeld, _angle);
        _secondsHeld = belief.IsCoupled ? _secondsHeld + (isHeld ? seconds : 0) : 0;
        _isProved = belief.IsCoupled && (_isProved || (belief.SourceInformation.Z > _lastInformation && _secondsHeld > ProvingSeconds));
        _lastInformation = belief.SourceInformation.Z;
        double variance = belief.IsCoupled ? belief.HeadingVariance : 1 / Math.Max(belief.Concentration.Row2.Z, 0);
        _angle = variance < JointBelief.UniformHeading ? 0 : _angle;
        Excess = belief.HeadingExcess;
        _error[0] = Term.Of(JointBelief.Error);
        _termCount = 1;
        foreach (SensorModel model in models)
        {
            if (model.North is { } north)
            {
                Standing standing = isHeld || _isProved ? (sourcesDefineWorld ? Standing.Defined : Standing.Held)
                    : _termCount == 1 ? Standing.Claimed : Standing.Measured;
                variance = Add(north, variance, standing, lastAngle);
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

    public static double BearingVariance(Gaussian x, int block) => BearingGradient(x[block]).Dot(x.Covariance(block) * BearingGradient(x[block]));

    /// <summary>Averages one more north into a heading of this variance, and returns the new variance.</summary>
    private double Add(in North north, double variance, Standing standing, double lastAngle)
    {
        Vec3 vector = belief.X[north.Block];
        Vec3 byVector = BearingGradient(vector);
        double own = BearingVariance(belief.X, north.Block) + north.ExtraVariance;
        double apart = Math.IEEERemainder(north.Bearing - _angle, 2 * Math.PI);
        double nis = apart * apart / (variance + own + north.OffsetVariance);

        // Where either may be miswired, the one stands that the gyro has been carrying.
        bool isConflict = nis > LoserNis && apart * apart > SensorModel.Square(MostOffsets) * north.OffsetVariance;
        bool isCarried = Math.Cos(north.Bearing - lastAngle) > Math.Cos(_angle - lastAngle);
        bool overrules = standing == Standing.Claimed ? nis > Innovation.Gate : standing == Standing.Measured && isConflict && isCarried;
        double offset = north.OffsetVariance + (nis > Innovation.Gate ? apart * apart : 0);
        double weight = overrules ? 1 : 1 / (1 + ((own + offset) / variance));
        _angle += Math.Atan2(weight * Math.Sin(apart), 1 - weight + (weight * Math.Cos(apart)));
        foreach (ref Term term in _error.AsSpan(0, _termCount))
        {
            Vec3 byTilt = term.Block == JointBelief.Error ? vector.Cross(byVector).Horizontal : Vec3.Zero;
            term = new(term.Block, term.Jacobian with { Row2 = ((1 - weight) * term.Jacobian.Row2) + (weight * byTilt) });
        }

        _error[_termCount++] = new(north.Block, new(default, default, weight * byVector));
        double earlierExcess = weight < 1 ? (SensorModel.Square(1 - weight) * Excess) + (weight * (1 - weight) * north.OffsetVariance) : 0;
        Excess = earlierExcess + (weight * weight * north.ExtraVariance);
        Excess += isConflict && standing is (Standing.Measured or Standing.Held) ? Math.Max((apart * apart / LoserNis) - Math.Min(variance, own), 0) : 0;
        return weight * (own + offset);
    }

    /// <summary>What stands behind the heading so far: a prior or a source's brief claim, another north, heading sources, or whole attitudes.</summary>
    private enum Standing
    {
        Claimed,
        Measured,
        Held,
        Defined,
    }
}
