using static MfAttitude.SensorType;

namespace MfAttitude.Diagnosis;

/// <summary>Finds what is wrong with an IMU's readings on their own, and gives those to use instead.</summary>
internal sealed class ImuCheck
{
    /// <summary>In rad/s. A gyro that rounds more coarsely than this reads zero at rest without any dead band.</summary>
    private const double CoarseResolution = 0.002;

    /// <summary>A rate within this many of its own steps of zero is how a body at rest reads.</summary>
    private const double RestingSteps = 8;

    /// <summary>In rad/s: a turn that an accelerometer cannot miss.</summary>
    private const double TiltingRate = 0.15;

    /// <summary>Keeps a mended rate within what the filter takes.</summary>
    private const double FastestRate = 400;

    /// <summary>In m/s²: rotor drag is all that a multirotor feels sideways, and that does not sway by this much. Broadband shaking may, but has more above.</summary>
    private const double AliasedSway = 0.5;

    private FreezeCheck _rateFreeze = new();
    private FreezeCheck _forceFreeze = new();
    private SpikeCheck _rateSpikes = new(smallestLeap: 2, smallestJolt: 0.05);
    private SpikeCheck _forceSpikes = new(smallestLeap: 15, smallestJolt: 1);
    private MixedStreamsCheck _streams;
    private ZeroRateCheck _zeroRate;
    private Vec3 _latestForce;

    /// <summary>Those of the latest sample.</summary>
    public List<SensorFinding> Findings { get; } = new(capacity: 8);

    public GravityCheck Gravity { get; } = new();

    public RateUnitCheck RateUnit { get; } = new();

    public Vibration Vibration { get; } = new();

    public bool RateIsFrozen { get; private set; }

    public bool ForceIsFrozen { get; private set; }

    public bool IsAliased { get; private set; }

    public bool IsMixed => _streams.IsMixed;

    /// <summary>The readings to use over this step. A frozen rate becomes zero.</summary>
    public (Vec3 Rate, Vec3? Force) Mend(in Vec3 rate, in Vec3? force, double seconds, FilterOptions options)
    {
        Findings.Clear();
        FindFreezes(rate, force, seconds);
        _latestForce = force ?? _latestForce;
        _streams.Add(rate, _latestForce, _rateFreeze.Resolution);
        NoteIf(IsMixed, Gyro, SensorFault.MixedStreams);
        if (IsMixed)
        {
            return (rate, null);
        }

        bool rateIsJolted = _rateSpikes.IsJolt(rate);
        bool forceIsJolted = force is { } felt && _forceSpikes.IsJolt(felt);

        // A rate of all zeros has a check of its own.
        Vec3 mendedRate = rate == default ? rate : _rateSpikes.Mend(rate, seconds, forceIsJolted);
        mendedRate = mendedRate.LengthSquared > FastestRate * FastestRate ? rate : mendedRate;
        Vec3? madeUp = _zeroRate.MakeUp(mendedRate, seconds);
        Vec3? mendedForce = force is { } value ? _forceSpikes.Mend(value, seconds, rateIsJolted) : null;
        Vibration.Add(mendedRate, mendedForce ?? _latestForce, seconds, options.VehicleFromImu);
        IsAliased = options.MotionModel == MotionModel.Multirotor && Vibration.Sway > (IsAliased ? 0.5 : 1) * Math.Max(AliasedSway, 0.6 * Vibration.ForceLevel);
        NoteIf(madeUp.HasValue, Gyro, SensorFault.Zero);
        NoteIf(rate != default && _rateSpikes.FoundSpike, Gyro, SensorFault.Spike);
        NoteIf(force.HasValue && _forceSpikes.FoundSpike, Accelerometer, SensorFault.Spike);
        NoteIf(IsAliased, Accelerometer, SensorFault.Aliasing, Vibration.Sway);
        return (RateIsFrozen ? default : madeUp ?? mendedRate, ForceIsFrozen ? null : mendedForce);
    }

    /// <summary>Call after a gap or a restart.</summary>
    public void Break()
    {
        _rateSpikes.Reset();
        _forceSpikes.Reset();
    }

    private void NoteIf(bool holds, SensorType sensor, SensorFault fault, double value = 0)
    {
        if (holds)
        {
            Findings.Add(new(sensor, fault, value));
        }
    }

    private void FindFreezes(in Vec3 rate, in Vec3? force, double seconds)
    {
        _rateFreeze.Add(rate, seconds);
        RateIsFrozen = _rateFreeze.IsFrozen && rate.Length > RestingSteps * _rateFreeze.Resolution;
        if (force is { } value)
        {
            _forceFreeze.Add(value, seconds);
            ForceIsFrozen = _forceFreeze.IsFrozen && (ForceIsFrozen || RateIsFrozen || rate.Cross(value).Length > TiltingRate * value.Length);
        }

        NoteIf(RateIsFrozen, Gyro, SensorFault.Frozen);
        NoteIf(ForceIsFrozen && !RateIsFrozen, Accelerometer, SensorFault.Frozen);
        NoteIf(_rateFreeze.IsFrozen && rate == default && _rateFreeze.Resolution < CoarseResolution, Gyro, SensorFault.DeadBand);
    }
}
