using System.Numerics;

namespace MfAttitude;

/// <summary>
/// Smooths each stretch that a filter has run through. The filter turns round at the end, with all that it has learnt, and runs back
/// to the start. There it turns round again. Each sample then has one belief from the future and one from the past, which are joined.
/// Last, the steps of that forward run are unwound, which gives a better mean.
/// </summary>
internal sealed class Passes(Stream scratch, IProgress<double>? progress, CancellationToken cancellation) : IRecorder
{
    private const int StepsPerReport = 1 << 14;
    private const int PassCount = 3;

    private readonly Spool<PackedReading> _readings = new(scratch);
    private readonly Spool<Quaternion> _pastMeans = new(scratch);
    private readonly Tape _tape = new(scratch);
    private readonly List<(long StampNs, FilterOptions Before, FilterOptions After)> _changes = [];
    private long _firstBelief;

    /// <summary>One for each IMU sample so far. Those of the stretches that have ended are smoothed.</summary>
    public Spool<PackedBelief> Beliefs { get; } = new(scratch);

    public bool WasInterrupted { get; private set; }

    public void Add(in Reading reading)
    {
        long last = _readings.Count - 1;
        bool mayJoinLast = reading.Kind == ReadingKind.Field && last >= 0;
        if (mayJoinLast && _readings[last] is { IsImu: true, HasField: false } imu && imu.StampNs == reading.StampNs)
        {
            _readings[last] = imu with { HasField = true, Third = reading.First.ToVector3() };
            return;
        }

        _readings.Add(PackedReading.Of(reading));
        if (reading.IsImu)
        {
            Beliefs.Add(default);
        }
    }

    public void NoteChange(long stampNs, FilterOptions before, FilterOptions after) => _changes.Add((stampNs, before, after));

    public void End(Timeline timeline)
    {
        WasInterrupted = true;
        if (Beliefs.Count > _firstBelief)
        {
            RunBackwards(timeline);
            RunForwards(timeline);
            Unwind();
            if (_changes.Count > 0)
            {
                timeline.Configure(_changes[^1].After);
            }
        }

        _readings.Clear();
        _pastMeans.Clear();
        _changes.Clear();
        _firstBelief = Beliefs.Count;
        WasInterrupted = false;
    }

    /// <summary>
    /// With time reversed, rates and velocities change sign. A sample's step ends at its stamp, so it leads to the sample before.
    /// </summary>
    private void RunBackwards(Timeline timeline)
    {
        timeline.TurnRound();
        long belief = Beliefs.Count;
        int changes = _changes.Count;
        PackedReading? later = null;
        for (long index = _readings.Count - 1; index >= 0; index--)
        {
            Report(pass: 0, _readings.Count - index, _readings.Count);
            PackedReading packed = _readings[index];
            long stampNs = ~packed.StampNs;
            if (packed.IsImu)
            {
                PackedReading step = later ?? packed;
                AddImu(timeline, packed with { StampNs = stampNs, Kind = step.Kind, First = -step.First, Second = step.Second });
                Estimator present = timeline.Present;
                Beliefs[--belief] = PackedBelief.Of(packed.StampNs, present.Mean, present.Concentration, present.HeadingKnown);
                later = packed;
                while (changes > 0 && _changes[changes - 1].StampNs >= packed.StampNs)
                {
                    timeline.Configure(_changes[--changes].Before);
                }
            }
            else
            {
                bool isVelocity = packed.Kind is ReadingKind.BodyVelocity or ReadingKind.WorldVelocity;
                timeline.Add((packed with { StampNs = stampNs, First = isVelocity ? -packed.First : packed.First }).Unpacked);
            }
        }
    }

    private void RunForwards(Timeline timeline)
    {
        timeline.TurnRound();
        timeline.Present.WriteTo(_tape);
        if (timeline.Prior != Mat3.Zero)
        {
            timeline.Present.Observe(Limits.PriorSource, timeline.Prior, 0);
        }

        long belief = _firstBelief;
        int changes = 0;
        for (long index = 0; index < _readings.Count; index++)
        {
            Report(pass: 1, index + 1, _readings.Count);
            PackedReading packed = _readings[index];
            if (packed.IsImu)
            {
                while (changes < _changes.Count && _changes[changes].StampNs < packed.StampNs)
                {
                    timeline.Configure(_changes[changes++].After);
                }

                AddImu(timeline, packed);
                Estimator present = timeline.Present;
                Beliefs[belief] = Fusion.Join(present.Mean, present.Concentration, present.HeadingKnown, Beliefs[belief]);
                belief++;
                _pastMeans.Add(present.Mean.ToQuaternion());
                _tape.Samples++;
            }
            else
            {
                timeline.Add(packed.Unpacked);
            }
        }

        timeline.Present.WriteTo(null);
    }

    /// <summary>Between two updates the filter only follows the gyro, so the turn to the smoothed mean changes evenly.</summary>
    private void Unwind()
    {
        Hindsight? later = null;
        foreach (Hindsight update in _tape.Unwind())
        {
            long end = later?.Sample ?? _pastMeans.Count;
            Vec3 change = ((later?.Before ?? update.After) * update.After.Inverse()).Log();
            for (long sample = end - 1; sample >= update.Sample; sample--)
            {
                Report(pass: 2, _pastMeans.Count - sample, _pastMeans.Count);
                double share = (double)(sample - update.Sample) / (end - update.Sample);
                Rotation mean = Rotation.Exp(share * change) * update.After * _pastMeans[sample].ToRotation();
                Beliefs[_firstBelief + sample] = Fusion.Recentred(Beliefs[_firstBelief + sample], mean);
            }

            later = update;
        }
    }

    private static void AddImu(Timeline timeline, in PackedReading imu)
    {
        timeline.AddImu(imu.StampNs, imu.First.ToVec3(), imu.Second.ToVec3(), imu.Kind == ReadingKind.RateAndForce);
        if (imu.HasField)
        {
            timeline.AddField(imu.StampNs, imu.Third.ToVec3());
        }
    }

    private void Report(int pass, long done, long count)
    {
        if (done % StepsPerReport == 0)
        {
            cancellation.ThrowIfCancellationRequested();
            progress?.Report((pass + ((double)done / count)) / PassCount);
        }
    }
}
