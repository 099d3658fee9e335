using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>Gathers the node's parameters, each of which is declared beside the code that uses it.</summary>
internal static class ParameterTable
{
    public static ParameterSchema Schema { get; } = new(Groups())
    {
        MaxSources = AttitudeFilter.MaxSources,
        ReservedNames = [.. SensorCatalog.Kinds.SelectMany(kind => kind.FixedNames)],

        // ROS itself adds the first to a dump, and only ROS 1's imu_filter_madgwick had the second.
        IgnoredNames = ["start_type_description_service", "use_magnetic_field_msg"],
        Check = Check,
    };

    /// <summary>The settings that the words after <c>--ros-args</c> give.</summary>
    /// <param name="loadFile">Stands in for the file system in tests.</param>
    public static NodeSettings Load(IReadOnlyList<string> rosArgs, Func<string, ParameterFile>? loadFile = null) =>
        new(Schema, new RosArguments(rosArgs, Schema.FixedNames, loadFile));

    public static FilterOptions FilterOptions(NodeSettings settings)
    {
        FilterOptions shared = InputParameters.Configure(FilterParameters.Options(settings), settings);
        return SensorCatalog.Kinds.Aggregate(shared, (options, kind) => kind.Configure(options, settings));
    }

    private static ParameterGroup[] Groups()
    {
        SourceGroup[] sources = [.. SensorCatalog.Kinds.Select(kind => kind.Sources).OfType<SourceGroup>()];
        Parameter[] filter =
        [
            FilterParameters.Filter,
            FilterParameters.Propagator,
            FilterParameters.MotionModel,
            FilterParameters.CorrectionSeconds,
            .. OfSensors(kind => kind.NoiseParameters),
            FilterParameters.InitialF,
        ];
        Parameter[] inputs =
        [
            .. OfSensors(kind => kind.Switches),
            .. OfSensors(kind => kind.ReadingParameters),
            .. InputParameters.All,
            .. sources.Select(group => group.List),
        ];
        Parameter[] calibration =
        [
            CalibrationFile.Lasting,
            CalibrationFile.SaveTo,
            .. OfSensors(kind => kind.CalibrationParameters),
            .. SensorError.All.Select(quantity => quantity.Uncertainty),
            CalibrationFile.Version,
        ];
        return
        [
            new("Filter", filter),
            new("Inputs", inputs),
            .. sources,
            new("Calibration", calibration),
            new("Frames and outputs", [.. FrameParameters.All, .. OutputParameters.All]),
            new("Node", NodeParameters.All),
            QosOverrides.Group,
        ];
    }

    private static IEnumerable<Parameter> OfSensors(Func<SensorKind, Parameter[]> select) => SensorCatalog.Kinds.SelectMany(select);

    private static void Check(NodeSettings settings)
    {
        FrameParameters.Check(settings);
        Array.ForEach(SensorCatalog.Kinds, kind => kind.Check(settings));
    }
}
