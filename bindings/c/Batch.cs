namespace MfAttitude.Native;

/// <summary>The caller's arrays of mf_estimate_batch.</summary>
internal readonly unsafe struct Batch(
    long count, long* stampsNs, Vec3* rates, Vec3* forces, Vec3* fields, Rotation* means, Mat3* fs, Mat3* covariances, bool* headingKnown)
{
    public void Run(FilterOptions options, bool smooths)
    {
        bool lacksArray = stampsNs is null || rates is null || means is null || fs is null || covariances is null || headingKnown is null;
        if (count < 0 || (count > 0 && lacksArray))
        {
            throw new ArgumentException("Only accel and mag may be NULL, and n must be their length.");
        }

        AttitudeSmoother? smoother = smooths ? new(options) : null;
        AttitudeFilter filter = smoother?.Filter ?? new(options);
        var feed = new ImuFeed(filter);
        long i = 0;
        try
        {
            for (; i < count; i++)
            {
                if (fields is not null)
                {
                    feed.AddField(stampsNs[i], fields[i]);
                }

                feed.AddImu(stampsNs[i], rates[i], forces is null ? null : forces[i]);
                means[i] = filter.Mean;
                fs[i] = filter.F;
                covariances[i] = filter.CovarianceInWorld;
                headingKnown[i] = filter.HeadingKnown;
            }
        }
        catch (ArgumentException error)
        {
            throw new ArgumentException($"Sample {i}: {error.Message}", error);
        }

        i = 0;
        foreach (SmoothedAttitude smoothed in smoother?.Smooth() ?? [])
        {
            (_, means[i], fs[i], covariances[i], headingKnown[i]) = smoothed;
            i++;
        }

        var origin = new YawOrigin(options.MaxStepSeconds);
        for (i = 0; i < count; i++)
        {
            origin.Apply(stampsNs[i], headingKnown[i], ref means[i], ref covariances[i]);
        }
    }
}
