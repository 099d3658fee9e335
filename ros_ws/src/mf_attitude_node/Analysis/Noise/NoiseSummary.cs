using MfAttitude.Node;
using MfAttitude.Ros;

namespace MfAttitude.Analysis;

/// <summary>Words and draws a study of noise: for the terminal, for Kalibr, and as a plot.</summary>
internal sealed class NoiseSummary(NoiseStudy study)
{
    private const double WidestDensityMargin = 0.05;
    private const double WarmingSeconds = 1800;

    /// <summary>What the rest could not show.</summary>
    public IEnumerable<string> Warnings =>
        WarningsOf(ImuKind.GyroName, study.Gyro).Concat(WarningsOf(ImuKind.AccelerometerName, study.Accelerometer));

    private IEnumerable<Sensor> Measured
    {
        get
        {
            if (study.Gyro is { } gyro)
            {
                yield return new(ImuKind.GyroName, "gyroscope", "rad/s", "rad/s²", ImuKind.GyroNoiseDensity, ImuKind.GyroRandomWalk, gyro);
            }

            if (study.Accelerometer is { } accel)
            {
                yield return new(ImuKind.AccelerometerName, "accelerometer", "m/s²", "m/s³", ImuKind.AccelNoiseDensity, ImuKind.AccelRandomWalk, accel);
            }
        }
    }

    private string Length => study.Rest.Seconds switch
    {
        < 600 and double seconds => $"{seconds:F1} s",
        < 7200 and double seconds => $"{seconds / 60:F0} min",
        double seconds => $"{seconds / 3600:F1} h",
    };

    public void Print(TextWriter output)
    {
        output.WriteLine(UserText.OneLine(
            $"The longest rest on {study.Topic} lasts {Length}, from {study.Rest.BeginSeconds:F1} s on: "
            + $"{Plural.Of(study.Rest.Samples, "sample")} at {study.RateHz:0.#} Hz."));
        PrintTable(output);
        output.WriteLine("\nRoot mean squares of the three axes, with 95% margins:");
        foreach (Sensor sensor in Measured)
        {
            NoiseModel model = sensor.Model;
            output.WriteLine($"  {sensor.Name + " noise density",-29}{model.Density:0.00e+00} {sensor.Unit}/√Hz {Margin(model.DensityMargin)}");
            output.WriteLine($"  {sensor.Name + " random walk",-29}" + (model.Walk is double walk
                ? $"{walk:0.00e+00} {sensor.WalkUnit}/√Hz {Margin(model.WalkMargin)}"
                : $"the rest is too short for a figure; it is under {model.WalkBound:0.0e+00} {sensor.WalkUnit}/√Hz"));
        }

        if (study.Rest.Seconds < WarmingSeconds && Measured.Any(sensor => sensor.Model.Walk is not null))
        {
            output.WriteLine("In a rest of minutes, a sensor that is warming up passes for a random walk.");
        }

        output.WriteLine($"\n{Summary.SettingsHeading}:");
        Array.ForEach(Summary.ParameterFileLines(Measured.SelectMany(SettingsOf)), output.WriteLine);
    }

    /// <summary>Kalibr needs every key, and too large a random walk does less harm than too small a one.</summary>
    public string KalibrFile()
    {
        List<string> lines = [$"# From the Allan deviation of {Length} at rest."];
        foreach (Sensor sensor in Measured)
        {
            NoiseModel model = sensor.Model;
            string walkNote = model.Walk is null ? "Only an upper bound: the rest was too short for a figure." : Margin(model.WalkMargin);
            lines.Add($"{sensor.KalibrName}_noise_density: {Yaml(model.Density)}  # {Ascii(Margin(model.DensityMargin))}");
            lines.Add($"{sensor.KalibrName}_random_walk: {Yaml(model.Walk ?? model.WalkBound)}  # {Ascii(walkNote)}");
        }

        lines.Add($"rostopic: {UserText.OneLine(Parameter.ToYaml(study.Topic))}");
        lines.Add($"update_rate: {Parameter.ToYaml(Setting.Rounded(study.RateHz, 4))}");
        return string.Join('\n', lines) + '\n';
    }

    public string Plot() => Svg.Document(2, [.. Measured.Select(Chart)]);

    private static string Margin(double share) => $"± {Setting.Rounded(100 * share, share < 0.1 ? 1 : 2)}%";

    /// <summary>Kalibr's Python reads the file in the locale's encoding.</summary>
    private static string Ascii(string text) => text.Replace("±", "+/-", StringComparison.Ordinal);

    private static string Yaml(double value) => $"{value:0.000e+00}";

    private static IEnumerable<Setting> SettingsOf(Sensor sensor)
    {
        static double Within(Parameter parameter, double value) =>
            Math.Clamp(Setting.Rounded(value, 3), parameter.Range!.Value.Min, parameter.Range.Value.Max);

        double density = Within(sensor.Density, sensor.Model.Density);
        yield return new(sensor.Density, sensor.Density is Parameter<double[]?> ? new[] { density } : density);
        if (sensor.Model.Walk is double walk)
        {
            yield return new(sensor.Walk, Within(sensor.Walk, walk));
        }
    }

    private static Panel Chart(Sensor sensor)
    {
        AllanPoint[] curve = sensor.Model.Curve;
        Curve Axis(string name, string colour, int axis) => new(name, colour, curve.Select(point => (point.Seconds, Math.Sqrt(point.Variance[axis]))));

        Curve fit = new("fit", LineChart.Grey, curve.Select(point => (point.Seconds, sensor.Model.DeviationAt(point.Seconds))), Dashed: true);
        Curve[] curves = [Axis("x", LineChart.Red, 0), Axis("y", LineChart.Green, 1), Axis("z", LineChart.Blue, 2), fit];
        string title = $"Allan deviation of the {sensor.Name}, {sensor.Unit}";
        return LineChart.Draw(title, "averaging time τ, s", curves, logarithmic: true, logarithmicX: true);
    }

    private IEnumerable<string> WarningsOf(string name, NoiseModel? model)
    {
        if (model is null)
        {
            yield return $"The {name} shows no noise, so it gets no figures. Its readings are missing, or its driver holds them at rest.";
            yield break;
        }

        if (model.DensityMargin > WidestDensityMargin)
        {
            yield return $"A rest of {Length} is too short to give the {name}'s noise density to {100 * WidestDensityMargin}%.";
        }

        if (model.Walk is null)
        {
            yield return $"A rest of {Length} is too short to show the {name}'s random walk. "
                + (study.Rest.Seconds < 3600 ? "Record some hours" : "Record several times as long") + ", at a steady temperature.";
        }
    }

    private void PrintTable(TextWriter output)
    {
        output.WriteLine($"\nAllan deviation{string.Concat(Measured.Select(sensor => $"  {$"{sensor.Name}, {sensor.Unit}",-28}"))}".TrimEnd());
        output.WriteLine($"{"τ, s",15}{string.Concat(Measured.Select(_ => $"  {"x",-10}{"y",-10}{"z",-8}"))}".TrimEnd());
        foreach ((int row, AllanPoint point) in Measured.First().Model.Curve.Index())
        {
            IEnumerable<double> variances = Measured.SelectMany(sensor => FilterParameters.ToNumbers(sensor.Model.Curve[row].Variance));
            output.WriteLine($"{Setting.Rounded(point.Seconds, 4),15}{string.Concat(variances.Select(variance => $"  {Math.Sqrt(variance):0.00e+00}"))}");
        }
    }

    private sealed record Sensor(string Name, string KalibrName, string Unit, string WalkUnit, Parameter Density, Parameter Walk, NoiseModel Model);
}
