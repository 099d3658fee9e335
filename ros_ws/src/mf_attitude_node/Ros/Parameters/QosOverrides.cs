using MfAttitude.Ros.Messages;

namespace MfAttitude.Ros;

/// <summary>ROS 2's parameters for changing the QoS of one endpoint.</summary>
internal static class QosOverrides
{
    private const string KeepsChoice = "system_default keeps the node's choice.";

    public static readonly Parameter<string> Reliability = Parameter.Choice(
        "reliability", ["system_default", "reliable", "best_effort"], KeepsChoice);

    public static readonly Parameter<string> Durability = Parameter.Choice(
        "durability", ["system_default", "volatile", "transient_local"], KeepsChoice);

    public static readonly Parameter<string> History = Parameter.Choice(
        "history", ["system_default", "keep_last"], "Always keep_last, so that memory stays bounded.");

    public static readonly Parameter<long?> Depth =
        new("depth", ParameterType.Integer, null, "How many messages may wait.") { Range = (1, 1e4) };

    public static readonly ParameterGroup Group = new(
        "QoS, where END is publisher or subscription", [Reliability, Durability, History, Depth], "qos_overrides./TOPIC.END.");
}
