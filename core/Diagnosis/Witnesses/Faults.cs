namespace MfAttitude.Diagnosis;

/// <summary>A change to one sensor's readings that would help them all agree.</summary>
/// <param name="Witness">The sensor; null for the gyro.</param>
/// <param name="Rarity">How seldom robots have this fault, roughly as a negative logarithm. It only orders what the motion cannot.</param>
internal abstract record Fault(Witness? Witness, double Rarity)
{
    public virtual bool IsGrave => true;
}

/// <summary>The readings need these axes, on top of those that they were given with.</summary>
internal sealed record AxesFault(Witness? Witness, Axes Axes, double Rarity) : Fault(Witness, Rarity);

/// <summary>The gyro's rates need this factor.</summary>
internal sealed record ScaleFault(double Factor) : Fault(null, 0);

/// <summary>A source disagrees with the IMU in a way that no setting mends.</summary>
internal sealed record UnexplainedFault(Witness Witness) : Fault(Witness, 0);

/// <summary>An attitude source needs all of these.</summary>
/// <param name="Witness">The source.</param>
/// <param name="Reading">Which of the ways to read its messages.</param>
/// <param name="World">Axes for its world, on top of those that it was given with.</param>
/// <param name="ImuFromSource">Its mounting, if it is askew.</param>
/// <param name="DelaySeconds">How late its stamps are; 0 if they are not.</param>
/// <param name="Rarity">As for any fault.</param>
internal sealed record SourceFault(Witness Witness, int Reading, Axes World, Rotation? ImuFromSource, double DelaySeconds, double Rarity)
    : Fault(Witness, Rarity)
{
    /// <summary>A source that is turned further than this is of no use until that is known.</summary>
    public const double LargestUsableAngle = 0.3;

    public override bool IsGrave => Reading != 0 || World != Axes.Identity || ImuFromSource?.Angle > LargestUsableAngle;
}

/// <summary>Faults that together explain the readings.</summary>
internal sealed record Explanation(Fault[] Faults, double Rarity)
{
    public bool BlamesSameAs(Explanation other) =>
        Faults.Select(fault => fault.Witness).SequenceEqual(other.Faults.Select(fault => fault.Witness));
}

/// <summary>Why the sensors disagree.</summary>
/// <param name="GyroScale">The factor that the gyro's rates need; 1 if none.</param>
/// <param name="Likeliest">What else is wrong, which may be nothing.</param>
/// <param name="Rivals">Other explanations that the motion so far fits as well, likeliest first.</param>
internal sealed record Judgement(double GyroScale, Explanation Likeliest, Explanation[] Rivals)
{
    /// <summary>Whether the filter is better off without a sensor. It cannot do without the gyro, so that must be beyond doubt.</summary>
    public bool Condemns(Witness? witness)
    {
        bool Blames(Explanation explanation) => explanation.Faults.Any(fault => fault.Witness == witness && fault.IsGrave);
        return witness is null ? Blames(Likeliest) && Rivals.All(Blames) : Blames(Likeliest) || Rivals.Any(Blames);
    }

    /// <summary>All of the likeliest faults, with the scale.</summary>
    public Fault[] Faults => GyroScale == 1 ? Likeliest.Faults : [.. Likeliest.Faults, new ScaleFault(GyroScale)];
}
