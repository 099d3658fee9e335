using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>The recent record of each attitude and direction source, which decides when its "outliers" are the truth.</summary>
internal sealed class Sources
{
    /// <summary>A conflict must last this long, and this many measurements, to beat a belief that the source has long confirmed.</summary>
    private const double LongestConflictSeconds = 2;
    private const int LongestConflictCount = 8;
    private const int ShortestConflictCount = 3;

    /// <summary>A slow source needs only the shortest count, if it takes this long.</summary>
    private const double SlowConflictSeconds = 3.5;

    /// <summary>Two measurements agree if the cosine between their evidences is above this, which is about 30°.</summary>
    private const double Agreement = 0.9;

    /// <summary>How long a whole attitude that agreed vouches for the belief.</summary>
    public const double VouchingSeconds = 1.5;

    private Records _records;
    private int _count;
    private int _voucher;
    private double _vouchedAt = double.NegativeInfinity;

    public SensorStatus Status(int source) => _records[source].Status;

    public double SecondsSinceVouching(double now) => now - _vouchedAt;

    public bool Vouch(double now) => SecondsSinceVouching(now) < VouchingSeconds;

    public void CopyFrom(Sources other)
    {
        ((ReadOnlySpan<Record>)other._records)[..Math.Max(_count, other._count)].CopyTo(_records);
        (_count, _voucher, _vouchedAt) = (other._count, other._voucher, other._vouchedAt);
    }

    public void Clear() => (_records, _count, _vouchedAt) = (default, 0, double.NegativeInfinity);

    /// <summary>A belief that has jumped has not been confirmed by anything.</summary>
    public void Restart()
    {
        _vouchedAt = double.NegativeInfinity;
        for (int source = 0; source < _count; source++)
        {
            _records[source] = new() { Status = _records[source].Status };
        }
    }

    public void Agree(int source, bool isWholeAttitude, double now)
    {
        ref Record record = ref RecordOf(source);
        record.FirstAgreedAt = record.AgreedCount == 0 ? now : record.FirstAgreedAt;
        (record.AgreedSeconds, record.AgreedCount) = (now - record.FirstAgreedAt, Math.Min(record.AgreedCount + 1, LongestConflictCount));
        (record.ConflictCount, record.Status) = (0, SensorStatus.Used);
        (_voucher, _vouchedAt) = isWholeAttitude ? (source, now) : (_voucher, _vouchedAt);
    }

    /// <summary>Notes an outlier, as evidence relative to the mean. True once the source's outliers should replace the belief.</summary>
    public bool Disagree(int source, in Mat3 evidence, double now)
    {
        ref Record record = ref RecordOf(source);
        Mat3 claim = 1 / evidence.Norm * evidence;
        if (record.ConflictCount == 0 || claim.Dot(record.Claim) < Agreement)
        {
            (record.ConflictCount, record.ConflictSince) = (0, now);
        }

        (record.Claim, record.ConflictCount, record.Status) = (claim, Math.Min(record.ConflictCount + 1, LongestConflictCount), SensorStatus.Outlier);
        double lasted = now - record.ConflictSince;
        int needed = lasted > SlowConflictSeconds ? ShortestConflictCount : Math.Max(record.AgreedCount, ShortestConflictCount);

        // Two sources that contradict each other must not take turns at resetting the belief.
        bool overruled = Vouch(now) && _voucher != source;
        return record.ConflictCount >= needed && lasted >= Math.Min(record.AgreedSeconds, LongestConflictSeconds) && !overruled;
    }

    private ref Record RecordOf(int source)
    {
        _count = Math.Max(_count, source + 1);
        return ref _records[source];
    }

    private struct Record
    {
        public SensorStatus Status;
        public int AgreedCount;
        public double FirstAgreedAt;
        public double AgreedSeconds;
        public int ConflictCount;
        public double ConflictSince;
        public Mat3 Claim;
    }

    [InlineArray(AttitudeFilter.MaxSources)]
    private struct Records
    {
        private Record _record;
    }
}
