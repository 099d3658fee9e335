using System.Diagnostics.CodeAnalysis;

namespace MfAttitude;

/// <summary>
/// Estimates an attitude from a gyro and any other sensors, as a matrix Fisher distribution.
/// The world is east, north (magnetic), up, and the body is the IMU's frame.
/// </summary>
/// <remarks>Measurements may come early or late: each is applied at its own stamp. Use one instance from one thread at a time.</remarks>
public sealed class AttitudeFilter
{
    /// <summary>How many attitude and direction sources one filter tells apart.</summary>
    public const int MaxSources = Limits.Sources;

    /// <summary>How many velocity sources one filter tells apart.</summary>
    public const int MaxVelocitySources = Limits.VelocitySources;

    internal const double LargestF = Limits.LargestF;
    internal const double LargestSpeed = 1e4;
    internal const double LargestLeverArm = 1e3;
    internal const double LargestRate = 1e3;
    internal const double LargestForce = 1e5;
    internal const double LargestField = Limits.LargestField;
    internal const double SmallestField = Limits.SmallestField;

    private readonly CalibratingSources _calibrating = new();
    private readonly Easing _easing = new();
    private readonly IRecorder? _recorder;
    private FilterOptions _options;
    private Timeline _timeline;
    private int _earlierJumps;

    /// <summary>A filter that believes <see cref="FilterOptions.InitialF"/>.</summary>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    public AttitudeFilter(FilterOptions? options = null)
        : this(options, recorder: null)
    {
    }

    internal AttitudeFilter(FilterOptions? options, IRecorder? recorder)
    {
        _recorder = recorder;
        _options = options ?? new();
        _options.Validate();
        _timeline = new(_options, _options.InitialF, Rotation.Identity, recorder);
        _easing.Restart(_timeline, Rotation.Identity);
    }

    /// <summary>The settings. Changing them keeps the belief.</summary>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    public FilterOptions Options
    {
        get => _options;
        set
        {
            ArgumentNullException.ThrowIfNull(value);
            value.Validate();
            if (value.Kind == _options.Kind)
            {
                _timeline.Configure(value);
            }
            else
            {
                _earlierJumps += _timeline.JumpCount;
                Mat3 f = F;
                Rotation mean = Mean;
                _timeline.EndRecording();
                _timeline = new(value, f, mean, _recorder);
                _easing.Restart(_timeline, mean);
            }

            _options = value;
        }
    }

    /// <summary>The belief's parameter, at the latest IMU sample. It allows for the part of a correction that is not yet in the mean.</summary>
    public Mat3 F => _easing.F(_timeline.Present);

    /// <summary>The mean attitude, body to world. It is continuous in sign, and in yaw while heading is unknown.</summary>
    /// <remarks>The full filter eases its corrections in: see <see cref="FilterOptions.CorrectionSeconds"/>.</remarks>
    public Rotation Mean => _easing.Mean(_timeline.Present);

    /// <summary>The covariance in rad² of the mean's error, about the world's axes.</summary>
    public Mat3 CovarianceInWorld => _easing.Covariance(_timeline.Present);

    /// <summary>Whether heading is known to about 30°. Until something measures it, yaw is relative to the start.</summary>
    public bool HeadingKnown => _timeline.Present.HeadingKnown && CovarianceInWorld.Row2.Z < Curvature.LooseHeading;

    /// <summary>
    /// How often the mean has jumped, rather than moved: at a reset, a gap, a recovery, and a correction of over 30°. It never falls.
    /// </summary>
    public int JumpCount => _earlierJumps + _timeline.JumpCount + _easing.JumpCount;

    /// <summary>The sensor errors that the full filter has learnt.</summary>
    public Calibration Calibration => _timeline.Present.Calibration;

    /// <summary>What became of the latest specific force.</summary>
    public SensorStatus AccelerometerStatus => AccelerometerCheck.Status;

    /// <summary>What became of the latest field.</summary>
    public SensorStatus MagnetometerStatus => MagnetometerCheck.Status;

    /// <summary>In rad/s: the latest rate, less the bias and the scale error that the full filter has learnt.</summary>
    public Vec3 CorrectedRate => Calibration.CorrectRate(_timeline.LatestSample.First);

    /// <summary>In (rad/s)²: that rate's noise, and the errors of the calibration. It is zero for the basic filter, which learns neither.</summary>
    public Mat3 RateCovariance => _timeline.Present.RateCovariance;

    /// <summary>In m/s² and the IMU's axes: the latest specific force, corrected likewise, less gravity. Null if that sample had none.</summary>
    public Vec3? LinearAcceleration => _timeline.LatestSample is { Kind: ReadingKind.RateAndForce } sample ? WithoutGravity(sample.Second, Mean) : null;

    /// <summary>In (m/s²)²: that acceleration's noise, and the errors of the calibration and of tilt. The basic filter knows only the last.</summary>
    public Mat3 LinearAccelerationCovariance => AccelerationCovariance(_timeline.LatestSample.Second, Mean, CovarianceInWorld, noise: null);

    /// <summary>Those of the jumps that the estimator has counted itself, and the cause of the latest.</summary>
    internal (int Count, JumpCause Cause) Recoveries => (_earlierJumps + _timeline.JumpCount, _timeline.Present.JumpCause);

    internal ImuError[] ImuErrors => _timeline.Present.ImuErrors;

    internal bool IsAtRest => _timeline.Present.IsAtRest;

    internal Norths Norths => _timeline.Present.Norths;

    internal SensorCheck AccelerometerCheck => _timeline.Present.AccelerometerCheck;

    internal SensorCheck MagnetometerCheck => _timeline.Present.MagnetometerCheck;

    /// <summary>What became of the latest measurement of an attitude or direction source.</summary>
    public SensorStatus SourceStatus(int source) => SourceCheck(source).Status;

    /// <summary>How often the full filter has seen the gyro clip, since the last reset.</summary>
    internal int ClipCount => _timeline.Present.ClipCount;

    /// <summary>What became of the latest measurement of a velocity source.</summary>
    public SensorStatus VelocityStatus(int source) => VelocityCheck(source).Status;

    /// <summary>What was learnt of a source of <see cref="AddUncalibratedAttitude"/>; null until the motion has shown it.</summary>
    public SourceCalibration? SourceCalibration(int source) => _calibrating.Learnt(CheckedSource(source), _timeline.Present);

    /// <summary>Forgets everything, the time included, and believes <paramref name="f"/> at the next IMU sample.</summary>
    /// <exception cref="ArgumentException">F is not finite.</exception>
    public void Reset(in Mat3 f)
    {
        CheckF(f, nameof(f));
        _earlierJumps += _timeline.JumpCount + 1;
        _timeline.Reset(f, Rotation.Identity);
        _calibrating.Reset();
        _easing.Restart(_timeline, Rotation.Identity);
    }

    /// <summary>Advances the belief to an IMU sample. A stamp that does not advance is a step of no time.</summary>
    /// <param name="stampNs">The sample's time in nanoseconds.</param>
    /// <param name="rate">The body rate in rad/s, which holds over the step that ends at the stamp.</param>
    /// <param name="specificForce">The accelerometer's reading in m/s², which at rest points up; null if there is none.</param>
    /// <exception cref="ArgumentException">A reading is not finite, or is beyond any sensor's range.</exception>
    public void AddImu(long stampNs, in Vec3 rate, in Vec3? specificForce = null) => AddImu(stampNs, rate, specificForce, rateNoiseDensity: 0);

    /// <summary>The same, for a rate that has this much noise in rad/s/√Hz on top of the usual.</summary>
    internal void AddImu(long stampNs, in Vec3 rate, in Vec3? specificForce, double rateNoiseDensity)
    {
        if (!(rate.LengthSquared <= LargestRate * LargestRate))
        {
            Refuse(nameof(rate), rate, "finite and at most 1000 rad/s");
        }

        ref readonly Vec3 force = ref Nullable.GetValueRefOrDefaultRef(in specificForce);
        if (!(force.LengthSquared <= LargestForce * LargestForce))
        {
            Refuse(nameof(specificForce), force, "finite and at most 1e5 m/s²");
        }

        _timeline.AddImu(stampNs, rate, force, specificForce.HasValue, rateNoiseDensity);
        _easing.AfterSample(_timeline, stampNs, rate, _options.CorrectionSeconds);
        _calibrating.AddImu(stampNs, rate, _timeline.Present);
    }

    internal SensorCheck SourceCheck(int source) => _timeline.Present.SourceCheck(CheckedSource(source));

    internal SensorCheck VelocityCheck(int source) => _timeline.Present.VelocityCheck(CheckedSource(source, MaxVelocitySources));

    internal VelocityErrors? VelocityErrors(int source) => _timeline.Present.VelocityErrors(source);

    internal Vec3 WithoutGravity(in Vec3 force, in Rotation mean) => Calibration.CorrectForce(force) - (mean.Inverse() * (Estimator.Gravity * Vec3.UnitZ));

    /// <summary>Of <see cref="WithoutGravity"/>, for an attitude with this covariance. Without a noise, the learnt one is taken.</summary>
    internal Mat3 AccelerationCovariance(in Vec3 force, in Rotation mean, in Mat3 covariance, in Mat3? noise) =>
        _timeline.Present.AccelerationCovariance(force, mean, covariance) + (noise ?? Mat3.Scalar(_timeline.Present.ForceVariance));

    /// <summary>Adds a magnetometer's reading, in the IMU's frame and in any one unit.</summary>
    /// <exception cref="ArgumentException">The field is zero or not finite.</exception>
    public Admission AddMagneticField(long stampNs, in Vec3 field)
    {
        if (field.LengthSquared is not (>= SmallestField * SmallestField and <= LargestField * LargestField))
        {
            Refuse(nameof(field), field, "finite, with a length from 1e-20 to 1e20");
        }

        // The full filter only gathers a field, unless it has to rewind for it.
        return _options.Kind == FilterKind.Full && stampNs >= _timeline.StampNs
            ? _timeline.AddField(stampNs, field)
            : Add(new() { StampNs = stampNs, Kind = ReadingKind.Field, First = field });
    }

    /// <summary>Adds a measured attitude Z, where RᵀZ follows the matrix Fisher distribution of <paramref name="noiseF"/>.</summary>
    /// <param name="stampNs">The measurement's time in nanoseconds.</param>
    /// <param name="worldFromBody">Z.</param>
    /// <param name="noiseF">The paper's F_Z, which may be biased. For σ radians about each axis it is I/(2σ²).</param>
    /// <param name="source">Which sensor this is, below <see cref="MaxSources"/>. Each is judged on its own record.</param>
    /// <exception cref="ArgumentException">An argument is not finite, or is no rotation.</exception>
    public Admission AddAttitude(long stampNs, in Rotation worldFromBody, in Mat3 noiseF, int source = 0)
    {
        CheckF(noiseF, nameof(noiseF));
        CheckRotation(worldFromBody, nameof(worldFromBody));
        return Add(Reading.OfEvidence(stampNs, CheckedSource(source), worldFromBody.ToMatrix() * noiseF.Transposed()));
    }

    /// <summary>
    /// Adds the attitude of a sensor whose mounting is unknown, and whose stamps may be off by up to 0.3 s either way.
    /// Both are learnt once the body has turned, and until then the measurements only serve that. Up to four sources can be of this kind.
    /// </summary>
    /// <param name="stampNs">The measurement's stamp in nanoseconds.</param>
    /// <param name="worldFromSource">The attitude of the sensor's own frame.</param>
    /// <param name="noiseF">As for <see cref="AddAttitude"/>, in that frame.</param>
    /// <param name="source">Which sensor this is, below <see cref="MaxSources"/>.</param>
    /// <param name="start">A calibration to start from, as saved from <see cref="SourceCalibration(int)"/>.</param>
    /// <exception cref="ArgumentException">An argument is not finite or is no rotation, or this is a fifth such source.</exception>
    public Admission AddUncalibratedAttitude(
        long stampNs, in Rotation worldFromSource, in Mat3 noiseF, int source = 0, SourceCalibration? start = null)
    {
        CheckF(noiseF, nameof(noiseF));
        CheckRotation(worldFromSource, nameof(worldFromSource));
        CheckRotation(start?.BodyFromSource ?? Rotation.Identity, nameof(start));
        if (start is { DelaySeconds: not (>= -1 and <= 1) })
        {
            Refuse(nameof(start), start.Value.DelaySeconds, "a calibration with a delay of at most 1 s");
        }

        return _calibrating.Add(stampNs, worldFromSource, noiseF, CheckedSource(source), start, _timeline.Present) is { } reading
            ? Add(reading)
            : Admission.Accepted;
    }

    /// <summary>Adds a velocity in the IMU's axes, as from wheel, visual or leg odometry. The basic filter ignores it.</summary>
    /// <param name="stampNs">The measurement's time in nanoseconds.</param>
    /// <param name="velocity">In m/s.</param>
    /// <param name="covariance">Its covariance. A variance of 1e6 or more leaves that axis out.</param>
    /// <param name="leverArm">In metres and the IMU's axes: where the point whose velocity this is lies from the IMU.</param>
    /// <param name="source">Which sensor this is, below <see cref="MaxVelocitySources"/>.</param>
    /// <exception cref="ArgumentException">An argument is not finite or is out of range.</exception>
    public Admission AddBodyVelocity(long stampNs, in Vec3 velocity, in Mat3 covariance, in Vec3 leverArm = default, int source = 0) =>
        AddVelocity(stampNs, VelocityFrame.Body, velocity, covariance, leverArm, source);

    /// <summary>Adds a velocity towards east, north and up, as from GNSS. It defines north. The basic filter ignores it.</summary>
    /// <inheritdoc cref="AddBodyVelocity"/>
    public Admission AddWorldVelocity(long stampNs, in Vec3 velocity, in Mat3 covariance, in Vec3 leverArm = default, int source = 0) =>
        AddVelocity(stampNs, VelocityFrame.World, velocity, covariance, leverArm, source);

    /// <summary>Adds a measurement of a known direction, such as the sun's. Lengths do not matter.</summary>
    /// <param name="stampNs">The measurement's time in nanoseconds.</param>
    /// <param name="directionInBody">The paper's z.</param>
    /// <param name="directionInWorld">The paper's a, or B·a for a biased sensor.</param>
    /// <param name="concentration">The paper's b. For σ radians of noise it is 1/σ².</param>
    /// <param name="source">Which sensor this is, below <see cref="MaxSources"/>. Each is judged on its own record.</param>
    /// <exception cref="ArgumentException">A direction is zero or not finite, or the concentration is negative or not finite.</exception>
    public Admission AddDirection(long stampNs, in Vec3 directionInBody, in Vec3 directionInWorld, double concentration, int source = 0)
    {
        if (concentration is not (>= 0 and <= LargestF))
        {
            Refuse(nameof(concentration), concentration, "from 0 to 1e12");
        }

        Mat3 evidence = Mat3.Outer(Unit(directionInWorld, nameof(directionInWorld)), Unit(directionInBody, nameof(directionInBody)));
        return Add(Reading.OfEvidence(stampNs, CheckedSource(source), concentration * evidence));
    }

    /// <summary>Adds a heading, as from two antennas. It says nothing of tilt.</summary>
    /// <param name="stampNs">The measurement's time in nanoseconds.</param>
    /// <param name="yaw">In radians, anticlockwise from east: the direction of the axis, projected on the ground.</param>
    /// <param name="stddev">Its noise in radians.</param>
    /// <param name="axisInBody">The axis, such as the line between the antennas; by default the IMU's x.</param>
    /// <param name="source">Which sensor this is, below <see cref="MaxSources"/>. Each is judged on its own record.</param>
    /// <exception cref="ArgumentException">An argument is not finite or is out of range.</exception>
    public Admission AddHeading(long stampNs, double yaw, double stddev, in Vec3? axisInBody = null, int source = 0)
    {
        if (!double.IsFinite(yaw))
        {
            Refuse(nameof(yaw), yaw, "finite");
        }

        if (stddev is not (>= 1e-6 and <= 1e6))
        {
            Refuse(nameof(stddev), stddev, "from 1e-6 to 1e6");
        }

        Vec3 axis = Unit(axisInBody ?? Vec3.UnitX, nameof(axisInBody));
        return Add(Reading.OfHeading(stampNs, CheckedSource(source), yaw, 1 / (stddev * stddev), axis));
    }

    /// <inheritdoc cref="Estimator.Forget"/>
    internal void Forget(Misread misread) => Add(new() { StampNs = _timeline.LastReadingNs, Kind = ReadingKind.Misread, Source = (int)misread });

    private Admission Add(in Reading measurement)
    {
        Rotation before = _timeline.Present.Mean;
        Admission admission = _timeline.Add(measurement);
        _easing.AfterMeasurement(_timeline, before, _options.CorrectionSeconds);
        return admission;
    }

    internal Admission AddVelocity(long stampNs, VelocityFrame frame, in Vec3 velocity, in Mat3 covariance, in Vec3 leverArm, int source)
    {
        if (!(velocity.Length <= LargestSpeed))
        {
            Refuse(nameof(velocity), velocity, "finite and at most 1e4 m/s");
        }

        if (!(leverArm.Length <= LargestLeverArm))
        {
            Refuse(nameof(leverArm), leverArm, "finite and at most 1000 m");
        }

        Mat3 capped = WithCappedVariances(covariance);
        if (!(capped + Mat3.Scalar(1e-12 + (1e-9 * capped.Trace))).Cholesky().IsFinite)
        {
            Refuse(nameof(covariance), covariance, "finite and positive semi-definite");
        }

        VelocityReading reading = new(frame, velocity, capped, leverArm);
        return Add(Reading.OfVelocity(stampNs, CheckedSource(source, MaxVelocitySources), reading));
    }

    /// <summary>A larger variance says no more, and would swamp the other axes in rounding.</summary>
    private static Mat3 WithCappedVariances(in Mat3 covariance)
    {
        static double Factor(double variance) => variance > Limits.UnmeasuredVariance ? Math.Sqrt(1.001 * Limits.UnmeasuredVariance / variance) : 1;
        Vec3 factors = new(Factor(covariance.Row0.X), Factor(covariance.Row1.Y), Factor(covariance.Row2.Z));
        return Mat3.Diagonal(factors) * covariance.TimesDiagonal(factors);
    }

    private static void CheckRotation(in Rotation rotation, string name)
    {
        if (!(Math.Abs(rotation.Dot(rotation) - 1) < 1e-6))
        {
            Refuse(name, rotation, "a rotation");
        }
    }

    private static Vec3 Unit(in Vec3 direction, string name)
    {
        if (!double.IsNormal(direction.LengthSquared))
        {
            Refuse(name, direction, "finite and not zero");
        }

        return direction.Normalized();
    }

    private static void CheckF(in Mat3 f, string name)
    {
        if (!(f.Norm <= LargestF))
        {
            Refuse(name, f, "finite, with a norm of at most 1e12");
        }
    }

    private static int CheckedSource(int source, int count = MaxSources)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(source);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(source, count);
        return source;
    }

    [DoesNotReturn]
    private static void Refuse<T>(string name, T value, string rule) =>
        throw new ArgumentException(FormattableString.Invariant($"{name} must be {rule}, but is {value}."), name);
}
