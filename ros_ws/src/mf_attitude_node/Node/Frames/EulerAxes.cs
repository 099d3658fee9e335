using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>
/// Converts covariances between the world's axes and roll, pitch and yaw, which is how robot_localization reads a sensor_msgs/Imu.
/// </summary>
internal static class EulerAxes
{
    /// <summary>Roll and yaw are undefined at a pitch of 90°. This keeps their variances finite there.</summary>
    private const double SmallestCosPitch = 0.01;

    public static Mat3 FromWorld(in Mat3 covariance, in Rotation attitude) => Transform(WorldFromEuler(attitude).Inverse(), covariance);

    public static Mat3 ToWorld(in Mat3 covariance, in Rotation attitude) => Transform(WorldFromEuler(attitude), covariance);

    /// <summary>A·C·Aᵀ, symmetric to the last bit.</summary>
    public static Mat3 Transform(in Mat3 a, in Mat3 covariance)
    {
        Mat3 product = a * covariance * a.Transposed();
        return 0.5 * (product + product.Transposed());
    }

    /// <summary>Its columns are the axes about which roll, pitch and yaw turn.</summary>
    private static Mat3 WorldFromEuler(in Rotation attitude)
    {
        Vec3 forward = attitude * Vec3.UnitX;
        double cosPitch = Math.Sqrt((forward.X * forward.X) + (forward.Y * forward.Y));
        (double cosYaw, double sinYaw) = cosPitch > 1e-9 ? (forward.X / cosPitch, forward.Y / cosPitch) : (1, 0);
        cosPitch = Math.Max(cosPitch, SmallestCosPitch);
        return new(new(cosYaw * cosPitch, -sinYaw, 0), new(sinYaw * cosPitch, cosYaw, 0), new(forward.Z, 0, 1));
    }
}
