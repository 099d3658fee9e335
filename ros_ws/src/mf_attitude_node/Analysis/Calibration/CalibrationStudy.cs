using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using Serilog;

namespace MfAttitude.Analysis;

/// <summary>
/// Calibrates from a whole recording. A replay finds the iron roughly, and says what is wrong with the input. A second run starts from that,
/// and filters forwards, back and forwards again. Only what the second shows is claimed, so no reading counts twice.
/// </summary>
internal sealed class CalibrationStudy : IDisposable
{
    /// <summary>The first run's share of the time.</summary>
    private const double FirstShare = 0.3;

    private readonly BagSource _source;
    private readonly NodeSettings _settings;
    private readonly CancellationToken _cancellation;
    private readonly Knowledge _earlier;
    private AttitudeNode? _node;

    /// <param name="file">A calibration to start from and to add to.</param>
    /// <exception cref="InputException">The bag or the settings cannot be used.</exception>
    public CalibrationStudy(BagSource source, NodeSettings settings, CalibrationFile? file, ILogger log, CancellationToken cancellation = default)
    {
        (_source, _settings, _cancellation) = (source, settings, cancellation);
        if (file is not null)
        {
            CalibrationKeeper.Load(file, settings);
        }

        settings.Choose(FilterParameters.Filter, "full");
        if (settings.IsGiven(CalibrationFile.SaveTo))
        {
            settings.Choose(CalibrationFile.SaveTo, "");
        }

        Replay = new(source, settings, truthTopic: null, log, cancellation: cancellation);
        settings.Choose(CalibrationFile.Lasting, "");
        Knowledge = _earlier = Knowledge.Of(settings.ValueOf);
    }

    public Replayer Replay { get; }

    public Knowledge Knowledge { get; private set; }

    /// <summary>What was learnt of the sources that calibrate themselves.</summary>
    public Setting[] Sources { get; private set; } = [];

    /// <summary>What is wrong with the bag or with the earlier calibration, and what is still wrong with the sensors once they are calibrated.</summary>
    private IEnumerable<string> Warnings => Replay.Remarks
        .Where(remark => remark is { IsWarning: true, Finding: null or { Name: Calibrator.GivenUp } })
        .Select(remark => remark.Text)
        .Concat(_node!.Findings.All.Where(finding => finding is { IsWarning: true, Name: not Calibrator.GivenUp }).Select(finding => $"{finding.Topic}: {finding.Text}"));

    /// <exception cref="InputException">The bag gives no usable sample, or the temporary folder is full.</exception>
    public void Run(Action<double>? showProgress = null)
    {
        Replay.Run(fraction => showProgress?.Invoke(FirstShare * fraction), savesCalibration: false);
        Calibrator first = Replay.Node.Calibrator;
        first.Review(isLast: true);
        Knowledge held = first.Earlier;
        CalibrationKeeper.Apply(_earlier.Settings.Select(setting => setting with { Value = setting.Parameter.Default! }), _settings);
        CalibrationKeeper.Apply(first.Kept.Settings, _settings);

        using var smoothing = new Smoothing();
        (_node, ImuError[] errors) = smoothing.Prepare(_source, _settings, fraction => showProgress?.Invoke(FirstShare + ((1 - FirstShare) * fraction)), _cancellation);
        Knowledge = held.UpdatedBy(_node.Calibrator.Show(held, errors));
        Sources = [.. Replay.Node.Pipeline.SourceSettings(learntOnly: true)];
    }

    public void Print(TextWriter output)
    {
        void Line(string text) => output.WriteLine(UserText.OneLine(text).TrimEnd());

        Line(Summary.Headline(Replay));
        foreach (string warning in Warnings)
        {
            Line($"  ! {warning}");
        }

        var text = new CalibrationText(Knowledge, _node!.Pipeline, _node.Calibrator);
        Line("Each value is given for x, y and z, with its standard deviation.");
        foreach (SensorError quantity in SensorError.All)
        {
            bool isKept = Knowledge.Claims([quantity]) && Knowledge[quantity].SequenceEqual(_earlier[quantity]);
            Line($"{text.Title(quantity)}{(isKept ? ", kept from before" : "")}");
            string[] values = [.. text.Values(quantity)];
            foreach (string[] row in values.Chunk(3).Take(Knowledge[quantity].All(known => known == Known.Nothing) ? 1 : 3))
            {
                Line(string.Concat(row.Select(value => $"  {value,22}")));
            }

            if (text.Advice(quantity) is { } advice)
            {
                Line($"  To learn {(Knowledge.Claims([quantity]) ? "the rest" : "it")}: {advice}");
            }
        }

        foreach (Setting source in Sources)
        {
            Line($"{source.Parameter.Name}: {string.Join(", ", (source.Value as double[] ?? [(double)source.Value]).Select(value => Summary.Fixed(value, 4)))}");
        }

        if (Knowledge.Claims(SensorError.OfCompass) && _node.Calibrator.FieldMisfit is < IronFit.LargestMisfit and double misfit)
        {
            Line($"Once calibrated, the field strays by {100 * misfit:F1}% from what the gyro expects.");
        }

        if (Summary.ParameterFileLines(_node.Findings.Advice) is [_, ..] lines)
        {
            Line($"{Summary.SettingsHeading}, before you calibrate again:");
            Array.ForEach(lines, Line);
        }
    }

    public void Dispose() => Replay.Dispose();
}
