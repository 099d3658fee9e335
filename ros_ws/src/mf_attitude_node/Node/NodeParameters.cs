using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>The parameters of the node as a whole.</summary>
internal static class NodeParameters
{
    public static readonly Parameter<string> Transport = Parameter.Choice("transport", ["auto", "rcl", "librcl", "dds"],
        "rcl is rcldotnet, librcl any sourced ROS 2, and dds the built-in Cyclone DDS. auto takes the first that can be used.");

    public static readonly Parameter<bool> UseSimTime = Parameter.Flag("use_sim_time", false,
        "Take the node's own time from /clock. The filter always goes by the stamps.");

    public static readonly Parameter<double?> Gain = Unneeded("gain");
    public static readonly Parameter<double?> Zeta = Unneeded("zeta");

    public static readonly Parameter[] All = [Transport, UseSimTime, Gain, Zeta];

    private static Parameter<double?> Unneeded(string name) =>
        new Parameter<double?>(name, ParameterType.Double, null, "Accepted from imu_filter_madgwick's files, and not needed.").Live();
}
