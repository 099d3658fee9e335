using MfAttitude.Node;

namespace MfAttitude.Analysis;

/// <summary>When each finding was noted, in the plots' time. The node's own clock is the record time, which may run otherwise.</summary>
internal sealed class FindingTimes(Findings findings)
{
    private const double ShortestPauseSeconds = 0.25;

    /// <summary>Each look makes garbage, so on a long run the pause grows to this share of the time so far.</summary>
    private const double PauseShare = 5e-4;

    private readonly Dictionary<Finding, (Spans Spans, long Count, double LastSeconds)> _seen = [];
    private double _lookedAt = double.NegativeInfinity;

    public Spans? Of(Finding finding) => _seen.TryGetValue(finding, out var seen) ? seen.Spans : null;

    public void LookIfDue(double seconds)
    {
        if (seconds >= _lookedAt + Math.Max(ShortestPauseSeconds, PauseShare * seconds))
        {
            Look(seconds);
        }
    }

    public void Look(double seconds)
    {
        foreach (Finding finding in findings.All)
        {
            if (!_seen.TryGetValue(finding, out var seen))
            {
                // It may have been suspected for a while before it was counted.
                seen.Spans = new();
                seen.Spans.Add(Math.Max(Math.Min(seconds - (finding.LastSeconds - finding.FirstSeconds), _lookedAt), 0), seconds);
            }
            else if (seen.Count != finding.Count || seen.LastSeconds != finding.LastSeconds)
            {
                seen.Spans.Add(_lookedAt, seconds);
            }

            _seen[finding] = (seen.Spans, finding.Count, finding.LastSeconds);
        }

        _lookedAt = seconds;
    }
}
