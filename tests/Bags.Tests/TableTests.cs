using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using MfAttitude.Bags;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

public sealed class TableTests : IDisposable
{
    private const double G = 9.80665;
    private const double Degree = Math.PI / 180;
    private const string Header = "t [s],gx [rad/s],gy [rad/s],gz [rad/s],ax [g],ay [g],az [g]";
    private const string Values = "0.01,0.02,-0.03,0.1,-0.2,0.95";

    private static readonly string Plain = Table(Header, i => $"{1 + (0.01 * i):F2},{Values}");

    private readonly Scratch _scratch = new();

    public static TheoryData<string, string> Spellings => new()
    {
        { "semicolons and decimal commas", Plain.Replace(',', ';').Replace('.', ',') },
        { "quoted decimal commas", '"' + Plain.Replace(",", "\"|\"").Replace('.', ',').Replace('|', ',').TrimEnd().Replace("\n", "\"\n\"") + '"' },
        { "tabs, with one at each end", Plain.Replace(',', '\t').Replace("\n", "\t\r\n") },
        { "runs of spaces", Plain.Replace(",", "   ") },
        { "names of several words, spaced out", Plain.Replace(Header, $"Time (s),{Axes("Gyro @ (rad/s)")},{Axes("Acc @ (g)")}").Replace(",", "  ") },
        { "spaces and decimal commas", Plain.Replace(',', ' ').Replace('.', ',') },
        { "decimal commas in all columns but one", Plain.Replace(',', ';').Replace('.', ',').Replace("0,95", "0.95") },
        { "spaces after commas", Plain.Replace(",", ", ") },
        { "capitals and old line ends", Plain.ToUpperInvariant().Replace('\n', '\r') },
        { "a header in a comment", "# " + Plain },
        { "a preamble", "sep=,\nA 5\" wheel\n\nx, y, z\n1,0,0\n0,1,0\n" + string.Concat(Enumerable.Repeat("Gain:,2\n", 900)) + Plain },
        { "empty rows and comments", Plain.Replace("\n", "\n\n,,,\n# note\n") },
        { "a repeated header", Plain.Replace("\n1.05", $"\n{Header}\n1.05") },
        { "a row of units", Plain.Replace(Header, "t,gx,gy,gz,ax,ay,az\ns,rad/s,rad/s,rad/s,g,g,g") },
        { "headings", Plain.Replace(Header, ",Gyroscope,,,Accelerometer,,\nTime,X,Y,Z,X,Y,Z") },
        { "columns reversed", string.Join('\n', Plain.Split('\n').Select(line => string.Join(',', line.Split(',').Reverse()))) },
        { "a word processor's signs", Plain.Replace('-', '−').Replace('[', '（').Replace(']', '）') },
        { "labels", Table("Starting", i => $"t:{1 + (0.01 * i):F2}, gx:0.01, gy:0.02, gz:-0.03, ax:0.1, ay:-0.2, az:0.95") },
        { "labels among bare values", Table("", i => $"{i} t:{1 + (0.01 * i):F2} gx:0.01 gy:0.02 gz:-0.03 25.5 ax:0.1 ay:-0.2 az:0.95") },
        { "labels after the monitor's stamp", Table("", i => $"10:00:00.000 -> t = {1 + (0.01 * i):F2} | gx = 0.01 | gy = 0.02 | gz = -0.03 | ax = 0.1 | ay = -0.2 | az = 0.95") },
        { "zeros after a power loss", Plain + new string('\0', 5000) },
    };

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Spellings))]
    public void A_table_reads_the_same_however_it_is_spelt(string spelling, string text)
    {
        BagContent bag = Read(text);

        Assert.True(bag.Warnings.Count == 0, spelling);
        bag.AssertHolds(Read(Plain).Messages);
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("latin1", false)]
    public void Any_encoding_keeps_its_units(string name, bool hasMark)
    {
        var encoding = Encoding.GetEncoding(name);
        string text = Table("t (µs),gx (°/s),gy (°/s),gz (°/s),ax (m/s²),ay (m/s²),az (m/s²)", i => $"{500 * i},{Values}");

        Imu imu = BagContent.Of([.. hasMark ? encoding.Preamble : [], .. encoding.GetBytes(text)]).All<Imu>()[1];

        Assert.Equal((500_000, 0.01 * Degree, 0.95), (imu.Header.Stamp.TotalNs, imu.AngularVelocity.X, imu.LinearAcceleration.Z));
    }

    [Theory]
    [InlineData("Gyroscope @ (deg/s)", "Accelerometer @ (g)", Degree, G)]
    [InlineData("w_RS_S_@ [rad s^-1]", "a_RS_S_@ [m s^-2]", 1, 1)]
    [InlineData("field.angular_velocity.@", "field.linear_acceleration.@", 1, G)]
    [InlineData("/imu_mag/data/angular_velocity/@", "/imu_mag/data/linear_acceleration/@", 1, G)]
    [InlineData("As@(°/s)", "Acc@(g)", Degree, G)]
    [InlineData("As@", "Acc@", Degree, G)]
    [InlineData("Angular velocity @(°/s)", "Acceleration @(g)", Degree, G)]
    [InlineData("%FLOAT(RAWGYRO@)", "%FLOAT(RAWACCEL@)", 1, G)]
    [InlineData("Gy@", "Ac@", 1, G)]
    [InlineData("@gyro", "@acc", 1, G)]
    [InlineData("gyr_@_dps", "acc_@_m_s2", Degree, 1)]
    [InlineData("gyro_@_deg_h", "acc_@_fps2", Degree / 3600, 0.3048)]
    [InlineData("gyro_@_rev_s", "acc_@_ft_s2", Math.Tau, 0.3048)]
    [InlineData("gyro_mdps_@", "accel_mg_@", 1e-3 * Degree, 1e-3 * G)]
    [InlineData("ang_vel_@ in degrees per second", "lin_acc_@ in g", Degree, G)]
    [InlineData("w@ (rad/s)", "gF@", 1, G)]
    [InlineData("Drehrate @ (rad/s)", "G@ (g)", 1, G)]
    [InlineData("Gyro (@)", "accel[#]", 1, G)]
    [InlineData("g@[0.5 deg/s]", "a@[2e-3 g]", 0.5 * Degree, 2e-3 * G)]
    [InlineData("rotationRate.@", "accelerometerAcceleration@(G)", 1, -G)]
    public void Names_give_the_sensor_and_its_unit(string gyro, string accel, double rateScale, double forceScale)
    {
        const string Others = "gyro_bias_x,FreeAcc_X,angular_acceleration_x,Angle X(°),m1,m2,m3,max,Temperature (°C),Absolute acceleration (g)";
        string header = $"time,{Axes(gyro)},{Axes(accel)},{Others}";

        Imu imu = Read(Table(header, i => $"{0.01 * i},{Values},7,7,7,7,7,7,7,7,7,7")).All<Imu>()[0];

        Near.Equal([0.01 * rateScale, 0.02 * rateScale, -0.03 * rateScale], imu.AngularVelocity);
        Near.Equal([0.1 * forceScale, -0.2 * forceScale, 0.95 * forceScale], imu.LinearAcceleration);
    }

    [Theory]
    [InlineData("t", "5.00|5.01|5.02", 5_000_000_000, 10_000_000)]
    [InlineData("time", "5000|5010|5020", 5_000_000_000, 10_000_000)]
    [InlineData("timestamp", "1700000000|1700004000|1700008000", 1_700_000_000_000, 4_000_000)]
    [InlineData("timestamp", "1700000000000|1700000000001|1700000000002", 1_700_000_000_000_000_000, 1_000_000)]
    [InlineData("millis", "5000|5001|5002", 5_000_000_000, 1_000_000)]
    [InlineData("#timestamp [ns]", "1403636579758555393|1403636579763555393|1403636579768555393", 1403636579758555393, 5_000_000)]
    [InlineData("timestamp", "1.40363657975856E+018|1.40363657976356E+018|1.40363657976856E+018", 1403636579758560000, 5_000_000)]
    [InlineData("%time,field.header.stamp", "9e17,1700000000000000000|9e17,1700000000005000000|9.1e17,1700000000010000000", 1_700_000_000_000_000_000, 5_000_000)]
    [InlineData("time,elapsed (s)", "1.7E+18,0.50|1.7E+18,0.51|1.7E+18,0.52", 500_000_000, 10_000_000)]
    [InlineData("header.stamp.sec,header.stamp.nanosec", "7,990000000|8,0|8,10000000", 7_990_000_000, 10_000_000)]
    [InlineData("Time", "2023-11-15T03:43:20.123456789+05:30|2023-11-14T22:13:20.133456789Z|2023-11-14 22:13:20.143456789", 1_700_000_000_123_456_789, 10_000_000)]
    [InlineData("Chip Time()", "2023-11-14 22:13:20:990|2023-11-14 22:13:21:0|2023-11-14 22:13:21:10", 1_700_000_000_990_000_000, 10_000_000)]
    [InlineData("Time", "01/02/2024 23:59:59.98|01/02/2024 23:59:59.99|02/02/2024 00:00:00.00", 86_399_980_000_000, 10_000_000)]
    [InlineData("micros", "4294957296|4294962296|0", 4_294_957_296_000, 5_000_000)]
    [InlineData("SampleTimeFine", "1000|1100|1200", 100_000_000, 10_000_000)]
    [InlineData("// Update Rate: 50.0Hz\nPacketCounter,SampleTimeFine", "65534,|65535,|0,", 0, 20_000_000)]
    public void Time_is_read_to_the_nanosecond(string names, string cells, long first, long stepNs)
    {
        // A table's last row is not judged, as it may be cut short.
        string[] times = cells.Split('|');
        string text = $"{names},gx,gy,gz\n" + string.Concat(times.Append(times[^1]).Select(time => $"{time},0.1,0.2,0.3\n"));

        Assert.Equal([first, first + stepNs, first + (2 * stepNs)], Read(text).All<Imu>().Take(3).Select(imu => imu.Header.Stamp.TotalNs));
    }

    [Fact]
    public void A_counter_shows_lost_samples_and_a_number_shared_with_other_packets_does_not()
    {
        long LastNs(string name) =>
            Read(Table($"{name},gx,gy,gz", i => $"{i + (i / 5)},0.1,0.2,0.3"), rateHz: 100).All<Imu>()[^1].Header.Stamp.TotalNs;

        Assert.Equal((220_000_000, 190_000_000), (LastNs("Counter"), LastNs("Packet number")));
    }

    [Fact]
    public void Rows_keep_their_order_when_time_goes_back()
    {
        Imu[] samples = Read(Table(Header, i => $"{1 + (0.01 * (i % 10)):F2},{i},0,0,0,0,1")).All<Imu>();

        Assert.Equal(Enumerable.Range(0, 20), samples.Select(imu => (int)imu.AngularVelocity.X));
        Assert.Equal(samples[0].Header.Stamp.TotalNs, samples[10].Header.Stamp.TotalNs);
    }

    [Theory]
    [InlineData(1, 1.0, 1)]
    [InlineData(8, 1.0, 1)]
    [InlineData(1, 1 / Degree, Degree)]
    [InlineData(0.05, 1 / Degree, Degree)]
    [InlineData(1, 131 / Degree, double.NaN)]
    public void The_accelerometer_shows_the_unit_of_the_rate(double peakRate, double unitsPerRadian, double scale)
    {
        string text = Table("t,gx,gy,gz,ax,ay,az", i =>
        {
            double roll = peakRate / 2 * Math.Sin(0.02 * i);
            return $"{0.01 * i},{unitsPerRadian * peakRate * Math.Cos(0.02 * i)},0,0,0,{G * Math.Sin(roll)},{G * Math.Cos(roll)}";
        }, 1000);

        if (double.IsNaN(scale))
        {
            string size = Regex.Match(Refusal(text), @"If they are counts.* --columns 't\[s\],gx\[(\S+) deg/s").Groups[1].Value;
            Assert.Equal(1, double.Parse(size, CultureInfo.InvariantCulture) * Degree * unitsPerRadian, tolerance: 0.05);
            return;
        }

        Assert.Equal(scale * unitsPerRadian * peakRate, Read(text).All<Imu>()[0].AngularVelocity.X, 9);
    }

    [Fact]
    public void A_drone_whose_accelerometer_hardly_follows_its_tilt_keeps_its_radians()
    {
        string text = Table("t,gx,gy,gz,ax,ay,az", i =>
            $"{0.01 * i},{Math.Cos(0.02 * i)},0,0,0,{(0.1 * Math.Sin(0.02 * i)) + (0.1 * Math.Sin(0.033 * i))},9.8", 1000);

        Assert.Equal(1, Read(text).All<Imu>()[0].AngularVelocity.X);
    }

    [Fact]
    public void A_rate_that_nothing_confirms_is_refused_or_warned_of()
    {
        string Spinning(string rate) => Table("t,gx,gy,gz,ax,ay,az", i => $"{0.01 * i},{rate},0,0,9.8", 300);

        Assert.Contains("--columns 't[s],gx[deg/s],gy[deg/s],gz[deg/s],ax,ay,az'", Refusal(Spinning("0,0,20.5")));
        Assert.Contains("If it is in deg/s", Assert.Single(Read(Spinning("1.5,-2.1,0.4")).Warnings));
        Assert.Contains("If it is in deg/s", Assert.Single(Read(Spinning("0,0,20.5"), "t,gx,gy,gz,ax,ay,az").Warnings));
        Assert.Equal(90.5 * Degree, Read(Spinning("0,0,90.5")).All<Imu>()[0].AngularVelocity.Z);
    }

    [Theory]
    [InlineData("1.05,0.01,", "1.05,", "line 7 has 6 cells, and the header has 7")]
    [InlineData("1.05,0.01,", "1.05,0,01,", "line 7 has 8 cells")]
    [InlineData("1.05,0.01,", "1.05,ca. 0.01,", "line 7 has 'ca. 0.01' for 'gx [rad/s]'")]
    [InlineData("1.05,0.01,", "1.05,0.01 rad/s,", "line 7 has '0.01 rad/s'")]
    [InlineData("1.05,0.01,", "1.05,\"1,234\",", "line 7 has '1,234'")]
    [InlineData("1.05,0.01,", "1.05,\"0.01,", "line 7 has a quote that is not closed")]
    [InlineData("1.05,", ",", "line 7 has '' for 't [s]', which is no time")]
    [InlineData("1.05,", "#REF!,", "line 7 has '#REF!' for 't [s]'")]
    [InlineData("1.05,", "5e9,", "line 7 has the time 5000000000 s")]
    [InlineData("t [s]", "t [fortnights]", "the unit of 't [fortnights]' is in doubt")]
    [InlineData("t [s]", "time_minutes", "the unit of 'time_minutes' is in doubt")]
    [InlineData("t [s]", "time_100us", "the unit of 'time_100us' is in doubt")]
    [InlineData("t [s]", "number", "Add --rate HZ")]
    [InlineData("[g]", "[m/s]", "'ax [m/s]' has no known unit of acceleration")]
    [InlineData("ay [g]", "ay", "only some of")]
    [InlineData("gz [rad/s]", "yaw", "has 'gx [rad/s]', but not the x, y and z of one rate")]
    [InlineData("ax [g],ay [g],az [g]", "gyro2_x,gyro2_y,gyro2_z", "For the first, add --columns 't[s],gx[rad/s],gy[rad/s],gz[rad/s]'")]
    [InlineData("ax [g],ay [g],az [g]", "gx [rad/s],gy [rad/s],gz [rad/s]", "line 1 names more than one rate")]
    [InlineData(Header, "A walk", "above line 2 says what the columns are. Name them in order. If this guess from their values is right, "
        + "add --columns 't,gx,gy,gz,ax[g],ay[g],az[g]'")]
    public void What_is_in_doubt_is_refused_with_its_line(string right, string wrong, string cause) =>
        Assert.Contains(cause, Refusal(Plain.Replace(right, wrong)));

    [Theory]
    [InlineData(1)]
    [InlineData(500)]
    public void A_step_that_fits_two_units_is_refused(int step) =>
        Assert.Contains("--columns 't[ms],gx,gy,gz'", Refusal(Table("time,gx,gy,gz", i => $"{i * step},0.1,0.2,0.3")));

    [Fact]
    public void Stamps_that_a_spreadsheet_has_rounded_away_are_refused() =>
        Assert.Contains("does not advance", Refusal(Table("time,gx,gy,gz", _ => "1.40364E+18,0.1,0.2,0.3")));

    [Fact]
    public void Points_between_thousands_are_not_taken_for_decimal_marks() =>
        Assert.Contains("line 2 has '90.100'", Refusal(Table("t [ms];gx;gy;gz", i => $"90.{100 + (10 * i)};0,1;0,2;0,3")));

    [Fact]
    public void A_table_too_long_to_be_held_in_memory_gives_every_row()
    {
        const int Rows = 70_000;

        Imu[] samples = Read(Table(Header, i => $"{i}e-2,{i},0,0,0,0,{i}", Rows)).All<Imu>();

        Assert.Equal(Rows, samples.Length);
        Assert.True(samples.Index().All(each => each.Item.AngularVelocity.X == each.Index && each.Item.LinearAcceleration.Z == G * each.Index));
    }

    [Fact]
    public void A_bad_row_far_down_is_refused_before_anything_is_played()
    {
        string text = Table(Header, i => i == 9000 ? "rebooting" : $"{0.01 * i},{Values}", 10_000);

        Assert.Contains("line 9002 has 1 cell", Assert.Throws<InputException>(() => Bag.Open(_scratch.Write("t", Encoding.UTF8.GetBytes(text)), null)).Message);
    }

    [Theory]
    [InlineData("1.20,0.01,0.0")]
    [InlineData("Total,0.2,0.4,-0.6,2,-4,19\n")]
    public void A_last_row_that_is_cut_short_or_sums_up_is_left_out_with_a_warning(string row)
    {
        BagContent bag = Read(Plain + row, rateHz: 100);

        Assert.Equal(20, bag.Messages.Count);
        Assert.Contains("line 22", Assert.Single(bag.Warnings));
    }

    [Theory]
    [InlineData("1", BagLimits.TableLineCharacters + 1, "line 22 has more than 262144 characters")]
    [InlineData("1,", BagLimits.TableColumns + 1, "line 22 has more than 4096 columns")]
    public void Limits_are_named(string part, int count, string cause) =>
        Assert.Contains(cause, Refusal(Plain + string.Concat(Enumerable.Repeat(part, count))));

    [Fact]
    public void Given_columns_replace_the_header_and_the_notes_say_how_each_was_taken()
    {
        BagContent bag = Read(Table("a,b,c", i => $"{10 * i},ok,0,0,1,1,2,3,20,0,-44,0,0,0.6,0.8,7"), $"{ColumnList.Example},qx,qy,qz,qw");

        Near.Equal([Degree, 2 * Degree, 3 * Degree], bag.All<Imu>()[0].AngularVelocity);
        Near.Equal([20e-6, 0, -44e-6], bag.All<MagneticField>()[0].Field);
        Assert.Equal(0.8, bag.All<QuaternionStamped>()[0].Quaternion.W);
        Assert.Equal(["/imu/data_raw", "/imu/mag", "/truth"], bag.Topics.Select(topic => topic.Name));
        Assert.Contains("The rows start at line 2, and 't[ms]' is the time in ms, as stated.", bag.Notes);
        Assert.Contains("'ax[g]', 'ay[g]', 'az[g]' are the acceleration in g, as stated (20 readings).", bag.Notes);
        Assert.Contains("Not used: column 2, column 16.", bag.Notes);
    }

    [Theory]
    [InlineData("t,gx,gy,gz,foo", "'foo' names no column")]
    [InlineData("t[kg],gx,gy,gz", "the unit of 't[kg]'")]
    [InlineData("t,gx[g],gy,gz", "the unit of 'gx[g]'")]
    [InlineData("t,gx,gy,gx", "'gx' is named twice")]
    public void A_wrong_list_is_explained(string list, string cause) => Assert.Contains(cause, ColumnList.FaultOf(list));

    [Fact]
    public void Sparse_rows_give_each_sensor_its_own_stamps()
    {
        string header = $"__time,{Axes("/imu/angular_velocity/@")},/imu/header/stamp,{Axes("/mag/magnetic_field/@")}";

        BagContent bag = Read(Table(header, i => $"{0.01 * i}," + (i % 4 == 3 ? ",,,,2e-5,0,-4e-5" : $"0.1,0.2,0.3,{i},,,")));

        Assert.Equal([15, 5], bag.Topics.Select(topic => topic.MessageCount));
        Assert.Equal(30_000_000, bag.All<MagneticField>()[0].Header.Stamp.TotalNs);
    }

    [Theory]
    [InlineData("ios,false", -1)]
    [InlineData("ios,true", 1)]
    [InlineData("android,false", 1)]
    public void A_phone_s_acceleration_gets_back_its_gravity_and_its_sign(string metadata, int sign)
    {
        WriteSensorLog("Gyroscope.csv", "0.3,0.2,0.1");
        WriteSensorLog("GyroscopeUncalibrated.csv", "7,7,7");
        WriteSensorLog("Accelerometer.csv", $"{0.2 * sign},0,0");
        WriteSensorLog("Gravity.csv", $"{9.8 * sign},0,0");
        Write("Metadata.csv", $"version,platform,standardisation\n3,{metadata}\n");
        Write("Annotation.csv", "");

        BagContent bag = BagContent.Of(_scratch.Folder);

        Assert.Equal(20, bag.Messages.Count);
        Near.Equal([0.1, 0.2, 0.3], bag.All<Imu>()[0].AngularVelocity);
        Near.Equal([0, 0, 10], bag.All<Imu>()[0].LinearAcceleration);
    }

    [Fact]
    public void A_folder_s_tables_are_merged_by_their_own_stamps()
    {
        Write("Raw 1.csv", Table($"Time (s),{Axes("Gyroscope @ (rad/s)")}", i => $"{0.01 * i},0.1,0.2,0.3"));
        Write("Accelerometer.csv", Table($"Time (s),{Axes("@ (m/s^2)")}", i => $"{0.005 + (0.01 * i)},0,0,9.8"));
        Write("Linear Accelerometer.csv", Table($"Time (s),{Axes("@ (m/s^2)")}", i => $"{0.01 * i},0,0,0.1"));

        Imu[] halves = BagContent.Of(_scratch.Folder).All<Imu>();

        Assert.Equal(Enumerable.Range(0, 39).Select(i => 5_000_000L * i), halves.Select(imu => imu.Header.Stamp.TotalNs));
        Assert.Equal((-1, 9.8), (halves[1].AngularVelocityCovariance[0], halves[1].LinearAcceleration.Z));
        Assert.Equal((-1, 0.1), (halves[2].LinearAccelerationCovariance[0], halves[2].AngularVelocity.X));
    }

    [Fact]
    public void Of_two_accelerometers_in_a_folder_the_one_beside_the_gyro_is_used()
    {
        Write("Inertial.csv", Plain);
        Write("HighGAccelerometer.csv", Table($"t,{Axes("@ Axis (g)")}", i => $"{1 + (0.01 * i)},0,0,1"));
        Write("Quaternion.csv", Table($"t,W Element,{Axes("@ Element")}", i => $"{1 + (0.01 * i)},0.8,0.6,0,0"));

        BagContent bag = BagContent.Of(_scratch.Folder);

        Assert.Equal((0.95 * G, 0.8), (bag.All<Imu>()[0].LinearAcceleration.Z, bag.All<QuaternionStamped>()[0].Quaternion.W));
    }

    [Fact]
    public void The_tables_of_a_PX4_log_are_turned_to_left_and_up()
    {
        Write("log_sensor_combined_0.csv", Table($"timestamp,{Axes("gyro_rad[#]")},{Axes("accelerometer_m_s2[#]")}", i => $"{4000 * i},1,2,3,0,0,-9.8"));
        Write("log_sensor_gyro_0.csv", Table("timestamp,x,y,z", i => $"{4000 * i},7,7,7"));

        Imu imu = BagContent.Of(_scratch.Folder).All<Imu>()[1];

        Assert.Equal(4_000_000, imu.Header.Stamp.TotalNs);
        Near.Equal([1, -2, -3], imu.AngularVelocity);
        Near.Equal([0, 0, 9.8], imu.LinearAcceleration);
    }

    [Fact]
    public void Files_without_headers_take_one_list_and_need_one_clock()
    {
        var source = new BagSource(_scratch.Folder) { Columns = "t,x,y,z" };
        Write("gyro.txt", Table("", i => $"{0.01 * i} 0.1 0.2 0.3"));
        Write("accel.txt", Table("", i => $"{0.01 * i} 0 0 9.8"));
        Assert.Equal(9.8, BagContent.Of(source).All<Imu>()[0].LinearAcceleration.Z);

        Write("accel.txt", Table("", i => $"{100 + (0.01 * i)} 0 0 9.8"));
        Assert.Contains("accel.txt: none of its times", Assert.Throws<InputException>(() => BagContent.Of(source)).Message);
    }

    [Fact]
    public void Separate_tables_in_a_folder_are_not_joined()
    {
        string[] runs = [Write("run1.csv", Plain), Write("run2.csv", Plain)];

        Assert.Contains("Name one table", Assert.Throws<InputException>(() => BagContent.Of(_scratch.Folder)).Message);
        Assert.Equal(runs, BagFolder.BagsIn(_scratch.Folder));
    }

    private static string Axes(string pattern) =>
        string.Join(',', "XYZ".Select((axis, i) => pattern.Replace('@', axis).Replace("#", i.ToString(CultureInfo.InvariantCulture))));

    private static string Table(string header, Func<int, string> row, int rows = 20) =>
        $"{header}\n" + string.Concat(Enumerable.Range(0, rows).Select(i => row(i) + "\n"));

    private static BagContent Read(string text, string columns = null, double? rateHz = null) =>
        BagContent.Of(Encoding.UTF8.GetBytes(text), new BagSource("test") { Columns = columns, RateHz = rateHz });

    private static string Refusal(string text) => Assert.Throws<InputException>(() => Read(text)).Message;

    private string Write(string name, string text) => _scratch.Write(name, Encoding.UTF8.GetBytes(text));

    private void WriteSensorLog(string name, string zyx) =>
        Write(name, Table("time,seconds_elapsed,z,y,x", i => $"{1_700_000_000_000_000_000 + (10_000_000L * i)},{0.01 * i},{zyx}"));
}
