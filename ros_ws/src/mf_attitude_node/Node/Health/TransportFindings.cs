using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>Words the faults that a transport reports.</summary>
internal sealed class TransportFindings(Findings findings)
{
    private readonly Dictionary<(TransportFault, string), Finding> _findings = [];
    private readonly Dictionary<(TransportFault, string), string> _details = [];

    public void Note(TransportFault fault, string topic, string detail, long count)
    {
        _details[(fault, topic)] = detail;
        (_findings.GetValueOrDefault((fault, topic)) ?? Declare(fault, topic)).Note(Math.Max(count, 1));
    }

    private Finding Declare(TransportFault fault, string topic)
    {
        string Detail() => UserText.OneLine(_details[(fault, topic)]).TrimEnd('.');
        return _findings[(fault, topic)] = fault switch
        {
            TransportFault.Malformed => findings.Declare(topic, "malformed messages", count =>
                $"{Plural.Of(count, "malformed message")} skipped: {Detail()}."),
            TransportFault.WrongType => findings.Declare(topic, "wrong type", _ =>
                $"{Detail()}. Publish the type that is needed, remap the topic with -r, or for a source set NAME.type."),
            TransportFault.IncompatibleQos => findings.Declare(topic, "incompatible QoS", _ =>
                $"{Detail()}. The parameters under qos_overrides.{topic} change this node's QoS."),
            _ => findings.Declare(topic, "dropped messages", count => $"{Plural.Of(count, "message")} dropped: {Detail()}."),
        };
    }
}
