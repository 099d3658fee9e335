namespace MfAttitude.Diagnosis;

/// <summary>Takes each IMU sample through all checks, and now and then asks for a verdict on the sensors. It never mends a setting unasked.</summary>
internal sealed class Diagnoser(AttitudeFilter filter)
{
    private const double ReviewSeconds = 1.5;

    /// <summary>A measured scale above this is a better explanation than degrees, which are suspected for this long.</summary>
    private const double LargestScaleForDegrees = 0.05;
    private const double DegreesSeconds = 5;

    private readonly List<VelocityWitness> _velocities = [];
    private readonly List<HeadingWitness> _headings = [];
    private Judgement? _previous;
    private double _dueSeconds;
    private double _degreesUntil;
    private Vec3 _bias;
    private int _inARow;

    /// <summary>Raised when the verdict has been confirmed, changed or dropped.</summary>
    public event Action? Reviewed;

    public ImuCheck Imu { get; } = new();

    public CrossCheck Check { get; } = new();

    public ImuHistory History => Check.History;

    public NorthCheck Norths { get; } = new();

    /// <summary>Null while the sensors agree.</summary>
    public Judgement? Verdict { get; private set; }

    /// <summary>The factor that the gyro has been found to need; 1 if none.</summary>
    public double GyroScale => Verdict?.GyroScale ?? 1;

    public bool SeesDegrees => History.Seconds < _degreesUntil && !HasMeasuredScale;

    public bool HasMeasuredScale => GyroScale is > LargestScaleForDegrees and not 1;

    /// <summary>Whether the gyro's word may be held against another sensor's.</summary>
    public bool TrustsGyro => GyroScale == 1 && !SeesDegrees;

    /// <summary>The same for the whole IMU.</summary>
    public bool TrustsImu { get; private set; } = true;

    public VelocityWitness AddVelocitySource()
    {
        _velocities.Add(new(History));
        return _velocities[^1];
    }

    public HeadingWitness AddHeadingSource()
    {
        _headings.Add(new(History));
        return _headings[^1];
    }

    /// <summary>Forgets all motion so far.</summary>
    public void Reset(double seconds)
    {
        Check.Reset(seconds);
        _velocities.ForEach(witness => witness.Reset());
        _headings.ForEach(witness => witness.Reset());
        Imu.Break();
        (_previous, Verdict, _dueSeconds, _degreesUntil, _bias, TrustsImu) = (null, null, seconds + ReviewSeconds, 0, default, true);
        Reviewed?.Invoke();
    }

    /// <summary>Goes on after a gap.</summary>
    public void Break(double seconds)
    {
        Check.Break(seconds);
        Imu.Break();
    }

    /// <summary>Takes the step that ends at this time, with its force in m/s², and gives the readings to use.</summary>
    public (Vec3 Rate, Vec3? Force) Add(double seconds, in Vec3 rate, in Vec3? force, bool usesForce)
    {
        double step = seconds - History.Seconds;
        _degreesUntil = Imu.RateUnit.AddImu(rate, force, step) ? seconds + DegreesSeconds : _degreesUntil;
        (Vec3 usedRate, Vec3? usedForce) = Imu.Mend(rate, usesForce && Imu.Gravity.HasGravity ? force : null, step, filter.Options);
        if (Imu.IsMixed || Imu.RateIsFrozen)
        {
            Check.Break(seconds);
        }
        else
        {
            Check.AddImu(seconds, usedRate - (filter.Options.InitialCalibration.GyroScaleError * usedRate) - _bias, usedForce);
        }

        if (seconds >= _dueSeconds)
        {
            Review(seconds);
        }

        return (usedRate, usedForce);
    }

    /// <summary>A verdict counts when two in a row agree, and one on the scale, which a disturbance mimics best, when three do.</summary>
    private void Review(double seconds)
    {
        _dueSeconds = seconds + ReviewSeconds;
        if (Imu.IsMixed)
        {
            Reset(seconds);
            return;
        }

        Judgement? verdict = Check.Judge();
        verdict = SeesDegrees && verdict is not { GyroScale: > LargestScaleForDegrees and not 1 } ? null : verdict;
        _inARow = BlameAlike(verdict, _previous) ? _inARow + 1 : 1;
        _previous = verdict;
        Verdict = _inARow >= (verdict is { GyroScale: not 1 } ? 3 : 2) || (SeesDegrees && verdict is null) ? verdict : Verdict;
        TrustsImu = TrustsGyro && !Imu.IsAliased && Verdict?.Condemns(null) != true && Verdict?.Condemns(Check.Accelerometer) != true;

        // A filter whose sensors contradict each other learns any bias, but not one that it measured at rest.
        _bias = filter.IsAtRest ? filter.Calibration.GyroBias : _bias;
        Norths.Review(filter.Norths);
        Reviewed?.Invoke();
    }

    private static bool BlameAlike(Judgement? a, Judgement? b) =>
        a is null || b is null ? a == b : a.Likeliest.BlamesSameAs(b.Likeliest) && (a.GyroScale == 1) == (b.GyroScale == 1);
}
