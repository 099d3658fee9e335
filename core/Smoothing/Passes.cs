namespace MfAttitude;

/// <summary>
/// Smooths each stretch that a filter has run through. The filter turns round at the end, with all that it has learnt, and runs back
/// to the start. There it turns round again. Each sample then has one belief from the future and one from the past, which are joined.
/// </summary>
internal sealed class Passes(Stream scratch, IProgress<double>? progress, CancellationToken cancellation) : IRecorder
{
    private const int ReadingsPerReport = 1 << 14;

    private readonly Spool<PackedReading> _readings = new(scratch);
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
            if (_changes.Count > 0)
            {
                timeline.Configure(_changes[^1].After);
            }
        }

        _readings.Clear();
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
            Report(_readings.Count - index);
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
        if (timeline.Prior != Mat3.Zero)
        {
            timeline.Present.Observe(Limits.PriorSource, timeline.Prior, 0);
        }

        long belief = _firstBelief;
        int changes = 0;
        for (long index = 0; index < _readings.Count; index++)
        {
            Report(_readings.Count + index);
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
            }
            else
            {
                timeline.Add(packed.Unpacked);
            }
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

    private void Report(long readingsDone)
    {
        if (readingsDone % ReadingsPerReport == 0)
        {
            cancellation.ThrowIfCancellationRequested();
            progress?.Report(0.5 * readingsDone / _readings.Count);
        }
    }
}
