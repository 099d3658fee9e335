namespace MfAttitude.Full;

/// <summary>The turn to magnetic north from a world that an attitude source defines, as motion capture does. It outlives the source, once confirmed.</summary>
internal struct SourceNorth
{
    /// <summary>A source that stops sooner than this after it turned north may have been lying.</summary>
    private const double ConfirmingSeconds = 5;

    private Rotation _confirmed;
    private double _backedSeconds;

    public static SourceNorth Magnetic => new() { MagneticFromWorld = Rotation.Identity, _confirmed = Rotation.Identity };

    public Rotation MagneticFromWorld { readonly get; private set; }

    /// <summary>Takes a level direction, in the present magnetic axes, as north.</summary>
    public void TurnTo(in Vec3 north) =>
        (MagneticFromWorld, _backedSeconds) = ((Rotation.Exp(new(0, 0, Math.Atan2(north.X, north.Y))) * MagneticFromWorld).Normalized(), 0);

    public void Age(double seconds, bool hasSource)
    {
        _backedSeconds += seconds;
        _confirmed = hasSource && _backedSeconds > ConfirmingSeconds ? MagneticFromWorld : _confirmed;
        MagneticFromWorld = hasSource ? MagneticFromWorld : _confirmed;
    }
}
