using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// The magnetometer: (I − S)(reading − hard iron) = Rᵀ(field + disturbance), some latency ago. The field is any vector of the world,
/// and north is where it points. So the reading is linear in all of them, and there is no first heading to get wrong.
/// No reading is dropped: the noise grows with the misfit. Sizes are shares of the field's strength.
/// </summary>
internal sealed class Compass(JointBelief belief, Settings settings, Gyro gyro) : SensorModel<Compass.State>(belief)
{
    /// <summary>The noise per √Hz, and the misfit that counts as a disturbance.</summary>
    private const double Noise = 0.007;
    private const double Tolerance = 0.06;

    /// <summary>How far the local field strays from place to place, and for how long a moving body stays in one.</summary>
    private const double DisturbanceDeviation = 0.02;
    private const double DisturbanceSeconds = 30;

    /// <summary>The deviation of hard and soft iron once calibrated; of iron that no turn has ruled out; and of raw hard iron.</summary>
    private const double IronDeviation = 0.003;
    private const double UnseenIron = 0.1;
    private const double RawHardIron = 3;

    /// <summary>In rad/s: the slowest turn that is more than the gyro's errors.</summary>
    private const double SlowestTurn = 0.01;

    private const double LatencyDeviationSeconds = 0.02;

    /// <summary>In radians: how far magnetic north lies from another sensor's.</summary>
    private const double Declination = 0.1;

    /// <summary>The field is another; or the iron has changed, or was never right.</summary>
    private static readonly FailureMode NewField = new(JumpCause.NewField, threshold: 20);
    private static readonly FailureMode Raw = new(JumpCause.NewIron, threshold: 2) { KeepsCalibration = true };
    private static readonly FailureMode[] Explanations = [NewField, Raw];

    public SensorStatus Status => _state.Status;

    /// <summary>The time that the readings since the last update stand for, and their mean less the hard iron.</summary>
    public double Seconds => _state.Seconds;

    public Vec3 MeanReading => _state.InBody / Seconds;

    public Vec3 HardIron => IsStarted ? _state.Offset + ((Mat3.Identity - SoftIron).Inverse() * X[Iron.Block]) : _state.Offset;

    public Mat3 SoftIron =>
        _state.FirstSoftIron + (IsStarted ? Mat3.Symmetric(Traceless * X[Stretch.Block], X[Shear.Block]) : default);

    public override double Misfit => _state.Misfit / (Tolerance * Tolerance);

    public override double Loss(FailureMode fault) =>
        fault.LosesAttitude ? (Misfit > 10 && _state.IsOnlyTurned ? 1 : 0) : Saturated(Misfit) * (fault == NewField ? Moving * (1 - gyro.Stillness) : 1);

    public override double Confirms(FailureMode fault)
    {
        Vec3 found = fault == Raw ? Iron.Offset(X) : default;
        return fault == Raw ? Saturated(Square(found.Dot(X.Covariance(Iron.Block).Inverse() * found) / Innovation.Gate)) : 1;
    }

    public override ReadOnlySpan<FailureMode> Faults => Explanations;

    /// <summary>In a steady turn, iron passes for a lean. This is how much looser tilt would be if more iron were allowed.</summary>
    public override Mat3 Inflation =>
        IsStarted ? Horizontal * Iron.GrowthIfWider(X, JointBelief.Error, UnseenIron * Strength) * Horizontal : default;

    public override Prior[] Priors => IsStarted ? [.. _state.Irons] : [];

    /// <summary>Near a magnetic pole the field shows no heading.</summary>
    public override North? North => _state.KnowsField && X[_state.Field].Horizontal.Length > 2 * DisturbanceDeviation * Strength
        ? new(_state.Field, Math.Atan2(X[_state.Field].X, X[_state.Field].Y), UnseenIronVariance + Square(_state.MeanDeflection), Square(Declination))
        : null;

    /// <summary>
    /// Iron d shifts the field by Md, for the mean M of the axes that the body has had. Turning shows d as far as the axes vary, by I − MᵀM,
    /// which is squared so that a wobble counts for nothing. Time plays no part, so it cannot grow sure on a shelf.
    /// </summary>
    private double UnseenIronVariance
    {
        get
        {
            Mat3 axes = _state.UsualAxes;
            Vec3 bearingByIron = axes.TransposeTimes(Heading.BearingGradient(X[_state.Field]));
            double calibrated = Saturated((_state.Offset + settings.Options.RemovedHardIron).LengthSquared / Square(DisturbanceDeviation * Strength));
            Vec3 along = bearingByIron.Normalized();
            double unseen = settings.Options.HardIronInformation is { } information
                ? along.Dot((information + Mat3.Scalar(1 / Square(UnseenIron * Strength))).Inverse() * along)
                : (1 - calibrated) * Square(UnseenIron * Strength);
            double variance = unseen + (2 * X[Iron.Block]).LengthSquared;
            Mat3 variation = Mat3.Identity - (axes.Transposed() * axes);
            Mat3 shown = variance / Square(IronDeviation * Strength) * (variation * variation);
            return variance * bearingByIron.Dot((Mat3.Identity + shown).Inverse() * bearingByIron);
        }
    }

    /// <summary>Soft iron that scales all axes alike is no more than another strength.</summary>
    private static Mat3 Traceless => Mat3.Identity - Mat3.Outer(new(1.0 / 3, 1.0 / 3, 1.0 / 3), new(1, 1, 1));

    private double Moving => Math.Max(gyro.Moving, 0.1);

    /// <summary>Hard iron, and S's diagonal and the rest of it.</summary>
    private ref Prior Iron => ref _state.Irons[0];

    private ref Prior Stretch => ref _state.Irons[1];

    private ref Prior Shear => ref _state.Irons[2];

    private bool IsStarted => _state.Field != 0;

    private double Strength => Math.Max(X[_state.Field].Length, Limits.SmallestField);

    public override void Reset()
    {
        base.Reset();
        _state.Offset = settings.Options.InitialCalibration.HardIron;
        _state.FirstSoftIron = settings.Options.InitialCalibration.SoftIron;
    }

    public override void ReverseTime()
    {
        _state.HasSeenIron = true;
        if (_state.KnowsField)
        {
            // Loosely, so that the passes do not share their north, and a recording may still begin or end beside a magnet.
            X.AddNoise(_state.Field, Mat3.Scalar(Square(DisturbanceDeviation * Strength)));
        }
    }

    public override void Unlearn()
    {
        if (IsStarted)
        {
            SetIronPriors(Math.Max(_state.LastReading.Length, Limits.SmallestField));
        }
    }

    public override void Assume(FailureMode fault)
    {
        _state.Misfit = 0;
        _state.DeflectionSeconds = fault == NewField ? _state.DeflectionSeconds : 0;
        _state.KnowsField &= fault == Raw && _state.HasSeenIron;
        if (IsStarted && fault == Raw)
        {
            Iron.Reopen(X, RawHardIron * Math.Max(Strength, _state.LastReading.Length));
            Stretch.Reopen(X, 0.5 * UnseenIron);
            Shear.Reopen(X, 0.5 * UnseenIron);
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
        _state.Misfit *= 1 - Share(gyro.Seconds, BriefSeconds);
        if (!_state.KnowsField)
        {
            return;
        }

        X.Evolve(_state.Field, Term.Of(_state.Field), new(JointBelief.TurnError, Mat3.Hat(-X[_state.Field])));
        X.Fade(_state.Disturbance, Share(gyro.Seconds * Moving, DisturbanceSeconds), Square(DisturbanceDeviation * Strength));
    }

    public override void Observe()
    {
        if (Seconds == 0)
        {
            return;
        }

        Mat3 axes = 1 / Seconds * _state.Axes;
        Vec3 reading = MeanReading;
        bool isGlitch = _state.KnowsField && reading.Length > 100 * Math.Max(Strength, _state.LastReading.Length);
        _state.LastReading = reading;
        if (isGlitch)
        {
            // Soft iron's Jacobians grow with the reading, and would explain any.
            _state.Misfit = 1;
            _state.Status = SensorStatus.Outlier;
            return;
        }

        Vec3 field = (_state.InWorld / Seconds) - (IsStarted ? axes * X[Iron.Block] : Vec3.Zero);
        if (!_state.KnowsField && !Start(field))
        {
            return;
        }

        Vec3 rate = settings.TimeDirection * (gyro.MeanAxes * gyro.MeanRate);
        Vec3 expected = X[_state.Field] + X[_state.Disturbance];
        Vec3 residual = (Rotation.Exp(-X[_state.Latency].X * rate) * field) - expected;
        Innovation innovation = X.Innovate(
            residual,
            Term.Of(_state.Field),
            Term.Of(_state.Disturbance),
            new(Iron.Block, axes),
            new(Stretch.Block, axes.TimesDiagonal(reading) * Traceless),
            new(Shear.Block, axes * Mat3.Symmetric(Vec3.Zero, reading)),
            new(_state.Latency, Mat3.Outer(gyro.Moving * rate.Cross(expected), Vec3.UnitX)));

        // What more iron would have explained is no disturbance, and must count in full to widen the iron's prior.
        Mat3 tolerance = Mat3.Scalar(Square(Tolerance * Strength));
        Innovation withMoreIron = innovation with { Residual = innovation.Residual - Iron.ShiftIfWider(X, DisturbanceDeviation * Strength) };
        double misfit = Square(Tolerance) * Math.Min(innovation.Nis(tolerance), withMoreIron.Nis(tolerance));
        _state.IsOnlyTurned = double.Hypot(field.Horizontal.Length - expected.Horizontal.Length, field.Z - expected.Z) < 2 * Tolerance * Strength;
        _state.Misfit = Math.Max(_state.Misfit, Math.Min(misfit, 1));
        _state.Status = !Belief.IsCoupled ? SensorStatus.Waiting : Misfit > 1 || North is null ? SensorStatus.Disturbed : SensorStatus.Used;
        NoteAxes(expected);
        NoteDeflection(field);
        double densitySquared = Square(settings.Options.MagNoiseDensity ?? Noise) + (RecentSeconds * Math.Max(_state.Misfit, misfit));
        Update(innovation, Mat3.Scalar(densitySquared * Square(Strength) / Seconds));
    }

    public override void Begin()
    {
        _state.Seconds = 0;
        _state.InBody = _state.InWorld = Vec3.Zero;
        _state.Axes = default;
        _state.FieldFromReading = Mat3.Identity - SoftIron;
    }

    /// <summary>At rest the axes move only by the gyro's noise, which would pass for a turn that shows the iron. So it is not learnt then.</summary>
    private void Update(in Innovation innovation, in Mat3 noise)
    {
        _state.RecentRate += Share(Seconds, RecentSeconds) * (gyro.MeanRate - _state.RecentRate);
        if (Misfit > 1 && _state.RecentRate.Length < SlowestTurn)
        {
            // However long a magnet stays beside a body that does not turn, it tells nothing.
            return;
        }

        Span<Prior> irons = _state.Irons;
        Span<(Vec3, Mat3)> marks = [X.Mark(irons[0].Block), X.Mark(irons[1].Block), X.Mark(irons[2].Block)];
        X.Update(innovation, noise);
        for (int i = 0; i < irons.Length; i++)
        {
            if (_state.RecentRate.Length < SlowestTurn)
            {
                X.Withhold(irons[i].Block, Mat3.Identity, marks[i]);
            }
            else
            {
                irons[i].Review(X);
            }
        }
    }

    /// <summary>Of two fields that both lasted, either may be the Earth's. The mean of all readings' bearings says how far that may be.</summary>
    private void NoteDeflection(in Vec3 field)
    {
        double seconds = Belief.IsCoupled ? Seconds * Moving : 1e-9;
        _state.MeanDeflection += Share(seconds, _state.DeflectionSeconds) * (Deflection(field) - _state.MeanDeflection);
        _state.DeflectionSeconds = Math.Min(_state.DeflectionSeconds + seconds, LongSeconds);
    }

    /// <summary>The angle about the vertical from the believed field to another.</summary>
    private double Deflection(in Vec3 field) => Math.Atan2(X[_state.Field].Cross(field).Z, X[_state.Field].Horizontal.Dot(field));

    /// <summary>Averages the body's axes over its turning. The field's drift in the mean's axes is no turn, so the average follows it.</summary>
    private void NoteAxes(in Vec3 field)
    {
        double weight = gyro.MeanRate.LengthSquared * Seconds;
        double bearing = Math.Atan2(field.X, field.Y);
        _state.Turning += weight;
        _state.UsualAxes = Rotation.Exp((_state.Bearing - bearing) * Vec3.UnitZ).ToMatrix() * _state.UsualAxes;
        _state.UsualAxes += Share(weight, _state.Turning) * (gyro.Axes - _state.UsualAxes);
        _state.Bearing = bearing;
    }

    private void SetIronPriors(double strength)
    {
        Iron.Restart(X, Vec3.Zero, IronDeviation * strength);
        Stretch.Restart(X, Vec3.Zero, IronDeviation);
        Shear.Restart(X, Vec3.Zero, IronDeviation);
    }

    /// <summary>Takes the field to be anything of about this size.</summary>
    private bool Start(in Vec3 field)
    {
        double strength = field.Length;
        if (!(strength >= Limits.SmallestField))
        {
            return false;
        }

        bool hasPrior = !IsStarted && Belief.HeadingVariance < Curvature.LooseHeading && Belief.SourceInformation.Z * Belief.HeadingVariance < 0.1;
        if (!IsStarted)
        {
            // Until the first reading these states do not exist, and so cost nothing.
            _state.Field = Belief.AddWorldVector();
            _state.Disturbance = Belief.AddWorldVector();
            _state.Latency = X.Add(Mat3.Diagonal(Square(LatencyDeviationSeconds), 0, 0));
            SetIronPriors(strength);
        }

        gyro.ExpectRawBias();
        _state.MeanDeflection = Math.IEEERemainder(_state.MeanDeflection - Deflection(field), 2 * Math.PI);

        // A heading that was given beforehand says where the field points. Otherwise iron may be hiding most of it.
        Vec3 north = new(0, field.Horizontal.Length, field.Z);
        Mat3 spread = hasPrior ? Mat3.Diagonal(Belief.HeadingVariance, Belief.TiltVariance, 1) : Mat3.Scalar(Square(RawHardIron));
        X.Restart(_state.Field, hasPrior ? north : field, Square(strength) * spread);
        X.Restart(_state.Disturbance, Vec3.Zero, Mat3.Scalar(Square(DisturbanceDeviation * strength)));
        if (hasPrior)
        {
            Belief.ForgetHeading();
        }

        _state.KnowsField = true;
        _state.Bearing = Math.Atan2(field.X, field.Y);
        (_state.UsualAxes, _state.Turning) = (gyro.Axes, 0.1);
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
        public ThreePriors Irons;
        public Vec3 RecentRate;
        public double Misfit;

        /// <summary>Whether the latest field had the expected strength and dip, as it has if heading is lost, and not beside a magnet.</summary>
        public bool IsOnlyTurned;

        /// <summary>In radians: the mean angle from the believed field to the readings, and the time that it stands for.</summary>
        public double MeanDeflection;
        public double DeflectionSeconds;

        /// <summary>The mean of the body's axes, the integral of the squared rate that weighs it, and the field's bearing in those axes.</summary>
        public Mat3 UsualAxes;
        public double Turning;
        public double Bearing;
        public bool KnowsField;

        /// <summary>Whether an earlier pass has calibrated it. Iron that does not fit has then changed, and the field was right.</summary>
        public bool HasSeenIron;
        public SensorStatus Status;
    }
}
