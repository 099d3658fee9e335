using MfAttitude.Node;

namespace MfAttitude.Analysis;

/// <summary>Words the calibration that a run ended with, which includes what it was given.</summary>
internal static class LearntValues
{
    public static IEnumerable<(string Name, string Value)> OfField(FieldHistory field, Knowledge kept)
    {
        if (field.IsEmpty)
        {
            return [];
        }

        (string unit, double factor) = field.Unit;
        string Strength(bool isCalibrated)
        {
            (double median, double spread) = field.Strength(isCalibrated);
            return $"{Setting.Rounded(factor * median, 3)} ± {100 * spread:F1}%";
        }

        // The decimals that give the strength three digits.
        int decimals = Math.Clamp(2 - (int)Math.Floor(Math.Log10(factor * field.Strength(isCalibrated: false).Median)), 0, 15);
        (Vec3 hardIron, Mat3 softIron) = field.Iron;
        return
        [
            ($"strength before, {unit}", Strength(isCalibrated: false)),
            ($"strength after, {unit}", Strength(isCalibrated: true)),
            (Title(SensorError.HardIron, unit, kept), Listed(factor * hardIron, decimals)),
            (Title(SensorError.SoftIron, "at most", kept), $"{100 * FilterParameters.ToNumbers(softIron).Max(Math.Abs):F1}%"),
        ];
    }

    public static IEnumerable<(string Name, string Value)> OfOtherSensors(SensorPipeline pipeline, Knowledge kept)
    {
        Calibration learnt = pipeline.Calibration;
        return
        [
            (Title(SensorError.GyroBias, "rad/s", kept), Listed(learnt.GyroBias, 4)),
            (Title(SensorError.GyroScale, "%", kept), Listed(100 * learnt.GyroScaleError.DiagonalPart, 2)),
            (Title(SensorError.AccelBias, "m/s²", kept), Listed(learnt.AccelBias, 3)),
            (Title(SensorError.AccelScale, "%", kept), Listed(100 * learnt.AccelScaleError, 2)),
            .. pipeline.Sensors.SelectMany(sensor => sensor.Details.Select(detail => ($"{sensor.Name} {detail.Label}", Listed(detail.Values, 3)))),
        ];
    }

    /// <summary>The filter has a value for everything, so this marks those that the readings have not shown.</summary>
    private static string Title(SensorError quantity, string unit, Knowledge kept) => $"{quantity.Label}, {unit}"
        + (kept[quantity].All(known => known.IsLearnt) ? "" : kept.Claims([quantity]) ? " (partly learnt)" : " (not learnt)");

    private static string Listed(Vec3 vector, int decimals) => Listed(FilterParameters.ToNumbers(vector), decimals);

    private static string Listed(double[] values, int decimals) => string.Join(", ", values.Select(value => Summary.Fixed(value, decimals)));
}
