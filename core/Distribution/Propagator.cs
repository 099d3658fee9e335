namespace MfAttitude;

/// <summary>How the belief is carried along the gyro's rotation.</summary>
public enum Propagator
{
    /// <summary>Matches the analytic first moment.</summary>
    FirstOrder,

    /// <summary>Matches the first moment of seven propagated sigma points.</summary>
    Unscented,
}
