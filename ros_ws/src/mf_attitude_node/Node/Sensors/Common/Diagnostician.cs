using MfAttitude.Diagnosis;
using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>
/// Asks the <see cref="CrossCheck"/> for its verdict now and then, reports it, and keeps from the filter what may be badly wrong.
/// It never mends a reading unasked.
/// </summary>
internal sealed class Diagnostician
{
    public const double LargestScaleForDegrees = 0.05;

    /// <summary>A source that is turned further than this is of no use until that is known.</summary>
    public const double LargestUsableMountAngle = 0.3;

    private const double ReviewSeconds = 1.5;

    private readonly FilterDriver _driver;
    private readonly List<(Witness? Witness, Suspect Suspect)> _suspects = [];
    private Judgement? _previous;
    private double _dueSeconds;
    private double _mountAngle;
    private double _delaySeconds;
    private double _rateSquared;
    private int _inARow;
    private bool _isRestarting;
    private bool _settingsChanged;

    public Diagnostician(NodeSettings settings, FilterDriver driver)
    {
        _driver = driver;
        settings.Changed += () => _settingsChanged = true;
    }

    public CrossCheck Check { get; } = new();

    /// <summary>The factor that the gyro has been found to need; 1 if none.</summary>
    public double GyroScale { get; private set; } = 1;

    /// <summary>
    /// A variance in rad² about each axis, by which the filter is too sure as it follows a gyro of the wrong scale,
    /// or a source that is a little askew or late.
    /// </summary>
    public double Doubt => 0.5 * ((_mountAngle * _mountAngle) + (_delaySeconds * _delaySeconds * _rateSquared));

    /// <summary>Set while that has been said. Only a measured scale is then a better explanation.</summary>
    public bool GyroLooksLikeDegrees { get; set; }

    /// <summary>Whether the gyro's word may be held against another sensor's.</summary>
    public bool TrustsGyro => GyroScale == 1 && !GyroLooksLikeDegrees;

    /// <param name="witness">The sensor's part in the check; null for the gyro.</param>
    /// <param name="findings">Where its faults are reported.</param>
    /// <param name="advise">Words each fault that it can have.</param>
    public Suspect Watch(Witness? witness, SensorFindings findings, Func<Fault, Advice> advise)
    {
        _suspects.Add((witness, new(findings, $"contradictions by {findings.Sensor}", advise)));
        return _suspects[^1].Suspect;
    }

    /// <summary>Call first for each IMU sample.</summary>
    public void BeginSample(ClockStep step, double seconds)
    {
        if ((step == ClockStep.Start && !_isRestarting) || _settingsChanged)
        {
            StartOver(seconds);
        }
        else if (step != ClockStep.Ordinary)
        {
            Check.Break(seconds);
        }

        _isRestarting = false;
        _settingsChanged = false;
    }

    /// <summary>Call once the filter has had a sample.</summary>
    /// <remarks>A verdict counts when two in a row agree, and one on the scale, which a disturbance mimics best, when three do.</remarks>
    public void EndSample(double seconds, in Vec3 rate, double stepSeconds)
    {
        if (_delaySeconds > 0)
        {
            // What a fast turn has put into the belief takes a while to leave it.
            _rateSquared = Math.Max(rate.LengthSquared, _rateSquared / (1 + (0.5 * stepSeconds)));
        }

        if (seconds < _dueSeconds)
        {
            return;
        }

        _dueSeconds = seconds + ReviewSeconds;
        Judgement? verdict = Check.Judge();
        if (GyroLooksLikeDegrees && verdict is not { GyroScale: > LargestScaleForDegrees and not 1 })
        {
            Acquit();
            verdict = null;
        }

        _inARow = BlameAlike(verdict, _previous) ? _inARow + 1 : 1;
        if (_inARow >= (verdict is { GyroScale: not 1 } ? 3 : 2))
        {
            Report(verdict);
            Distrust(verdict);
        }

        _previous = verdict;
    }

    /// <summary>Forgets all motion so far, and takes back what it has said, as a better explanation has been found.</summary>
    public void Defer(double seconds)
    {
        Check.Break(seconds);
        if (seconds >= _dueSeconds)
        {
            StartOver(seconds);
            Acquit();
        }
    }

    private static bool BlameAlike(Judgement? a, Judgement? b) =>
        a is null || b is null ? a == b : a.Likeliest.BlamesSameAs(b.Likeliest) && (a.GyroScale == 1) == (b.GyroScale == 1);

    private static bool IsGrave(Fault fault) =>
        fault is not SourceFault source
        || source.Reading != 0
        || source.World != Axes.Identity
        || source.ImuFromSource?.Angle > LargestUsableMountAngle;

    private static bool MayBeGravelyWrong(Witness? witness, Judgement verdict) =>
        verdict.Rivals.Append(verdict.Likeliest).SelectMany(explanation => explanation.Faults)
            .Any(fault => fault.Witness == witness && IsGrave(fault));

    private void Acquit()
    {
        _suspects.ForEach(each => each.Suspect.Acquit());
        _driver.ExplainJumps();
    }

    private void StartOver(double seconds)
    {
        Check.Reset(seconds);
        _previous = null;
        _dueSeconds = seconds + ReviewSeconds;
        Distrust(null);
    }

    private Advice Advise(Fault fault) => _suspects.Find(each => each.Witness == fault.Witness).Suspect.Advise(fault);

    private void Report(Judgement? verdict)
    {
        if (verdict is null)
        {
            return;
        }

        _driver.ExplainJumps();
        foreach ((Witness? witness, Suspect suspect) in _suspects)
        {
            Fault[] faults = [.. verdict.Faults.Where(fault => fault.Witness == witness)];
            if (faults.Length == 0)
            {
                suspect.Acquit();
                continue;
            }

            Advice[] parts = Array.ConvertAll(faults, fault => suspect.Advise(fault));
            string rivals = RivalsOf(verdict, faults[0]);
            suspect.Accuse(new(
                string.Join(", and ", parts.Select(part => part.Fault)),
                [.. parts.SelectMany(part => part.Settings).Select(setting => setting with { IsGuess = rivals.Length > 0 })],
                string.Concat(parts.Select(part => part.Remark)) + rivals));
        }
    }

    /// <summary>Words the explanations that would do without this fault.</summary>
    private string RivalsOf(Judgement verdict, Fault fault)
    {
        string Remedy(Fault other) => Advise(other) is { Settings.Length: > 0 } advice ? advice.Remedy : Advise(other).Fault;
        string[] remedies =
        [
            .. verdict.Rivals
                .Where(rival => verdict.Likeliest.Faults.Contains(fault) && !rival.Faults.Contains(fault))
                .Select(rival => string.Join(" and ", rival.Faults.Except(verdict.Likeliest.Faults).Select(Remedy)))
                .Where(remedy => remedy.Length > 0 && remedy != Remedy(fault))
                .Distinct(),
        ];
        return remedies.Length == 0 ? ""
            : $" The motion so far cannot tell this from other causes, for which you would set {string.Join("; or ", remedies)}. "
            + "Turning about other axes, or a third sensor, tells them apart.";
    }

    /// <summary>What a badly wrong sensor has taught the filter is wrong too, so it starts again from knowing nothing.</summary>
    private void Distrust(Judgement? verdict)
    {
        GyroScale = verdict?.GyroScale ?? 1;
        _mountAngle = 0;

        // A wrong scale loses its share of each second's turn, much as a delay does.
        _delaySeconds = Math.Abs(1 - GyroScale);
        foreach (Fault fault in verdict?.Likeliest.Faults ?? [])
        {
            if (fault is SourceFault source && !IsGrave(source))
            {
                _mountAngle = Math.Max(_mountAngle, source.ImuFromSource?.Angle ?? 0);
                _delaySeconds = Math.Max(_delaySeconds, Math.Abs(source.DelaySeconds));
            }
        }

        bool isNews = false;
        foreach ((Witness? witness, Suspect suspect) in _suspects)
        {
            bool isDistrusted = verdict is not null && MayBeGravelyWrong(witness, verdict);
            isNews |= isDistrusted && !suspect.IsDistrusted;
            suspect.IsDistrusted = isDistrusted;
        }

        if (isNews)
        {
            _driver.StartFrom(Mat3.Zero);
            _isRestarting = true;
        }
    }
}
