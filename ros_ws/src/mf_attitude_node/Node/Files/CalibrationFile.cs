using System.Runtime.InteropServices;
using System.Text;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using Microsoft.Win32.SafeHandles;

namespace MfAttitude.Node;

/// <summary>A parameter file that holds a calibration and nothing else. docs/calibration.md has the format.</summary>
internal sealed class CalibrationFile
{
    public static readonly Parameter<string> Lasting = Parameter.Text("calibration_file", "",
        "A file that keeps the calibration. It is loaded at the start if it exists, and saved while more is learnt and at the end.");

    public static readonly Parameter<string> SaveTo = Parameter.Text("save_calibration_to", "",
        "A file that gets the learnt values of this group when the node or a replay ends, and at a call of ~/save_calibration. "
        + "Load it with --params-file.");

    public static readonly Parameter<long?> Version = new("calibration_version", ParameterType.Integer, null,
        "The format of a saved calibration, whose last line it is.")
    {
        Range = (1, CurrentVersion),
    };

    private const long CurrentVersion = 3;
    private const string Title = "# An IMU's calibration, version 3, learnt by mf-attitude.";
    private const string Header = $"{Title} Load it with calibration_file or --params-file.\n"
        + "# Each uncertainty is a standard deviation. A value that is left out, or whose uncertainty is -1, was not learnt.\n/**:\n  ros__parameters:\n";

    /// <summary>A larger file is something else, such as a bag, and no damaged calibration.</summary>
    private const int MostBytes = 1 << 15;

    private readonly string _setting;
    private readonly Func<string, Parameter?> _declarationOf;
    private readonly bool _mends;

    private CalibrationFile(string path, string setting, Func<string, Parameter?> declarationOf, bool mends)
    {
        (Path, _setting, _declarationOf, _mends) = (path, setting, declarationOf, mends);
        InputException.ThrowUnless(!path.Contains('\0'), $"{setting} is {UserText.Quote(path)}, but that is no path.");
        (Values, Damage) = Read();
        AsidePath = Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? $"{path}.damaged" : $"{path}.damaged-{n}").First(name => !System.IO.Path.Exists(name));
    }

    public string Path { get; }

    /// <summary>What it held when it was opened, by name.</summary>
    public Dictionary<string, (Parameter Parameter, object Value)> Values { get; }

    /// <summary>Why it could not be read, if so. The first save then moves it to <see cref="AsidePath"/>.</summary>
    public string? Damage { get; }

    public string AsidePath { get; }

    /// <summary>A file that may be damaged, or in a folder that is still to be made.</summary>
    /// <param name="declarationOf">Gives the parameter of a name, or null if that does not belong in a calibration.</param>
    /// <exception cref="InputException">It is some other file.</exception>
    public static CalibrationFile OpenLasting(string path, Func<string, Parameter?> declarationOf)
    {
        // No shell expands the tilde in a parameter's value.
        string expanded = path.StartsWith("~/", StringComparison.Ordinal) ? Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) + path[1..] : path;
        return new(expanded, Lasting.Name, declarationOf, mends: true);
    }

    /// <param name="setting">The parameter or flag that named it.</param>
    /// <exception cref="InputException">It is some other file, or cannot be written, which is better learnt now than at the end of the run.</exception>
    public static CalibrationFile OpenTarget(string path, string setting, Func<string, Parameter?> declarationOf)
    {
        var file = new CalibrationFile(path, setting, declarationOf, mends: false);
        OutputFile.Create(path).Dispose();
        return file;
    }

    /// <summary>A value out of range would stop the next start, so it is clamped.</summary>
    public static object Within(Parameter parameter, object value) => (value, parameter.Range) switch
    {
        (double number, var (min, max)) => Math.Clamp(number, min, max),
        (double[] numbers, var (min, max)) => Array.ConvertAll(numbers, number => Math.Clamp(number, min, max)),
        _ => value,
    };

    /// <summary>After a power cut at any moment, the file is either the old one or the new one.</summary>
    /// <exception cref="InputException">It cannot be written; an earlier file is then left as it was.</exception>
    public void Save(IEnumerable<(Parameter Parameter, object Value)> values)
    {
        IEnumerable<string> lines = values.Append((Parameter: Version, Value: CurrentVersion))
            .Select(each => $"    {each.Parameter.Name}: {Parameter.ToYaml(Within(each.Parameter, each.Value))}\n");
        try
        {
            bool isDamaged = Read().Damage is not null;
            string real = new FileInfo(Path).LinkTarget is null ? System.IO.Path.GetFullPath(Path) : File.ResolveLinkTarget(Path, returnFinalTarget: true)!.FullName;
            string folder = System.IO.Path.GetDirectoryName(real)!;
            if (_mends)
            {
                Directory.CreateDirectory(folder);
            }

            using var file = OutputFile.Create(Path);
            file.Stream.Write(Encoding.UTF8.GetBytes(Header + string.Concat(lines)));
            file.Stream.Flush(flushToDisk: true);
            if (isDamaged)
            {
                File.Move(real, AsidePath);
            }

            file.Commit();
            FlushFolder(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException || OutputFile.IsTooLarge(error))
        {
            throw new InputException($"The calibration cannot be saved to {UserText.Quote(Path)}: {error.Message}", error);
        }
    }

    /// <summary>A rename is durable only once its folder is flushed, and .NET opens no folder.</summary>
    private static void FlushFolder(string folder)
    {
        using var handle = new SafeFileHandle(OpenToRead(Encoding.UTF8.GetBytes(folder + '\0'), flags: 0), ownsHandle: true);
        if (!handle.IsInvalid)
        {
            RandomAccess.FlushToDisk(handle);
        }
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int OpenToRead(byte[] path, int flags);

    /// <summary>Only an earlier calibration may be replaced: never a bag, nor a file that holds other settings too.</summary>
    private (Dictionary<string, (Parameter, object)> Values, string? Damage) Read()
    {
        if (!System.IO.Path.Exists(Path) || (new FileInfo(Path).LinkTarget is not null && File.ResolveLinkTarget(Path, returnFinalTarget: true) is { Exists: false }))
        {
            return ([], null);
        }

        bool isForeign = true;
        try
        {
            using FileStream stream = File.OpenRead(Path);
            byte[] bytes = new byte[MostBytes];
            Array.Resize(ref bytes, stream.ReadAtLeast(bytes, MostBytes, throwOnEndOfStream: false));
            InputException.ThrowUnless(bytes.Length < MostBytes, "It is too large.");
            bool isCurrent = bytes.AsSpan().StartsWith(Encoding.UTF8.GetBytes(Title));
            isForeign = false;
            List<Assignment> assignments = new ParameterFile(Path, bytes).Read(_ => true);
            InputException.ThrowUnless(isCurrent ? assignments.Exists(each => each.Name == Version.Name) : assignments.Count > 0, "It is empty or cut short.");
            Dictionary<string, (Parameter, object)> values = [];
            foreach (Assignment assignment in assignments)
            {
                Parameter? parameter = _declarationOf(assignment.Name);
                isForeign = parameter is null && !isCurrent;
                InputException.ThrowUnless(parameter is not null, $"It holds {UserText.Quote(assignment.Name)}.");
                values[assignment.Name] = (parameter!, parameter!.Read(assignment.Value) ?? throw new InputException($"{parameter.Name} has no value."));
            }

            return (values, null);
        }
        catch (InputException error) when (_mends && !isForeign)
        {
            return ([], error.Message);
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            string cause = Directory.Exists(Path) ? "It is a folder." : UserText.OneLine(error.Message);
            throw new InputException($"{_setting} is {UserText.Quote(Path)}, but it exists and is no plain calibration, so it will not be overwritten. {cause}", error);
        }
    }
}
