using MfAttitude.Node;

namespace MfAttitude.Analysis;

/// <summary>Words the calibration that a run ended with, which includes what it was given.</summary>
internal static class LearntValues
{
    public static IEnumerable<(string Name, string Value)> OfField(FieldHistory field, Calibration learnt)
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
        return
        [
            ($"strength before, {unit}", Strength(isCalibrated: false)),
            ($"strength after, {unit}", Strength(isCalibrated: true)),
            ($"hard iron, {unit}", Listed(factor * learnt.HardIron, decimals)),
            ("soft iron, at most", $"{100 * FilterParameters.ToNumbers(learnt.SoftIron).Max(Math.Abs):F1}%"),
        ];
    }

    public static IEnumerable<(string Name, string Value)> OfOtherSensors(SensorPipeline pipeline)
    {
        Calibration learnt = pipeline.Calibration;
        return
        [
            ("gyro bias, rad/s", Listed(learnt.GyroBias, 4)),
            ("gyro scale error, %", Listed(100 * learnt.GyroScaleError.DiagonalPart, 2)),
            ("accelerometer bias, m/s²", Listed(learnt.AccelBias, 3)),
            ("accelerometer scale error, %", Listed(100 * learnt.AccelScaleError, 2)),
            .. pipeline.Sensors.SelectMany(sensor => sensor.Details.Select(detail => ($"{sensor.Name} {detail.Label}", Listed(detail.Values, 3)))),
        ];
    }

    private static string Listed(Vec3 vector, int decimals) => Listed(FilterParameters.ToNumbers(vector), decimals);

    private static string Listed(double[] values, int decimals) => string.Join(", ", values.Select(value => Summary.Fixed(value, decimals)));
}
