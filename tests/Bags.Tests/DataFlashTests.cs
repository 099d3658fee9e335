using MfAttitude.Bags;
using MfAttitude.Ros.Messages;
using static MfAttitude.Tests.DataFlashBuilder;
using Imu = MfAttitude.Ros.Messages.Imu;

namespace MfAttitude.Tests;

public class DataFlashTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Old_and_new_logs_give_the_first_sensors_in_the_frames_of_ROS(bool isOld)
    {
        BagContent bag = BagContent.Of(isOld ? OldLog() : Log(Flight(1)));

        Assert.Empty(bag.Warnings);
        Assert.Equal(["/IMU", "/MAG", "/GPS", "/ATT"], bag.Messages.Select(message => message.Topic));
        Assert.All(bag.Messages, message => Assert.Equal(1_000_000_000, message.RecordNs));
        Imu imu = bag.All<Imu>()[0];
        Assert.Equal(1_000_000_000, imu.Header.Stamp.TotalNs);
        Near.Equal([0.25, -0.5, -0.75], imu.AngularVelocity);
        Near.Equal([1, -2, 9.5], imu.LinearAcceleration);
        Near.Equal([20e-6, -5e-6, -40e-6], bag.All<MagneticField>()[0].Field);
        Near.Equal([5, 5 * Math.Sqrt(3), -2], bag.All<TwistWithCovarianceStamped>()[0].Twist.Twist.Linear);

        // The nose is 20° up on a bearing of 30°, and the left wing is raised.
        Quaternion q = bag.All<QuaternionStamped>()[0].Quaternion;
        var turn = new System.Numerics.Quaternion((float)q.X, (float)q.Y, (float)q.Z, (float)q.W);
        var nose = System.Numerics.Vector3.Transform(new(1, 0, 0), turn);
        Assert.Equal(30, double.RadiansToDegrees(Math.Atan2(nose.X, nose.Y)), 3);
        Assert.Equal(20, double.RadiansToDegrees(Math.Asin(nose.Z)), 3);
        Assert.Equal(double.SinPi(10 / 180.0) * double.CosPi(20 / 180.0), System.Numerics.Vector3.Transform(new(0, 1, 0), turn).Z, 5);
    }

    [Fact]
    public void A_board_that_is_trimmed_level_reads_level()
    {
        (double roll, double pitch) = (0.0625, -0.125);
        double[] force = [10 * Math.Sin(pitch), -10 * Math.Sin(roll) * Math.Cos(pitch), -10 * Math.Cos(roll) * Math.Cos(pitch)];

        BagContent bag = BagContent.Of(Log(
            DataFlashBuilder.Imu.Record(1, 0, 0, 0, 0, force[0], force[1], force[2]),
            Parameter.Record(2, "AHRS_TRIM_X", roll),
            Parameter.Record(2, "AHRS_TRIM_Y", pitch),
            Parameter.Record(2, "COMPASS_DEC", 0.25)));

        Near.Equal([0, 0, 10], bag.All<Imu>()[0].LinearAcceleration);
        Assert.Contains(bag.Notes, note => note.EndsWith("declination:=0.2500", StringComparison.Ordinal));
    }

    [Fact]
    public void Readings_that_the_autopilot_disowns_are_no_readings()
    {
        BagContent bag = BagContent.Of(Log(Field.Record(1, 0, 200, 50, 400, 0), Gnss.Record(1, 0, 1, 0, 0, 0)));

        Assert.Empty(bag.All<MagneticField>());
        Assert.True(double.IsNaN(bag.All<TwistWithCovarianceStamped>()[0].Twist.Twist.Linear.X));
    }

    [Fact]
    public void A_log_cut_anywhere_gives_its_whole_records()
    {
        byte[] record = DataFlashBuilder.Imu.Record(1, 0, 0, 0, 0, 0, 0, -9.8);
        byte[] log = Log(record, record, record);
        for (int lost = 0; lost < 3 * record.Length; lost++)
        {
            BagContent bag = BagContent.Of(log[..^lost]);

            Assert.Equal(((3 * record.Length) - lost) / record.Length, bag.Messages.Count);
            Assert.Equal(lost % record.Length == 0 ? 0 : 1, bag.Warnings.Count(warning => warning.Contains("cut short")));
        }
    }

    [Fact]
    public void Damage_costs_only_the_records_that_it_touches_in_a_log_of_several_blocks()
    {
        byte[] flight = [.. Flight(100).SelectMany(record => record)];
        byte[] log = Log(Enumerable.Repeat(flight, 80));
        int start = log.Length - (5 * flight.Length);
        byte[] damaged = [.. "junk"u8, .. log[..(start + 20)], .. new byte[3000], .. log[(start + 30)..]];

        BagContent bag = BagContent.Of(damaged);

        Assert.Equal([7999, 8000, 8000, 8000], bag.Topics.Select(topic => topic.MessageCount));
        Assert.Equal(31_999, bag.Messages.Count);
        Assert.All(bag.All<Imu>(), imu => Assert.Equal(9.5, imu.LinearAcceleration.Z));
        Assert.Equal(2, bag.Warnings.Count);
        Assert.Contains($"from byte {start + 4} ", bag.Warnings[1]);
    }

    [Fact]
    public void In_a_folder_only_a_bin_that_is_a_log_counts()
    {
        using var scratch = new Scratch();
        scratch.Write("firmware.bin", new byte[100]);
        string log = scratch.Write("00000042.BIN", OldLog());

        Assert.Equal([log], BagFolder.BagsIn(scratch.Folder));
    }
}
