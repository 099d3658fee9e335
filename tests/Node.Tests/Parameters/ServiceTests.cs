using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public class ServiceTests
{
    private readonly Rig _rig = new("filter:=basic", isLive: true);

    [Fact]
    public void Every_parameter_is_listed_described_and_readable()
    {
        List<string> names = List().Names;
        Assert.Superset(new HashSet<string> { "propagator", "use_sim_time", "absolute.topic", "mag_bias_z" }, names.ToHashSet());
        DescribeParametersRequest describe = new();
        GetParameterTypesRequest types = new();
        describe.Names.AddRange(names);
        types.Names.AddRange(["use_mag", "yaw_offset", "filter", "initial_f", "attitude_sources", "gain", "nothing"]);
        MessageList<ParameterDescriptor> descriptors =
            Call<DescribeParametersRequest, DescribeParametersResponse>("describe_parameters", describe).Descriptors;
        Assert.Equal(names, descriptors.Where(descriptor => descriptor.Description.Length > 0).Select(descriptor => descriptor.Name));
        ParameterDescriptor history = descriptors[names.IndexOf("history_seconds")];
        Assert.Equal((true, 60), (history.ReadOnly, history.FloatingPointRange[0].ToValue));
        Assert.Equal([1, 3, 4, 8, 9, 0, 0], Call<GetParameterTypesRequest, GetParameterTypesResponse>("get_parameter_types", types).Types);
        Assert.Equal(("basic", true), (Get("filter").StringValue, Get("use_mag").BoolValue));
    }

    [Fact]
    public void A_list_heeds_prefixes_and_depth()
    {
        Assert.Equal(
            AttitudeSourceKind.Group.Members.Select(member => "absolute." + member.Name), List(new() { Prefixes = { "absolute" } }).Names);
        Assert.DoesNotContain("absolute.topic", List(new() { Depth = 1 }).Names);
        Assert.Equal(["absolute"], List().Prefixes);
    }

    [Fact]
    public void The_propagator_and_the_noise_change_without_losing_the_belief()
    {
        List<RobotSample> samples = [.. Rig.Resting.Run()];
        AttitudeEstimate before = _rig.Play(samples.Take(600)).Latest;
        Assert.True(Set("propagator", new() { Type = 4, StringValue = "unscented" }).Successful);
        Assert.True(Set("gyro_noise_density", new() { Type = 3, DoubleValue = 0.2 }).Successful);
        AttitudeEstimate after = _rig.Play(samples.Skip(600).Take(1)).Latest;
        Assert.Equal(before.JumpCount, after.JumpCount);
        Assert.InRange(after.Covariance[0] - before.Covariance[0], 0.9 * 0.04 * 0.01, 1.1 * 0.04 * 0.01);
        Assert.Equal(("unscented", 0.2), (Get("propagator").StringValue, Get("gyro_noise_density").DoubleValue));
        Assert.Equal(
            ["propagator", "gyro_noise_density"],
            _rig.Transport.Published<ParameterEvent>("/parameter_events").Select(change => change.ChangedParameters[0].Name));
        Assert.True(Set("filter", new() { Type = 4, StringValue = "full" }).Successful);
        Assert.InRange(_rig.Play(samples.Skip(601)).WorstError(), 0, 2);
    }

    [Theory]
    [InlineData("propagator", "ekf", "one of first_order, unscented")]
    [InlineData("orientation_stddev", "-1", "from 0 to 1000")]
    [InlineData("world_frame", "ned", "Restart the node")]
    [InlineData("propogator", "unscented", "The nearest is propagator")]
    public void A_bad_value_is_refused_with_its_reason(string name, string value, string reason)
    {
        SetParametersResult result = Set(name, new() { Type = 4, StringValue = value });
        Assert.False(result.Successful);
        Assert.Contains(reason, result.Reason);
    }

    [Fact]
    public void An_atomic_set_changes_all_or_nothing()
    {
        var request = new SetParametersAtomicallyRequest
        {
            Parameters =
            {
                new() { Name = "mag_bias_x", Value = { Type = 2, IntegerValue = 3 } },
                new() { Name = "gyro_scale", Value = { Type = 3, DoubleValue = double.NaN } },
            },
        };
        Assert.False(
            Call<SetParametersAtomicallyRequest, SetParametersAtomicallyResponse>("set_parameters_atomically", request).Result.Successful);
        Assert.Equal(0, Get("mag_bias_x").DoubleValue);
        request.Parameters[1].Value.DoubleValue = 2;
        Assert.True(
            Call<SetParametersAtomicallyRequest, SetParametersAtomicallyResponse>("set_parameters_atomically", request).Result.Successful);
        Assert.Equal((3, 2), (Get("mag_bias_x").DoubleValue, Get("gyro_scale").DoubleValue));
    }

    [Fact]
    public void A_dump_loads_back_as_a_file()
    {
        string dump = "/mf_attitude:\n  ros__parameters:\n    start_type_description_service: true\n"
            + string.Concat(
                _rig.Settings.Declared.Select(
                    parameter => $"    {parameter.Name}: {Parameter.ToYaml(_rig.Settings.ValueOf(parameter))}\n"));
        Rig again = new Rig(ParameterFileTests.Load(dump)).Play(Rig.Resting).Finish();
        Make.AssertSameAttitudes(_rig.Play(Rig.Resting), again);
        again.AssertNoWarning();
    }

    [Fact]
    public void What_ros2_param_load_makes_of_a_dump_is_taken()
    {
        Assert.True(Set("body_frame", new() { Type = 4, StringValue = "None" }).Successful);
        Assert.True(Set("gyro_noise_density", new() { Type = 4, StringValue = "[5e-05, 0.001, 0.001]" }).Successful);
        Assert.Equal([5e-5, 0.001, 0.001], Get("gyro_noise_density").DoubleArrayValue);
    }

    [Fact]
    public void A_reset_starts_from_the_given_F_and_counts_as_a_jump()
    {
        List<RobotSample> samples = [.. Rig.Resting.Run()];
        uint jumps = _rig.Play(samples.Take(300)).Latest.JumpCount;
        Assert.False(Call<ResetRequest, ResetResponse>("reset", new() { F = { 1, 2 } }).Success);
        Assert.False(Call<ResetRequest, ResetResponse>("reset", new() { F = { double.NaN, 0, 0, 0, 0, 0, 0, 0, 0 } }).Success);
        Assert.True(Call<ResetRequest, ResetResponse>("reset", new() { F = { 1e5, 0, 0, 0, -1e5, 0, 0, 0, -1e5 } }).Success);
        Make.AssertClose(Mat3.Diagonal(1e5, -1e5, -1e5), _rig.Play(samples.Skip(300).Take(1)).Latest.F.Matrix(), 1e-3);
        Assert.True(Call<ResetRequest, ResetResponse>("reset", new()).Success);
        Assert.InRange(_rig.Play(samples.Skip(301).Take(1)).Latest.F.Matrix().Norm, 0, 100);
        Assert.Equal(jumps + 2, _rig.Latest.JumpCount);
        Assert.InRange(_rig.Play(samples.Skip(302)).WorstError(from: 5), 0, 2);
        _rig.AssertNoWarning();
    }

    [Fact]
    public void A_calibration_is_published_saved_and_loaded_at_the_next_start()
    {
        using var scratch = new Scratch();
        var errors = new Calibration(new(0.03, -0.05, 0.02), Mat3.Diagonal(0.004, -0.003, 0.005), new(3e-6, -2e-6, 1e-6));
        SimulatedRobot robot = Rig.Waved with { Motion = Motion.Handheld(speed: 0.1), DurationSeconds = 60, Errors = errors };
        string[] saving = ["-p", $"save_calibration_to:={scratch["imu.yaml"]}"];
        Rig first = new Rig(ParameterTable.Load(saving), isLive: true).Play(robot);
        Assert.InRange((first.Latest.GyroBias.Value - errors.GyroBias).Length, 0, 0.002);
        Assert.InRange((first.Latest.HardIron.Value - errors.HardIron).Length, 0, 1e-6);
        Assert.True(first.Transport.Call<TriggerRequest, TriggerResponse>("/mf_attitude/save_calibration", new()).Success);

        Rig second =
            new Rig(ParameterTable.Load(["--params-file", scratch["imu.yaml"], .. saving])).Play(robot with { DurationSeconds = 4 });
        AttitudeEstimate start = second.Estimates[0];
        double[] Kept(Rig rig, SensorError quantity) => [.. rig.Node.Calibrator.Kept[quantity].Select(known => known.Value)];
        Assert.InRange((start.GyroBias.Value - errors.GyroBias).Length, 0, 0.002);
        Assert.InRange((start.HardIron.Value - errors.HardIron).Length, 0, 0.2e-6);
        Assert.InRange((start.GyroBias.Value - FilterParameters.ToVector(Kept(first, SensorError.GyroBias))).Length, 0, 1e-4);
        Make.AssertClose(Mat3.FromRowMajor(Kept(first, SensorError.GyroScale)), start.GyroScaleError.Matrix(), 0.01);
        Assert.True(second.WorstError(1, 4) < first.WorstError(1, 4));

        second.Finish().AssertNoWarning();
        Assert.Equal(
            FilterParameters.ToVector(Kept(second, SensorError.GyroBias)),
            ParameterTable.FilterOptions(ParameterTable.Load(["--params-file", scratch["imu.yaml"]])).InitialCalibration.GyroBias);
        Assert.Equal(["imu.yaml"], scratch.Names);
    }

    [Fact]
    public void A_calibration_overwrites_nothing_else_and_is_not_saved_when_there_is_none()
    {
        using var scratch = new Scratch();
        Rig Saving(string name, string filter = "full") =>
            new(ParameterTable.Load(["-p", $"save_calibration_to:={scratch[name]}", "-p", $"filter:={filter}"]));
        scratch.Write("robot.yaml", "/**: {ros__parameters: {mag_bias_x: 1, use_mag: true}}"u8);
        Assert.Contains("will not be overwritten", Assert.Throws<InputException>(() => Saving("robot.yaml")).Message);
        Assert.Contains("folder does not exist", Assert.Throws<InputException>(() => Saving("no/imu.yaml")).Message);
        Assert.Contains("no IMU sample", Assert.Single(Saving("a.yaml").Finish().Warnings));
        Assert.Contains("learns none", Assert.Single(Saving("b.yaml", "basic").Play(Rig.Resting).Finish().Warnings));
        Assert.Contains("save_calibration_to", Call<TriggerRequest, TriggerResponse>("save_calibration", new()).Message);
        Assert.Equal(["robot.yaml"], scratch.Names);
    }

    private TResponse Call<TRequest, TResponse>(string service, TRequest request)
        where TResponse : class, IMessage, new() => _rig.Transport.Call<TRequest, TResponse>($"/mf_attitude/{service}", request);

    private ListParametersResult List(ListParametersRequest request = null) =>
        Call<ListParametersRequest, ListParametersResponse>("list_parameters", request ?? new()).Result;

    private ParameterValueMessage Get(string name) =>
        Call<GetParametersRequest, GetParametersResponse>("get_parameters", new() { Names = { name } }).Values.Single();

    private SetParametersResult Set(string name, ParameterValueMessage value) => Call<SetParametersRequest, SetParametersResponse>(
        "set_parameters",
        new()
        {
            Parameters =
                { new() { Name = name, Value = { Type = value.Type, StringValue = value.StringValue, DoubleValue = value.DoubleValue } } },
        }).Results.Single();
}
