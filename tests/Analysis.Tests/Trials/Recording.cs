using System.Collections.Concurrent;
using System.Globalization;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>One IMU sample of a real recording, with the true attitude and the true velocity in the world where they are known.</summary>
internal record struct Row(long StampNs, Vec3 Rate, Vec3 Force, Vec3? Field, Rotation? Truth, Vec3? Velocity)
{
    /// <summary>What a real receiver has read since the row before, with its deviation.</summary>
    public (long StampNs, Vec3 Velocity, double Deviation)? Receiver { get; init; }
}

/// <summary>The real recordings in ../shared, in memory.</summary>
internal static class Recording
{
    private static readonly ConcurrentDictionary<string, Row[][]> Sets = [];

    public static Row[][] Set(string name) =>
        Sets.GetOrAdd(name, _ => [.. Directory.GetFiles(Folders.Shared(name), "*.mcap").Order(StringComparer.Ordinal).Select(Load)]);

    /// <summary>Plays a bag to the subscriptions that are made. Every message must decode.</summary>
    public static void Read(string path, Action<ITransport> subscribe)
    {
        using Bag bag = Bag.Open(path, Assert.Fail);
        using var transport = new BagTransport(bag);
        subscribe(transport);
        transport.Run(new StrictListener(), default);
    }

    private static Row[] Load(string path)
    {
        List<Row> rows = [];
        Dictionary<long, Vec3> fields = [];
        Dictionary<long, Rotation?> truths = [];
        Read(path, transport =>
        {
            transport.Subscribe<Imu>("/imu/data_raw", default, imu =>
                rows.Add(new(imu.Header.Stamp.TotalNs, imu.AngularVelocity.Value, imu.LinearAcceleration.Value, null, null, null)));
            transport.Subscribe<MagneticField>("/imu/mag", default, mag => fields[mag.Header.Stamp.TotalNs] = mag.Field.Value);
            transport.Subscribe<QuaternionStamped>("/truth", default, truth => truths[truth.Header.Stamp.TotalNs] = truth.Quaternion.ToRotation());
        });
        string stem = Folders.Shared($"trials/velocity/{Path.GetFileNameWithoutExtension(path)}");
        var velocities = Velocities($"{stem}.csv").ToDictionary(line => line.StampNs, line => (Vec3?)line.Velocity);
        long[] stamps = [.. rows.Select(row => row.StampNs)];
        foreach ((long StampNs, Vec3, double) line in Velocities($"{stem}.receiver.csv"))
        {
            int found = Array.BinarySearch(stamps, line.StampNs);
            int index = Math.Min(found < 0 ? ~found : found, rows.Count - 1);
            rows[index] = rows[index] with { Receiver = line };
        }

        return
        [
            .. rows.Select(row => row with
            {
                Field = fields.TryGetValue(row.StampNs, out Vec3 field) ? field : null,
                Truth = truths.GetValueOrDefault(row.StampNs),
                Velocity = velocities.GetValueOrDefault(row.StampNs),
            }),
        ];
    }

    private static IEnumerable<(long StampNs, Vec3 Velocity, double Deviation)> Velocities(string path)
    {
        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        IEnumerable<string[]> lines = File.Exists(path) ? File.ReadLines(path).Skip(1).Select(line => line.Split(',')) : [];
        return lines.Select(cells =>
            (long.Parse(cells[0], CultureInfo.InvariantCulture), new Vec3(Number(cells[1]), Number(cells[2]), Number(cells[3])), Number(cells[^1])));
    }

    private sealed class StrictListener : ITransportListener
    {
        public void OnTick()
        {
        }

        public void OnFault(TransportFault fault, string topic, string detail, long count) => Assert.Fail($"{topic}: {detail}");
    }
}
