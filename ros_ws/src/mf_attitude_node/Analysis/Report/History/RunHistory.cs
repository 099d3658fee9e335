namespace MfAttitude.Analysis;

/// <summary>
/// What the report plots, as tracks over a bounded number of points however long the run. Whenever they run out, every other one is
/// merged into the one before it. The start, where the belief gathers, stays dense.
/// </summary>
internal sealed class RunHistory
{
    public const int MostPoints = 6144;

    private const double LongestStepSeconds = 0.25;
    private const double LongestGapShownSeconds = 60;

    private readonly List<Track> _tracks = [];
    private readonly List<long> _firstSamples = new(MostPoints);
    private readonly int[] _places = new int[MostPoints];
    private readonly Track _gapBegin;
    private readonly Track _gapEnd;
    private long _samples;
    private long _latestNs;

    public RunHistory()
    {
        Times = AddTrack("t", 1, Keep.First);
        _gapBegin = AddTrack("gapBegin", 1, Keep.Least);
        _gapEnd = AddTrack("gapEnd", 1, Keep.Most);
    }

    /// <summary>Those that hold anything.</summary>
    public IEnumerable<Track> Tracks => _tracks.Where(track => !track.IsEmpty);

    public Track Times { get; }

    public int Count => _firstSamples.Count;

    /// <summary>How many samples a point stands for, past the start.</summary>
    public long Stride { get; private set; } = 1;

    /// <summary>The latest sample's time in the plots.</summary>
    public double Seconds { get; private set; }

    public Track AddTrack(string name, int width, Keep keep)
    {
        _tracks.Add(new(name, width, keep, MostPoints));
        return _tracks[^1];
    }

    public Envelope AddEnvelope(string name, int width) => new(AddTrack($"{name}Least", width, Keep.Least), AddTrack($"{name}Most", width, Keep.Most));

    /// <summary>Counts a sample, which belongs to the last point.</summary>
    /// <returns>Whether it starts that point.</returns>
    public bool AddSample(long stampNs)
    {
        AdvanceTo(stampNs);
        if (Count == MostPoints)
        {
            Thin();
        }

        bool startsPoint = StartsPoint(_samples);
        if (startsPoint)
        {
            _firstSamples.Add(_samples);
            Times.Include(Count - 1, Seconds);
        }

        _samples++;
        return startsPoint;
    }

    public int PointOf(long sample) =>
        sample >= _firstSamples[^1] ? Count - 1 : _firstSamples.BinarySearch(sample) is var found && found >= 0 ? found : ~found - 1;

    /// <summary>Thins it until the tracks hold no more numbers than this, or only the dense start is left.</summary>
    public void ThinTo(long mostNumbers)
    {
        while (Count * Tracks.Sum(track => (long)track.Width) > mostNumbers && Stride < _samples)
        {
            Thin();
        }
    }

    /// <summary>The plots' time only runs forward: a leap of the clock, either way, is drawn as a gap of a second.</summary>
    private void AdvanceTo(long stampNs)
    {
        double step = _samples == 0 ? 0 : 1e-9 * (stampNs - _latestNs);
        if (step is < 0 and > -LongestStepSeconds)
        {
            return;
        }

        double before = Seconds;
        Seconds += step is < 0 or > LongestGapShownSeconds ? 1 : step;
        _latestNs = stampNs;
        if (Math.Abs(step) > LongestStepSeconds)
        {
            _gapBegin.Include(Count - 1, before);
            _gapEnd.Include(Count - 1, Seconds);
        }
    }

    private bool StartsPoint(long sample) => sample % Math.Min(Stride, 1L << Math.Max((int)long.Log2(sample) - 5, 0)) == 0;

    private void Thin()
    {
        Stride *= 2;
        for (int point = 1; point < Count; point++)
        {
            _places[point] = _places[point - 1] + (StartsPoint(_firstSamples[point]) ? 1 : 0);
        }

        _tracks.ForEach(track => track.Thin(_places.AsSpan(0, Count)));
        _firstSamples.RemoveAll(sample => !StartsPoint(sample));
    }
}
