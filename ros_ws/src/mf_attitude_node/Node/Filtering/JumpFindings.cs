using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>Says why the filter has given up a belief, where it knows, and warns if that keeps happening.</summary>
internal sealed class JumpFindings(Findings findings, string outputTopic, string imuTopic)
{
    /// <summary>A third recovery within this time is no accident.</summary>
    private const long RestlessNs = 30_000_000_000;

    private readonly Finding _lost = findings.Declare(outputTopic, "recoveries", count =>
        $"the estimate jumped {Plural.Of(count, "time")}, to a sensor that kept contradicting it. "
        + "A wrong initial_f, a saturated gyro or a source that moved or relocalised does that.", isWarning: false);

    private readonly Finding _newField = findings.Declare(outputTopic, "jumps to another field", count =>
        $"heading jumped {Plural.Of(count, "time")}, as the magnetic field changed and then stayed so.", isWarning: false);

    private readonly Finding _newIron = findings.Declare(outputTopic, "jumps to other iron", count =>
        $"heading jumped {Plural.Of(count, "time")}, as turning showed that the magnetometer has other iron than was thought.", isWarning: false);

    private readonly Finding _restless = findings.Declare(imuTopic, "repeated recoveries", _ =>
        "the estimate keeps jumping, as the sensors keep contradicting each other. "
        + "Turn the body about all its axes, so that the sensor at fault can be named.");

    private (long? Earlier, long? Latest) _recoveredNs;
    private int _recoveries;
    private bool _isExplained;

    public void Explain()
    {
        _isExplained = true;
        _restless.Retract();
    }

    public void Restart(AttitudeFilter filter)
    {
        _recoveredNs = default;
        Skip(filter);
    }

    /// <summary>For a jump that has a finding of its own.</summary>
    public void Skip(AttitudeFilter filter) => _recoveries = filter.Recoveries.Count;

    public void Note(AttitudeFilter filter, long filterNs)
    {
        (int count, JumpCause cause) = filter.Recoveries;
        if (count == _recoveries)
        {
            return;
        }

        _recoveries = count;
        Finding? finding = cause switch
        {
            JumpCause.LostAttitude or JumpCause.LostHeading => _lost,
            JumpCause.NewField => _newField,
            JumpCause.NewIron => _newIron,
            _ => null,
        };
        finding?.Note();
        if (filterNs - _recoveredNs.Earlier < RestlessNs && !_isExplained)
        {
            _restless.Note();
        }

        _recoveredNs = (_recoveredNs.Latest, filterNs);
    }
}
