using MfAttitude.Diagnosis;

namespace MfAttitude.Node;

/// <summary>A fault in words, and what mends it.</summary>
/// <param name="Fault">A clause: "the gyro's z axis is reversed".</param>
/// <param name="Settings">Empty if no parameter helps.</param>
/// <param name="Remark">Further sentences, each with a space before it.</param>
internal sealed record Advice(string Fault, Setting[] Settings, string Remark = "")
{
    public string Remedy => string.Join(" and ", Settings.Select(setting => setting.ToString()));

    public string Text => Settings.Length == 0 ? $"{Fault}.{Remark}" : $"{Fault}. Set {Remedy}.{Remark}";
}

/// <summary>A sensor as the diagnosis sees it: how it words a fault, and whether it stands accused of one.</summary>
internal sealed class Suspect
{
    private readonly Finding _finding;
    private Advice _advice = new("", []);

    public Suspect(SensorFindings findings, string findingName, Func<Fault, Advice> advise)
    {
        Advise = advise;
        _finding = findings.Declare(findingName, _ => _advice.Text, advise: () => _advice.Settings);
    }

    public Func<Fault, Advice> Advise { get; }

    /// <summary>Whether it may be so wrong that the filter is better off without it.</summary>
    public bool IsDistrusted { get; set; }

    public void Accuse(Advice advice)
    {
        bool isNews = !advice.Settings.Select(Kind).SequenceEqual(_advice.Settings.Select(Kind));
        _advice = advice;
        if (isNews)
        {
            _finding.LogSoon();
        }

        _finding.Note();
    }

    public void Acquit() => _finding.Retract();

    /// <summary>A number that is only refined is no news.</summary>
    private static (string, string?, bool) Kind(Setting setting) => (setting.Parameter.Name, setting.Value as string, setting.IsGuess);
}
