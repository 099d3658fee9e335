using MfAttitude.Node;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Analysis;

/// <summary>One sample's belief, and the worst that happened from there to the next point, so that thinning hides no fault.</summary>
internal sealed class HistoryPoint(long sample, double seconds, AttitudeEstimate estimate)
{
    public long Sample => sample;

    public double Seconds => seconds;

    public Rotation Mean { get; } = estimate.Mean.ToRotation().GetValueOrDefault();

    public Mat3 F { get; } = Mat3.FromRowMajor(estimate.F);

    public Mat3 CovarianceInWorld { get; } = Mat3.FromRowMajor(estimate.Covariance);

    public bool HeadingKnown { get; } = estimate.HeadingKnown;

    public Vec3 GyroBias { get; } = estimate.GyroBias.Value;

    /// <summary>For each sensor, a bit for every <see cref="SensorState"/> that it has been in.</summary>
    public int[] SensorStates { get; } = new int[estimate.Sensors.Count];

    public (double Begin, double End) LongestGap { get; private set; }

    /// <summary>From the first truth that fell here.</summary>
    public Rotation? TruthFromEstimate { get; private set; }

    public AttitudeError LargestError { get; private set; }

    public void Include(List<SensorUse> sensors, (double Begin, double End) gap)
    {
        for (int i = 0; i < SensorStates.Length; i++)
        {
            SensorStates[i] |= 1 << sensors[i].State;
        }

        Include(gap);
    }

    public void Include(in Comparison comparison) => Include(comparison.TruthFromEstimate, comparison.Error);

    public HistoryPoint Absorb(HistoryPoint later)
    {
        for (int i = 0; i < SensorStates.Length; i++)
        {
            SensorStates[i] |= later.SensorStates[i];
        }

        Include(later.LongestGap);
        Include(later.TruthFromEstimate, later.LargestError);
        return this;
    }

    private void Include((double Begin, double End) gap) =>
        LongestGap = gap.End - gap.Begin > LongestGap.End - LongestGap.Begin ? gap : LongestGap;

    private void Include(Rotation? truthFromEstimate, AttitudeError error)
    {
        TruthFromEstimate ??= truthFromEstimate;
        LargestError = new(
            Math.Max(LargestError.Total, error.Total),
            Math.Max(LargestError.Heading, error.Heading),
            Math.Max(LargestError.Inclination, error.Inclination));
    }
}
