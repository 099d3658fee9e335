using static MfAttitude.Full.SensorModel;

namespace MfAttitude.Full;

/// <summary>
/// Learns the noise that a velocity source does not admit, in (m/s)². Scatter shows in the change from one innovation to the next.
/// A jump is one innovation beyond the gate, and a slip is their running mean beyond it.
/// </summary>
internal struct VelocityNoise
{
    /// <summary>In m/s/√Hz: no source is taken to be better than this.</summary>
    private const double LeastDensity = 0.02;

    /// <summary>How fast per second the velocity follows a jump or a slip.</summary>
    private const double FollowRate = 9;

    private double _scatter;
    private double _outlying;
    private Vec3 _residual;
    private Vec3 _meanResidual;

    /// <summary>The latest NIS over the gate.</summary>
    public double Misfit { readonly get; private set; }

    /// <summary>The variance per second by which the velocity may follow.</summary>
    public readonly double VelocityWalk => FollowRate * _outlying;

    /// <summary>The noise to take for an innovation, some seconds after the last.</summary>
    public Mat3 Learn(in Innovation innovation, in Mat3 statedNoise, double seconds)
    {
        Mat3 stated = statedNoise + Mat3.Scalar(Square(LeastDensity) / seconds);

        // Less the axes that are left out, and what is only the prediction's uncertainty.
        Vec3 residual = (Mat3.Identity + (1e-2 * (innovation.Covariance + stated))).Inverse() * innovation.Residual;
        double scatter = Math.Min((residual - _residual).LengthSquared / 6, 9 * (_scatter + 0.05));
        _scatter += Share(seconds, RecentSeconds) * (scatter - _scatter);
        _residual = residual;
        Mat3 noise = stated + Mat3.Scalar(Math.Max(_scatter - (3 / stated.Inverse().Trace), 0));

        double share = Share(seconds, BriefSeconds);
        _meanResidual += share * (residual - _meanResidual);
        Misfit = innovation.Nis(noise) / Innovation.Gate;
        double meanMisfit = (innovation with { Residual = _meanResidual }).Nis(noise) * 2 / share / Innovation.Gate;
        double jump = Math.Max(1 - (1 / Misfit), 0) * residual.LengthSquared;
        double slip = Math.Max(1 - (1 / meanMisfit), 0) * _meanResidual.LengthSquared;
        _outlying = Math.Max((1 - share) * _outlying, jump + slip);
        return noise + Mat3.Scalar(_outlying / seconds);
    }
}
