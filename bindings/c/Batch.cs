using System.Runtime.CompilerServices;

namespace MfAttitude.Native;

/// <summary>The caller's arrays of mf_estimate_batch.</summary>
internal readonly unsafe struct Batch(
    long count, long* stampsNs, Vec3* rates, Vec3* forces, Vec3* fields, Rotation* means, Mat3* fs, Mat3* covariances, bool* headingKnown)
{
    /// <summary>Making a filter takes as long as thousands of samples, so the last batch's is used again.</summary>
    private static AttitudeFilter? _spare;

    public void Run(FilterOptions options, bool smooths)
    {
        bool lacksArray = stampsNs is null || rates is null || means is null || fs is null || covariances is null || headingKnown is null;
        if (count < 0 || (count > 0 && lacksArray))
        {
            throw new ArgumentException("Only accel and mag may be NULL, and n must be their length.");
        }

        AttitudeSmoother? smoother = smooths ? new(options) : null;
        var feed = new ImuFeed(smoother?.Filter ?? TakeFilter(options));
        long i = 0;
        try
        {
            for (; i < count; i++)
            {
                Step(feed, i);
            }
        }
        catch (ArgumentException error)
        {
            throw new ArgumentException($"Sample {i}: {error.Message}", error);
        }

        if (!smooths)
        {
            Volatile.Write(ref _spare, feed.Filter);
        }

        i = 0;
        foreach (SmoothedAttitude smoothed in smoother?.Smooth() ?? [])
        {
            (_, means[i], fs[i], covariances[i], headingKnown[i]) = smoothed;
            i++;
        }

        var origin = new YawOrigin(options.MaxStepSeconds);
        for (i = 0; i < count && !headingKnown[i]; i++)
        {
            origin.Apply(stampsNs[i], headingKnown: false, ref means[i], ref covariances[i]);
        }
    }

    private static AttitudeFilter TakeFilter(FilterOptions options)
    {
        AttitudeFilter? spare = Interlocked.Exchange(ref _spare, null);
        spare?.Reset(options.InitialF);
        return spare?.Options == options ? spare : new(options);
    }

    /// <summary>Number by number, as copying whole what was just computed stalls the processor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(in Mat3 m, double* to)
    {
        (to[0], to[1], to[2]) = (m.Row0.X, m.Row0.Y, m.Row0.Z);
        (to[3], to[4], to[5]) = (m.Row1.X, m.Row1.Y, m.Row1.Z);
        (to[6], to[7], to[8]) = (m.Row2.X, m.Row2.Y, m.Row2.Z);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Step(ImuFeed feed, long i)
    {
        if (fields is not null)
        {
            feed.AddField(stampsNs[i], fields[i]);
        }

        feed.AddImu(stampsNs[i], rates[i], forces is null ? null : forces[i]);
        AttitudeFilter filter = feed.Filter;
        Store(filter.CovarianceInWorld, (double*)(covariances + i));
        headingKnown[i] = ImuFeed.ShowsHeading(covariances[i]);
        Store(filter.F, (double*)(fs + i));
        means[i] = filter.Mean;
    }
}
