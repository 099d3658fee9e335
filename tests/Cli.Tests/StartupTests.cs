using System.Net;
using System.Net.Sockets;

namespace MfAttitude.Tests;

public sealed class StartupTests
{
    [Theory]
    [InlineData("auto", "ROS_SECURITY_STRATEGY", "Enforce", "cannot enforce ROS security")]
    [InlineData("rcl", "AMENT_PREFIX_PATH", "", "no sourced workspace has rcldotnet")]
    [InlineData("librcl", "AMENT_PREFIX_PATH", "", "no ROS 2 is sourced")]
    [InlineData("dds", "CYCLONEDDS_URI", "<Nonsense/>", "Nonsense")]
    public void A_transport_that_cannot_do_as_asked_ends_the_node_with_the_cause(
        string transport, string variable, string value, string cause)
    {
        using var node = new RunningNode(["-p", $"transport:={transport}"], ("ROS_SECURITY_ENABLE", "true"), (variable, value));
        Assert.Equal(1, node.End());
        Assert.Contains(cause, Assert.Single(node.Log.Trim().Split('\n')));
    }

    [Fact]
    public void Permissive_security_runs_open_and_says_so()
    {
        using var node = new RunningNode([], ("ROS_SECURITY_ENABLE", "true"));
        node.Expect("this node runs open");
    }

    [Theory]
    [InlineData("--help >&-", 0)]
    [InlineData("--help <&- >&- 2>&-", 0)]
    [InlineData("--bogus 2>&-", 2)]
    [InlineData("--ros-args -p filter:=none 2>/dev/full", 1)]
    public void A_closed_or_full_standard_stream_leaves_the_exit_status_as_it_is(string rest, int status) =>
        Assert.Equal(status, Command.Run(["sh", "-c", $"\"$@\" {rest}", "sh", .. Command.Product]).Status);

    [Fact]
    public void A_bare_remapping_is_applied_as_in_any_ROS_2_node()
    {
        using var node = new RunningNode(["--", "imu/data_raw:=/raw"]);
        node.Expect("gyro on /raw");
    }

    [Fact]
    public void Packets_that_overflow_the_receive_buffer_of_a_starved_node_are_counted()
    {
        using var node = new RunningNode([]);
        node.Expect("Inputs:");
        node.Signal("STOP");
        using var sender = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        byte[] packet = new byte[1000];
        for (int i = 0; i < 20_000; i++)
        {
            sender.Send(packet, new IPEndPoint(IPAddress.Loopback, node.DataPort));
        }

        node.Signal("CONT");
        node.Expect("receive buffer");
        Assert.Matches(@"network: 1\d{4} messages dropped", node.Log);
    }

    [Fact]
    public void The_demo_converges_from_upside_down_and_names_its_report()
    {
        using var scratch = new Scratch();
        Command demo = Command.Mf("demo", "--report", scratch["demo.html"]);
        Assert.True(demo.Status == 0, demo.Log);
        Assert.Matches(@"0\.00 s +1[78]\d\.\d\d°", demo.Output);
        Assert.Matches(@"converged from an error of 180° to [01]\.\d\d°", demo.Output);
        Assert.EndsWith(scratch["demo.html"], demo.Output.TrimEnd());
        Assert.Contains("<html", File.ReadAllText(scratch["demo.html"]));
    }
}
