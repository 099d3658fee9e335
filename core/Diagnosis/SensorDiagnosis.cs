using MfAttitude.Diagnosis;

namespace MfAttitude;

/// <summary>
/// Names the sensors of a filter that are wired, scaled, placed or stamped wrongly. Give it the readings that the filter gets,
/// which it leaves as they are. It needs some seconds of motion, best about all axes.
/// </summary>
/// <remarks>The arguments are those of <see cref="AttitudeFilter"/>'s methods. Call those first, since only they check them.</remarks>
public sealed class SensorDiagnosis(AttitudeFilter filter)
{
    private readonly Diagnoser _diagnoser = new(filter ?? throw new ArgumentNullException(nameof(filter)));
    private readonly Dictionary<(SensorType, SensorFault), SensorFinding> _damage = [];
    private readonly Dictionary<int, AttitudeWitness> _attitudes = [];
    private readonly Dictionary<int, HeadingWitness> _headings = [];
    private readonly Dictionary<int, VelocityWitness> _velocities = [];
    private long? _firstNs;

    /// <summary>The likeliest faults at present, and each kind of damage that the IMU's readings have had.</summary>
    public IReadOnlyList<SensorFinding> Findings() =>
    [
        .. _damage.Values,
        .. OfUnits().OfType<SensorFinding>(),
        .. (_diagnoser.Verdict?.Faults ?? []).SelectMany(FindingsOf).OfType<SensorFinding>(),
        .. _headings.Select(each => Numbered(each.Value.Fault(filter.SourceCheck(each.Key)), each.Key)).OfType<SensorFinding>(),
        .. _velocities.Select(each => Numbered(each.Value.Fault ?? each.Value.FaultAmong(filter.VelocityErrors(each.Key)), each.Key)).OfType<SensorFinding>(),
        .. _diagnoser.Norths.Differences.OfType<NorthDifference>().Select(each => new SensorFinding(each.Suspect, SensorFault.North, each.Angle)).Distinct(),
    ];

    /// <summary>Adds an IMU sample.</summary>
    public void AddImu(long stampNs, in Vec3 rate, in Vec3? specificForce = null)
    {
        _firstNs ??= stampNs;
        double seconds = Math.Max(SecondsAt(stampNs), _diagnoser.History.Seconds);
        if (seconds - _diagnoser.History.Seconds > filter.Options.MaxStepSeconds)
        {
            _diagnoser.Break(seconds);
        }

        GravityCheck gravity = _diagnoser.Imu.Gravity;
        gravity.Turn(rate, seconds - _diagnoser.History.Seconds);
        if (specificForce is { } force)
        {
            gravity.Add(force);
        }

        _diagnoser.Add(seconds, rate, gravity.Scale * specificForce, usesForce: true);
        foreach (SensorFinding finding in _diagnoser.Imu.Findings)
        {
            _damage[(finding.Sensor, finding.Fault)] = finding;
        }
    }

    /// <summary>Adds a magnetometer's reading.</summary>
    public void AddMagneticField(long stampNs, in Vec3 field)
    {
        _diagnoser.Imu.RateUnit.AddField(field);
        _diagnoser.Check.Magnetometer.Add(SecondsAt(stampNs), field);
    }

    /// <summary>Adds a measured attitude.</summary>
    public void AddAttitude(long stampNs, in Rotation worldFromBody, int source = 0)
    {
        AttitudeWitness witness = WitnessOf(_attitudes, source, diagnoser => diagnoser.Check.AddAttitudeSource(readings: 2, isCalibrated: false));
        if (witness.Wants(SecondsAt(stampNs)))
        {
            witness.Add(SecondsAt(stampNs), [worldFromBody, worldFromBody.Inverse()]);
        }
    }

    /// <summary>Adds a heading.</summary>
    public void AddHeading(long stampNs, double yaw, in Vec3? axisInBody = null, int source = 0) =>
        WitnessOf(_headings, source, diagnoser => diagnoser.AddHeadingSource()).Add(SecondsAt(stampNs), yaw, (axisInBody ?? Vec3.UnitX).Normalized());

    /// <summary>Adds a velocity in the IMU's axes.</summary>
    public void AddBodyVelocity(long stampNs, in Vec3 velocity, in Vec3 leverArm = default, int source = 0) =>
        WitnessOf(_velocities, source, diagnoser => diagnoser.AddVelocitySource()).Add(SecondsAt(stampNs), new(VelocityFrame.Body, velocity, default, leverArm), velocity, 0, velocity.X < 0);

    /// <summary>Adds a velocity towards east, north and up.</summary>
    public void AddWorldVelocity(long stampNs, in Vec3 velocity, in Vec3 leverArm = default, int source = 0) =>
        WitnessOf(_velocities, source, diagnoser => diagnoser.AddVelocitySource()).Add(SecondsAt(stampNs), new(VelocityFrame.World, velocity, default, leverArm), velocity, 0, velocity.X < 0);

    private static SensorFinding? Numbered(SensorFinding? finding, int source) => finding is { } found ? found with { Source = source } : null;

    private double SecondsAt(long stampNs) => Timeline.Seconds(_firstNs ?? stampNs, stampNs);

    private T WitnessOf<T>(Dictionary<int, T> witnesses, int source, Func<Diagnoser, T> create) =>
        witnesses.TryGetValue(source, out T? witness) ? witness : witnesses[source] = create(_diagnoser);

    private SensorFinding?[] OfUnits() =>
    [
        _diagnoser.SeesDegrees ? new(SensorType.Gyro, SensorFault.Scale, Math.PI / 180) : null,
        _diagnoser.Imu.Gravity.Scale != 1 ? new(SensorType.Accelerometer, SensorFault.Scale, _diagnoser.Imu.Gravity.Scale) : null,
        _diagnoser.Imu.Gravity.HasGravity ? null : new(SensorType.Accelerometer, SensorFault.NoGravity),
    ];

    private SensorFinding?[] FindingsOf(Fault fault)
    {
        SensorType sensor = fault.Witness switch
        {
            null => SensorType.Gyro,
            GravityWitness => SensorType.Accelerometer,
            DirectionWitness => SensorType.Magnetometer,
            _ => SensorType.Source,
        };
        SensorFinding As(SensorFault kind, double value = 0) => new(sensor, kind, value) { Source = _attitudes.FirstOrDefault(each => each.Value == fault.Witness).Key };
        return fault switch
        {
            AxesFault wrong => [As(SensorFault.Axes) with { Axes = wrong.Axes.ToString() }],
            ScaleFault wrong => [As(SensorFault.Scale, wrong.Factor)],
            SourceFault wrong =>
            [
                wrong.Reading != 0 ? As(SensorFault.Frame) : null,
                wrong.World != Axes.Identity ? As(SensorFault.Axes) with { Axes = wrong.World.ToString() } : null,
                wrong.ImuFromSource is { } turn ? As(SensorFault.Mounting) with { Vector = turn.Log() } : null,
                wrong.DelaySeconds != 0 ? As(SensorFault.Delay, wrong.DelaySeconds) : null,
            ],
            _ => [As(SensorFault.Unexplained)],
        };
    }
}
