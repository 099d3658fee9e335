using MfAttitude.Ros.Messages;

namespace MfAttitude.Analysis;

/// <summary>
/// What the report plots, in a bounded number of points however long the run. Whenever they run out, every other one is
/// merged into the one before it. The start, where the belief gathers, stays dense.
/// </summary>
internal sealed class RunHistory
{
    private const int MostPoints = 4096;
    private const double LongestStepSeconds = 0.25;
    private const double LongestGapShownSeconds = 60;

    private readonly List<HistoryPoint> _points = [];
    private long _samples;
    private long _stride = 1;
    private long _latestNs;
    private double _seconds;

    public IReadOnlyList<HistoryPoint> Points => _points;

    public string[] SensorNames { get; private set; } = [];

    public void Add(AttitudeEstimate estimate)
    {
        double before = _seconds;
        bool isGap = AdvanceTo(estimate.Header.Stamp.TotalNs);
        if (_samples == 0)
        {
            SensorNames = [.. estimate.Sensors.Select(sensor => sensor.Name)];
        }

        if (_points.Count == MostPoints)
        {
            Thin();
        }

        if (StartsPoint(_samples))
        {
            _points.Add(new(_samples, _seconds, estimate));
        }

        _points[^1].Include(estimate.Sensors, isGap ? (before, _seconds) : default);
        _samples++;
    }

    public void Add(in Comparison comparison)
    {
        int index = _points.Count - 1;
        while (_points[index].Sample > comparison.Sample)
        {
            index--;
        }

        _points[index].Include(comparison);
    }

    /// <summary>
    /// The plots' time only runs forward: a leap of the clock, either way, is drawn as a gap of a second. True after a gap.
    /// </summary>
    private bool AdvanceTo(long stampNs)
    {
        double step = _samples == 0 ? 0 : 1e-9 * (stampNs - _latestNs);
        if (step is < 0 and > -LongestStepSeconds)
        {
            return false;
        }

        _seconds += step is < 0 or > LongestGapShownSeconds ? 1 : step;
        _latestNs = stampNs;
        return Math.Abs(step) > LongestStepSeconds;
    }

    private bool StartsPoint(long sample) => sample % Math.Min(_stride, 1L << Math.Max((int)long.Log2(sample) - 5, 0)) == 0;

    private void Thin()
    {
        _stride *= 2;
        HistoryPoint kept = _points[0];
        foreach (HistoryPoint point in _points)
        {
            kept = StartsPoint(point.Sample) ? point : kept.Absorb(point);
        }

        _points.RemoveAll(point => !StartsPoint(point.Sample));
    }
}
