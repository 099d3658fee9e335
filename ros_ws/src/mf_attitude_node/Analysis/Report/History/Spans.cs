namespace MfAttitude.Analysis;

/// <summary>When something happened, as a few spans of the plots' time. Where there would be more, the nearest two are joined.</summary>
internal sealed class Spans
{
    private const int MostSpans = 4;

    /// <summary>A little more than the pause at which the node confirms a suspicion that lasts.</summary>
    private const double LongestPauseSeconds = 2.5;

    private readonly List<(double Begin, double End)> _spans = [];

    public IReadOnlyList<(double Begin, double End)> All => _spans;

    public void Add(double begin, double end)
    {
        if (_spans.Count > 0 && begin - _spans[^1].End <= LongestPauseSeconds)
        {
            _spans[^1] = (_spans[^1].Begin, end);
            return;
        }

        _spans.Add((begin, end));
        if (_spans.Count > MostSpans)
        {
            int nearest = Enumerable.Range(0, MostSpans).MinBy(i => _spans[i + 1].Begin - _spans[i].End);
            _spans[nearest] = (_spans[nearest].Begin, _spans[nearest + 1].End);
            _spans.RemoveAt(nearest + 1);
        }
    }
}
