using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>Finds IMU readings that look valid and are not: frozen, wild, zeroed or another IMU's. It gives what to use instead.</summary>
internal sealed class DamageCheck
{
    /// <summary>In rad/s. A gyro that rounds more coarsely than this reads zero at rest without any dead band.</summary>
    private const double CoarseResolution = 0.002;

    /// <summary>A rate within this many of its own steps of zero is how a body at rest reads.</summary>
    private const double RestingSteps = 8;

    /// <summary>In rad/s: a turn that an accelerometer cannot miss.</summary>
    private const double TiltingRate = 0.15;

    /// <summary>Keeps a mended rate within what the filter takes.</summary>
    private const double FastestRate = 400;

    private readonly Finding _gyroFrozen;
    private readonly Finding _forceFrozen;
    private readonly Finding _deadBand;
    private readonly Finding _wildRates;
    private readonly Finding _wildForces;
    private readonly Finding _mixed;
    private readonly ZeroRateCheck _zeroRate;
    private FreezeCheck _rateFreeze = new();
    private FreezeCheck _forceFreeze = new();
    private SpikeCheck _rateSpikes = new(smallestLeap: 2, smallestJolt: 0.05);
    private SpikeCheck _forceSpikes = new(smallestLeap: 15, smallestJolt: 1);
    private MixedStreamsCheck _streams;
    private Vec3 _latestForce;
    private bool _frozeWhole;

    public DamageCheck(SensorFindings gyro, SensorFindings accelerometer)
    {
        _zeroRate = new(gyro);
        _gyroFrozen = gyro.Declare("frozen rates", count =>
            $"the {(_frozeWhole ? "IMU" : "gyro")} is frozen: {Plural.Of(count, "sample")} repeated a noisy reading to the bit, "
            + "under fresh stamps. That is taken as a gap, so the belief widens. Check the sensor's wiring and its driver.");
        _forceFrozen = accelerometer.Declare("frozen accelerations", count =>
            $"the accelerometer is frozen: {Plural.Of(count, "acceleration")} skipped, for repeating a noisy reading to the bit. "
            + "Check the sensor's wiring and its driver.");
        _deadBand = gyro.Declare("rates in a dead band", _ =>
            "the gyro has a dead band: it reads exactly zero for a while, and is noisy otherwise. "
            + "Its bias is then hidden at rest, and slow turns are lost. If the driver can, switch that off.");
        _wildRates = gyro.Declare("wild rates", count =>
            $"{Plural.Of(count, "rate")} skipped as a lone spike that the accelerometer did not feel. Look for bit errors on the bus.");
        _wildForces = accelerometer.Declare("wild accelerations", count =>
            $"{Plural.Of(count, "acceleration")} skipped as a lone spike that the gyro did not feel. Look for bit errors on the bus.");
        _mixed = gyro.Declare("samples of mixed streams", _ =>
            "two streams are mixed: the readings alternate between two IMUs, so neither attitude can be followed. "
            + "Give each robot its own namespace, or remap one publisher.");
    }

    public bool RateIsFrozen { get; private set; }

    public bool ForceIsFrozen { get; private set; }

    public bool IsMixed => _streams.IsMixed;

    /// <summary>The readings to use over this step. A frozen rate becomes zero.</summary>
    public (Vec3 Rate, Vec3? Force) Mend(in Vec3 rate, in Vec3? force, double seconds)
    {
        FindFreezes(rate, force, seconds);
        _latestForce = force ?? _latestForce;
        _streams.Add(rate, _latestForce, _rateFreeze.Resolution);
        if (IsMixed)
        {
            _mixed.Note();
            return (rate, null);
        }

        bool rateIsJolted = _rateSpikes.IsJolt(rate);
        bool forceIsJolted = force is { } felt && _forceSpikes.IsJolt(felt);

        // A rate of all zeros has a check of its own.
        Vec3 withoutSpike = rate == default ? rate : _rateSpikes.Mend(rate, seconds, forceIsJolted);
        Vec3 mendedRate = _zeroRate.Mend(withoutSpike.LengthSquared > FastestRate * FastestRate ? rate : withoutSpike, seconds);
        Vec3? mendedForce = force is { } value ? _forceSpikes.Mend(value, seconds, rateIsJolted) : null;
        NoteIf(rate != default && _rateSpikes.FoundSpike, _wildRates);
        NoteIf(force.HasValue && _forceSpikes.FoundSpike, _wildForces);
        return (RateIsFrozen ? default : mendedRate, ForceIsFrozen ? null : mendedForce);
    }

    /// <summary>Call after a gap or a restart.</summary>
    public void Break()
    {
        _rateSpikes.Reset();
        _forceSpikes.Reset();
    }

    private static void NoteIf(bool holds, Finding finding)
    {
        if (holds)
        {
            finding.Note();
        }
    }

    private void FindFreezes(in Vec3 rate, in Vec3? force, double seconds)
    {
        _rateFreeze.Add(rate, seconds);
        RateIsFrozen = _rateFreeze.IsFrozen && rate.Length > RestingSteps * _rateFreeze.Resolution;
        if (force is { } value)
        {
            _forceFreeze.Add(value, seconds);
            ForceIsFrozen = _forceFreeze.IsFrozen
                && (ForceIsFrozen || RateIsFrozen || rate.Cross(value).Length > TiltingRate * value.Length);
        }

        _frozeWhole = RateIsFrozen ? ForceIsFrozen : _frozeWhole;
        NoteIf(RateIsFrozen, _gyroFrozen);
        NoteIf(ForceIsFrozen && !RateIsFrozen, _forceFrozen);
        NoteIf(_rateFreeze.IsFrozen && rate == default && _rateFreeze.Resolution < CoarseResolution, _deadBand);
    }
}
