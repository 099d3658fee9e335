using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>
/// The attitude sources that calibrate themselves. A search finds each one's calibration roughly, and the estimator refines it.
/// </summary>
internal sealed class CalibratingSources
{
    /// <summary>Each is made when it is first needed.</summary>
    private readonly MountingSearch?[] _searches = new MountingSearch?[Limits.CalibratingSources];
    private int _count;

    public void Reset() => _count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddImu(long stampNs, in Vec3 rate, Estimator estimator)
    {
        for (int i = 0; i < _count; i++)
        {
            _searches[i]!.AddImu(stampNs, rate, estimator);
        }
    }

    /// <summary>The measurement in the body's axes and on the IMU's clock, once those are roughly known.</summary>
    public Reading? Add(long stampNs, in Rotation worldFromSource, in Mat3 noiseF, int source, SourceCalibration? start, Estimator estimator)
    {
        MountingSearch search = Find(source) ?? Begin(source, start);
        search.AddPose(stampNs, worldFromSource, 1 / Math.Max(ProperSvd.Of(noiseF).Kappa.X, 1));
        if (search.Found is not { } rough)
        {
            return null;
        }

        Mat3 evidence = worldFromSource.ToMatrix() * noiseF.Transposed() * rough.BodyFromSource.ToMatrix().Transposed();

        // The estimator bridges a delay at a steady rate, which fails in a fast turn. So what it has learnt moves the stamp.
        double shift = Math.Clamp(estimator.Refinement(source, search.Revision).DelaySeconds, -0.1, 0.1);
        long onImuClockNs = long.CreateSaturating((Int128)stampNs - (long)(1e9 * (rough.DelaySeconds + shift)));
        return Reading.OfEvidence(onImuClockNs, source, evidence, search.Revision, shift);
    }

    public SourceCalibration? Learnt(int source, Estimator estimator) => Find(source)?.Learnt(estimator);

    private MountingSearch? Find(int source)
    {
        foreach (MountingSearch? search in _searches.AsSpan(0, _count))
        {
            if (search!.Source == source)
            {
                return search;
            }
        }

        return null;
    }

    private MountingSearch Begin(int source, SourceCalibration? start)
    {
        if (_count == _searches.Length)
        {
            throw new ArgumentException($"At most {_searches.Length} sources can calibrate themselves.", nameof(source));
        }

        MountingSearch search = _searches[_count++] ??= new();
        search.Restart(source, start);
        return search;
    }
}
