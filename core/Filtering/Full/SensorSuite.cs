namespace MfAttitude.Full;

/// <summary>The models of one hypothesis. This is the one place that lists them.</summary>
internal sealed class SensorSuite
{
    public SensorSuite(JointBelief belief, Settings settings)
    {
        Gyro = new(belief, settings);
        Accelerometer = new(belief, settings, Gyro);
        Velocities = new(belief, settings, Gyro, Accelerometer);
        Compass = new(belief, settings, Gyro);
        Sources = new(belief, settings, Gyro);

        // A model comes after those that it reads.
        All =
        [
            Gyro,
            Accelerometer,
            new GeneralMotion(belief, settings, Gyro, Accelerometer),
            new GroundVehicleMotion(belief, settings, Gyro, Accelerometer),
            new MultirotorMotion(belief, settings, Gyro, Accelerometer),
            Sources,
            Velocities,
            Compass,
            new Rest(belief, Gyro, Accelerometer, Velocities, Compass),
        ];
    }

    public Gyro Gyro { get; }

    public Accelerometer Accelerometer { get; }

    public Compass Compass { get; }

    public Sources Sources { get; }

    public Velocities Velocities { get; }

    public SensorModel[] All { get; }

    /// <summary>Whether a sensor has given its first reading, which should not wait for the next update.</summary>
    public bool NeedsUpdate =>
        (Accelerometer.Status == SensorStatus.NoData && Accelerometer.Seconds > 0) || (Compass.Status == SensorStatus.NoData && Compass.Seconds > 0);

    public Calibration Calibration(Gaussian x) => new(x[Gyro.Bias.Block], Gyro.ScaleError, Compass.HardIron)
    {
        SoftIron = Compass.SoftIron,
        AccelBias = x[Accelerometer.Bias],
        AccelScaleError = Accelerometer.ScaleError,
    };

    public ImuError[] ImuErrors(Gaussian x)
    {
        (Prior Prior, int Axis)[] errors = [.. Gyro.Errors, .. Accelerometer.Priors.SelectMany(prior => prior.Elements)];
        return Array.ConvertAll(errors, error => new ImuError(
            x[error.Prior.Block][error.Axis],
            error.Prior.Offset(x)[error.Axis],
            error.Prior.Variance,
            Array.ConvertAll(errors, other => x.Covariance(error.Prior.Block, other.Prior.Block)[error.Axis, other.Axis])));
    }
}
