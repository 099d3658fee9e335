using System.Text.RegularExpressions;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Transports.Dds;
using MfAttitude.Transports.Rcl;

namespace MfAttitude.Tests;

public sealed class TransportChoiceTests
{
    [Theory]
    [InlineData("ROS_DOMAIN_ID=233", "ROS_DOMAIN_ID")]
    [InlineData("ROS_DOMAIN_ID=-1", "ROS_DOMAIN_ID")]
    [InlineData("ROS_DOMAIN_ID=robot", "ROS_DOMAIN_ID")]
    [InlineData("ROS_LOCALHOST_ONLY=true", "ROS_LOCALHOST_ONLY")]
    [InlineData("ROS_AUTOMATIC_DISCOVERY_RANGE=local", "ROS_AUTOMATIC_DISCOVERY_RANGE")]
    [InlineData("ROS_SECURITY_ENABLE=true ROS_SECURITY_STRATEGY=Enforce", "cannot enforce")]
    [InlineData("ROS_SECURITY_ENABLE=TRUE ROS_SECURITY_STRATEGY=enforce", "cannot enforce")]
    public void An_environment_that_cannot_be_honoured_is_refused(string environment, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Settings(environment)).Message);

    [Theory]
    [InlineData("", false, false)]
    [InlineData("ROS_LOCALHOST_ONLY=0 ROS_AUTOMATIC_DISCOVERY_RANGE=SYSTEM_DEFAULT", false, false)]
    [InlineData("ROS_LOCALHOST_ONLY=1 ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET", true, false)]
    [InlineData("ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST", false, true)]
    [InlineData("ROS_AUTOMATIC_DISCOVERY_RANGE=OFF", true, true)]
    public void Discovery_is_confined_as_asked(string environment, bool loopbackOnly, bool noMulticast)
    {
        string config = Settings(environment).CycloneConfig;
        Assert.Equal((loopbackOnly, noMulticast), (config.Contains("NetworkInterface"), config.Contains("<AllowMulticast>false")));
    }

    [Theory]
    [InlineData("", false)]
    [InlineData("RMW_IMPLEMENTATION=rmw_fastrtps_cpp", false)]
    [InlineData("RMW_IMPLEMENTATION=rmw_cyclonedds_cpp", true)]
    public void Services_are_offered_only_to_a_graph_on_cyclone(string environment, bool offered) =>
        Assert.Equal(offered, Settings(environment).OffersServices);

    [Theory]
    [InlineData("RMW_IMPLEMENTATION=rmw_zenoh_cpp", "'rmw_zenoh_cpp', which is not DDS")]
    [InlineData("ROS_DISCOVERY_SERVER=127.0.0.1:11811", "cannot use a discovery server")]
    [InlineData("ROS_SECURITY_ENABLE=true", "runs open")]
    public void The_built_in_transport_names_what_it_cannot_do(string environment, string words) =>
        Assert.Contains(words, Assert.Single(Settings(environment).Shortcomings));

    [Theory]
    [InlineData("rmw_fastrtps_cpp")]
    [InlineData("rmw_cyclonedds_cpp")]
    [InlineData("rmw_connextdds")]
    public void Any_DDS_middleware_is_heard(string middleware) => Assert.Empty(Settings($"RMW_IMPLEMENTATION={middleware}").Shortcomings);

    [Fact]
    public void Rcldotnet_is_used_only_once_every_message_package_has_been_built_for_it()
    {
        using var scratch = new Scratch();
        var workspace = new RosWorkspace(Variables($"AMENT_PREFIX_PATH={scratch["overlay"]}:{scratch["underlay"]}"), ["px4_msgs/msg/Any"]);
        void Install(string prefix, string package) => Touch(scratch[$"{prefix}/lib/{package}/dotnet/{package}_assemblies.dll"]);

        Assert.Equal("no sourced workspace has rcldotnet", workspace.FindObstacleToRcldotnet());
        Install("overlay", "rcldotnet");
        RosWorkspace.MessagePackages.Except(["mf_msgs"]).ToList().ForEach(package => Install("underlay", package));
        Assert.EndsWith("--cmake-clean-cache: mf_msgs", workspace.FindObstacleToRcldotnet());
        Install("overlay", "mf_msgs");
        Assert.Equal("no sourced workspace has px4_msgs", workspace.FindObstacleToRcldotnet());
        Touch(scratch["underlay/lib/libpx4_msgs__rosidl_typesupport_c.so"]);
        Assert.Null(workspace.FindObstacleToRcldotnet());
    }

    [Fact]
    public void Librcl_is_used_only_with_its_middleware_and_every_message_package()
    {
        using var scratch = new Scratch();
        var workspace = new RosWorkspace(Variables($"AMENT_PREFIX_PATH={scratch.Folder} RMW_IMPLEMENTATION=rmw_zenoh_cpp"), []);
        void Install(string library) => Touch(scratch[$"lib/lib{library}.so"]);

        Assert.Equal("no ROS 2 is sourced", workspace.FindObstacleToLibrcl());
        Install("rcl");
        Assert.Contains("lacks 'rmw_zenoh_cpp'", workspace.FindObstacleToLibrcl());
        Install("rmw_zenoh_cpp");
        RosWorkspace.MessagePackages.Except(["mf_msgs"]).ToList().ForEach(package => Install($"{package}__rosidl_typesupport_c"));
        Assert.Equal("no sourced workspace has mf_msgs", workspace.FindObstacleToLibrcl());
        Install("mf_msgs__rosidl_typesupport_c");
        Assert.Null(workspace.FindObstacleToLibrcl());
    }

    /// <summary>A robot needs px4_msgs only if its settings name one of its types.</summary>
    [Fact]
    public void The_packages_looked_for_are_those_of_the_messages() => Assert.Equal(
        RosWorkspace.MessagePackages,
        DdsTransportTests.MessageTypes.Cast<Type>()
            .Select(type => RosWorkspace.PackageOf(((IMessage)Activator.CreateInstance(type)).TypeName))
            .Except(["px4_msgs"])
            .Order());

    private static void Touch(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path));
        File.WriteAllText(path, "");
    }

    private static Func<string, string> Variables(string environment) => Regex.Split(environment, " (?=[A-Z_]+=)")
        .Where(pair => pair.Length > 0)
        .Select(pair => pair.Split('=', 2))
        .ToDictionary(pair => pair[0], pair => pair[1])
        .GetValueOrDefault;

    private static DdsSettings Settings(string environment) => DdsSettings.From(Variables(environment));
}
