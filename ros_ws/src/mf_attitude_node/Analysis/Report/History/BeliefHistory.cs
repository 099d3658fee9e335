using MfAttitude.Node;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Analysis;

/// <summary>The estimate at the first sample of each point. Angles are in degrees.</summary>
internal sealed class BeliefHistory(RunHistory history)
{
    /// <summary>How many standard deviations hold 95%, in one dimension and in two.</summary>
    private const double Band = 1.960, Radius = 2.448;

    private readonly Track _mean = history.AddTrack("mean", 4, Keep.First);
    private readonly Track _axesInWorld = history.AddTrack("u", 4, Keep.First);
    private readonly Track _axesInBody = history.AddTrack("v", 4, Keep.First);
    private readonly Track _concentrations = history.AddTrack("kappa", 3, Keep.First);
    private readonly Track _bands = history.AddTrack("bands", 3, Keep.First);
    private readonly Track _bounds = history.AddTrack("bounds", 2, Keep.First);
    private readonly Track _gyroBias = history.AddTrack("bias", 3, Keep.First);
    private readonly Track _headingKnown = history.AddTrack("headingKnown", 1, Keep.First);
    private readonly Track _jumps = history.AddTrack("jumps", 1, Keep.First);
    private long _samples;
    private long _samplesWithoutHeading;

    public Spans WithoutHeading { get; } = new();

    public double ShareWithoutHeading => (double)_samplesWithoutHeading / _samples;

    public bool IsHeadingKnown(int point) => _headingKnown[point][0] > 0;

    public bool JumpsBetween(int earlier, int later) => _jumps[earlier][0] != _jumps[later][0];

    public void Add(AttitudeEstimate estimate, bool startsPoint)
    {
        _samples++;
        if (!estimate.HeadingKnown)
        {
            _samplesWithoutHeading++;
            WithoutHeading.Add(history.Seconds, history.Seconds);
        }

        if (startsPoint)
        {
            AddPoint(history.Count - 1, estimate);
        }
    }

    private static double Spread(double deviations, double variance) =>
        Math.Min(double.RadiansToDegrees(deviations * Math.Sqrt(Math.Max(variance, 0))), 180);

    private void AddPoint(int point, AttitudeEstimate estimate)
    {
        var belief = ProperSvd.Of(Mat3.FromRowMajor(estimate.F));
        Rotation mean = estimate.Mean.ToRotation().GetValueOrDefault();
        Mat3 covariance = Mat3.FromRowMajor(estimate.Covariance);
        Vec3 variances = EulerAxes.FromWorld(covariance, mean).DiagonalPart;
        _mean.Include(point, mean);
        _axesInWorld.Include(point, belief.U);
        _axesInBody.Include(point, belief.V);
        _concentrations.Include(point, belief.Kappa);
        _bands.Include(point, Spread(Band, variances.X), Spread(Band, variances.Y), Spread(Band, variances.Z));
        _bounds.Include(point, Spread(Radius, (covariance[0, 0] + covariance[1, 1]) / 2), Spread(Band, covariance[2, 2]));
        _gyroBias.Include(point, estimate.GyroBias.Value);
        _headingKnown.Include(point, estimate.HeadingKnown ? 1 : 0);
        _jumps.Include(point, estimate.JumpCount);
    }
}
