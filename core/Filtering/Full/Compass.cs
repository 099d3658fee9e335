namespace MfAttitude.Full;

/// <summary>
/// Decides how far to trust the magnetometer: less as the field's strength or dip strays, and not at all in a disturbance.
/// It also decides when a "disturbance" is a new hard iron, a new field or a wrong heading. Sizes are shares of the field's strength.
/// </summary>
internal struct Compass
{
    /// <summary>With less of the field horizontal than this, as near a magnetic pole, it shows no heading.</summary>
    private const double LeastHorizontal = 0.03;

    /// <summary>The noise per √Hz, and what the squared misfit and the variance of tilt add to its square.</summary>
    private const double Noise = 0.003;
    private const double NoisePerMisfit = 3;
    private const double NoisePerTilt = 2;
    private const double MisfitMemorySeconds = 1;

    /// <summary>The misfit of strength or dip that is a disturbance, the sideways one that disputes heading, and the allowance per rad/s for latency.</summary>
    private const double LargestMisfit = 0.1;
    private const double LargestSideways = 0.08;
    private const double AllowancePerRate = 0.01;

    /// <summary>In rad/s: turns slow enough to fit the hard iron in.</summary>
    private const double FastestFittedRate = 4;

    /// <summary>A fit counts if its own misfit is below this, the body turned by this spread and angle, and it beats the belief by this much.</summary>
    private const double GoodFit = 0.05;
    private const double EnoughSpread = 0.15;
    private const double EnoughAngle = 0.7;
    private const double WorthwhileGain = 0.03;

    /// <summary>The cosine of the least error of heading that is blamed on a fast turn.</summary>
    private const double GrossCosine = 0.85;

    /// <summary>A sideways part beyond this counts as misfit, once heading's variance in rad² is below that.</summary>
    private const double UsualSideways = 0.02;
    private const double SettledHeadingVariance = 0.005;

    private const double YoungSeconds = 6;

    private FieldFit _fit;
    private double _sinceFitSeconds;
    private double _misfit;
    private double _agreedSeconds;
    private double _disturbedSeconds;
    private double _disputedSeconds;
    private bool _disputeFollowsSpin;
    private double _ageSeconds;

    /// <summary>In the unit of the readings: the hard iron that x's is added to, and the field's strength, which is 0 until it is known.</summary>
    private Vec3 _offset;
    private double _strength;

    /// <summary>The reading, and the vertical in the body, from which heading was first taken.</summary>
    private Vec3 _firstReading;
    private Vec3 _firstUp;
    private bool _firstIsSettled;

    /// <summary>Whether a fit has shown that heading did not start from a wrong hard iron.</summary>
    private bool _headingIsSound;

    private SourceNorth _north;

    public SensorStatus Status { readonly get; set; }

    /// <summary>Whether a new north shows so gross an error that it is unlikely to have spared tilt.</summary>
    public readonly bool IsGross(in Vec3 north) => north.Y < (Status == SensorStatus.Outlier && _disputeFollowsSpin ? GrossCosine : 0);

    public static Compass Start(in Vec3 hardIron) => new() { _offset = hardIron, _north = SourceNorth.Magnetic };

    public readonly Vec3 HardIron(in StateVector x) => _offset + (_strength * x.Get3(X.HardIron));

    /// <summary>Drops what rested on a mean that has jumped.</summary>
    public void Restart() => (_fit, _misfit, _agreedSeconds, _disturbedSeconds, _disputedSeconds) = (default, 0, 0, 0, 0);

    /// <summary>A dip that was learnt only lately, against a vertical that has turned out wrong, is learnt again.</summary>
    public void DoubtDip() => _strength = _ageSeconds < YoungSeconds ? 0 : _strength;

    /// <summary>Returns the direction of north, in the mean's world axes, when heading should start afresh from it.</summary>
    public Vec3? Observe(ref ConditionalGaussian x, in FieldSums sums, in Surroundings now)
    {
        (double seconds, double rate, Mat3 axes) = (sums.Seconds, now.RateInWorld.Length, 1 / sums.Seconds * sums.Axes);
        Vec3 reading = (sums.InWorld / seconds) - (axes * _offset);
        if (_strength == 0 && !Adopt(ref x, Vec3.Zero, reading))
        {
            return null;
        }

        Vec3 hardIron = axes * x.Mean.Get3(X.HardIron);
        Vec3 field = Rotation.Exp(-x.Mean[X.FieldLatency] * now.RateInWorld) * ((reading / _strength) - hardIron);
        if (rate < FastestFittedRate)
        {
            _fit.Add(axes, field + hardIron, seconds, rate);
        }

        _ageSeconds += seconds;
        _north.Age(seconds, now.HeadingHasSource);
        bool disturbed = IsDisturbed(field, x.Mean.Get3(X.Field), seconds, now);
        Status = disturbed ? SensorStatus.Disturbed : SensorStatus.Used;
        if ((_sinceFitSeconds += seconds) > 0.5 && Refit(ref x, now, out Vec3? newNorth))
        {
            return newNorth;
        }

        // A field that is reversed, but of the right strength, disputes the belief whatever its dip: tilt may be wrong too.
        field = _north.MagneticFromWorld * field;
        if (disturbed)
        {
            bool reversed = field.Y < -LeastHorizontal && Math.Abs(field.Length - x.Mean.Get3(X.Field).Length) < 0.5 * LargestMisfit;
            bool suspect = now.HasJustSpun || _agreedSeconds < 1 || _disputedSeconds > 0;
            _disputedSeconds = reversed ? _disputedSeconds : 0;
            return reversed && suspect && now.HeadingKnown ? Dispute(Level(field), seconds, now) : null;
        }

        if (!now.HeadingKnown)
        {
            return StartHeading(Level(field));
        }

        if (PointsElsewhere(field, x.Mean.Get3(X.Field), now))
        {
            return Dispute(Level(field), seconds, now);
        }

        _agreedSeconds += seconds;
        _disputedSeconds = Math.Max(_disputedSeconds - (4 * seconds), 0);
        if (!_firstIsSettled)
        {
            (_firstReading, _firstUp, _firstIsSettled) = (axes.TransposeTimes(sums.InWorld / seconds), axes.Row2, _agreedSeconds > 1);
        }

        // A disturbance that creeps in sideways hardly changes strength or dip, and shows only against the gyro's heading.
        double sideways = now.HeadingVariance > SettledHeadingVariance ? 0 : Math.Max((field.X * field.X) - (UsualSideways * UsualSideways) - (field.Y * field.Y * now.HeadingVariance), 0);
        double noise = now.NoiseDensity ?? Noise, densitySquared = (noise * noise) + (NoisePerMisfit * (_misfit + sideways)) + (NoisePerTilt * now.TiltVariance);
        FieldModel.Age(ref x, seconds, rate);
        FieldModel.Observe(ref x, field, _north.MagneticFromWorld.ToMatrix() * axes, _north.MagneticFromWorld * now.RateInWorld, densitySquared / seconds);
        return null;
    }

    private static double Horizontal(in Vec3 field) => Math.Sqrt((field.X * field.X) + (field.Y * field.Y));

    private static Vec3 Level(in Vec3 field) => (field with { Z = 0 }) / Horizontal(field);

    private static bool PointsElsewhere(in Vec3 field, in Vec3 expected, in Surroundings now)
    {
        double sideways = (LargestSideways * LargestSideways) + (AllowancePerRate * AllowancePerRate * now.RateInWorld.LengthSquared) + (9 * now.TiltVariance);
        double chordSquared = (Level(field) - Level(expected)).LengthSquared;
        return !(chordSquared <= Math.Min((sideways / (expected.Y * expected.Y)) + (9 * now.HeadingVariance), 2));
    }

    private bool IsDisturbed(in Vec3 field, in Vec3 expected, double seconds, in Surroundings now)
    {
        // A tilt error changes dip, but not strength.
        (double strength, double across, double down) = (field.Length - expected.Length, Horizontal(field) - Horizontal(expected), field.Z - expected.Z);
        double misfit = Math.Max(strength * strength, (across * across) + (down * down) - (9 * now.TiltVariance));
        misfit = Math.Min(misfit - (AllowancePerRate * AllowancePerRate * now.RateInWorld.LengthSquared), 9 * LargestMisfit * LargestMisfit);
        _misfit = Math.Max(misfit, _misfit * (1 - Smoothing.Share(seconds, MisfitMemorySeconds)));
        bool disturbed = _misfit > LargestMisfit * LargestMisfit || Horizontal(field) < LeastHorizontal;
        _disturbedSeconds = disturbed ? _disturbedSeconds + seconds : Math.Max(_disturbedSeconds - (4 * seconds), 0);
        return disturbed;
    }

    /// <summary>The field has the right strength and dip, but points elsewhere: either it or the belief is wrong.</summary>
    private Vec3? Dispute(in Vec3 north, double seconds, in Surroundings now)
    {
        Status = SensorStatus.Outlier;
        _disputeFollowsSpin = _disputedSeconds == 0 ? now.HasJustSpun : _disputeFollowsSpin;
        _disputedSeconds += seconds;

        // A gyro loses angle only in a fast turn, and a disturbance seldom reverses the field while sparing its strength and dip.
        if (_disputedSeconds < (IsGross(north) ? Math.Min(0.2 + _agreedSeconds, 2) : Math.Min(0.2 + (4 * _agreedSeconds), 30)))
        {
            return null;
        }

        if (!now.HeadingHasSource)
        {
            _disputedSeconds = 0;
            return StartHeading(north);
        }

        // Only a source that has backed the belief well into the dispute shows that its north is another.
        if (now.SecondsSinceSource < 0.25 * _disputedSeconds)
        {
            _north.TurnTo(north);
            _disputedSeconds = 0;
        }

        return null;
    }

    /// <summary>A heading taken afresh is only as good as the present hard iron.</summary>
    private Vec3 StartHeading(in Vec3 north)
    {
        (_firstIsSettled, _headingIsSound) = (false, false);
        return north;
    }

    /// <summary>Takes over a fit that explains the readings far better than the belief does, as another hard iron or another field.</summary>
    private bool Refit(ref ConditionalGaussian x, in Surroundings now, out Vec3? north)
    {
        (_sinceFitSeconds, north) = (0, null);
        if (_fit.Weight == 0)
        {
            return false;
        }

        Vec3 oldIron = x.Mean.Get3(X.HardIron);
        FieldFit.Result fit = _fit.Solve(oldIron);
        (double size, bool turned) = (fit.Field.LengthSquared, fit.Spread > EnoughSpread && _fit.Weight > EnoughAngle);
        bool newIron = turned && fit.Misfit < GoodFit * GoodFit * size
            && fit.MisfitOfGuess > (4 * fit.Misfit) + (((WorthwhileGain * WorthwhileGain) + (2 * now.TiltVariance)) * size);

        // A field that stays put while the body turns is no magnet on the body. It wins once it has outlasted the old one.
        // Steady strength and dip will do, or a wrong bias about the vertical would keep out the very field that can mend it.
        bool newField = Math.Min(fit.MisfitOfGuess, 4 * _fit.Unsteadiness) < GoodFit * GoodFit * size && _disturbedSeconds > Math.Min(2 + (4 * _agreedSeconds), turned ? 60 : 600);
        if (!newIron && !newField)
        {
            _headingIsSound |= turned && _fit.Weight > 4 * EnoughAngle && fit.MisfitOfGuess < WorthwhileGain * WorthwhileGain * size;
            return false;
        }

        // If the new iron explains the first reading too, it was there all along, and the heading taken from that reading is wrong.
        Vec3 first = (_firstReading - _offset) / _strength;
        bool headingIsWrong = !newIron
            || (!_headingIsSound && FirstMisfit(first - fit.HardIron, fit.Field) < Math.Max(FirstMisfit(first - oldIron, fit.Field), WorthwhileGain));
        double agreedSeconds = _agreedSeconds;
        if (!Adopt(ref x, _strength * (newIron ? fit.HardIron : oldIron), _strength * fit.Field))
        {
            return false;
        }

        (_agreedSeconds, _firstIsSettled, _headingIsSound) = (headingIsWrong ? 0 : agreedSeconds, !headingIsWrong, !headingIsWrong);
        x.AddNoise(X.HardIron, 3, newIron ? fit.Misfit / (size * fit.Spread) : 0);
        north = headingIsWrong && !now.HeadingHasSource ? Level(_north.MagneticFromWorld * fit.Field) : null;
        return true;
    }

    private readonly double FirstMisfit(in Vec3 inBody, in Vec3 inWorld) =>
        double.Hypot(inBody.Dot(_firstUp) - inWorld.Z, inBody.Cross(_firstUp).Length - Horizontal(inWorld));

    /// <summary>Starts from a hard iron, added to the offset, and a field, both in the unit of the readings.</summary>
    private bool Adopt(ref ConditionalGaussian x, in Vec3 hardIron, in Vec3 field)
    {
        double strength = field.Length;
        if (!(Horizontal(field) >= LeastHorizontal * strength && strength >= AttitudeFilter.SmallestField))
        {
            Status = SensorStatus.Disturbed;
            return false;
        }

        (_strength, _offset, _ageSeconds) = (strength, _offset + hardIron, 0);
        FieldModel.Restart(ref x, new Vec3(0, Horizontal(field), field.Z) / strength);
        Restart();
        return true;
    }

    /// <summary>What the compass needs to know of the rest of the filter. The variance of tilt is the sum over both axes.</summary>
    internal readonly record struct Surroundings(double TiltVariance, double HeadingVariance, Vec3 RateInWorld, bool HeadingKnown, double SecondsSinceSource, bool HasJustSpun, double? NoiseDensity)
    {
        public bool HeadingHasSource => SecondsSinceSource < Sources.VouchingSeconds;
    }
}
