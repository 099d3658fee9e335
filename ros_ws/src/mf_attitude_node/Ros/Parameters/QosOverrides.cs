using MfAttitude.Ros.Messages;

namespace MfAttitude.Ros;

/// <summary>ROS 2's parameters for changing the QoS of one endpoint.</summary>
internal static class QosOverrides
{
    /// <summary>Keeps memory bounded.</summary>
    private const int MaxDepth = 10_000;
    private const string KeepsChoice = "system_default keeps the node's choice. So does best_available, with a warning.";

    public static readonly Parameter<string> Reliability = Parameter.Choice(
        "reliability", ["system_default", "reliable", "best_effort", "best_available"], KeepsChoice);

    public static readonly Parameter<string> Durability = Parameter.Choice(
        "durability", ["system_default", "volatile", "transient_local", "best_available"], KeepsChoice);

    public static readonly Parameter<string> History = Parameter.Choice(
        "history", ["system_default", "keep_last", "keep_all"], $"keep_all keeps the last {MaxDepth}, with a warning.");

    public static readonly Parameter<long?> Depth =
        new("depth", ParameterType.Integer, null, $"How many messages may wait. 0 keeps the node's choice. At most {MaxDepth} do.")
        {
            Range = (0, 1e18),
        };

    public static readonly ParameterGroup Group = new(
        "QoS, where END is publisher or subscription", [Reliability, Durability, History, Depth], "qos_overrides./TOPIC.END.");

    /// <summary>Whether ROS 2 knows a policy that the node leaves at its default.</summary>
    public static bool IsUnsupported(string policy) =>
        policy is "deadline" or "lifespan" or "liveliness" or "liveliness_lease_duration" or "avoid_ros_namespace_conventions";

    /// <summary>A warning for a value that is accepted but cannot be honoured, or null.</summary>
    public static string? FindShortfall(string name, object? value) => value switch
    {
        "best_available" => $"{name} is best_available, which the node cannot honour. It keeps its own choice.",
        "keep_all" => $"{name} is keep_all, but the node keeps the last {MaxDepth} messages, so that memory stays bounded.",
        > (long)MaxDepth => $"{name} is cut to {MaxDepth}, so that memory stays bounded.",
        _ => null,
    };

    /// <param name="usual">The node's own choice.</param>
    /// <param name="owner">Such as <c>qos_overrides./imu/data.publisher</c>.</param>
    /// <param name="valueOf">Gives the value of a parameter.</param>
    public static Qos Apply(Qos usual, string owner, Func<Parameter, object?> valueOf) => new(
        Reliable: valueOf(Reliability.Of(owner)) switch { "reliable" => true, "best_effort" => false, _ => usual.Reliable },
        TransientLocal: valueOf(Durability.Of(owner)) switch { "transient_local" => true, "volatile" => false, _ => usual.TransientLocal },
        Depth: valueOf(History.Of(owner)) is "keep_all" ? MaxDepth
            : valueOf(Depth.Of(owner)) is long depth and > 0 ? (int)Math.Min(depth, MaxDepth)
            : usual.Depth);
}
