using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using Serilog.Events;

namespace MfAttitude.Tests;

public class ArgumentTests
{
    [Fact]
    public void Names_follow_the_namespace_and_the_first_remapping()
    {
        var rig = new Rig(
            "-r __ns:=/left -r __node:=att -r imu/data_raw:=raw -r imu/data_raw:=late -r other:imu/mag:=x -r att:imu/data:=~/out -r "
                + "/tf:=tf -r rosservice://~/reset:=/reset",
            isLive: true);
        Assert.Equal(
            ["/left/imu/absolute_attitude", "/left/imu/mag", "/left/raw", "/left/tf", "/tf_static"],
            rig.Transport.Subscriptions.Keys.Order(StringComparer.Ordinal));
        Assert.Equal(
            ["/diagnostics", "/left/att/out", "/left/imu/attitude", "/left/imu/attitude_markers", "/left/tf", "/parameter_events"],
            rig.Transport.Publishers.Keys.Order(StringComparer.Ordinal));
        Assert.Superset(new HashSet<string> { "/reset", "/left/att/get_parameters" }, rig.Transport.Services.Keys.ToHashSet());
        Assert.Contains("[left.att]", rig.Log[0]);
    }

    [Fact]
    public void Inputs_are_best_effort_and_outputs_reliable_unless_overridden()
    {
        const string Raw = "qos_overrides./imu/data_raw.subscription";
        var rig = new Rig(
            $"{Raw}.reliability:=RELIABLE {Raw}.depth:=7 qos_overrides./imu/data.publisher.durability:=transient_local "
                + "qos_overrides./nothing.publisher.depth:=1",
            isLive: true);
        Assert.Equal(new Qos(true, false, 7), rig.Transport.Subscriptions["/imu/data_raw"]);
        Assert.Equal(
            (false, true), (rig.Transport.Subscriptions["/imu/mag"].Reliable, rig.Transport.Subscriptions["/tf_static"].TransientLocal));
        Assert.Equal(new Qos(true, true, 100), rig.Transport.Publishers["/imu/data"]);
        Assert.Contains("qos_overrides./nothing.publisher.depth has no effect", Assert.Single(rig.Warnings));
    }

    [Fact]
    public void An_incompatible_QoS_is_reported_by_topic_and_policy()
    {
        var rig = new Rig();
        rig.Node.OnFault(
            TransportFault.IncompatibleQos, "/imu/data_raw", "a publisher offers a weaker reliability than this node asks for", 1);
        rig.AssertSays("/imu/data_raw", "incompatible QoS", "reliability", "qos_overrides./imu/data_raw");
    }

    [Theory]
    [InlineData("use_magg:=false", "The nearest is use_mag. It is ignored.")]
    [InlineData("_use_mag:=false", "The nearest is use_mag.")]
    [InlineData("absolute.stdev:=1", "The nearest is absolute.stddev.")]
    [InlineData("mocap.topic:=/a", "list it in attitude_sources")]
    [InlineData("--log-config-file log.conf", "--log-config-file has no effect")]
    [InlineData("--log-file-name run", "--log-file-name has no effect")]
    [InlineData("-- _gain:=0.1", "Write '--ros-args -p gain:=0.1'. It is ignored.")]
    [InlineData("-- use_mag:=false", "Write '--ros-args -p use_mag:=false'. It is ignored.")]
    public void What_cannot_be_honoured_is_one_warning(string args, string words) =>
        Assert.Contains(words, Assert.Single(new Rig(args, isLive: true).Warnings));

    [Theory]
    [InlineData("history:=keep_all", 10_000, "keeps the last 10000")]
    [InlineData("depth:=50000", 10_000, "is cut to 10000")]
    [InlineData("reliability:=best_available", 100, "cannot honour")]
    [InlineData("durability:=best_available", 100, "cannot honour")]
    [InlineData("deadline:=9223372036854775807", 100, "cannot honour")]
    [InlineData("lifespan:=1000000000", 100, "cannot honour")]
    [InlineData("liveliness:=automatic", 100, "cannot honour")]
    [InlineData("liveliness_lease_duration:=0", 100, "cannot honour")]
    public void A_QoS_override_that_ROS_accepts_is_accepted_with_a_warning(string policy, int depth, string words)
    {
        var rig = new Rig($"qos_overrides./imu/data.publisher.{policy}", isLive: true);
        Assert.Equal(new Qos(true, false, depth), rig.Transport.Publishers["/imu/data"]);
        Assert.Contains(words, Assert.Single(rig.Warnings));
    }

    [Fact]
    public void A_remapping_of_one_kind_leaves_the_other_alone()
    {
        var rig = new Rig("-r rosservice://imu/data:=/a -r rostopic://~/reset:=/b -r mf_attitude:rostopic://imu/mag:=/c", isLive: true);
        Assert.Contains("/imu/data", rig.Transport.Publishers.Keys);
        Assert.Contains("/mf_attitude/reset", rig.Transport.Services.Keys);
        Assert.Contains("/c", rig.Transport.Subscriptions.Keys);
    }

    [Fact]
    public void A_bare_remapping_outside_the_section_counts_in_its_place()
    {
        RosArguments arguments = ParameterTable.Load("-- __ns:=/n imu/mag:=first --ros-args -r imu/mag:=second".Split(' ')).Arguments;
        Assert.Equal("/n/first", arguments.Resolve("imu/mag"));
        Assert.Contains("Write '--ros-args -r imu/mag:=first'. It is applied all the same.", arguments.Warnings[1]);
    }

    [Theory]
    [InlineData("!!str 12", "12")]
    [InlineData("!!str null", "null")]
    [InlineData("!<tag:yaml.org,2002:str> ~", "~")]
    public void The_text_tag_of_YAML_forces_text(string written, string frame) =>
        Assert.Equal(frame, ParameterTable.Load(["-p", $"fixed_frame:={written}"]).Get(FrameParameters.FixedFrame));

    [Theory]
    [InlineData("--log-level robot:=error --log-level debug", LogEventLevel.Error)]
    [InlineData("--log-level robot.mf_attitude:=warn --log-level robot:=error", LogEventLevel.Warning)]
    [InlineData("--log-level rob:=error", LogEventLevel.Information)]
    public void The_level_of_the_nearest_logger_counts(string args, LogEventLevel level) =>
        Assert.Equal(level, ParameterTable.Load($"-r __ns:=/robot {args}".Split(' ')).Arguments.Log.Level);

    [Fact]
    public void Rosout_is_latched_and_gets_each_line_with_its_level()
    {
        RosArguments arguments = ParameterTable.Load("-r __ns:=/robot --disable-stdout-logs".Split(' ')).Arguments;
        var transport = new MemoryTransport();
        var rosout = new Rosout(arguments);
        rosout.Connect(transport);
        RosLog.Create(arguments, rosout).Warning("A {Thing}", "line\nbreak");

        LogMessage line = transport.Latest<LogMessage>("/rosout");
        Assert.Equal((30, "robot.mf_attitude", "A line\\u000abreak"), (line.Level, line.Name, line.Text));
        Assert.True(transport.Publishers["/rosout"].TransientLocal);
    }

    [Theory]
    [InlineData("propagator:=ekf", "propagator must be one of first_order, unscented, but is 'ekf'.")]
    [InlineData("gyro_noise_density:=-1", "1 or 3 numbers from 0 to 1000")]
    [InlineData("gyro_noise_density:=[1,2]", "1 or 3 numbers")]
    [InlineData("initial_f:=1,0,0,0,1,0,0,0,1", "[brackets]")]
    [InlineData("mag_bias_x:=1e999", "a finite number")]
    [InlineData("gyro_scale:=0", "must not be 0")]
    [InlineData("attitude_sources:=[a,a]", "'a' cannot name a source")]
    [InlineData("absolute.stddev:=1 absolute.noise_f:=[1,0,0,0,1,0,0,0,1]", "not both")]
    [InlineData("direction_sources:=[sun] sun.topic:=s", "needs sun.reference")]
    [InlineData("direction_sources:=[s] s.topic:=s s.reference:=[0,0,0] s.concentration:=1", "must not be zero")]
    [InlineData("absolute.topic:=imu/mag", "another type")]
    [InlineData("-r imu/data_raw:=imu/data", "feed on itself")]
    [InlineData("-r imu/mag:=/1a", "no valid topic name")]
    [InlineData("-r __node:=a/b", "no valid node name")]
    [InlineData("--params-file /no/such.yaml", "does not exist")]
    [InlineData("--params-file /", "is a folder")]
    public void A_bad_setting_gives_one_clear_message(string args, string words) =>
        Assert.Contains(words, Assert.Throws<InputException>(() => new Rig(args, isLive: true)).Message);

    [Theory]
    [InlineData("_use_mag:=false", "--ros-args -p use_mag:=false")]
    [InlineData("imu/mag:=/mag", "--ros-args -r imu/mag:=/mag")]
    [InlineData("-p", "needs a value")]
    [InlineData("-p use_mag=false", "name:=value")]
    [InlineData("--log-level loud", "debug, info")]
    [InlineData("--output a.csv", "before --ros-args")]
    public void A_bad_command_line_is_a_usage_error(string args, string words) =>
        Assert.Contains(words, Assert.Throws<UsageException>(() => ParameterTable.Load(args.Split(' '))).Message);

    [Fact]
    public void The_other_flags_of_ROS_are_accepted()
    {
        var arguments = new RosArguments(
            "--disable-rosout-logs -e /secure --log-level mf_attitude:=WARN --log-level rcl:=debug -p other:x:=1".Split(' '), []);
        Assert.Equal(("/secure", LogEventLevel.Warning, 0), (arguments.Enclave, arguments.Log.Level, arguments.Assignments.Count));
        Assert.Equal((true, false), (arguments.Log.ToConsole, arguments.Log.ToRosout));
    }
}
