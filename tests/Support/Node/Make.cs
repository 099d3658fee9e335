using MfAttitude.Node;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>Makes and reads messages.</summary>
internal static class Make
{
    public static Imu Imu(long stampNs, Vec3 rate, Vec3 force, string frame = "imu_link") => new()
    {
        Header = { Stamp = { TotalNs = stampNs }, FrameId = frame },
        OrientationCovariance = { [0] = -1 },
        AngularVelocity = { Value = rate },
        LinearAcceleration = { Value = force },
    };

    public static PoseStamped Pose(long stampNs, Rotation attitude, string frame = "odom")
    {
        var pose = new PoseStamped { Header = { Stamp = { TotalNs = stampNs }, FrameId = frame } };
        pose.Pose.Orientation.Set(attitude);
        return pose;
    }

    public static TFMessage Tf(long stampNs, string parent, string child, Rotation parentFromChild, Vec3 origin = default)
    {
        var transform = new TransformStamped { Header = { Stamp = { TotalNs = stampNs }, FrameId = parent }, ChildFrameId = child };
        transform.Transform.Rotation.Set(parentFromChild);
        transform.Transform.Translation.Value = origin;
        return new() { Transforms = { transform } };
    }

    public static Rotation Value(this Quaternion quaternion) => quaternion.ToRotation().Value;

    public static Mat3 Matrix(this double[] rowMajor) => Mat3.FromRowMajor(rowMajor);

    public static SensorState StateOf(this AttitudeEstimate estimate, string sensor) => (SensorState)estimate.Sensors.Single(use => use.Name == sensor).State;

    public static double Degrees(this Rotation a, Rotation b) => double.RadiansToDegrees(a.AngleTo(b));

    /// <summary>Makes the instant that of an IMU mounted so on the body, which stays the truth.</summary>
    public static void MountImu(this Instant instant, Rotation bodyFromImu)
    {
        foreach (Vector3 vector in new[] { instant.Imu.AngularVelocity, instant.Imu.LinearAcceleration, instant.Mag.Field })
        {
            vector.Value = bodyFromImu.Inverse() * vector.Value;
        }
    }

    public static void AssertSameAttitudes(Rig expected, Rig actual, double degrees = 1e-6)
    {
        Assert.Equal(expected.Estimates.Count, actual.Estimates.Count);
        Assert.InRange(expected.Estimates.Zip(actual.Estimates).Max(pair => pair.First.Mean.Value().Degrees(pair.Second.Mean.Value())), 0, degrees);
    }

    public static void AssertClose(Mat3 expected, Mat3 actual, double relative = 1e-9) =>
        Assert.True((expected - actual).Norm <= relative * expected.Norm, $"Expected {expected}, but got {actual}.");

    public static void AssertPositiveDefinite(Mat3 m) => Assert.True(
        m.IsFinite && m[0, 0] > 0 && (m[0, 0] * m[1, 1]) - (m[0, 1] * m[1, 0]) > 0 && m.Determinant > 0, $"{m} is not positive definite.");
}
