using System.Text;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>The parameter file that gets what the filter has learnt.</summary>
internal sealed class CalibrationFile
{
    public static readonly Parameter<string> SaveTo = Parameter.Text("save_calibration_to", "",
        "A file that gets the learnt values of this group when the node or a replay ends, and at a call of ~/save_calibration. "
        + "Load it with --params-file.");

    private const string Header =
        "# An IMU's calibration, learnt by mf-attitude. Load it with --ros-args --params-file.\n/**:\n  ros__parameters:\n";

    private readonly Func<string, bool> _isCalibrationName;

    /// <param name="isCalibrationName">Whether a parameter belongs in a calibration.</param>
    /// <exception cref="InputException">The path is no place for a calibration.</exception>
    public CalibrationFile(string path, Func<string, bool> isCalibrationName)
    {
        Path = path;
        _isCalibrationName = isCalibrationName;

        // Better to learn now that it cannot be written than at the end of the run.
        CheckTarget();
    }

    public string Path { get; }

    /// <exception cref="InputException">It cannot be written; an earlier file is then left as it was.</exception>
    public void Save(IEnumerable<(Parameter Parameter, object Value)> learnt)
    {
        CheckTarget();
        IEnumerable<string> lines = learnt.Select(each => Line(each.Parameter, each.Value));
        try
        {
            using var file = OutputFile.Create(Path);
            file.Stream.Write(Encoding.UTF8.GetBytes(Header + string.Concat(lines)));

            // A robot is often switched off right after its nodes stop.
            file.Stream.Flush(flushToDisk: true);
            file.Commit();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"The calibration cannot be saved to {UserText.Quote(Path)}: {error.Message}", error);
        }
    }

    /// <summary>A value out of range would stop the next start, so it is clamped.</summary>
    private static string Line(Parameter parameter, object value)
    {
        object within = (value, parameter.Range) switch
        {
            (double number, var (min, max)) => Math.Clamp(number, min, max),
            (double[] numbers, var (min, max)) => Array.ConvertAll(numbers, number => Math.Clamp(number, min, max)),
            _ => value,
        };
        return $"    {parameter.Name}: {Parameter.ToYaml(within)}\n";
    }

    /// <summary>Only an earlier calibration may be replaced: never a bag, nor a file that holds other settings too.</summary>
    private void CheckTarget()
    {
        bool exists = System.IO.Path.Exists(Path);
        if (Path.Contains('\0') || (exists && !HoldsCalibration()))
        {
            string fault = exists ? "it exists and is more than a calibration, so it will not be overwritten" : "that is no path";
            throw new InputException($"{SaveTo.Name} is {UserText.Quote(Path)}, but {fault}.");
        }

        OutputFile.Create(Path).Dispose();
    }

    private bool HoldsCalibration()
    {
        try
        {
            List<Assignment> values = ParameterFile.Load(Path).Read(_ => true);
            return values.Count > 0 && values.All(assignment => _isCalibrationName(assignment.Name));
        }
        catch (InputException)
        {
            return false;
        }
    }
}
