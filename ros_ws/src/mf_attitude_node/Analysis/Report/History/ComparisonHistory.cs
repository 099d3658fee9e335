namespace MfAttitude.Analysis;

/// <summary>Another attitude beside the estimate: the truth, or one to compare with. Angles are in degrees.</summary>
internal sealed class ComparisonHistory(RunHistory history, string topic, int index)
{
    private readonly Track _otherFromEstimate = history.AddTrack($"other{index}.turn", 4, Keep.First);
    private readonly Track _largestErrors = history.AddTrack($"other{index}.errors", 3, Keep.Most);
    private readonly Track _drift = history.AddTrack($"other{index}.drift", 1, Keep.First);

    public string Topic => topic;

    public int Index => index;

    public bool IsTruth { get; init; }

    public Score Score { get; } = new();

    /// <summary>How far yaw drifted from it in the longest stretch without heading, and how long that was.</summary>
    public (double Degrees, double Seconds) LongestDrift { get; private set; }

    public void Add(Comparison comparison)
    {
        int point = history.PointOf(comparison.Sample);
        AttitudeError error = comparison.Error;
        Score.Add(comparison);
        _otherFromEstimate.Include(point, comparison.TruthFromEstimate);
        if (IsTruth)
        {
            _largestErrors.Include(point, double.RadiansToDegrees(1) * new Vec3(error.Inclination, error.Heading, error.Total));
        }
    }

    /// <summary>Sums the changes of the two headings' difference over each stretch in which ours is unknown. A jump is no drift.</summary>
    public void FindDrift(BeliefHistory belief)
    {
        int? previous = null;
        (double Degrees, double Seconds) drift = default;
        foreach (int point in Enumerable.Range(0, history.Count))
        {
            if (belief.IsHeadingKnown(point))
            {
                previous = null;
                drift = default;
            }
            else if (_otherFromEstimate.Has(point))
            {
                // A comparison lies between two samples, so it may hold a part of a jump on either side of its point.
                int next = Math.Min(point + 1, history.Count - 1);
                if (previous is int before && !belief.IsHeadingKnown(next) && !belief.JumpsBetween(Math.Max(before - 1, 0), next))
                {
                    drift.Degrees += Math.IEEERemainder(HeadingAt(before) - HeadingAt(point), 360);
                    drift.Seconds += history.Times[point][0] - history.Times[before][0];
                }

                _drift.Include(point, drift.Degrees);
                LongestDrift = drift.Seconds > LongestDrift.Seconds ? drift : LongestDrift;
                previous = point;
            }
        }
    }

    private double HeadingAt(int point) => double.RadiansToDegrees(2 * Math.Atan2(_otherFromEstimate[point][2], _otherFromEstimate[point][3]));
}
