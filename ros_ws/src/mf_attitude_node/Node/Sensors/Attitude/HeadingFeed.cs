using MfAttitude.Diagnosis;

namespace MfAttitude.Node;

/// <summary>Gives one source's headings to the filter, unless they contradict the gyro.</summary>
/// <param name="context">The node's.</param>
/// <param name="findings">The source's.</param>
/// <param name="index">Its place among all sources, by which the filter knows it.</param>
/// <param name="mirrored">Gives the settings that make it count the other way round, if there are any.</param>
internal sealed class HeadingFeed(SensorContext context, SensorFindings findings, int index, Func<Setting[]> mirrored)
{
    private readonly HeadingWitness _witness = context.Diagnostician.Diagnoser.AddHeadingSource();
    private readonly Suspect _suspect = context.Diagnostician.Watch(findings, Misread.Heading, "contradictions in heading by");

    /// <returns>Null if it is withheld.</returns>
    public Admission? Add(long filterNs, double yaw, double stddev, in Vec3 axisInImu)
    {
        _witness.Add(1e-9 * filterNs, yaw, axisInImu);
        if (context.Diagnostician.Diagnoser.TrustsImu && _witness.Fault(context.Driver.Filter.SourceCheck(index)) is { } fault)
        {
            _suspect.IsDistrusted = _witness.IsMirrored;
            _suspect.Accuse(Advise(fault));
        }
        else
        {
            _suspect.Clear();
        }

        return _suspect.IsDistrusted ? null : context.Driver.Filter.AddHeading(filterNs, yaw, Math.Clamp(stddev, 1e-5, 1e3), axisInImu, index);
    }

    private Advice Advise(in SensorFinding fault) => fault.Fault == SensorFault.Delay
        ? Advice.OnDelay(context.Settings, findings.Sensor, fault.Value)
        : new(
            $"the heading of {findings.Sensor} turns against the gyro, as if it counted the other way round, and is not used",
            [.. mirrored().Select(setting => setting with { IsGuess = true })],
            " Only heading_sources can count clockwise. If it is right, the gyro's z axis is reversed.");
}
