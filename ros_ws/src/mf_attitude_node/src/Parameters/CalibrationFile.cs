using static MfAttitude.Node.Parameters.ParameterTable;

namespace MfAttitude.Node.Parameters;

/// <summary>Writes what the filter has learnt as a parameter file.</summary>
internal static class CalibrationFile
{
    private static readonly Parameter[] Contents = [GyroBias, GyroScaleError, MagBiasX, MagBiasY, MagBiasZ];

    /// <summary>Only an earlier calibration may be replaced: never a bag, nor a file that holds other settings too.</summary>
    /// <exception cref="InputException">The path is no place for a calibration.</exception>
    public static void CheckTarget(string path)
    {
        if (path.Contains('\0') || (Path.Exists(path) && !IsCalibration(path)))
        {
            string fault = Path.Exists(path) ? "it exists and is more than a calibration, so it will not be overwritten" : "that is no path";
            throw new InputException($"{SaveCalibrationTo.Name} is {Words.Quote(path)}, but {fault}.");
        }

        // Better to learn now that it cannot be written than at the end of the run.
        OutputFile.Create(path).Dispose();
    }

    /// <exception cref="InputException">It cannot be written; an earlier file is then left as it was.</exception>
    public static void Save(string path, in Calibration calibration)
    {
        CheckTarget(path);
        (Vec3 bias, Mat3 scaleError, Vec3 hardIron) = calibration;
        double[] scaleElements = new double[9];
        scaleError.CopyTo(scaleElements);
        object[] values = [Within(GyroBias, [bias.X, bias.Y, bias.Z]), Within(GyroScaleError, scaleElements), hardIron.X, hardIron.Y, hardIron.Z];
        string text = "# An IMU's calibration, learnt by mf-attitude. Load it with --ros-args --params-file.\n/**:\n  ros__parameters:\n"
            + string.Concat(Contents.Zip(values, (parameter, value) => $"    {parameter.Name}: {Parameter.ToYaml(value)}\n"));
        try
        {
            using var file = OutputFile.Create(path);
            file.Stream.Write(System.Text.Encoding.UTF8.GetBytes(text));

            // A robot is often switched off right after its nodes stop.
            file.Stream.Flush(flushToDisk: true);
            file.Commit();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"The calibration cannot be saved to {Words.Quote(path)}: {error.Message}", error);
        }
    }

    /// <summary>A value out of range would stop the next start.</summary>
    private static double[] Within(Parameter parameter, double[] values) =>
        [.. values.Select(value => Math.Clamp(value, parameter.Range!.Value.Min, parameter.Range.Value.Max))];

    private static bool IsCalibration(string path)
    {
        try
        {
            List<Assignment> values = ParameterFile.Load(path).Read(_ => true);
            return values.Count > 0 && values.All(assignment => Contents.Any(parameter => parameter.Name == assignment.Name));
        }
        catch (InputException)
        {
            return false;
        }
    }
}
