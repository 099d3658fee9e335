using System.Text;

namespace MfAttitude.Tests;

/// <summary>Writes ArduPilot's DataFlash records.</summary>
internal static class DataFlashBuilder
{
    public static readonly Format Imu = new(10, "IMU", "QBffffff", "TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ");
    public static readonly Format Field = new(11, "MAG", "QBhhhB", "TimeUS,I,MagX,MagY,MagZ,Health");
    public static readonly Format Gnss = new(12, "GPS", "QBBfff", "TimeUS,I,Status,Spd,GCrs,VZ");
    public static readonly Format Attitude = new(13, "ATT", "Qffff", "TimeUS,DesRoll,Roll,Pitch,Yaw");
    public static readonly Format Parameter = new(14, "PARM", "QNf", "TimeUS,Name,Value");

    private static readonly Format Declaration = new(0x80, "FMT", "BBnNZ", "Type,Length,Name,Format,Columns");

    public static byte[] Log(params IEnumerable<byte[]> records) =>
        [.. Declare(Imu, Field, Gnss, Attitude, Parameter), .. records.SelectMany(record => record)];

    /// <summary>At 100 Hz, with a second IMU and compass that read otherwise.</summary>
    public static IEnumerable<byte[]> Flight(int samples) => Enumerable.Range(100, samples).SelectMany(i => new[]
    {
        Imu.Record(i * 10_000, 0, 0.25, 0.5, 0.75, 1, 2, -9.5),
        Imu.Record(i * 10_000, 1, 9, 9, 9, 9, 9, 9),
        Field.Record(i * 10_000, 0, 200, 50, 400, 1),
        Field.Record(i * 10_000, 1, 9, 9, 9, 1),
        Gnss.Record(i * 10_000, 0, 3, 10, 30, 2),
        Attitude.Record(i * 10_000, 9, 10, 20, 30),
    });

    /// <summary>One sample of the same flight, as releases before 2015 wrote it.</summary>
    public static byte[] OldLog()
    {
        Format imu = new(1, "IMU", "Iffffff", "TimeMS,GyrX,GyrY,GyrZ,AccX,AccY,AccZ");
        Format second = imu with { Type = 2, Name = "IMU2" };
        Format field = new(3, "MAG", "Ihhh", "TimeMS,MagX,MagY,MagZ");
        Format gnss = new(4, "GPS", "BIEefI", "Status,TimeMS,Spd,GCrs,VZ,T");
        Format attitude = new(5, "ATT", "IccC", "TimeMS,Roll,Pitch,Yaw");
        return
        [
            .. Declare(imu, second, field, gnss, attitude),
            .. imu.Record(1000, 0.25, 0.5, 0.75, 1, 2, -9.5),
            .. second.Record(1000, 9, 9, 9, 9, 9, 9),
            .. field.Record(1000, 200, 50, 400),
            .. gnss.Record(3, 576_146_200, 1000, 3000, 2, 1000),
            .. attitude.Record(1000, 1000, 2000, 3000),
        ];
    }

    private static IEnumerable<byte> Declare(params Format[] formats) => formats.Prepend(Declaration).SelectMany(format =>
        Declaration.Record(format.Type, 3 + format.Types.Sum(type => Bytes(type, 0).Length), format.Name, format.Types, format.Fields));

    private static byte[] Bytes(char type, object value)
    {
        double number = value is string ? 0 : Convert.ToDouble(value, null);
        byte[] Text(int size) => Encoding.ASCII.GetBytes((value as string ?? "").PadRight(size, '\0'));
        return type switch
        {
            'n' => Text(4),
            'N' => Text(16),
            'Z' => Text(64),
            'f' => BitConverter.GetBytes((float)number),
            _ => BitConverter.GetBytes((long)number)[..(type switch { 'B' => 1, 'h' or 'c' or 'C' => 2, 'Q' => 8, _ => 4 })],
        };
    }

    internal sealed record Format(byte Type, string Name, string Types, string Fields)
    {
        public byte[] Record(params object[] values) => [0xA3, 0x95, Type, .. Types.Zip(values, Bytes).SelectMany(bytes => bytes)];
    }
}
