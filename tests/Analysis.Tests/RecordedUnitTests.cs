using MfAttitude.Bags;
using MfAttitude.Diagnosis;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>
/// The checks of units on real motion, in every fifth recording. Each piece of 20 s is a start of its own, mostly in mid-movement.
/// </summary>
public class RecordedUnitTests
{
    private const double G = 9.80665;
    private const string InG = "accelerations in g";
    private const string Degrees = "rates that look like degrees";

    [SharedFact]
    public void Wrong_units_are_named_and_right_ones_never()
    {
        List<Reading[]> pieces =
        [
            .. new[] { "broad", "tumvi", "drone" }
                .SelectMany(set => Directory.GetFiles(Folders.Shared(set), "*.mcap").Order().Where((_, i) => i % 5 == 0))
                .SelectMany(PiecesOf),
        ];
        List<Reading[]> moving = pieces.FindAll(piece => piece.All(reading => reading.Truth is not null));
        Assert.NotEmpty(moving);
        Assert.All(pieces, piece =>
        {
            Assert.Equal("", Judge(piece, reading => (reading.Rate, reading.Force)));
            Assert.Equal(InG, Judge(piece, reading => (reading.Rate, reading.Force / G)));
        });
        Assert.All(moving, piece =>
        {
            Assert.Contains(
                "without gravity",
                Judge(piece, reading => (reading.Rate, reading.Force - (reading.Truth.Value.Inverse() * new Vec3(0, 0, G)))));
            Assert.Equal(Degrees, Judge(piece, reading => (180 / Math.PI * reading.Rate, reading.Force)));
            Assert.Equal($"{Degrees} + {InG}", Judge(piece, reading => (180 / Math.PI * reading.Rate, reading.Force / G)));
        });
    }

    private static string Judge(Reading[] piece, Func<Reading, (Vec3, Vec3)> spoil)
    {
        var transport = new MemoryTransport();
        var clock = new NodeClock(transport);
        var findings = new Findings(clock, Serilog.Core.Logger.None);
        Finding[] all = Array.ConvertAll([Degrees, InG, "in another unit", "without gravity"], name => findings.Declare("", name, _ => ""));
        GravityCheck gravity = new();
        RateUnitCheck rateUnit = new();
        foreach ((Reading before, Reading reading) in piece.Zip(piece.Skip(1)))
        {
            (Vec3 rate, Vec3 force) = spoil(reading);
            double seconds = 1e-9 * (reading.StampNs - before.StampNs);
            gravity.Turn(rate, seconds);
            gravity.Add(force);
            if (rateUnit.AddImu(rate, gravity.Scale * force, seconds))
            {
                all[0].Note();
            }

            all[1].SuspectIf(gravity.Scale > 1);
            all[2].SuspectIf(gravity.Scale < 1);
            all[3].SuspectIf(!gravity.HasGravity);
            clock.SimulatedNs = reading.StampNs;
            clock.Tick();
            findings.Review(isLast: false);
        }

        return string.Join(" + ", findings.All.Select(finding => finding.Name));
    }

    private static IEnumerable<Reading[]> PiecesOf(string path)
    {
        using Bag bag = Bag.Open(path, _ => { });
        bag.Topics.ToList().ForEach(topic => topic.IsWanted = topic.Name != "/imu/mag");
        MessageDecoder decoder = new();
        Imu imu = new();
        QuaternionStamped truth = new();
        List<Reading> readings = [];
        Dictionary<long, Rotation?> truths = [];
        foreach (BagMessage message in bag.Read())
        {
            if (message.Topic.Name == "/truth" && decoder.TryDecode(message.Bytes, WireFormat.Cdr, truth, out _))
            {
                truths[truth.Header.Stamp.TotalNs] = truth.Quaternion.Value();
            }
            else if (decoder.TryDecode(message.Bytes, WireFormat.Cdr, imu, out _))
            {
                readings.Add(new(imu.Header.Stamp.TotalNs, imu.AngularVelocity.Value, imu.LinearAcceleration.Value, null));
            }
        }

        return [.. readings.Select(reading => reading with { Truth = truths.GetValueOrDefault(reading.StampNs) })
            .GroupBy(reading => (reading.StampNs - readings[0].StampNs) / 20_000_000_000).SkipLast(1).Select(piece => piece.ToArray())];
    }

    private readonly record struct Reading(long StampNs, Vec3 Rate, Vec3 Force, Rotation? Truth);
}
