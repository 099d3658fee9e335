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
    public void Services_are_offered_only_to_a_graph_on_cyclone(string environment, bool offered) => Assert.Equal(offered, Settings(environment).OffersServices);

    [Fact]
    public void Rcldotnet_is_used_only_once_every_message_package_has_been_built_for_it()
    {
        using var scratch = new Scratch();
        var workspace = new RclWorkspace($"{scratch["overlay"]}:{scratch["underlay"]}");
        void Install(string prefix, string package) =>
            File.WriteAllText(Path.Combine(Directory.CreateDirectory(scratch[$"{prefix}/lib/{package}/dotnet"]).FullName, $"{package}_assemblies.dll"), "");

        Assert.Equal("no sourced workspace has rcldotnet", workspace.FindObstacle());
        Install("overlay", "rcldotnet");
        RclWorkspace.MessagePackages.Except(["nav_msgs"]).ToList().ForEach(package => Install("underlay", package));
        Assert.EndsWith(": nav_msgs", workspace.FindObstacle());
        Install("overlay", "nav_msgs");
        Assert.Null(workspace.FindObstacle());
    }

    [Fact]
    public void The_packages_looked_for_are_those_of_the_messages() => Assert.Equal(
        RclWorkspace.MessagePackages,
        DdsTransportTests.MessageTypes.Cast<Type>().Select(type => ((IMessage)Activator.CreateInstance(type)).TypeName.Split('/')[0]).Distinct().Order());

    private static DdsSettings Settings(string environment) => DdsSettings.From(
        environment.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]).GetValueOrDefault);
}
