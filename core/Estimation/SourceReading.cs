namespace MfAttitude;

/// <summary>An attitude, a direction or a heading.</summary>
/// <param name="Evidence">The term that it adds to F (the paper's RZz).</param>
/// <param name="IsHeading">Whether it is meant to say nothing of tilt.</param>
/// <param name="Revision">Above 0 for a source that calibrates itself. It changes with the rough calibration.</param>
/// <param name="ShiftSeconds">How much of the delay beyond the rough one has been taken off its stamp.</param>
internal readonly record struct SourceReading(Mat3 Evidence, bool IsHeading = false, int Revision = 0, double ShiftSeconds = 0);
