using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

internal static class Near
{
    /// <summary>To six digits of the largest element.</summary>
    public static void Equal(double[] expected, Vector3 actual) =>
        Assert.Equal(expected, [actual.X, actual.Y, actual.Z], (a, b) => Math.Abs(a - b) <= 1e-6 * expected.Max(Math.Abs));
}
