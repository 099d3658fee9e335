namespace MfAttitude.Native;

/// <summary>Laid out as mf_estimate is.</summary>
internal readonly record struct Estimate(Rotation Mean, Mat3 F, Mat3 Covariance, Vec3 Rate, int JumpCount, bool HeadingKnown);

/// <summary>What an mf_filter points to.</summary>
internal sealed class Session(FilterOptions options)
{
    private readonly YawOrigin _origin = new(options.MaxStepSeconds);

    public ImuFeed Feed { get; } = new(new(options));

    public Estimate Latest { get; private set; } = new() { Mean = Rotation.Identity, Covariance = MatrixFisher.Uniform.CovarianceInWorld };

    public void AddImu(long stampNs, in Vec3 rate, in Vec3? force)
    {
        Feed.AddImu(stampNs, rate, force);
        AttitudeFilter filter = Feed.Filter;
        (Rotation mean, Mat3 covariance, bool headingKnown) = (filter.Mean, filter.CovarianceInWorld, filter.HeadingKnown);
        _origin.Apply(stampNs, headingKnown, ref mean, ref covariance);
        Latest = new(mean, filter.F, covariance, filter.CorrectedRate, filter.JumpCount, headingKnown);
    }
}
