namespace MfAttitude.Analysis;

/// <summary>The errors of a run against a truth: BROAD's three RMSEs, and how often the 95% region held the truth.</summary>
internal sealed class Score
{
    private (double Total, double Heading, double Inclination) _squares;
    private double _squaresOfKnownHeading;
    private long _countWithHeading;
    private long _covered;

    public long Count { get; private set; }

    /// <summary>If nothing ever measured heading, only inclination says anything of the filter.</summary>
    public bool HeadingKnown => _countWithHeading > 0;

    public double? TotalDegrees => HeadingKnown ? Rmse(_squares.Total, Count) : null;

    public double? HeadingDegrees => HeadingKnown ? Rmse(_squares.Heading, Count) : null;

    /// <summary>The heading RMSE over only those estimates that claimed a heading.</summary>
    public double? KnownHeadingDegrees => HeadingKnown ? Rmse(_squaresOfKnownHeading, _countWithHeading) : null;

    /// <summary>The share of estimates that claimed a heading, from 0 to 1.</summary>
    public double ShareWithHeading => (double)_countWithHeading / Count;

    public double InclinationDegrees => Rmse(_squares.Inclination, Count);

    /// <summary>From 0 to 1.</summary>
    public double Coverage => (double)_covered / Count;

    public void Add(in Comparison comparison)
    {
        (double total, double heading, double inclination) = comparison.Error;
        _squares.Total += total * total;
        _squares.Heading += heading * heading;
        _squares.Inclination += inclination * inclination;
        _covered += comparison.IsCovered ? 1 : 0;
        Count++;
        if (comparison.HeadingKnown)
        {
            _squaresOfKnownHeading += heading * heading;
            _countWithHeading++;
        }
    }

    private static double Rmse(double sumOfSquares, long count) => double.RadiansToDegrees(Math.Sqrt(sumOfSquares / count));
}

/// <summary>One true attitude against the estimate at its stamp.</summary>
/// <param name="Sample">The estimate's place in the run, from 0.</param>
/// <param name="TruthFromEstimate">The rotation in the world that takes the estimate to the truth.</param>
/// <param name="Error">The estimate's error.</param>
/// <param name="HeadingKnown">Whether the estimate claimed a heading.</param>
/// <param name="IsCovered">Whether the 95% region of F holds the truth.</param>
internal readonly record struct Comparison(long Sample, Rotation TruthFromEstimate, AttitudeError Error, bool HeadingKnown, bool IsCovered);
