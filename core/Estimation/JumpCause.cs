namespace MfAttitude;

/// <summary>Why the full filter's mean has jumped.</summary>
internal enum JumpCause
{
    /// <summary>A large correction, a gap or a clipped gyro.</summary>
    None,

    /// <summary>A sensor kept contradicting the attitude.</summary>
    LostAttitude,
    LostHeading,
    NewField,
    NewIron,
}
