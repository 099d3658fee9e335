using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>A real recording as a robot would have given it. docs/accuracy.md defines each kind.</summary>
internal sealed record FieldTrial(Row[] Rows)
{
    private const long Second = 1_000_000_000;

    public bool Smooths { get; init; }

    private FilterOptions Options { get; init; } = new();

    private bool MeasuresKicks { get; init; }

    private long ScoredFromNs { get; init; }

    /// <summary>Adds a source's measurements after a sample.</summary>
    private Action<AttitudeFilter, Row> Source { get; init; } = (_, _) => { };

    private long MovingNs => Array.Find(Rows, row => row.Truth is not null).StampNs;

    private FieldTrial OnceMoved => this with { ScoredFromNs = MovingNs + (20 * Second) };

    private FieldTrial MovingStart =>
        this with { Rows = [.. Rows.Skip(Array.FindIndex(Rows, IsAfter(MovingNs + (10 * Second))))], ScoredFromNs = MovingNs + (15 * Second) };

    public FieldTrial As(string kind, Random random) => kind switch
    {
        "as_recorded" => this,
        "steering" => this with { MeasuresKicks = true },
        "ground_vehicle" => this with { Options = new() { MotionModel = MotionModel.GroundVehicle } },
        "multirotor" => this with { Options = new() { MotionModel = MotionModel.Multirotor } },
        "once_moved" => OnceMoved,
        "moving_start" => MovingStart,
        "slight_iron" => WithIron(Mat3.Identity, 3e-6 * Direction(random)),
        "raw_compass" => WithIron(SoftIron(random), 30e-6 * Direction(random)),
        "cheap_imu" => WithCheapImu(random),
        "no_compass" => Changed(row => row with { Field = null }),
        "receiver" => As("no_compass", random) with { Source = AddReceiver, ScoredFromNs = MovingNs + (10 * Second) },
        "crooked_marker" => WithCrookedMarker(random),
        "gnss" => Aided(Every(5, (filter, row) =>
            filter.AddWorldVelocity(row.StampNs, row.Velocity.Value + SimulatedRobot.Gaussian(random, 0.1), Mat3.Scalar(0.01)))),
        "odometry" => Aided(Every(20, (filter, row) => filter.AddBodyVelocity(
            row.StampNs, (row.Truth.Value.Inverse() * row.Velocity.Value) + SimulatedRobot.Gaussian(random, 0.05), Mat3.Scalar(0.0025)))),
        "two_antennas" => As("no_compass", random) with
        {
            Source = Every(5, (filter, row) => filter.AddHeading(
                row.StampNs, row.Truth.Value.ToRollPitchYaw().Z + SimulatedRobot.Gaussian(random, 0.01).Z, 0.01), needsVelocity: false),
            ScoredFromNs = MovingNs + (5 * Second),
        },
        "smoothed" => this with { Smooths = true },
        "smoothed_worst" => As("raw_compass", random).MovingStart with { Smooths = true, ScoredFromNs = 0 },
        _ => throw new ArgumentException(kind),
    };

    /// <summary>The RMS errors in degrees, by name; the jumps and the largest kick from 5 s on; and the coverage from the first sample on.</summary>
    public Dictionary<string, double> Run(Propagator propagator)
    {
        List<(AttitudeError Error, double Turn)> errors = [];
        List<bool> covered = [];
        (Rotation Mean, Mat3 F, int Jumps)[] beliefs = [.. Beliefs(propagator)];
        foreach ((Row row, (Rotation mean, Mat3 f, _)) in Rows.Zip(beliefs).Where(pair => pair.First.Truth is not null))
        {
            Mat3 spread = f * mean.ToMatrix().Transposed();
            bool headingIsFree = spread.Row0.X + spread.Row1.Y < 1;
            covered.Add(2 * f.Dot(mean.ToMatrix() - row.Truth.Value.ToMatrix()) < (headingIsFree ? 5.991 : 7.815));
            if (row.StampNs >= ScoredFromNs)
            {
                Rotation apart = mean * row.Truth.Value.Inverse();
                errors.Add((AttitudeError.Between(mean, row.Truth.Value), 2 * Math.Atan2(apart.Z, apart.W)));
            }
        }

        double Rms(Func<(AttitudeError Error, double Turn), double> part) =>
            double.RadiansToDegrees(Math.Sqrt(errors.Average(each => Math.Pow(part(each), 2))));
        return new()
        {
            ["total"] = Rms(each => each.Error.Total),
            ["tilt"] = Rms(each => each.Error.Inclination),
            ["heading"] = Rms(each => each.Error.Heading),
            ["drift"] = Rms(each => Math.IEEERemainder(each.Turn - errors[0].Turn, 2 * Math.PI)),
            ["jumps"] = beliefs[^1].Jumps - beliefs[Array.FindIndex(Rows, IsAfter(Rows[0].StampNs + (5 * Second)))].Jumps,
            ["kick"] = MeasuresKicks ? double.RadiansToDegrees(LargestKick(beliefs)) : double.NaN,
            ["coverage"] = covered.Average(isCovered => isCovered ? 1 : 0),
        };
    }

    private static void AddReceiver(AttitudeFilter filter, Row row)
    {
        if (row.Receiver is var (stampNs, velocity, deviation))
        {
            filter.AddWorldVelocity(stampNs, velocity, Mat3.Scalar(deviation * deviation));
        }
    }

    private static Predicate<Row> IsAfter(long stampNs) => row => row.StampNs >= stampNs;

    private static Vec3 Direction(Random random) => SimulatedRobot.Gaussian(random, 1).Normalized();

    private static Mat3 SoftIron(Random random)
    {
        Mat3 axes = MatrixFisher.Uniform.Sample(random).ToMatrix();
        return axes * Mat3.Diagonal(1.1, 1, 0.9) * axes.Transposed();
    }

    /// <summary>Measures at most this often, where the truth is known.</summary>
    private static Action<AttitudeFilter, Row> Every(int hertz, Action<AttitudeFilter, Row> measure, bool needsVelocity = true)
    {
        long lastTick = 0;
        return (filter, row) =>
        {
            long tick = row.StampNs / (Second / hertz);
            if (tick != lastTick && row.Truth is not null && (row.Velocity is not null || !needsVelocity))
            {
                lastTick = tick;
                measure(filter, row);
            }
        };
    }

    /// <summary>The largest step that is no counted jump, and stands out from the gyro's turn and from the ten steps around it.</summary>
    private double LargestKick((Rotation Mean, Mat3 F, int Jumps)[] beliefs)
    {
        Vec3[] beyond =
        [
            .. Rows.Skip(1).Select((row, i) => (beliefs[i].Mean.Inverse() * beliefs[i + 1].Mean).Log() - (1e-9 * (row.StampNs - Rows[i].StampNs) * row.Rate)),
        ];
        Span<double> around = stackalloc double[33];
        double largest = 0;
        for (int i = Array.FindIndex(Rows, IsAfter(Rows[0].StampNs + (5 * Second))); i < beyond.Length - 5; i++)
        {
            for (int k = 0; k < 11; k++)
            {
                (around[k], around[11 + k], around[22 + k]) = beyond[i + k - 5];
            }

            around[..11].Sort();
            around[11..22].Sort();
            around[22..].Sort();
            double kick = (beyond[i] - new Vec3(around[5], around[16], around[27])).Length;
            largest = beliefs[i + 1].Jumps == beliefs[i].Jumps ? Math.Max(largest, kick) : largest;
        }

        return largest;
    }

    private FieldTrial Changed(Func<Row, Row> change) => this with { Rows = [.. Rows.Select(change)] };

    private FieldTrial WithIron(Mat3 soft, Vec3 hard) => OnceMoved.Changed(row => row with { Field = (soft * row.Field.Value) + hard });

    private FieldTrial WithCheapImu(Random random)
    {
        double Scale() => random.Next(2) == 0 ? 0.98 : 1.02;
        Vec3 Skew() => SimulatedRobot.Gaussian(random, 0.005);
        Mat3 Misreading() => Mat3.Diagonal(Scale(), Scale(), Scale()) + new Mat3(Skew(), Skew(), Skew());
        (Mat3 gyro, Vec3 gyroBias) = (Misreading(), 0.03 * Direction(random));
        (Mat3 accel, Vec3 accelBias) = (Misreading(), 0.4 * Direction(random));
        return OnceMoved.Changed(row => row with { Rate = (gyro * row.Rate) + gyroBias, Force = (accel * row.Force) + accelBias });
    }

    private FieldTrial WithCrookedMarker(Random random)
    {
        Rotation mounting = Rotation.Exp(random.GetItems<double>([0.1, 1.7, 3], 1)[0] * Direction(random));
        long delayNs = random.NextInt64(30_000_000, 120_000_000);
        void AddPose(AttitudeFilter filter, Row row) => filter.AddUncalibratedAttitude(
            row.StampNs + delayNs, row.Truth.Value * mounting * Rotation.Exp(SimulatedRobot.Gaussian(random, 0.01)), Mat3.Scalar(5000));
        return OnceMoved.As("no_compass", random) with { Source = Every(20, AddPose, needsVelocity: false) };
    }

    private FieldTrial Aided(Action<AttitudeFilter, Row> source) => this with
    {
        Source = source,
        ScoredFromNs = Array.Find(Rows, row => row.Truth is not null && row.Velocity?.Length > 0.5).StampNs + (10 * Second),
    };

    private IEnumerable<(Rotation Mean, Mat3 F, int Jumps)> Beliefs(Propagator propagator)
    {
        FilterOptions options = Options with { Propagator = propagator };
        AttitudeSmoother smoother = Smooths ? new(options) : null;
        AttitudeFilter filter = smoother?.Filter ?? new(options);
        var filtered = new (Rotation, Mat3, int)[Rows.Length];
        foreach ((int index, Row row) in Rows.Index())
        {
            filter.AddImu(row.StampNs, row.Rate, row.Force);
            filtered[index] = (filter.Mean, filter.F, filter.JumpCount);
            if (row.Field is { } field)
            {
                filter.AddMagneticField(row.StampNs, field);
            }

            Source(filter, row);
        }

        return smoother?.Smooth().Select(belief => (belief.Mean, belief.F, 0)) ?? filtered;
    }
}
