namespace MfAttitude;

/// <summary>
/// A belief that is fed valid readings in time order; <see cref="Timeline"/> sees to the order.
/// The world has z up and magnetic north along y. Until something measures heading, the mean's yaw starts
/// at 0 and follows the gyro, while F is uniform about the vertical.
/// </summary>
internal abstract class Estimator
{
    public const double Gravity = 9.80665;

    /// <summary>How fast an unseen body is taken to turn during a gap, in rad/s.</summary>
    protected const double UnseenRate = 1;

    public abstract Mat3 F { get; }

    /// <summary>A mean of F that moves continuously, also where F's mean is not unique. Its sign is free.</summary>
    public abstract Rotation Mean { get; }

    /// <summary>The covariance of the small rotation, about world axes, from the mean to the truth. Finite and positive for any F.</summary>
    public abstract Mat3 CovarianceInWorld { get; }

    public abstract bool HeadingKnown { get; }

    public virtual int JumpCount => 0;

    public virtual Calibration Calibration => default;

    public abstract SensorStatus AccelerometerStatus { get; }

    public abstract SensorStatus MagnetometerStatus { get; }

    public static Estimator Create(FilterOptions options) =>
        options.Kind == FilterKind.Basic ? new BasicEstimator(options) : new Full.FullEstimator(options);

    public abstract SensorStatus SourceStatus(int source);

    /// <summary>Takes new noise values or a new propagator, and keeps the belief.</summary>
    public abstract void Configure(FilterOptions options);

    /// <summary>Forgets everything and believes F.</summary>
    public abstract void Reset(in Mat3 f);

    /// <summary>Becomes an exact copy of an estimator of the same kind, without allocating.</summary>
    public abstract void CopyFrom(Estimator other);

    /// <summary>Carries the belief along a body rate in rad/s.</summary>
    public abstract void Predict(in Vec3 rate, double seconds);

    /// <summary>Widens the belief for a time in which nothing was seen.</summary>
    public abstract void Coast(double seconds);

    /// <summary>Takes a specific force in m/s² that stands for the given time, which may be 0.</summary>
    public abstract void ObserveForce(in Vec3 force, double seconds);

    /// <summary>Takes a non-zero field in any unit that stands for the given time, which may be 0.</summary>
    public abstract void ObserveField(in Vec3 field, double seconds);

    /// <summary>Takes an attitude or a direction as the term that it adds to F (the paper's RZz).</summary>
    public abstract void Observe(int source, in Mat3 evidence);

    /// <summary>Called after each IMU sample and the measurements before it, just before the belief may be read.</summary>
    public virtual void EndSample()
    {
    }
}
