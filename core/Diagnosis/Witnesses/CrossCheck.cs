namespace MfAttitude.Diagnosis;

/// <summary>
/// Holds every sensor against the gyro, with no attitude in it, and finds the likeliest faults that would make them all agree.
/// Two sensors only show that one of them is wrong; a third tells which. While they agree it allocates nothing.
/// </summary>
internal sealed class CrossCheck
{
    /// <summary>The filter learns a smaller error of the gyro's scale, as a natural logarithm.</summary>
    private const double SmallestScaleError = 0.08;
    private const double LongestForcePauseSeconds = 0.2;

    // Rarities. Most robots are north of the magnetic equator, where the field dips, and start upright.
    private const double RisingField = 1.2;
    private const double UpsideDown = 1.1;

    // How much rarer a rival may be and still be worth naming, if it blames other sensors or the same.
    private const double OtherSensorsMargin = 2.5;
    private const double SameSensorsMargin = 1.15;
    private const int MostRivals = 3;

    private static readonly Axes Mpu9250Field = new(2, 1, -3);

    private readonly List<Witness> _witnesses;
    private bool _suspects;
    private Vec3 _force;
    private double _forceSeconds;

    public CrossCheck()
    {
        Magnetometer = new(History, hasOffset: true);
        _witnesses = [Accelerometer, Magnetometer];
    }

    public ImuHistory History { get; } = new();

    public GravityWitness Accelerometer { get; } = new();

    public DirectionWitness Magnetometer { get; }

    /// <summary>Whether the sensors last agreed on a field that points up, as it does in the south, or with a sign wrong.</summary>
    public bool FieldRises { get; private set; }

    public DirectionWitness AddDirectionSource() => Register(new DirectionWitness(History, hasOffset: false));

    public AttitudeWitness AddAttitudeSource(int readings, bool isCalibrated) =>
        Register(new AttitudeWitness(History, readings) { IsCalibrated = isCalibrated });

    /// <summary>Adds the readings of the step that ends at this time.</summary>
    public void AddImu(double seconds, in Vec3 rate, in Vec3? force)
    {
        // An accelerometer may be slower than the gyro.
        if (force is { } value)
        {
            _force = value;
            _forceSeconds = seconds;
        }
        else if (seconds > _forceSeconds + LongestForcePauseSeconds)
        {
            _force = default;
        }

        Accelerometer.Add(seconds - History.Seconds, rate, _force);
        History.Add(seconds, rate, _force);
    }

    /// <summary>Goes on from this time, without knowing how the body has turned.</summary>
    public void Break(double seconds)
    {
        History.Break(seconds);
        Accelerometer.Break();
        _force = default;
    }

    public void Reset(double seconds)
    {
        Break(seconds);
        _witnesses.ForEach(witness => witness.Reset());
    }

    /// <summary>Null while the sensors agree, as far as the motion shows.</summary>
    public Judgement? Judge()
    {
        foreach (Witness witness in _witnesses)
        {
            witness.Refresh(_suspects);
        }

        double scale = GyroScale();
        bool allAgree = true;
        foreach (Witness witness in _witnesses)
        {
            witness.Assume(scale);
            allAgree &= witness.Agrees();
        }

        _suspects = !allAgree || scale != 1;
        FieldRises = !_suspects && Magnetometer.IsCredible && Accelerometer.IsCredible && Magnetometer.ForceByVector().Trace > 0;
        if (!_suspects)
        {
            Accelerometer.SettleIfSure();
            return null;
        }

        return allAgree ? new(scale, new([], 0), []) : Search(scale);
    }

    /// <summary>Those that blame other sensors come first, as to suspect the wrong part costs the user most.</summary>
    private static Explanation[] RivalsOf(Explanation likeliest, Explanation[] others)
    {
        bool IsNear(Explanation other) =>
            other.Faults.Length <= likeliest.Faults.Length && other.Rarity < likeliest.Rarity + OtherSensorsMargin;

        Explanation[] near = Array.FindAll(others, IsNear);
        bool LeadsItsSensors(Explanation rival) => !near.Any(other => other.BlamesSameAs(rival) && other.Rarity < rival.Rarity - 0.01);
        return
        [
            .. near.Where(rival => !rival.BlamesSameAs(likeliest) && LeadsItsSensors(rival)).Take(MostRivals),
            .. near.Where(rival => rival.BlamesSameAs(likeliest) && rival.Rarity < likeliest.Rarity + SameSensorsMargin).Take(MostRivals),
        ];
    }

    private T Register<T>(T witness)
        where T : Witness
    {
        _witnesses.Add(witness);
        return witness;
    }

    /// <summary>The last to ask decides, as sources are more exact than the field, and that more than gravity.</summary>
    private double GyroScale()
    {
        double scale = 1;
        foreach (Witness witness in _witnesses)
        {
            scale = witness.WantedScale() ?? scale;
        }

        bool isOpposed = false;
        foreach (Witness witness in _witnesses)
        {
            isOpposed |= witness.Prefers(1, to: scale);
        }

        return isOpposed || Math.Abs(Math.Log(scale)) < SmallestScaleError ? 1 : scale;
    }

    private Judgement? Search(double scale)
    {
        Mat3 forceByField = Magnetometer.IsCredible ? Magnetometer.ForceByVector() : default;
        List<Explanation> found = [];
        foreach (Axes axes in Axes.All)
        {
            found.AddRange(Explain(axes, Axes.Identity, forceByField));
            found.AddRange(axes == Axes.Identity ? [] : Explain(Axes.Identity, axes, forceByField));
        }

        if (found.Count == 0 && Accelerometer.IsCredible)
        {
            found.AddRange(Axes.All.SelectMany(gyro => Axes.All.SelectMany(accelerometer => Explain(gyro, accelerometer, forceByField))));
        }

        if (found.Count == 0)
        {
            Fault[] faults =
                [.. _witnesses.OfType<AttitudeWitness>().Where(each => !each.Agrees()).Select(each => new UnexplainedFault(each))];
            return faults.Length == 0 && scale == 1 ? null : new(scale, new(faults, 0), []);
        }

        Explanation[] ranked = [.. found.OrderBy(explanation => explanation.Rarity)];
        return new(scale, ranked[0], RivalsOf(ranked[0], ranked[1..]));
    }

    /// <summary>The likeliest explanation in which the IMU needs these axes, and those that differ from it in one sensor.</summary>
    private List<Explanation> Explain(Axes gyro, Axes accelerometer, in Mat3 forceByField)
    {
        if (!Accelerometer.Allows(accelerometer, gyro))
        {
            return [];
        }

        Vec3 first = accelerometer * Accelerometer.FirstForce;
        double posture = first.Z < -0.7 * first.Length ? UpsideDown : 0;
        Mat3 upByField = accelerometer.ToMatrix() * forceByField;
        List<Option[]> options =
        [
            [AxesOption(null, gyro, common: null, 0)],
            [AxesOption(Accelerometer, accelerometer, common: -Axes.Identity, posture)],
        ];
        foreach (Witness witness in _witnesses.Skip(1))
        {
            options.Add([.. OptionsOf(witness, gyro, accelerometer, upByField).OrderBy(option => option.Rarity).Take(MostRivals + 1)]);
            if (options[^1].Length == 0)
            {
                return [];
            }
        }

        Explanation With(int changed, Option other)
        {
            Option[] chosen = [.. options.Select((each, sensor) => sensor == changed ? other : each[0])];
            return new([.. chosen.Select(option => option.Fault).OfType<Fault>()], chosen.Sum(option => option.Rarity));
        }

        return [With(0, options[0][0]), .. options.SelectMany((each, sensor) => each.Skip(1).Select(other => With(sensor, other)))];
    }

    private IEnumerable<Option> OptionsOf(Witness witness, Axes gyro, Axes accelerometer, Mat3 upByField)
    {
        if (witness is AttitudeWitness source)
        {
            return source.Explain(gyro, accelerometer).Select(fault => new Option(fault, fault?.Rarity ?? 0));
        }

        var direction = (DirectionWitness)witness;
        bool isField = witness == Magnetometer;
        double Dip(Axes axes) => isField && upByField.Dot(axes.ToMatrix()) > 0 ? RisingField : 0;
        Option OptionOf(Axes axes) => AxesOption(witness, axes, Mpu9250Field, Dip(axes));

        // Axes and their opposite always fit alike, so only the likelier is named.
        return direction.Allows(Axes.Identity, gyro)
            ? [new(null, Dip(Axes.Identity))]
            : Axes.All.Where(axes => axes.IsRightHanded && direction.Allows(axes, gyro))
                .Select(axes => new[] { OptionOf(axes), OptionOf(-axes) }.MinBy(option => option.Rarity));
    }

    /// <summary>The more axes a fault moves, the rarer it is, unless it is its sensor's common one. The gyro wins a tie.</summary>
    private static Option AxesOption(Witness? witness, Axes axes, Axes? common, double besides)
    {
        double rarity = (witness is null ? 1.95 : 2) + (axes == common ? 0 : 0.5 * axes.Changes);
        return axes == Axes.Identity ? new(null, besides) : new(new AxesFault(witness, axes, rarity), rarity + besides);
    }

    /// <summary>What one sensor may need, which may be nothing, and how rare that is with all that follows from it.</summary>
    private readonly record struct Option(Fault? Fault, double Rarity);
}
