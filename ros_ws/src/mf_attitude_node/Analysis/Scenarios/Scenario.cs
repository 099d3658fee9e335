using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;

namespace MfAttitude.Analysis;

/// <summary>A simulated robot that can be written to a bag.</summary>
/// <param name="Name">What the user types.</param>
/// <param name="Description">A sentence for the help.</param>
/// <param name="Parameters">The settings that suit it, as <c>name:=value</c>.</param>
/// <param name="Write">Writes one run, from a seed.</param>
internal sealed record Scenario(string Name, string Description, string[] Parameters, Action<McapWriter, int> Write)
{
    public const string TruthTopic = "/truth";

    private const string GnssTopic = "/gnss/velocity";
    private const string ImuFrame = "imu_link";
    private const string WorldFrame = "odom";

    public static Calibration TypicalErrors { get; } =
        new(GyroBias: new(0.01, -0.02, 0.015), GyroScaleError: Mat3.Diagonal(0.003, -0.002, 0.002), HardIron: new(2e-6, -1e-6, 1e-6));

    public static Calibration RawCompassErrors { get; } =
        TypicalErrors with { HardIron = new(12e-6, -9e-6, 11e-6), SoftIron = Mat3.Symmetric(new(0.04, -0.03, -0.01), new(0.01, -0.02, 0.03)) };

    public static IReadOnlyList<Scenario> All { get; } =
    [
        new(
            "pendulum",
            "The paper's 3D pendulum: 10 s of a poor gyro and a poor attitude sensor.",
            [
                "filter:=basic",
                "use_accel:=false",
                "use_mag:=false",
                $"gyro_noise_density:={Listed(Pendulum.PaperGyroNoiseDensity)}",
                "attitude_sources:=[tracker]",
                $"tracker.noise_f:={Listed(Pendulum.AttitudeNoiseF.Row0, Pendulum.AttitudeNoiseF.Row1, Pendulum.AttitudeNoiseF.Row2)}",
            ],
            WritePendulum),
        Of("rest", "A 9-axis IMU lying still and tilted.", new(Motion.Rest(Rotation.FromRollPitchYaw(0.3, -0.2, 2)))),
        Of("handheld", "The IMU at rest for 5 s, then waved about.", new(Motion.Handheld().AfterRest(5)) { DurationSeconds = 60 }),
        Of("magnet", "The same, with a magnet nearby from 25 s to 35 s.", new(Motion.Handheld().AfterRest(5))
        {
            DurationSeconds = 60,
            FieldInWorld = t => SimulatedRobot.EarthField + (t is > 25 and < 35 ? new Vec3(25e-6, 10e-6, -15e-6) : Vec3.Zero),
        }),
        new(
            "raw_compass",
            "The hand-held IMU with 19 µT of hard iron and some soft iron, at rest for 15 s first.",
            [],
            (bag, seed) => WriteRobot(bag, new SimulatedRobot(Motion.Handheld().AfterRest(15)) { DurationSeconds = 75, Errors = RawCompassErrors }.Run(seed))),
        Of("multirotor", "A vibrating drone that flies figures of eight.",
            new(Motion.Multirotor()) { DurationSeconds = 60, Vibration = 2 }, "motion_model:=multirotor"),
        Of("ground_vehicle", "A car that speeds up, corners and brakes.",
            new(Motion.GroundVehicle()) { DurationSeconds = 160, RateHz = 100 }, "motion_model:=ground_vehicle"),
        new(
            "gnss",
            "A car with GNSS and no compass, whose heading is unknown until it drives off.",
            ["motion_model:=ground_vehicle", "use_mag:=false", "velocity_sources:=[gnss]", $"gnss.topic:={GnssTopic}"],
            WriteGnssDrive),
    ];

    /// <summary>Writes a robot's IMU, field and truth under the node's default topic names.</summary>
    public static void WriteRobot(McapWriter bag, IEnumerable<RobotSample> samples)
    {
        Imu imu = NewImu();
        MagneticField field = new() { Header = { FrameId = ImuFrame } };
        QuaternionStamped truth = new() { Header = { FrameId = WorldFrame } };
        foreach (RobotSample sample in samples)
        {
            field.Header.Stamp.TotalNs = sample.StampNs;
            field.Field.Value = sample.Field;
            bag.Write("/imu/mag", sample.StampNs, field);
            WriteImuAndTruth(bag, sample, imu, truth);
        }
    }

    private static Scenario Of(string name, string description, SimulatedRobot robot, params string[] parameters) =>
        new(name, description, parameters, (bag, seed) => WriteRobot(bag, (robot with { Errors = TypicalErrors }).Run(seed)));

    private static void WriteGnssDrive(McapWriter bag, int seed)
    {
        const double stddev = 0.1;
        const int samplesPerReading = 20;
        const int samplesLate = 5;
        Motion car = Motion.GroundVehicle().Turned(2.2);
        RobotSample[] samples = [.. new SimulatedRobot(car) { DurationSeconds = 80, RateHz = 100, Errors = TypicalErrors }.Run(seed)];
        var random = new Random(unchecked(seed + 1));
        Imu imu = NewImu();
        QuaternionStamped truth = new() { Header = { FrameId = WorldFrame } };
        TwistWithCovarianceStamped gnss = new() { Header = { FrameId = "gnss_link" } };
        gnss.Twist.Covariance[0] = gnss.Twist.Covariance[7] = gnss.Twist.Covariance[14] = stddev * stddev;
        foreach ((int index, RobotSample sample) in samples.Index())
        {
            if (index % samplesPerReading == samplesLate)
            {
                RobotSample measured = samples[index - samplesLate];
                gnss.Header.Stamp.TotalNs = measured.StampNs;
                gnss.Twist.Twist.Linear.Value = car.VelocityInWorld(measured.Seconds) + SimulatedRobot.Gaussian(random, stddev);
                bag.Write(GnssTopic, sample.StampNs, gnss);
            }

            WriteImuAndTruth(bag, sample, imu, truth);
        }
    }

    private static void WriteImuAndTruth(McapWriter bag, in RobotSample sample, Imu imu, QuaternionStamped truth)
    {
        imu.Header.Stamp.TotalNs = truth.Header.Stamp.TotalNs = sample.StampNs;
        imu.AngularVelocity.Value = sample.Rate;
        imu.LinearAcceleration.Value = sample.SpecificForce;
        truth.Quaternion.Set(sample.WorldFromBody);
        bag.Write("/imu/data_raw", sample.StampNs, imu);
        bag.Write(TruthTopic, sample.StampNs, truth);
    }

    private static void WritePendulum(McapWriter bag, int seed)
    {
        Imu imu = NewImu();
        PoseStamped measured = new() { Header = { FrameId = WorldFrame } };
        QuaternionStamped truth = new() { Header = { FrameId = WorldFrame } };
        imu.LinearAccelerationCovariance[0] = -1;
        foreach (PendulumSample sample in Pendulum.Run(seed))
        {
            imu.Header.Stamp.TotalNs = measured.Header.Stamp.TotalNs = truth.Header.Stamp.TotalNs = sample.StampNs;
            if (sample.MeasuredAttitude is Rotation attitude)
            {
                measured.Pose.Orientation.Set(attitude);
                bag.Write("/imu/absolute_attitude", sample.StampNs, measured);
            }

            imu.AngularVelocity.Value = sample.Rate;
            truth.Quaternion.Set(sample.WorldFromBody);
            bag.Write("/imu/data_raw", sample.StampNs, imu);
            bag.Write(TruthTopic, sample.StampNs, truth);
        }
    }

    private static Imu NewImu() => new() { Header = { FrameId = ImuFrame }, OrientationCovariance = { [0] = -1 } };

    private static string Listed(params Vec3[] vectors) => $"[{string.Join(',', vectors.Select(v => $"{v.X:G4},{v.Y:G4},{v.Z:G4}"))}]";
}
