using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// The magnetometer: (I − S)(reading − hard iron) = Rᵀ(field + disturbance), some latency ago. The field is any vector of the world,
/// and north is where it points. So the reading is linear in all of them, and there is no first heading to get wrong.
/// No reading is dropped: the noise grows with the misfit. Sizes are shares of the field's strength.
/// </summary>
internal sealed class Compass(JointBelief belief, Settings settings, Gyro gyro, Velocities velocities) : SensorModel<Compass.State>(belief)
{
    /// <summary>The noise per √Hz, and how many seconds of the recent squared misfit add to its square.</summary>
    private const double Noise = 0.005;
    private const double MisfitSeconds = 1.3;
    private const double MisfitMemorySeconds = 0.6;

    /// <summary>The misfit that counts as a disturbance.</summary>
    private const double Tolerance = 0.06;

    /// <summary>How far the local field strays from place to place, and for how long a moving body stays in one.</summary>
    private const double DisturbanceDeviation = 0.016;
    private const double DisturbanceMemorySeconds = 25;

    /// <summary>A body is taken to move as far as it turns, in rad/s. At rest, this share of the time counts.</summary>
    private const double MovingRate = 0.7;
    private const double ShareAtRest = 0.08;

    /// <summary>The deviations of hard and soft iron: once calibrated, and raw.</summary>
    private const double HardIronDeviation = 0.005;
    private const double SoftIronDeviation = 0.004;
    private const double RawHardIron = 1;
    private const double RawSoftIron = 0.04;
    private const double HardIronWalk = 1e-4;

    private const double LatencyDeviationSeconds = 0.02;

    /// <summary>Until turning has shown otherwise, what is published allows for this much hard iron in a compass that came with no calibration.</summary>
    private const double UnverifiedIron = 0.1;

    private const double MoreIron = 0.03;
    private const double UnevennessSeconds = 20;
    private const double UnevenCap = 0.1;
    private const double UnevenShare = 0.3;
    private const double LeastLearnt = 0.01;
    private const double Implausible = 6;
    private const double DoubtedBias = 0.01;
    private const double GrossMisfit = 11;
    private const double Convincing = 16;
    private const double RawHandicap = 2;

    private const double NewFieldHandicap = 25;

    /// <summary>The gyro's bias in rad/s need not be held near zero once the field can show it about the vertical.</summary>
    private const double VisibleBias = 0.04;

    /// <summary>The field is another; the hard iron has changed; or it was never right, in which case north was not either.</summary>
    private static readonly Suspicion NewField = new(NewFieldHandicap);
    private static readonly Suspicion Raw = new(RawHandicap) { KeepsCalibration = true };
    private static readonly Suspicion[] Explanations = [NewField, Raw];

    public SensorStatus Status => _state.Status;

    /// <summary>The time that the readings since the last update stand for, and their mean less the hard iron.</summary>
    public double Seconds => _state.Seconds;

    public Vec3 MeanReading => _state.InBody / Seconds;

    public Vec3 HardIron => IsStarted ? _state.Offset + ((Mat3.Identity - SoftIron).Inverse() * X[_state.Iron.Block]) : _state.Offset;

    public Mat3 SoftIron
    {
        get
        {
            Mat3 start = settings.Options.InitialCalibration.SoftIron;
            if (!IsStarted)
            {
                return start;
            }

            (Vec3 stretch, Vec3 shear) = (Traceless * X[_state.Stretch.Block], X[_state.Shear.Block]);
            return _state.FirstSoftIron + new Mat3(new(stretch.X, shear.Z, shear.Y), new(shear.Z, stretch.Y, shear.X), new(shear.Y, shear.X, stretch.Z));
        }
    }

    public override double Misfit => _state.Misfit / (Tolerance * Tolerance);

    public override double Loss(Suspicion suspicion) =>
        suspicion.LosesAttitude ? (Misfit > GrossMisfit ? 1 : 0) : Saturated(Misfit) * (suspicion == NewField ? _state.Moving : 1);

    public override double Confirms(Suspicion suspicion) => suspicion == Raw ? Saturated(Square(_state.Iron.Departure(X) / Convincing)) : 1;

    public override ReadOnlySpan<Suspicion> Suspicions => Explanations;

    public override Mat3 Blur => IsStarted && !HasSource ? Mat3.Diagonal(0, 0, UnseenIronVariance + UnevenVariance) : default;

    private double UnseenIronVariance => IsUnverified ? _state.Iron.GainIfWider(X, JointBelief.Error, UnverifiedIron * Strength).Row2.Z : 0;

    /// <summary>Where the field has been uneven, its mean is not quite north either.</summary>
    private double UnevenVariance => UnevenShare * _state.Unevenness;

    /// <summary>Soft iron that scales all axes alike is no more than another strength.</summary>
    private static Mat3 Traceless => Mat3.Identity - Mat3.Outer(new(1.0 / 3, 1.0 / 3, 1.0 / 3), new(1, 1, 1));

    private bool IsStarted => _state.Field != 0;

    private bool IsUnverified => _state.Offset == Vec3.Zero && !settings.Options.FieldIsCalibrated;

    private bool HasSource => Belief.HasSourceOfNorth || velocities.DefinesNorth;

    private double Strength => Math.Max(X[_state.Field].Length, Limits.SmallestField);

    public override void Reset()
    {
        base.Reset();
        _state.Offset = settings.Options.InitialCalibration.HardIron;
        _state.FirstSoftIron = settings.Options.InitialCalibration.SoftIron;
    }

    public override void Unlearn()
    {
        if (IsStarted)
        {
            SetIronPriors(Math.Max(_state.LastReading.Length, Limits.SmallestField));
        }
    }

    public override void Doubt(Suspicion suspicion)
    {
        _state.Misfit = 0;
        _state.KnowsField = false;
        if (suspicion == NewField)
        {
            // A false bias may be what has turned heading away.
            X.AddNoise(gyro.Bias.Block, Mat3.Scalar(Square(DoubtedBias)));
        }

        if (IsStarted && suspicion == Raw)
        {
            _state.Iron.Reopen(X, RawHardIron * Math.Max(Strength, _state.LastReading.Length));
            _state.Stretch.Reopen(X, RawSoftIron);
            _state.Shear.Reopen(X, RawSoftIron);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in Vec3 reading, double seconds)
    {
        Vec3 sum = seconds * (reading - _state.Offset);
        _state.InWorld += gyro.Axes * (_state.FieldFromReading * sum);
        _state.InBody += sum;
        _state.Axes += seconds * gyro.Axes;
        _state.Seconds += seconds;
    }

    public override void Predict()
    {
        _state.Moving = Math.Min(ShareAtRest + (gyro.MeanRate.Length / MovingRate), 1);
        _state.Misfit *= 1 - Share(gyro.Seconds, MisfitMemorySeconds);
        if (!_state.KnowsField)
        {
            return;
        }

        double keep = 1 - Share(gyro.Seconds * _state.Moving, DisturbanceMemorySeconds);
        X.Evolve(_state.Field, Term.Of(_state.Field), new(JointBelief.Slip, Mat3.Hat(-X[_state.Field])));
        X.Evolve(_state.Disturbance, new Term(_state.Disturbance, Mat3.Scalar(keep)));
        X.AddNoise(_state.Disturbance, Mat3.Scalar(Square(DisturbanceDeviation * Strength) * (1 - (keep * keep))));
        X[_state.Disturbance] *= keep;
        _state.Iron.Wander(X, gyro.Seconds * Square(HardIronWalk * Strength));
    }

    public override void Observe()
    {
        if (Seconds == 0)
        {
            return;
        }

        Mat3 axes = 1 / Seconds * _state.Axes;
        Vec3 reading = _state.LastReading = MeanReading;
        Vec3 field = (_state.InWorld / Seconds) - (IsStarted ? axes * X[_state.Iron.Block] : Vec3.Zero);
        if (!_state.KnowsField && !Start(field))
        {
            return;
        }

        Vec3 rate = gyro.MeanAxes * gyro.MeanRate;
        Vec3 expected = X[_state.Field] + X[_state.Disturbance];
        Vec3 residual = (Rotation.Exp(-X[_state.Latency].X * rate) * field) - expected;
        Innovation innovation = X.Foresee(
            residual,
            Term.Of(_state.Field),
            Term.Of(_state.Disturbance),
            new(_state.Iron.Block, axes),
            new(_state.Stretch.Block, axes.TimesDiagonal(reading) * Traceless),
            new(_state.Shear.Block, axes * new Mat3(new(0, reading.Z, reading.Y), new(reading.Z, 0, reading.X), new(reading.Y, reading.X, 0))),
            new(_state.Latency, Mat3.Outer(rate.Cross(expected), Vec3.UnitX)));

        // What more iron would have explained is no disturbance, and must count in full to widen the iron's prior.
        Mat3 tolerance = Mat3.Scalar(Square(Tolerance * Strength));
        Innovation withMoreIron = innovation with { Residual = innovation.Residual - _state.Iron.ShiftIfWider(X, MoreIron * Strength) };
        double misfit = Square(Tolerance) * Math.Min(innovation.Surprise(tolerance), withMoreIron.Surprise(tolerance));
        _state.Unevenness += Share(Seconds * _state.Moving, UnevennessSeconds) * (Math.Min(misfit, UnevenCap) - _state.Unevenness);
        _state.Misfit = Math.Max(_state.Misfit, Math.Min(misfit, 1));
        _state.Status = Misfit > 1 ? SensorStatus.Disturbed : SensorStatus.Used;
        double densitySquared = Square(settings.Options.MagNoiseDensity ?? Noise) + (MisfitSeconds * Math.Max(_state.Misfit, misfit));
        X.Accept(innovation, Mat3.Scalar(densitySquared * Square(Strength) / Seconds));
        _state.Iron.Review(X, RawHardIron * Strength, LeastLearnt, Implausible);
        _state.Stretch.Review(X, RawSoftIron);
        _state.Shear.Review(X, RawSoftIron);
    }

    /// <summary>Turns the world so that the field points north. While a source has a north of its own, the field's bearing is learnt instead.</summary>
    public override void Conclude()
    {
        if (!_state.KnowsField)
        {
            return;
        }

        Vec3 field = X[_state.Field];
        double bearing = Math.Atan2(field.X, field.Y);
        if (HasSource)
        {
            _state.Bearing = Belief.NorthIsForGood || velocities.DefinesNorth ? bearing : _state.Bearing;
        }
        else if (field.Horizontal.Length < 2 * DisturbanceDeviation * Strength)
        {
            // As near a magnetic pole, the field shows no heading.
            _state.Status = SensorStatus.Disturbed;
        }
        else if (Belief.IsCoupled)
        {
            Belief.TurnHeading(bearing - _state.Bearing);
            field = X[_state.Field];
            Vec3 across = field.Cross(Vec3.UnitZ) / field.Horizontal.LengthSquared;
            Belief.DefineHeading(field.Cross(across), _state.Field, across);
        }
        else
        {
            Belief.TurnHeading(Belief.Attitude.Kappa.X < 1e-3 ? bearing - _state.Bearing : 0);
            _state.Status = SensorStatus.Waiting;
        }
    }

    public override void Begin()
    {
        _state.Seconds = 0;
        _state.InBody = _state.InWorld = Vec3.Zero;
        _state.Axes = default;
        _state.FieldFromReading = Mat3.Identity - SoftIron;
    }

    private void SetIronPriors(double strength)
    {
        _state.Iron.Restart(X, Vec3.Zero, HardIronDeviation * strength);
        _state.Stretch.Restart(X, Vec3.Zero, SoftIronDeviation);
        _state.Shear.Restart(X, Vec3.Zero, SoftIronDeviation);
    }

    /// <summary>Takes the field to be anything of about this size.</summary>
    private bool Start(in Vec3 field)
    {
        double strength = field.Length;
        if (!(strength >= Limits.SmallestField))
        {
            return false;
        }

        bool hasPrior = !IsStarted && !HasSource && Belief.HeadingVariance < Blurring.LooseHeading;
        if (!IsStarted)
        {
            // Until the first reading these states do not exist, and so cost nothing.
            _state.Field = Belief.AddWorldVector();
            _state.Disturbance = Belief.AddWorldVector();
            _state.Latency = X.Add();
            X.AddNoise(_state.Latency, Mat3.Diagonal(LatencyDeviationSeconds * LatencyDeviationSeconds, 0, 0));
            SetIronPriors(strength);
        }

        gyro.Bias.WidenTo(X, VisibleBias);

        // A heading that was given beforehand says where the field points.
        Vec3 north = new(0, field.Horizontal.Length, field.Z);
        X.Restart(_state.Field, hasPrior ? north : field, Square(strength) * Mat3.Diagonal(hasPrior ? Belief.HeadingVariance : 1, hasPrior ? Belief.TiltVariance : 1, 1));
        X.Restart(_state.Disturbance, Vec3.Zero, Mat3.Scalar(Square(DisturbanceDeviation * strength)));
        _state.KnowsField = true;
        return true;
    }

    internal struct State
    {
        /// <summary>In the unit of the readings: the hard iron of the calibration, which x's is added to.</summary>
        public Vec3 Offset;
        public Mat3 FieldFromReading;
        public Vec3 InWorld;
        public Vec3 InBody;
        public Mat3 Axes;
        public double Seconds;
        public Mat3 FirstSoftIron;
        public Vec3 LastReading;
        public int Field;
        public int Disturbance;
        public int Latency;
        public Prior Iron;
        public Prior Stretch;
        public Prior Shear;
        public double Misfit;
        public double Moving;
        public double Unevenness;

        /// <summary>The angle from the world's north to the field, towards east.</summary>
        public double Bearing;
        public bool KnowsField;
        public SensorStatus Status;
    }
}
