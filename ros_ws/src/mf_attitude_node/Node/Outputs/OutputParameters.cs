using MfAttitude.Ros;

namespace MfAttitude.Node;

internal static class OutputParameters
{
    public static readonly Parameter<bool> PublishTf = Parameter.Flag("publish_tf", true,
        "Broadcast the attitude from fixed_frame to the body.");

    public static readonly Parameter<bool> ReverseTf = Parameter.Flag("reverse_tf", false,
        "Broadcast its inverse instead, with fixed_frame as the child.");

    public static readonly Parameter<double> OrientationStddev = Parameter.Number("orientation_stddev", 0, 0, 1e3,
        "If positive, imu/data reports this deviation in radians about each axis, in place of the filter's covariance.").Live();

    public static readonly Parameter<bool> RemoveGravityVector = Parameter.Flag("remove_gravity_vector", false,
        "Take gravity and the learnt bias and scale error out of the acceleration in imu/data, and give it the filter's covariance.");

    public static readonly Parameter<bool> RemoveGyroBias = Parameter.Flag("remove_gyro_bias", false,
        "Take the learnt bias and scale error out of the rate in imu/data, and give it the filter's covariance.");

    public static readonly Parameter<bool> Stateless = Parameter.Flag("stateless", false,
        "Publish the attitude of the latest acceleration and field alone, unfiltered.");

    public static readonly Parameter<bool> PublishDebugTopics = Parameter.Flag("publish_debug_topics", false,
        "Also publish imu/rpy/filtered and imu/rpy/raw.");

    public static readonly Parameter[] All =
        [PublishTf, ReverseTf, OrientationStddev, RemoveGravityVector, RemoveGyroBias, Stateless, PublishDebugTopics];
}
