using MfAttitude.Diagnosis;
using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>Reports the <see cref="Diagnoser"/>'s verdicts, and keeps from the filter what may be badly wrong.</summary>
internal sealed class Diagnostician
{
    private readonly FilterDriver _driver;
    private readonly List<(Witness? Witness, Suspect Suspect, Func<Fault, Advice> Advise)> _watched = [];
    private readonly List<Suspect> _suspects = [];
    private double _rateSquared;
    private bool _keepsVerdict;
    private bool _settingsChanged;

    public Diagnostician(NodeSettings settings, FilterDriver driver)
    {
        _driver = driver;
        Diagnoser = new(driver.Filter);
        Diagnoser.Reviewed += Report;
        settings.Changed += () => _settingsChanged = true;
    }

    public Diagnoser Diagnoser { get; }

    /// <summary>A variance in rad² about each axis, by which the filter is too sure as it follows sensors that are a little wrong.</summary>
    public double Doubt { get; private set; }

    /// <summary>Set while a velocity shows that the force lacks ω × v, so that no velocity can be held against it.</summary>
    public bool LacksCentripetal { get; set; }

    /// <summary>For a sensor that has a witness of its own.</summary>
    public Suspect Watch(SensorFindings findings, Misread misread, string name = "contradictions by")
    {
        _suspects.Add(new(findings, name, () =>
        {
            _keepsVerdict |= misread == Misread.Attitude;
            _driver.Forget(misread);
        }));
        return _suspects[^1];
    }

    /// <summary>For a witness of the cross-check, which is null for the gyro.</summary>
    public Suspect Watch(Witness? witness, SensorFindings findings, Func<Fault, Advice> advise)
    {
        _watched.Add((witness, Watch(findings, witness == Diagnoser.Check.Magnetometer ? Misread.Calibration : Misread.Attitude), advise));
        return _suspects[^1];
    }

    /// <summary>Call first for each IMU sample.</summary>
    public void BeginSample(ClockStep step, ImuClock clock, in Vec3 rate)
    {
        if ((step == ClockStep.Start && !_keepsVerdict) || _settingsChanged)
        {
            Diagnoser.Reset(clock.FilterSeconds - clock.StepSeconds);
            _suspects.ForEach(suspect => suspect.Clear());
            LacksCentripetal = false;
        }
        else if (step != ClockStep.Ordinary)
        {
            Diagnoser.Break(clock.FilterSeconds - clock.StepSeconds);
        }

        (_keepsVerdict, _settingsChanged) = (false, false);

        // What a fast turn has put into the belief takes a while to leave it.
        _rateSquared = Math.Max(rate.LengthSquared, _rateSquared / (1 + (0.5 * clock.StepSeconds))) + 1e-30;
        Doubt = 0;
        foreach (Suspect suspect in _suspects)
        {
            Doubt = Math.Max(Doubt, 0.5 * ((suspect.Angle * suspect.Angle) + (suspect.Seconds * suspect.Seconds * _rateSquared)));
        }
    }

    private Advice Advise(Fault fault) => _watched.Find(each => each.Witness == fault.Witness).Advise(fault);

    private void Report()
    {
        bool isExplained = Diagnoser.Imu.IsMixed || Diagnoser.SeesDegrees;
        if (isExplained || Diagnoser.Verdict is not null)
        {
            _driver.ExplainJumps();
        }

        foreach ((Witness? witness, Suspect suspect, _) in _watched)
        {
            if (Diagnoser.Verdict is { } verdict)
            {
                Report(verdict, witness, suspect);
            }
            else
            {
                suspect.Clear(wasMistaken: isExplained);
            }
        }
    }

    private void Report(Judgement verdict, Witness? witness, Suspect suspect)
    {
        Fault[] faults = [.. verdict.Faults.Where(fault => fault.Witness == witness)];
        suspect.IsDistrusted = verdict.Condemns(witness);

        // A wrong scale loses its share of each second's turn, much as a delay does.
        (suspect.Angle, suspect.Seconds) = faults.LastOrDefault() switch
        {
            ScaleFault scale => (0, 1 - scale.Factor),
            SourceFault { IsGrave: false } source => (source.ImuFromSource?.Angle ?? 0, source.DelaySeconds),
            _ => (0.0, 0.0),
        };
        if (faults.Length == 0)
        {
            suspect.Acquit();
            return;
        }

        Advice[] parts = Array.ConvertAll(faults, Advise);
        string rivals = RivalsOf(verdict, faults[0]);
        suspect.Accuse(new(
            (rivals.Length > 0 ? "most likely, " : "") + string.Join(", and ", parts.Select(part => part.Fault)),
            [.. parts.SelectMany(part => part.Settings).Select(setting => setting with { IsGuess = rivals.Length > 0 })],
            string.Concat(parts.Select(part => part.Remark)) + rivals));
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
}
