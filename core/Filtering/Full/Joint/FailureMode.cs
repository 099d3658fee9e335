namespace MfAttitude.Full;

/// <summary>
/// A way in which a belief may be wrong. A challenger that assumes it must explain the readings better, by this many seconds of misfit.
/// </summary>
internal sealed class FailureMode(JumpCause cause, double threshold)
{
    /// <summary>What a second of readings costs that flatly contradict the attitude.</summary>
    public const double GrossLoss = 20;

    /// <summary>The attitude is lost. The challenger starts from the uniform distribution.</summary>
    public static FailureMode Lost { get; } = new(JumpCause.LostAttitude, threshold: 20);

    /// <summary>It was lost just now: in a gap, or in a turn so fast that it may have clipped the gyro.</summary>
    public static FailureMode LostTurn { get; } = new(JumpCause.LostAttitude, threshold: 2);

    /// <summary>Heading is not what its sources say. The challenger keeps tilt.</summary>
    public static FailureMode LostHeading { get; } = new(JumpCause.LostHeading, threshold: 20) { KeepsCalibration = true };

    /// <summary>A sensor was misread. The caller says so, and no challenger needs to prove it.</summary>
    public static FailureMode Misread { get; } = new(JumpCause.None, threshold: 0);

    public bool LosesAttitude => cause == JumpCause.LostAttitude;

    public JumpCause Cause => cause;

    /// <summary>Whether its challenger builds on what was learnt, proved or not.</summary>
    public bool KeepsCalibration { get; init; }

    public double Threshold => threshold;
}
