namespace MfAttitude;

/// <summary>What a sensor has spoilt that was read in the wrong axes, frame, unit or time. Each includes those before it.</summary>
internal enum Misread : byte
{
    Velocity,
    Heading,
    Calibration,
    Attitude,
}
