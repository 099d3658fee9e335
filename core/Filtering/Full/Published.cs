namespace MfAttitude.Full;

/// <summary>
/// The belief as users get it: widened by what no IMU can see of itself. Its axes lie a little off the body's, and a
/// sample's stamp is uncertain by half a step, which matters in a turn.
/// </summary>
internal struct Published
{
    /// <summary>In radians about each axis.</summary>
    public const double MountingError = 0.002;
    public const double StampErrorInSteps = 0.5;

    private const double RateMemorySeconds = 0.2;

    private Mat3 _rateSquared;
    private double _varianceBetweenUpdates;

    /// <summary>The symmetric W for which F = W·mean. It does not change while the gyro turns the mean.</summary>
    public Mat3 Spread { readonly get; private set; }

    public Mat3 Covariance { readonly get; private set; }

    public void NoteMotion(in Vec3 rateInWorld, double seconds, double varianceBetweenUpdates)
    {
        _rateSquared += Smoothing.Share(seconds, RateMemorySeconds) * (Mat3.Outer(rateInWorld, rateInWorld) - _rateSquared);
        _varianceBetweenUpdates = varianceBetweenUpdates;
    }

    /// <summary>The IMU's step is 0 where an attitude source defines the body's axes and the time.</summary>
    public void Update(in FisherAttitude attitude, double step)
    {
        Mat3 blur = _varianceBetweenUpdates * Mat3.Identity;
        if (step > 0 && attitude.IsConcentrated)
        {
            blur += (MountingError * MountingError * Mat3.Identity) + (StampErrorInSteps * StampErrorInSteps * step * step * _rateSquared);
        }

        Mat3 concentration;
        if (attitude.IsPinned)
        {
            double tilt = attitude.TiltVariance + (0.5 * (blur.Row0.X + blur.Row1.Y));
            (Covariance, concentration) = (Mat3.Diagonal(tilt, tilt, Math.PI * Math.PI / 3), Mat3.Diagonal(1 / tilt, 1 / tilt, 0));
        }
        else
        {
            concentration = attitude.Concentration;
            (Covariance, concentration) = (attitude.Covariance + blur, concentration * (Mat3.Identity + (blur * concentration)).Inverse());
        }

        Spread = (0.5 * concentration.Trace * Mat3.Identity) - concentration;
    }
}
