using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>
/// Feeds an estimator in stamp order, whatever the order of arrival. An early measurement waits for the IMU.
/// A late one rewinds to a checkpoint before its stamp and replays from there, so it gives the numbers it would have given on time.
/// </summary>
internal sealed class Timeline
{
    private const int CheckpointsPerHistory = 16;
    private const int MaxWaiting = 4096;
    private const int MaxReadingsPerCheckpoint = 8192;

    /// <summary>Each IMU sample pays for replaying this many readings, so a flood of late ones cannot starve the IMU.</summary>
    private const int ReplayCreditPerSample = 2000;
    private const int MaxReplayCredit = 1 << 20;

    /// <summary>The time that a sensor's first reading stands for, and the most that one after a pause does.</summary>
    private const double FirstReadingSeconds = 0.01;
    private const double LongestReadingSeconds = 0.25;

    /// <summary>In radians.</summary>
    private const double NegligibleTurn = 0.01;
    private const long Never = long.MinValue;

    private readonly ReadingLog _log = new();
    private readonly Checkpoint[] _checkpoints = new Checkpoint[CheckpointsPerHistory + 2];
    private IRecorder? _recorder;
    private long _oldestCheckpoint;
    private long _nextCheckpoint;
    private Cursor _cursor;
    private FilterOptions _options;
    private bool _sawLateReading;
    private bool _hasRoomForSources;
    private long _replayCredit;
    private int _jumpsUndone;
    private double _firstYaw;

    public Timeline(FilterOptions options, in Mat3 f, in Rotation near, IRecorder? recorder)
    {
        _options = options;
        Present = Create(options);
        for (int i = 0; i < _checkpoints.Length; i++)
        {
            _checkpoints[i].Estimator = Create(options);
        }

        Configure(options);
        Reset(f, near);
        _recorder = recorder;
    }

    public Estimator Present { get; }

    /// <summary>The F that it last started from.</summary>
    public Mat3 Prior { get; private set; }

    public int JumpCount => Present.JumpCount + _jumpsUndone;

    /// <summary>That of the latest IMU sample.</summary>
    public long StampNs => _cursor.ImuNs;

    /// <summary>That of the last reading of any kind, which may still wait for the IMU.</summary>
    public long LastReadingNs => _log.End > _log.Start ? _log[_log.End - 1].StampNs : StampNs;

    /// <summary>Before the first, one of no rate and no force.</summary>
    public Reading LatestSample
    {
        get
        {
            long position = _cursor.Position - 1;
            while (position >= _log.Start && !_log[position].IsImu)
            {
                position--;
            }

            return position >= _log.Start ? _log[position] : new() { Kind = ReadingKind.Rate };
        }
    }

    public void Configure(FilterOptions options)
    {
        _recorder?.NoteChange(_cursor.ImuNs, _options, options);
        _options = options;
        Present.Configure(options);
        foreach (Checkpoint checkpoint in _checkpoints)
        {
            checkpoint.Estimator.Configure(options);
        }
    }

    public void Reset(in Mat3 f, in Rotation near)
    {
        EndRecording();
        Prior = f;
        _firstYaw = near.ToRollPitchYaw().Z;
        Present.Reset(f, near);
        ForgetTime();
    }

    /// <summary>Hands the rest of the log to the recorder, which may then run this timeline as it likes.</summary>
    public void EndRecording()
    {
        if (_recorder is { } recorder)
        {
            Forget(_cursor.Position);
            _recorder = null;
            recorder.End(this);
            _recorder = recorder;
        }
    }

    /// <summary>Keeps the belief, for a next sample at the same moment and a time that runs the other way.</summary>
    public void ReverseTime()
    {
        Present.ReverseTime(_firstYaw);
        ForgetTime();
    }

    /// <summary>Whether a next sample with this stamp would be integrated up to, there being no gap before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Reaches(long stampNs) => _cursor.ImuNs != Never && Seconds(_cursor.ImuNs, stampNs) <= _options.MaxStepSeconds;

    public void AddImu(long stampNs, in Vec3 rate, in Vec3 force, bool hasForce, double rateNoiseDensity)
    {
        stampNs = Math.Max(Math.Max(stampNs, Never + 1), _cursor.ImuNs);
        long position = _log.PositionAfter(stampNs, _cursor.Position);
        ref Reading reading = ref _log.Insert(position);
        reading.StampNs = stampNs;
        reading.Kind = hasForce ? ReadingKind.RateAndForce : ReadingKind.Rate;
        reading.First = rate;
        reading.Second = force;
        reading.RateNoiseDensity = rateNoiseDensity;
        _replayCredit = Math.Min(_replayCredit + ReplayCreditPerSample, MaxReplayCredit);
        Step(position);
    }

    public Admission AddField(long stampNs, in Vec3 field)
    {
        // The usual case, which needs no search and no copy.
        if (stampNs == _cursor.ImuNs && stampNs != Never && _cursor.Position == _log.End && _log.End - _log.Start < MaxWaiting)
        {
            ref Reading reading = ref _log.Insert(_cursor.Position++);
            reading.StampNs = stampNs;
            reading.Kind = ReadingKind.Field;
            reading.First = field;
            Present.ObserveField(field, ReadingSeconds(ref _cursor.FieldNs, stampNs));
            return Admission.Accepted;
        }

        return Add(new() { StampNs = stampNs, Kind = ReadingKind.Field, First = field });
    }

    public Admission Add(in Reading measurement)
    {
        Admission admission = Admit(measurement.StampNs, measurement.Kind, measurement.Source);
        if (admission != Admission.Accepted)
        {
            return admission;
        }

        if (!_hasRoomForSources && measurement.HasStates)
        {
            _hasRoomForSources = true;
            Present.MakeRoomForSources();
            Array.ForEach(_checkpoints, checkpoint => checkpoint.Estimator.MakeRoomForSources());
        }

        long position = _log.PositionAfter(measurement.StampNs, _log.Start);
        _log.Insert(position) = measurement;
        bool started = _cursor.ImuNs != Never;
        if (started && position < _cursor.Position)
        {
            Replay(position);
        }
        else if (started && measurement.StampNs <= _cursor.ImuNs)
        {
            Apply(_log[_cursor.Position++]);
        }

        return Admission.Accepted;
    }

    private static Estimator Create(FilterOptions options) =>
        options.Kind == FilterKind.Basic ? new BasicEstimator(options) : new Full.FullEstimator(options);

    /// <summary>Stamps may be any two longs, whose difference can overflow one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Seconds(long fromNs, long toNs) =>
        1e-9 * ((fromNs ^ toNs) >= 0 ? toNs - fromNs : (double)toNs - fromNs);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ReadingSeconds(ref long previousNs, long stampNs)
    {
        double seconds = previousNs == Never ? FirstReadingSeconds : Math.Clamp(Seconds(previousNs, stampNs), 0, LongestReadingSeconds);
        previousNs = stampNs;
        return seconds;
    }

    private void ForgetTime()
    {
        _log.Clear();
        _cursor = new() { ImuNs = Never, ForceNs = Never, FieldNs = Never, CheckpointNs = Never };
        _oldestCheckpoint = _nextCheckpoint = _jumpsUndone = 0;
        _replayCredit = MaxReplayCredit;
    }

    /// <summary>Lets go of the readings before a position.</summary>
    private void Forget(long end)
    {
        for (long position = _log.Start; _recorder is not null && position < end; position++)
        {
            _recorder.Add(_log[position]);
        }

        _log.Start = end;
    }

    private Admission Admit(long stampNs, ReadingKind kind, int source)
    {
        if (_cursor.ImuNs == Never)
        {
            ForgetWaiting(kind, source);
            return Admission.Accepted;
        }

        double ahead = Seconds(_cursor.ImuNs, stampNs);
        if (ahead > 0)
        {
            return ahead > _options.HistorySeconds + _options.MaxStepSeconds ? Admission.TooNew
                : _log.End - _cursor.Position >= MaxWaiting ? Admission.TooMany : Admission.Accepted;
        }

        if (-ahead > _options.HistorySeconds || stampNs < CheckpointAt(_oldestCheckpoint).Cursor.ImuNs)
        {
            return Admission.TooOld;
        }

        bool crowded = _cursor.Position - _cursor.CheckpointPosition >= 2 * MaxReadingsPerCheckpoint;
        return crowded || (ahead < 0 && _replayCredit <= 0) ? Admission.TooMany : Admission.Accepted;
    }

    /// <summary>With no gyro yet to carry them, only the newest reading of each sensor is worth keeping.</summary>
    private void ForgetWaiting(ReadingKind kind, int source)
    {
        for (long position = _log.Start; position < _log.End; position++)
        {
            if (_log[position].Kind == kind && _log[position].Source == source)
            {
                for (; position > _log.Start; position--)
                {
                    _log[position] = _log[position - 1];
                }

                _cursor.Position = ++_log.Start;
                return;
            }
        }
    }

    /// <summary>Applies the IMU sample at a position, and the measurements that its step passes.</summary>
    private void Step(long imuPosition)
    {
        ref readonly Reading imu = ref _log[imuPosition];
        if (_cursor.CheckpointNs == Never || CheckpointIsDue())
        {
            SaveCheckpoint();
        }

        bool integrates = Reaches(imu.StampNs);
        if (!integrates && _cursor.ImuNs != Never)
        {
            Present.Coast(Seconds(_cursor.ImuNs, imu.StampNs));
        }

        long reachedNs = integrates ? _cursor.ImuNs : imu.StampNs;
        bool forceIsDue = imu.Kind == ReadingKind.RateAndForce;
        for (long position = _cursor.Position; position <= imuPosition; position++)
        {
            ref readonly Reading reading = ref _log[position];
            if (reading.StampNs > reachedNs)
            {
                Present.Predict(imu.First, Seconds(reachedNs, reading.StampNs));
                if (imu.RateNoiseDensity > 0)
                {
                    Present.AddRateNoise(imu.RateNoiseDensity * imu.RateNoiseDensity, Seconds(reachedNs, reading.StampNs));
                }

                reachedNs = reading.StampNs;
            }

            // The force goes before a field of the same stamp, which is of no use without a vertical.
            if (forceIsDue && reachedNs == imu.StampNs)
            {
                Present.ObserveForce(imu.Second, ReadingSeconds(ref _cursor.ForceNs, imu.StampNs));
                forceIsDue = false;
            }

            if (position < imuPosition && (integrates || StillHolds(reading, imu)) && !FollowsSample(reading, imu))
            {
                Apply(reading);
            }
        }

        Present.EndSample();
        for (long position = _cursor.Position; position < imuPosition; position++)
        {
            if (FollowsSample(_log[position], imu))
            {
                Apply(_log[position]);
            }
        }

        _cursor.ImuNs = imu.StampNs;
        _cursor.Position = imuPosition + 1;
    }

    /// <summary>No gyro carries a measurement from within a gap to the sample after it, so the body must hardly have turned since.</summary>
    private bool StillHolds(in Reading measurement, in Reading imu)
    {
        double age = Seconds(measurement.StampNs, imu.StampNs);
        return age <= _options.MaxStepSeconds && age * imu.First.Length < NegligibleTurn;
    }

    /// <summary>A source's measurement of the sample's own stamp gives the same numbers whether it came just before it or after.</summary>
    private static bool FollowsSample(in Reading measurement, in Reading imu) =>
        measurement.StampNs == imu.StampNs && measurement.Kind != ReadingKind.Field;

    private void Apply(in Reading measurement)
    {
        if (measurement.Kind == ReadingKind.Field)
        {
            Present.ObserveField(measurement.First, ReadingSeconds(ref _cursor.FieldNs, measurement.StampNs));
        }
        else if (measurement.Kind == ReadingKind.Misread)
        {
            Present.Forget((Misread)measurement.Source);
        }
        else if (!measurement.IsVelocity)
        {
            Present.Observe(measurement.Source, measurement.ToSourceReading(Present));
        }
        else
        {
            Present.ObserveVelocity(measurement.Source, measurement.Velocity);
        }
    }

    /// <summary>Checkpoints are sparse until a late reading shows that they are needed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CheckpointIsDue() =>
        Seconds(_cursor.CheckpointNs, _cursor.ImuNs) * (_sawLateReading ? CheckpointsPerHistory : 1) >= Math.Max(_options.HistorySeconds, 0.1)
        || _cursor.Position - _cursor.CheckpointPosition >= MaxReadingsPerCheckpoint;

    private ref Checkpoint CheckpointAt(long index) => ref _checkpoints[index % _checkpoints.Length];

    private void SaveCheckpoint()
    {
        while (_nextCheckpoint - _oldestCheckpoint == _checkpoints.Length
            || (_nextCheckpoint - _oldestCheckpoint > 1
                && Seconds(CheckpointAt(_oldestCheckpoint + 1).Cursor.ImuNs, _cursor.ImuNs) > _options.HistorySeconds))
        {
            Forget(CheckpointAt(++_oldestCheckpoint).Cursor.Position);
        }

        (_cursor.CheckpointNs, _cursor.CheckpointPosition) = (_cursor.ImuNs, _cursor.Position);
        ref Checkpoint checkpoint = ref CheckpointAt(_nextCheckpoint++);
        checkpoint.Cursor = _cursor;
        checkpoint.Estimator.CopyFrom(Present);
    }

    private void Replay(long latePosition)
    {
        _sawLateReading = true;
        (long end, int jumps) = (_cursor.Position + 1, JumpCount);
        while (CheckpointAt(_nextCheckpoint - 1).Cursor.Position > latePosition)
        {
            _nextCheckpoint--;
        }

        ref Checkpoint checkpoint = ref CheckpointAt(_nextCheckpoint - 1);
        Present.CopyFrom(checkpoint.Estimator);
        _cursor = checkpoint.Cursor;
        _replayCredit -= end - _cursor.Position;

        // Before the first sample, a step saves its checkpoint again.
        _nextCheckpoint -= _cursor.CheckpointNs == Never ? 1 : 0;
        for (long position = _cursor.Position; position < end; position++)
        {
            if (_log[position].IsImu)
            {
                Step(position);
            }
            else if (_log[position].StampNs <= _cursor.ImuNs && _cursor.ImuNs != Never)
            {
                Apply(_log[_cursor.Position++]);
            }
        }

        _jumpsUndone += Math.Max(0, jumps - JumpCount);
    }

    /// <summary>How far the log has been applied, and the stamps of the last reading of each kind.</summary>
    private struct Cursor
    {
        public long Position;
        public long ImuNs;
        public long ForceNs;
        public long FieldNs;
        public long CheckpointNs;
        public long CheckpointPosition;
    }

    private struct Checkpoint
    {
        public Estimator Estimator;
        public Cursor Cursor;
    }
}
