using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>The parameters that all sensors share.</summary>
internal static class InputParameters
{
    public const string Px4ImuType = "px4_msgs/msg/SensorCombined";

    public static readonly Parameter<string> ImuType = Parameter.Choice("imu_type", ["sensor_msgs/msg/Imu", Px4ImuType],
        "The type of imu/data_raw. With SensorCombined, imu/mag is a px4_msgs/msg/VehicleMagnetometer. A replay goes by its bag.");

    public static readonly Parameter<bool> UseAbsentFields = Parameter.Flag("use_absent_fields", false,
        "Use a rate, acceleration or orientation even if its covariance starts with -1, which marks it absent.");

    public static readonly Parameter<double> ConstantDt = Parameter.Number("constant_dt", 0, 0, 30,
        "If positive, the step in seconds between IMU samples, whatever their stamps say.");

    public static readonly Parameter<double> MaxStepSeconds = Parameter.Number("max_step_seconds", 0.5, 0.001, 60,
        "A longer step between IMU stamps is a gap, which is not integrated. As long a step backward is a restart.");

    public static readonly Parameter<double> HistorySeconds = Parameter.Number("history_seconds", 1, 0, 60,
        "How late a measurement may come and still be applied at its own stamp.");

    public static readonly Parameter[] All = [ImuType, UseAbsentFields, ConstantDt, MaxStepSeconds, HistorySeconds];

    /// <summary>Whether the IMU and the field come as PX4's messages.</summary>
    public static bool ReadsPx4(NodeSettings settings) => settings.Get(ImuType) == Px4ImuType;

    public static FilterOptions Configure(FilterOptions options, NodeSettings settings) => options with
    {
        HistorySeconds = settings.Get(HistorySeconds),
        MaxStepSeconds = Math.Max(settings.Get(MaxStepSeconds), 2 * settings.Get(ConstantDt)),
    };
}
