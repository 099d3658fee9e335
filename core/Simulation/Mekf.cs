namespace MfAttitude.Simulation;

/// <summary>The multiplicative extended Kalman filter that ours is compared with. Its error is a rotation vector in the body's axes.</summary>
internal sealed class Mekf(Rotation mean, Mat3 covarianceInBody)
{
    public Rotation Mean { get; private set; } = mean;

    public Mat3 CovarianceInBody { get; private set; } = covarianceInBody;

    public void Predict(in Vec3 rate, double seconds, in Vec3 gyroNoiseDensity)
    {
        Rotation turn = Rotation.Exp(seconds * rate);
        Mat3 matrix = turn.ToMatrix();
        Mean = (Mean * turn).Normalized();
        CovarianceInBody = (matrix.Transposed() * CovarianceInBody * matrix) + Mat3.Diagonal(seconds * gyroNoiseDensity.Times(gyroNoiseDensity));
    }

    /// <summary>The innovation is the whole rotation vector. The usual sine of it would fade at large errors, to the MEKF's disadvantage.</summary>
    public void ObserveAttitude(in Rotation worldFromBody, in Mat3 noiseInBody) =>
        Update((Mean.Inverse() * worldFromBody).Log(), CovarianceInBody, CovarianceInBody + noiseInBody);

    /// <summary>Takes unit vectors, and the variance in rad² of the measured one.</summary>
    public void ObserveDirection(in Vec3 directionInBody, in Vec3 directionInWorld, double variance)
    {
        Vec3 expected = Mean.Inverse() * directionInWorld;
        Mat3 jacobian = Mat3.Hat(expected);
        Mat3 cross = CovarianceInBody * jacobian.Transposed();
        Update(directionInBody - expected, cross, (jacobian * cross) + (variance * Mat3.Identity));
    }

    private void Update(in Vec3 innovation, in Mat3 crossCovariance, in Mat3 innovationCovariance)
    {
        Mat3 gain = crossCovariance * innovationCovariance.Inverse();
        Mat3 covariance = CovarianceInBody - (gain * crossCovariance.Transposed());
        Mean *= Rotation.Exp(gain * innovation);
        CovarianceInBody = 0.5 * (covariance + covariance.Transposed());
    }
}
