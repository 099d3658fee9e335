using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>A fault in words, and what mends it.</summary>
/// <param name="Fault">A clause: "the gyro's z axis is reversed".</param>
/// <param name="Settings">Empty if no parameter helps.</param>
/// <param name="Remark">Further sentences, each with a space before it.</param>
internal sealed record Advice(string Fault, Setting[] Settings, string Remark = "")
{
    public string Remedy => string.Join(" and ", Settings.Select(setting => setting.ToString()));

    public string Text => Settings.Length == 0 ? $"{Fault}.{Remark}" : $"{Fault}. Set {Remedy}.{Remark}";

    public static Advice OnDelay(NodeSettings settings, string source, double seconds) => new(
        $"the source {source} is stamped {Math.Abs(1000 * seconds):0} ms {(seconds > 0 ? "late" : "early")}",
        [new(SensorKind.Delay.Of(source), Math.Round(settings.Get(SensorKind.Delay.Of(source)) + seconds, 3))]);
}

/// <summary>A sensor as the diagnosis sees it: whether it stands accused of a fault, and what that does to the estimate.</summary>
internal sealed class Suspect
{
    private readonly Finding _finding;
    private readonly Action _onDistrust;
    private Advice _advice = new("", []);

    public Suspect(SensorFindings findings, string name, Action onDistrust)
    {
        _onDistrust = onDistrust;
        _finding = findings.Declare($"{name} {findings.Sensor}", _ => _advice.Text, advise: () => _advice.Settings);
    }

    /// <summary>Whether it may be so wrong that the filter is better off without it.</summary>
    public bool IsDistrusted
    {
        get;
        set
        {
            if (value && !field)
            {
                _onDistrust();
            }

            field = value;
        }
    }

    /// <summary>How far a source that is still used is askew, in radians, and late.</summary>
    public double Angle { get; set; }

    public double Seconds { get; set; }

    public void Accuse(Advice advice)
    {
        if (!advice.Settings.Select(Kind).SequenceEqual(_advice.Settings.Select(Kind)))
        {
            _finding.LogSoon();
        }

        _advice = advice;
        _finding.Note();
    }

    /// <summary>Another sensor is at fault.</summary>
    public void Acquit() => _finding.Retract();

    public void Clear(bool wasMistaken = false)
    {
        (IsDistrusted, Angle, Seconds) = (false, 0, 0);
        _finding.Withdraw();
        if (wasMistaken)
        {
            Acquit();
        }
    }

    /// <summary>A number that is only refined is no news.</summary>
    private static (string, string?, bool) Kind(Setting setting) => (setting.Parameter.Name, setting.Value as string, setting.IsGuess);
}
