namespace MfAttitude;

/// <summary>
/// A belief that is fed valid readings in time order; <see cref="Timeline"/> sees to the order.
/// The world has z up and magnetic north along y. Until something measures heading, the mean's yaw starts
/// at 0 and follows the gyro, while F is uniform about the vertical.
/// </summary>
internal abstract class Estimator
{
    public const double Gravity = 9.80665;

    /// <summary>
    /// The share of what one pass has learnt that is kept when time turns round: enough to start the next near the truth, and too little to make it surer.
    /// </summary>
    public const double KeptShare = 0.1;

    /// <summary>In rad²: the attitude is loosened by this too when time turns round, so that a wrong one is soon given up.</summary>
    public const double TurningVariance = 0.01;

    /// <summary>How fast an unseen body is taken to turn during a gap, in rad/s.</summary>
    protected const double UnseenRate = 1;

    public abstract Mat3 F { get; }

    /// <summary>A mean of F that moves continuously, also where F's mean is not unique. Its sign is free.</summary>
    public abstract Rotation Mean { get; }

    /// <summary>
    /// The covariance of the small rotation, about world axes, from the mean to the truth. Finite and positive for any F.
    /// </summary>
    public abstract Mat3 CovarianceInWorld { get; }

    /// <summary>The curvature of F's log density about world axes.</summary>
    public virtual Mat3 Concentration
    {
        get
        {
            Mat3 spread = F * Mean.ToMatrix().Transposed();
            return Mat3.Scalar(spread.Trace) - spread;
        }
    }

    public abstract bool HeadingKnown { get; }

    public virtual int JumpCount => 0;

    /// <summary>That of the latest jump.</summary>
    public virtual JumpCause JumpCause => JumpCause.None;

    /// <summary>How often the mean was corrected, and by what turn about world axes in all. The count is −1 if that happens at every sample.</summary>
    public virtual long CorrectionCount => -1;

    public virtual Rotation Corrections => Rotation.Identity;

    /// <summary>How often the gyro was seen to clip.</summary>
    public virtual int ClipCount => 0;

    public virtual Calibration Calibration => default;

    public virtual ImuError[] ImuErrors => [];

    /// <summary>The calibration's, at less cost.</summary>
    public virtual Vec3 GyroBias => default;

    /// <summary>In (rad/s)²: the covariance of the latest rate, once the calibration is taken out of it.</summary>
    public virtual Mat3 RateCovariance => default;

    /// <summary>In (m/s²)²: the noise of one reading of the force.</summary>
    public virtual double ForceVariance => 0;

    public virtual bool IsAtRest => false;

    public virtual Norths Norths => default;

    public abstract SensorCheck AccelerometerCheck { get; }

    public abstract SensorCheck MagnetometerCheck { get; }

    public abstract SensorCheck SourceCheck(int source);

    public virtual SensorCheck VelocityCheck(int source) => new(SensorStatus.NoData);

    /// <summary>In (m/s²)² and the body's axes: what the errors of the calibration and of tilt leave in a force less gravity.</summary>
    /// <param name="force">Corrected.</param>
    /// <param name="mean">The published attitude.</param>
    /// <param name="covariance">Its covariance.</param>
    public virtual Mat3 AccelerationCovariance(in Vec3 force, in Rotation mean, in Mat3 covariance)
    {
        Mat3 byTurn = mean.Inverse().ToMatrix() * Mat3.Hat(Gravity * Vec3.UnitZ);
        return byTurn * covariance * byTurn.Transposed();
    }

    /// <summary>What was learnt of a source on top of a rough calibration.</summary>
    public virtual SourceCalibration Refinement(int source, int revision) => new(Rotation.Identity, 0);

    public virtual VelocityErrors? VelocityErrors(int source) => null;

    /// <summary>Takes new noise values or a new propagator, and keeps the belief.</summary>
    public abstract void Configure(FilterOptions options);

    /// <summary>Must be called once before the first velocity or roughly calibrated source, whose states take more memory.</summary>
    public virtual void MakeRoomForSources()
    {
    }

    /// <summary>Forgets everything and believes F. Where that has many means, the one nearest to an attitude is taken.</summary>
    public abstract void Reset(in Mat3 f, in Rotation near);

    /// <summary>Forgets what a misread sensor has spoilt.</summary>
    public virtual void Forget(Misread misread) => Reset(Mat3.Zero, Mean);

    /// <summary>From now on time runs the other way. Rates and velocities will come with their signs to match.</summary>
    /// <remarks>A yaw that nothing has measured becomes the given one.</remarks>
    public abstract void ReverseTime(double freeYaw);

    /// <summary>Begins to write its steps to a tape, or with null ends it. Only a filter with more states than the attitude has any to write.</summary>
    public virtual void WriteTo(Tape? tape)
    {
    }

    /// <summary>Becomes an exact copy of an estimator of the same kind, without allocating.</summary>
    public abstract void CopyFrom(Estimator other);

    /// <summary>Carries the belief along a body rate in rad/s.</summary>
    public abstract void Predict(in Vec3 rate, double seconds);

    /// <summary>Widens the belief by noise beyond the usual, in rad²/s, over the step that was just predicted.</summary>
    public abstract void AddRateNoise(double densitySquared, double seconds);

    /// <summary>Widens the belief for a time in which nothing was seen.</summary>
    public abstract void Coast(double seconds);

    /// <summary>Takes a specific force in m/s² that stands for the given time, which may be 0.</summary>
    public abstract void ObserveForce(in Vec3 force, double seconds);

    /// <summary>Takes a non-zero field in any unit that stands for the given time, which may be 0.</summary>
    public abstract void ObserveField(in Vec3 field, double seconds);

    public abstract void Observe(int source, in SourceReading reading);

    public virtual void ObserveVelocity(int source, in VelocityReading reading)
    {
    }

    /// <summary>Called after each IMU sample and the measurements before it, just before the belief may be read.</summary>
    public virtual void EndSample()
    {
    }
}
