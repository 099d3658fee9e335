using MfAttitude.Ros;
using Serilog;

namespace MfAttitude.Node;

/// <summary>Loads calibration_file, and saves to it and to save_calibration_to. A live node writes on another thread, as a disk may take seconds.</summary>
internal sealed class CalibrationKeeper
{
    /// <summary>Between two writes. Most is learnt early, so the pause grows with the run, which spares a flash card.</summary>
    private const double ShortestPauseSeconds = 2;
    private const double LongestPauseSeconds = 30;

    /// <summary>In radians and seconds: a smaller change of a source's mounting or delay is not worth a write.</summary>
    private const int SourceDecimals = 3;

    private readonly CalibrationFile? _target;
    private readonly Finding _unsaved;
    private readonly Knowledge _given;
    private CalibrationFile? _lasting;
    private Task<string?>? _writing;
    private string _failure = "";
    private double _dueAt;
    private (Knowledge Knowledge, string Sources)? _saved;

    /// <summary>Puts the values of calibration_file in force, so call it before anything reads the settings. It changes no file.</summary>
    /// <exception cref="InputException">A path is no place for a calibration.</exception>
    public CalibrationKeeper(NodeSettings settings, bool saves, Findings findings, ILogger log)
    {
        _given = Knowledge.Of(settings.ValueOf);
        _lasting = settings.Get(CalibrationFile.Lasting) is { Length: > 0 } path ? CalibrationFile.OpenLasting(path, Declaration) : null;
        _target = saves && settings.Get(CalibrationFile.SaveTo) is { Length: > 0 } target ? CalibrationFile.OpenTarget(target, CalibrationFile.SaveTo.Name, Declaration) : null;
        _unsaved = findings.Declare(CalibrationFile.Lasting.Name, "failed saves", _ => _failure);
        if (_lasting is not null)
        {
            Load(_lasting, settings);
            log.Information("{Outcome} {Path}.", _lasting.Values.Count > 0 ? "The calibration is loaded from" : "There is no calibration yet in", UserText.OneLine(_lasting.Path));
            _saved = _lasting.Values.Count > 0 ? (Knowledge.Of(settings.ValueOf), "") : null;
        }

        if (_lasting?.Damage is { } damage)
        {
            string text = $"{_lasting.Path} is damaged, so it is not used. The next save sets it aside as {_lasting.AsidePath}. {damage}";
            findings.Declare(CalibrationFile.Lasting.Name, "damaged files", _ => UserText.OneLine(text)).Note();
        }

        Earlier = KnowledgeIn(_target).OverlaidWith(Knowledge.Of(settings.ValueOf));
    }

    /// <summary>What was known before this run.</summary>
    public Knowledge Earlier { get; }

    public bool HasFile => (_lasting ?? _target) is not null;

    /// <summary>For a run that only measures the filter, and so must start from the same file each time.</summary>
    public void LeaveLastingFile() => _lasting = null;

    /// <summary>The parameter that a name in a calibration stands for, or null if it does not belong in one.</summary>
    public static Parameter? Declaration(string name) =>
        SensorError.All.SelectMany(quantity => quantity.Parameters.Append(quantity.Uncertainty)).Append(CalibrationFile.Version).FirstOrDefault(each => each.Name == name)
        ?? (SensorCatalog.Kinds.FirstOrDefault(kind => kind.IsCalibration(name))?.Sources?.Members.First(each => name.EndsWith($".{each.Name}", StringComparison.Ordinal))
            is { } member ? member with { Name = name } : null);

    public static Knowledge KnowledgeIn(CalibrationFile? file) => Knowledge.Of(parameter => file?.Values.GetValueOrDefault(parameter.Name).Value);

    /// <summary>Puts a file's values in force, over those that were given.</summary>
    public static void Load(CalibrationFile file, NodeSettings settings)
    {
        Apply(Knowledge.Of(settings.ValueOf).OverlaidWith(KnowledgeIn(file)).Settings, settings);
        Apply(OfSources(file).Where(setting => settings.Find(setting.Parameter.Name) is not null), settings);
    }

    public static void Apply(IEnumerable<Setting> values, NodeSettings settings)
    {
        foreach ((Parameter parameter, object value) in values)
        {
            settings.Choose(parameter, CalibrationFile.Within(parameter, value));
        }
    }

    /// <summary>All that a file is to hold. What it has of a source that this run has not calibrated stays.</summary>
    public static (Parameter, object)[] Content(CalibrationFile file, Knowledge knowledge, IEnumerable<Setting> sources) =>
        [.. knowledge.Settings.Concat(sources).Concat(OfSources(file)).DistinctBy(each => each.Parameter.Name).Select(each => (each.Parameter, each.Value))];

    /// <summary>Makes calibration_file at the first call, and from then on writes it whenever there is news.</summary>
    public void SaveIfDue(double uptime, Knowledge knowledge, SensorPipeline pipeline)
    {
        if (_lasting is null || _writing is { IsCompleted: false })
        {
            return;
        }

        FinishWriting();
        if (uptime < _dueAt)
        {
            return;
        }

        Setting[] sources = [.. pipeline.SourceSettings(learntOnly: true)];
        string roughSources = string.Join(' ', sources.SelectMany(each => each.Value as double[] ?? [(double)each.Value]).Select(value => Math.Round(value, SourceDecimals)));
        if (_saved is not { } saved || knowledge.IsNewsTo(saved.Knowledge) || roughSources != saved.Sources)
        {
            (Parameter, object)[] content = Content(_lasting, WithoutGiven(knowledge), sources);
            (_saved, _dueAt) = ((knowledge, roughSources), uptime + Math.Clamp(uptime, ShortestPauseSeconds, LongestPauseSeconds));
            _writing = Task.Run(() => TrySave(_lasting, content));
        }
    }

    /// <summary>Writes both files now. A fault of calibration_file is only a warning, as the run is not for its sake.</summary>
    /// <returns>The paths that were written.</returns>
    /// <exception cref="InputException">save_calibration_to cannot be written.</exception>
    public List<string> Save(Knowledge knowledge, SensorPipeline pipeline)
    {
        FinishWriting();
        _target?.Save(Content(_target, knowledge, pipeline.SourceSettings(learntOnly: false)));
        List<string> paths = _target is null ? [] : [_target.Path];
        if (_lasting is not null && Succeeded(TrySave(_lasting, Content(_lasting, WithoutGiven(knowledge), pipeline.SourceSettings(learntOnly: true)))))
        {
            paths.Add(_lasting.Path);
        }

        return paths;
    }

    public void FinishWriting()
    {
        Succeeded(_writing?.GetAwaiter().GetResult());
        _writing = null;
    }

    private static IEnumerable<Setting> OfSources(CalibrationFile file) =>
        file.Values.Values.Where(each => each.Parameter.Name.Contains('.')).Select(each => new Setting(each.Parameter, each.Value));

    private static string? TrySave(CalibrationFile file, (Parameter, object)[] content)
    {
        try
        {
            file.Save(content);
            return null;
        }
        catch (InputException error)
        {
            return error.Message;
        }
    }

    /// <summary>What is only given stays out of calibration_file, or the file would override the user's next change of it.</summary>
    private Knowledge WithoutGiven(Knowledge knowledge) => knowledge.With(
        [.. SensorError.All.Where(quantity => !knowledge.Claims([quantity]) && knowledge[quantity].SequenceEqual(_given[quantity])
            && !_lasting!.Values.ContainsKey(quantity.Parameters[0].Name))],
        Knowledge.None);

    private bool Succeeded(string? failure)
    {
        if (failure is not null)
        {
            (_failure, _saved) = (failure, null);
            _unsaved.Note();
        }

        return failure is null;
    }
}
