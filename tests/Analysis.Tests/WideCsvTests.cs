using System.Globalization;
using System.Text;
using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public sealed class WideCsvTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_wide_columns_are_what_the_node_publishes_in_the_bodys_frame()
    {
        var robot = new SimulatedRobot(Motion.Handheld().AfterRest(3)) { DurationSeconds = 8, RateHz = 50, Errors = new(new(0.01, -0.02, 0.015), default, default) };
        string[] args = ["-p", "imu_mounting:=[0.3,0.0,1.0]", "-p", "remove_gravity_vector:=true", "-p", "remove_gyro_bias:=true"];
        using Replayer run = Recordings.Open(Recordings.Write(_scratch["a.mcap"], robot.Run()), null, args);
        List<Vec3[]> published = [];
        run.Transport.Tap("/imu/data", message =>
        {
            var imu = (Imu)message;
            Vec3 variances = Mat3.FromRowMajor(imu.OrientationCovariance).DiagonalPart;
            Vec3 deviations = new(Math.Sqrt(variances.X), Math.Sqrt(variances.Y), Math.Sqrt(variances.Z));
            published.Add([imu.Orientation.ToRotation().Value.ToRollPitchYaw(), deviations, imu.AngularVelocity.Value, imu.LinearAcceleration.Value]);
        });

        Dictionary<string, double>[] rows = Rows(run);

        string[] firstColumns = ["roll pitch yaw", "roll_stddev pitch_stddev yaw_stddev", "rate_x rate_y rate_z", "accel_x accel_y accel_z"];
        Assert.Equal(published.Count, rows.Length);
        Assert.All(published.Zip(rows), pair =>
            Assert.All(firstColumns.Zip(pair.First), each => Assert.InRange((Vector(pair.Second, each.First) - each.Second).Length, 0, 1e-9)));
        Assert.Equal(7.98, rows[^1]["seconds"], 1e-9);
        Assert.Equal(run.Latest.GyroBias.Value, Vector(rows[^1], "gyro_bias_x gyro_bias_y gyro_bias_z"));
        Assert.Equal(run.Latest.HardIron.Value, Vector(rows[^1], "mag_bias_x mag_bias_y mag_bias_z"));
        Assert.Equal(run.Latest.GyroScaleError[5], rows[^1]["gyro_scale_error_12"]);
        Assert.Equal(run.Node.Calibration.AccelBias, Vector(rows[^1], "accel_bias_x accel_bias_y accel_bias_z"));
        Assert.Equal(run.Node.Calibration.SoftIron[2, 1], rows[^1]["mag_soft_iron_21"]);
    }

    [Fact]
    public void A_sample_without_a_force_has_no_acceleration()
    {
        IEnumerable<RobotSample> samples = Recordings.Handheld(1).Select((sample, i) => i == 50 ? sample with { SpecificForce = double.NaN * Vec3.UnitX } : sample);
        using Replayer run = Recordings.Open(Recordings.Write(_scratch["a.mcap"], samples));

        Assert.Equal(50, Assert.Single(Rows(run).Index(), row => row.Item.Values.Any(double.IsNaN)).Index);
    }

    private static Vec3 Vector(Dictionary<string, double> row, string names) =>
        names.Split(' ') is [string x, string y, string z] ? new(row[x], row[y], row[z]) : throw new ArgumentException(names);

    private static Dictionary<string, double>[] Rows(Replayer run)
    {
        using var output = new MemoryStream();
        CsvWriter csv = WideColumns.Record(run, output);
        run.Run();
        csv.Flush();
        string[][] lines = [.. Encoding.UTF8.GetString(output.ToArray()).Split('\n')[..^1].Select(line => line.Split(','))];
        Assert.All(lines, line => Assert.Equal(lines[0].Length, line.Length));
        return [.. lines[1..].Select(line => lines[0].Zip(line.Select(text => double.Parse(text, CultureInfo.InvariantCulture))).ToDictionary())];
    }
}
