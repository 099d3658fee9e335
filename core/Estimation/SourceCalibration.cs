namespace MfAttitude;

/// <summary>How an attitude source sits on the body, and in time.</summary>
/// <param name="BodyFromSource">Its mounting: it measures worldFromBody · this.</param>
/// <param name="DelaySeconds">How much later its stamps are than the IMU's for the same moment.</param>
public readonly record struct SourceCalibration(Rotation BodyFromSource, double DelaySeconds);
