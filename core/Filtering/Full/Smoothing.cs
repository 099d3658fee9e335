using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

internal static class Smoothing
{
    /// <summary>How far a first-order low-pass filter moves towards its input in one step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Share(double stepSeconds, double timeConstant) => stepSeconds / (stepSeconds + timeConstant);
}
