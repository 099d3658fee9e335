using System.Globalization;

namespace MfAttitude.Node;

/// <summary>Words a calibration, for <c>calibrate</c> and the diagnostics alike.</summary>
internal sealed class CalibrationText(Knowledge knowledge, SensorPipeline pipeline, Calibrator calibrator)
{
    /// <summary>No magnetometer reads more in tesla.</summary>
    private const double LargestTesla = 5e-3;

    /// <summary>"hard iron (µT)".</summary>
    public string Title(SensorError quantity) => $"{quantity.Label} ({Unit(quantity).Name})";

    /// <summary>Each value as "12.3 ± 0.4", "12.3 as given" or "not learnt".</summary>
    public IEnumerable<string> Values(SensorError quantity) => knowledge[quantity].Select(known =>
    {
        (double value, double deviation) = (Unit(quantity).Factor * known.Value, Unit(quantity).Factor * known.Deviation);
        if (!known.IsLearnt)
        {
            return value == 0 ? "not learnt" : FormattableString.Invariant($"{value:G3} as given");
        }

        int decimals = Math.Clamp(1 - (int)Math.Floor(Math.Log10(Math.Max(deviation, 1e-14))), 0, 15);
        string Fixed(double number) => (Math.Round(number, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture);
        return $"{Fixed(value)} ± {Fixed(deviation)}";
    });

    /// <summary>What would show the values that are not learnt; null if there are none.</summary>
    public string? Advice(SensorError quantity)
    {
        int[] missing = [.. Enumerable.Range(0, quantity.Count).Where(i => !knowledge[quantity][i].IsLearnt)];
        return missing.Length == 0 ? null
            : calibrator.IsImuMisread ? "Mend the IMU's settings first, as its warning says."
            : quantity == SensorError.GyroBias ? "Let it rest for 10 s."
            : quantity == SensorError.GyroScale ? $"Turn it to and fro about {Axes(missing.Select(i => i % 3), "and")} for a minute, with that axis level."
            : SensorError.OfImu.Contains(quantity) ? "Rest it for 10 s on each of its six sides."
            : CompassAdvice(quantity, missing);
    }

    private static string Axes(IEnumerable<int> axes, string conjunction) => axes.Distinct().Order().Select(axis => "xyz"[axis]).ToArray() switch
    {
        [char only] => $"its {only} axis",
        [char first, char second] => $"its {first} {conjunction} its {second} axis",
        _ => "each of its axes",
    };

    private string CompassAdvice(SensorError quantity, int[] missing) =>
        pipeline.Magnetometer is null ? "That needs a magnetometer, and use_mag is false."
        : pipeline.RawField is null ? $"That needs a magnetometer, and no field has come on {pipeline.Magnetometer.Topic}."
        : calibrator.FieldMisfit is { } misfit && !(misfit < IronFit.LargestMisfit)
            ? "The field does not turn as the gyro does, whatever the iron. Check mag_axes, and turn it away from steel, magnets and currents."
        : quantity == SensorError.HardIron && missing.Length == 1 ? $"Turn it right round about {Axes(Enumerable.Range(0, 3).Except(missing), "or")}."
        : quantity == SensorError.HardIron ? "Turn it right round about two axes, in one place and away from steel."
        : "Tumble it through all attitudes for a minute, in one place and away from steel.";

    private (string Name, double Factor) Unit(SensorError quantity) =>
        quantity == SensorError.GyroBias ? ("rad/s", 1)
        : quantity == SensorError.AccelBias ? ("m/s²", 1)
        : quantity != SensorError.HardIron ? ("%", 100)
        : (pipeline.RawField?.Length ?? knowledge[quantity].Max(known => Math.Abs(known.Value))) < LargestTesla ? ("µT", 1e6)
        : ("the readings' unit", 1);
}
