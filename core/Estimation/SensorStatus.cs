namespace MfAttitude;

/// <summary>What the filter did with a sensor's latest reading.</summary>
public enum SensorStatus
{
    /// <summary>There has been none.</summary>
    NoData,

    /// <summary>It was used.</summary>
    Used,

    /// <summary>It cannot be used yet, as a field cannot before the vertical is known.</summary>
    Waiting,

    /// <summary>It was given little or no weight, because its size or direction shows a disturbance.</summary>
    Disturbed,

    /// <summary>It was ignored, as far likelier an outlier than a measurement of the attitude.</summary>
    Outlier,
}

/// <summary>Whether a measurement was taken in.</summary>
public enum Admission
{
    /// <summary>It has been applied at its stamp, or will be when the IMU reaches that.</summary>
    Accepted,

    /// <summary>It was dropped: its stamp is older than the history.</summary>
    TooOld,

    /// <summary>It was dropped: its stamp is far ahead of the IMU's.</summary>
    TooNew,

    /// <summary>It was dropped: too many measurements are waiting for the IMU, or are late.</summary>
    TooMany,
}
