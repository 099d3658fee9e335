namespace MfAttitude.Transports.Dds;

/// <summary>How ROS 2 spells its topics, services and types in DDS.</summary>
internal static class DdsNames
{
    public static string Topic(string topic) => "rt" + topic;

    public static string Requests(string service) => $"rq{service}Request";

    public static string Replies(string service) => $"rr{service}Reply";

    /// <summary>From <c>sensor_msgs/msg/Imu</c> to <c>sensor_msgs::msg::dds_::Imu_</c>.</summary>
    public static string Type(string rosType) =>
        rosType.Insert(rosType.LastIndexOf('/'), "/dds_").Replace("/", "::", StringComparison.Ordinal) + "_";

    public static string RosType(string ddsType) =>
        ddsType.Replace("::dds_::", "::", StringComparison.Ordinal).Replace("::", "/", StringComparison.Ordinal).TrimEnd('_');

    /// <summary>The name of a <c>dds_qos_policy_id_t</c>, among those that can keep two endpoints apart.</summary>
    public static string Policy(uint id) => id switch
    {
        2 => "durability",
        3 => "presentation",
        4 => "deadline",
        5 => "latency budget",
        6 => "ownership",
        8 => "liveliness",
        11 => "reliability",
        12 => "destination order",
        25 => "data representation",
        _ => $"policy {id}",
    };
}
