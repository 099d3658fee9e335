using MfAttitude.Node;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Analysis;

/// <summary>The columns that <c>--wide</c> adds to a CSV, in SI units. What a sample lacks is NaN.</summary>
internal static class WideColumns
{
    private static readonly Vec3 Missing = new(double.NaN, double.NaN, double.NaN);

    private static readonly string[] Names =
    [
        "seconds", "roll", "pitch", "yaw", "roll_stddev", "pitch_stddev", "yaw_stddev",
        .. VectorNames("rate"), .. VectorNames("accel"),
        .. VectorNames("gyro_bias"), .. VectorNames("accel_bias"), .. VectorNames("accel_scale_error"), .. VectorNames("mag_bias"),
        .. MatrixNames("gyro_scale_error"), .. MatrixNames("mag_soft_iron"),
    ];

    /// <summary>Writes a wide row for each sample of a run that is yet to start.</summary>
    public static CsvWriter Record(Replayer run, Stream output)
    {
        var csv = new CsvWriter(output, Names);
        double[] row = new double[Names.Length];
        long? firstNs = null;
        run.Node.Pipeline.Sampled += (long stampNs, in ImuSample sample) =>
        {
            firstNs ??= stampNs;
            row[0] = (stampNs - firstNs.Value) / 1e9;
            Fill(row.AsSpan(1), run.Node, run.Latest, sample);
            csv.Write(run.Latest, row);
        };
        return csv;
    }

    private static IEnumerable<string> VectorNames(string name) => "xyz".Select(axis => $"{name}_{axis}");

    private static IEnumerable<string> MatrixNames(string name) => Enumerable.Range(0, 9).Select(i => $"{name}_{i / 3}{i % 3}");

    private static void Fill(Span<double> row, AttitudeNode node, AttitudeEstimate estimate, in ImuSample sample)
    {
        AttitudeFilter filter = node.Driver.Filter;
        Rotation bodyFromImu = filter.Options.VehicleFromImu;
        Rotation mean = estimate.Mean.ToRotation().GetValueOrDefault();
        Vec3 variances = EulerAxes.FromWorld(Mat3.FromRowMajor(estimate.Covariance), mean).DiagonalPart;
        Calibration learnt = node.Pipeline.Calibration;
        ReadOnlySpan<Vec3> vectors =
        [
            mean.ToRollPitchYaw(),
            new(Math.Sqrt(variances.X), Math.Sqrt(variances.Y), Math.Sqrt(variances.Z)),
            sample.RateIsFrozen ? Missing : bodyFromImu * learnt.CorrectRate(sample.Rate),
            sample.Force is not { } force ? Missing
                : bodyFromImu * (sample.HasGravity ? filter.WithoutGravity(force, node.Driver.Estimate.Mean) : force),
            learnt.GyroBias, learnt.AccelBias, learnt.AccelScaleError, learnt.HardIron,
            learnt.GyroScaleError.Row0, learnt.GyroScaleError.Row1, learnt.GyroScaleError.Row2,
            learnt.SoftIron.Row0, learnt.SoftIron.Row1, learnt.SoftIron.Row2,
        ];
        for (int i = 0; i < row.Length; i++)
        {
            row[i] = vectors[i / 3][i % 3];
        }
    }
}
