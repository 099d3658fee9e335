using System.Numerics;

namespace MfAttitude;

/// <summary>
/// Smooths each stretch that a filter has run through. The filter turns round at the end, with all that it has learnt, and runs back
/// to the start. There it turns round again. Each sample then has one belief from the future and one from the past, which are joined.
/// Last, the steps of that forward run are unwound, which gives a better mean.
/// </summary>
internal sealed class Passes(Stream scratch, IProgress<double>? progress, CancellationToken cancellation) : IRecorder
{
    private const int SamplesPerReport = 1 << 14;
    private const int PassCount = 3;

    private readonly Spool<PackedSample> _samples = new(scratch);
    private readonly Spool<Reading> _measurements = new(scratch);
    private readonly Spool<(Quaternion Mean, bool HeadingKnown)> _past = new(scratch);
    private readonly Tape _tape = new(scratch);
    private readonly List<(long StampNs, FilterOptions Before, FilterOptions After)> _changes = [];

    /// <summary>One for each IMU sample so far. Those of the stretches that have ended are smoothed.</summary>
    public Spool<PackedBelief> Beliefs { get; } = new(scratch);

    public bool WasInterrupted { get; private set; }

    /// <summary>After the last pass over the longest stretch so far.</summary>
    public (ImuError[] Errors, long Samples) Learnt { get; private set; } = ([], 0);

    private long FirstBelief => Beliefs.Count - _samples.Count;

    public void Add(in Reading reading)
    {
        long last = _samples.Count - 1;
        if (reading.IsImu)
        {
            bool hasForce = reading.Kind == ReadingKind.RateAndForce;
            _samples.Add(new(reading.StampNs, _measurements.Count, reading.First.ToVector3(), reading.Second.ToVector3(), default, hasForce, HasField: false, (float)reading.RateNoiseDensity));
            Beliefs.Add(default);
        }
        else if (reading.Kind == ReadingKind.Field && last >= 0 && _samples[last] is { HasField: false } sample && sample.StampNs == reading.StampNs)
        {
            _samples[last] = sample with { HasField = true, Field = reading.First.ToVector3() };
        }
        else
        {
            _measurements.Add(reading);
        }
    }

    public void NoteChange(long stampNs, FilterOptions before, FilterOptions after) => _changes.Add((stampNs, before, after));

    public void End(Timeline timeline)
    {
        WasInterrupted = true;
        if (_samples.Count > 0)
        {
            RunBackwards(timeline);
            RunForwards(timeline);
            Learnt = _samples.Count > Learnt.Samples ? (timeline.Present.ImuErrors, _samples.Count) : Learnt;
            Unwind();
            if (_changes.Count > 0)
            {
                timeline.Configure(_changes[^1].After);
            }
        }

        _samples.Clear();
        _measurements.Clear();
        _past.Clear();
        _changes.Clear();
        WasInterrupted = false;
    }

    /// <summary>
    /// With time reversed, rates and velocities change sign. A sample's step ends at its stamp, so it leads to the sample before.
    /// </summary>
    private void RunBackwards(Timeline timeline)
    {
        timeline.ReverseTime();
        long measurement = _measurements.Count;
        int changes = _changes.Count;
        PackedSample later = default;
        for (long index = _samples.Count - 1; index >= 0; index--)
        {
            Report(pass: 0, _samples.Count - index);
            PackedSample sample = _samples[index];
            while (measurement > sample.MeasurementsBefore)
            {
                timeline.Add(Reversed(_measurements[--measurement]));
            }

            PackedSample step = timeline.Reaches(~sample.StampNs) ? later : sample;
            AddImu(timeline, step with { StampNs = ~sample.StampNs, Rate = -step.Rate, Field = sample.Field, HasField = sample.HasField });
            Estimator present = timeline.Present;
            Beliefs[FirstBelief + index] = PackedBelief.Of(sample.StampNs, present.Mean, present.Concentration, present.HeadingKnown);
            later = sample;
            while (changes > 0 && _changes[changes - 1].StampNs >= sample.StampNs)
            {
                timeline.Configure(_changes[--changes].Before);
            }
        }
    }

    private void RunForwards(Timeline timeline)
    {
        timeline.ReverseTime();
        Estimator present = timeline.Present;
        present.WriteTo(_tape);
        if (timeline.Prior != Mat3.Zero)
        {
            present.Observe(Limits.PriorSource, new(timeline.Prior));
        }

        long measurement = 0;
        int changes = 0;
        void AddMeasurementsUpTo(long end)
        {
            while (measurement < end)
            {
                timeline.Add(_measurements[measurement++]);
            }
        }

        for (long index = 0; index < _samples.Count; index++)
        {
            Report(pass: 1, index + 1);
            PackedSample sample = _samples[index];
            AddMeasurementsUpTo(sample.MeasurementsBefore);
            while (changes < _changes.Count && _changes[changes].StampNs < sample.StampNs)
            {
                timeline.Configure(_changes[changes++].After);
            }

            AddImu(timeline, sample);
            Beliefs[FirstBelief + index] = Fusion.Join(present.Mean, present.Concentration, present.HeadingKnown, Beliefs[FirstBelief + index]);
            _past.Add((present.Mean.ToQuaternion(), present.HeadingKnown));
            _tape.Samples++;
        }

        AddMeasurementsUpTo(_measurements.Count);
        present.WriteTo(null);
    }

    /// <summary>Between two updates the filter only follows the gyro, so the turn to the smoothed mean changes evenly.</summary>
    private void Unwind()
    {
        Hindsight? later = null;
        foreach (Hindsight update in _tape.Unwind())
        {
            long end = later?.Sample ?? _samples.Count;
            Vec3 change = ((later?.Before ?? update.After) * update.After.Inverse()).Log();
            for (long index = end - 1; index >= update.Sample; index--)
            {
                Report(pass: 2, _samples.Count - index);
                PackedBelief joined = Beliefs[FirstBelief + index];

                // Finding a heading is no linear step, so the tape cannot carry it back.
                if (_past[index].HeadingKnown == joined.HeadingKnown)
                {
                    double share = (double)(index - update.Sample) / (end - update.Sample);
                    Rotation mean = Rotation.Exp(share * change) * update.After * _past[index].Mean.ToRotation();
                    Beliefs[FirstBelief + index] = Fusion.Recentred(joined, mean);
                }
            }

            later = update;
        }
    }

    private static Reading Reversed(in Reading measurement) =>
        measurement with { StampNs = ~measurement.StampNs, First = measurement.IsVelocity ? -measurement.First : measurement.First };

    private static void AddImu(Timeline timeline, in PackedSample sample)
    {
        timeline.AddImu(sample.StampNs, sample.Rate.ToVec3(), sample.Force.ToVec3(), sample.HasForce, sample.RateNoiseDensity);
        if (sample.HasField)
        {
            timeline.AddField(sample.StampNs, sample.Field.ToVec3());
        }
    }

    private void Report(int pass, long samplesDone)
    {
        if (samplesDone % SamplesPerReport == 0)
        {
            cancellation.ThrowIfCancellationRequested();
            progress?.Report((pass + ((double)samplesDone / _samples.Count)) / PassCount);
        }
    }
}
