using System.Text;

namespace MfAttitude.Tests;

/// <summary>Builds ULog files from the format's specification.</summary>
internal static class ULogBuilder
{
    public const int ImuRecordBytes = 5 + 8 + 3 + 12 + 4 + 12;

    /// <summary>Unlike any release's: the fields are in another order, behind a nested type that is declared later.</summary>
    public static readonly byte[] Definitions =
    [
        .. Record('I', (byte)11, "char[1] sys", "x"),
        .. Record('F', "sensor_combined:uint64_t timestamp;part[3] parts;float[3] accelerometer_m_s2;"
            + "int32_t accelerometer_timestamp_relative;float[3] gyro_rad;uint8_t[1] _padding0;"),
        .. Record('F', "part:bool is_set;"),
        .. Record('F', "battery_status:uint64_t timestamp;float voltage_v;"),
        .. Record('F', "vehicle_gps_position:uint64_t timestamp;float vel_n_m_s;float vel_e_m_s;float vel_d_m_s;float s_variance_m_s;"
            + "uint8_t fix_type;bool vel_ned_valid;"),
        .. Subscription(0, "sensor_combined"),
        .. Subscription(1, "battery_status"),
        .. Subscription(2, "vehicle_gps_position"),
    ];

    public static byte[] Log(byte[] records, ulong incompatibleFlags = 0, long appendedAt = 0) =>
        [
            0x55, 0x4C, 0x6F, 0x67, 0x01, 0x12, 0x35, 1,
            .. new byte[8],
            .. Record('B', 0L, incompatibleFlags, appendedAt, 0L, 0L),
            .. records,
        ];

    /// <summary>IMU samples at 100 Hz from 1 s, level and with a rate about x that counts them in mrad/s.</summary>
    public static byte[] Samples(int count, int first = 0) =>
        [.. Enumerable.Range(first, count).SelectMany(i => Imu(1_000_000 + (10_000L * i), [1e-3f * i, 0, 0], [0, 0, -9.81f]))];

    public static byte[] Imu(long stampUs, float[] rate, float[] force) => Record('D', (ushort)0, stampUs, new byte[3], force, 0, rate);

    public static byte[] Gnss(long stampUs, float[] northEastDown, byte fix = 3) =>
        Record('D', (ushort)2, stampUs, northEastDown, 0.25f, fix, (byte)1);

    public static byte[] Subscription(ushort number, string name, byte instance = 0) => Record('A', instance, number, name);

    public static byte[] Record(char kind, params object[] fields)
    {
        byte[] body = [.. fields.SelectMany(Bytes)];
        return [.. BitConverter.GetBytes((ushort)body.Length), (byte)kind, .. body];
    }

    private static byte[] Bytes(object field) => field switch
    {
        string text => Encoding.UTF8.GetBytes(text),
        byte[] bytes => bytes,
        float[] numbers => [.. numbers.SelectMany(BitConverter.GetBytes)],
        byte number => [number],
        ushort number => BitConverter.GetBytes(number),
        int number => BitConverter.GetBytes(number),
        float number => BitConverter.GetBytes(number),
        long number => BitConverter.GetBytes(number),
        _ => BitConverter.GetBytes((ulong)field),
    };
}
