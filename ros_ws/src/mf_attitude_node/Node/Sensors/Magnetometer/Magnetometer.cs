using MfAttitude.Diagnosis;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>The magnetometer. A covariance of −1 is not heeded here, as mavros marks all its good readings so.</summary>
internal sealed class Magnetometer : AidingSensor
{
    private const string AdviceIfAbsent =
        "Heading is relative unless a source measures it. If there is no magnetometer, set use_mag to false.";

    private const string AdviceIfUnusable = "With no usable field, heading is relative; if there is none, set use_mag to false.";

    /// <summary>A reading this many times larger or smaller than the last ones is a glitch, unless more like it follow.</summary>
    private const double SpikeFactor = 100;
    private const int SpikesToBelieve = 20;
    private const double WeakestField = 20e-6;
    private const long SameClockNs = 250_000_000;

    /// <summary>A driver may repeat a value for up to the slowest magnetometer's period.</summary>
    private const double LongestRepeatSeconds = 1.1;
    private const double RestingRate = 0.05;
    private const double TurningRate = 0.15;

    private readonly Axes _axes;
    private readonly Suspect _suspect;
    private readonly SensorMount _mount;
    private readonly Finding _zero;
    private readonly Finding _invalid;
    private readonly Finding _notTesla;
    private readonly Finding _oddSize;
    private readonly Finding _hugeBias;
    private readonly Finding _offset;
    private readonly Finding _stuck;
    private readonly Finding _rises;
    private Vec3 _bias;
    private Mat3 _fieldFromReading;
    private Vec3 _reading;
    private string _frame = "";
    private Vec3 _previousReading;
    private (double Seconds, Vec3 Turn) _changedAt;
    private double _size;
    private double _strongest;
    private double _sizeWhenOdd;
    private int _spikes;
    private long _clockLeadNs;

    public Magnetometer(SensorContext context)
        : base(context, MagnetometerKind.Name, MagnetometerKind.Topic(context.Settings), AdviceIfAbsent, "fields")
    {
        (NodeSettings settings, SensorFindings findings) = (context.Settings, Findings);
        _axes = settings.GetAxes(MagnetometerKind.Axes);
        _mount = new(context, findings);
        _suspect = context.Diagnostician.Watch(Diagnoser.Check.Magnetometer, findings, fault => Advise(settings, ((AxesFault)fault).Axes));
        _zero = findings.Declare("zero fields", count => $"{Plural.Of(count, "reading")} skipped as all zeros. {AdviceIfUnusable}");
        _invalid = findings.Declare("invalid fields", count =>
            $"{Plural.Of(count, "reading")} skipped as NaN, infinite or absurd. {AdviceIfUnusable}");
        _notTesla = findings.Declare("fields not in tesla", _ =>
            $"the field is {UnitOf(_sizeWhenOdd)}: its size of {_sizeWhenOdd:G3} is not tesla. "
            + "The attitude is the same; give mag_bias_x, y and z in that unit.");
        _oddSize = findings.Declare("fields of odd strength", _ =>
            $"the field's strength is {1e6 * _sizeWhenOdd:0} µT, and the Earth's is 25 to 65 µT. Iron is near, or the compass is not calibrated.");
        _hugeBias = findings.Declare("fields far below mag_bias", _ =>
            $"mag_bias_x, y and z have a size of {_bias.Length:G3}, and its readings of {_reading.Length:G3}. Give them in the readings' unit.");
        _offset = findings.Declare("fields stamped apart", _ =>
            $"it is stamped {Offset(_clockLeadNs)}, and is applied at its own stamps. "
            + "If that is no delay but another clock, heading suffers in turns: give both one clock.", isWarning: false);
        _stuck = findings.Declare("stuck fields", _ =>
            $"the value stays the same while the body turns, so the repeats are skipped. {AdviceIfUnusable}");
        _rises = findings.Declare("fields that point up", _ =>
            "the field points up, as it does south of the magnetic equator. If you are north of it, gravity or the field has the wrong "
            + $"sign: set accel_axes to {-settings.GetAxes(ImuKind.AccelAxes)} if the attitude is upside down, "
            + $"or else mag_axes to {-_axes}.",
            isWarning: false);
        ReadBias(settings);
        settings.Changed += () => ReadBias(settings);
        ImuInputs.SubscribeToField(settings, context.Endpoints, Topic, OnMessage);
    }

    public delegate void ReadingHandler(double filterSeconds, in Vec3 reading, in Rotation imuFromSensor);

    /// <summary>Raised for each usable reading, with no calibration applied.</summary>
    public event ReadingHandler? Read;

    /// <summary>1 over the variance of the given hard iron on each axis, if that is stated.</summary>
    public Vec3? IronInformation { get; set; }

    /// <summary>The latest usable field, in the IMU's frame.</summary>
    public Vec3? Latest { get; private set; }

    public Vec3? Raw => _reading == default ? null : _reading;

    public override SensorType? North => SensorType.Magnetometer;

    protected override SensorCheck Check => Driver.Filter.MagnetometerCheck;

    /// <summary>The whole hard and soft iron in the magnetometer's frame, from what the filter has learnt on top of the parameters.</summary>
    public Calibration WithWholeIron(in Calibration learnt)
    {
        Mat3 imuFromSensor = _mount.Latest.ToMatrix();
        Mat3 learntInSensor = imuFromSensor.Transposed() * (Mat3.Identity - learnt.SoftIron) * imuFromSensor;
        return learnt with
        {
            HardIron = _bias + (_fieldFromReading.Inverse() * imuFromSensor.TransposeTimes(learnt.HardIron)),
            SoftIron = Mat3.Identity - (learntInSensor * _fieldFromReading),
        };
    }

    public override void Review(bool isLast)
    {
        base.Review(isLast);
        if (Diagnoser.Check.FieldRises && _rises.Count == 0)
        {
            _rises.Note();
        }
    }

    public override void Reset()
    {
        Latest = null;
        _previousReading = default;
        _size = 0;
        _spikes = 0;
    }

    /// <summary>A field is never dropped for its stamp. One on another clock goes with the IMU sample that came just before it.</summary>
    protected override long? Place(long leadNs)
    {
        bool isApart = Math.Abs(leadNs) >= SameClockNs;
        _clockLeadNs = isApart ? leadNs : _clockLeadNs;
        _offset.SuspectIf(isApart && IsInTime(leadNs));
        return PlaceOrArrive(leadNs, longestDelayNs: 0);
    }

    protected override Admission? Apply(long filterNs)
    {
        Vec3 field = _fieldFromReading * (_reading - _bias);
        if (IsRepeat() || !HasUsableSize(field))
        {
            return null;
        }

        field = _mount.ImuFrom(_frame) * field;
        Latest = field;
        Read?.Invoke(1e-9 * filterNs, _reading, _mount.Latest);
        ShareIronInformation();
        Diagnoser.Imu.RateUnit.AddField(field);
        Diagnoser.Check.Magnetometer.Add(1e-9 * filterNs, field);
        return _suspect.IsDistrusted ? Withhold() : Driver.Filter.AddMagneticField(filterNs, field);
    }

    private static string UnitOf(double size) => size switch
    {
        > 0.01 and < 0.1 => "in millitesla",
        >= 0.1 and < 0.8 => "in gauss",
        >= 0.8 and < 1.3 => "normalised",
        > 10 and < 100 => "in microtesla",
        >= 100 and < 1000 => "in milligauss",
        > 1e4 and < 1e5 => "in nanotesla",
        >= 1e5 and < 1e6 => "1e10 times too large, as from some versions of mavros",
        _ => "in an unknown unit",
    };

    /// <summary>No motion tells a field from its opposite, so the advice goes by where most robots are.</summary>
    private Advice Advise(NodeSettings settings, Axes changeInImu)
    {
        Mat3 imuFromSensor = _mount.Latest.ToMatrix();
        var change = Axes.Nearest(imuFromSensor.Transposed() * changeInImu.ToMatrix() * imuFromSensor);
        return AxesParameter.Advise(settings, MagnetometerKind.Axes, Name, change) with
        {
            Remark = " Heading does not use it meanwhile. If north then comes out as south, reverse all three signs.",
        };
    }

    /// <summary>The settings cannot give it to the filter, as it depends on the mounting.</summary>
    private void ShareIronInformation()
    {
        Mat3? inImu = IronInformation is { } own ? _mount.Latest.ToMatrix().TimesDiagonal(own) * _mount.Latest.Inverse().ToMatrix() : null;
        if (Driver.Filter.Options.HardIronInformation != inImu)
        {
            Driver.Filter.Options = Driver.Filter.Options with { HardIronInformation = inImu };
        }
    }

    private void ReadBias(NodeSettings settings)
    {
        _bias = MagnetometerKind.HardIron(settings);
        _fieldFromReading = Mat3.Identity - Mat3.FromRowMajor(settings.Get(MagnetometerKind.SoftIron));
    }

    private void OnMessage(MagneticField message)
    {
        Vec3 reading = _axes * message.Field.Value;
        if (reading == default || !reading.IsFinite)
        {
            Refuse(reading == default ? _zero : _invalid);
            return;
        }

        _reading = reading;
        _frame = message.Header.FrameId;
        Offer(message.Header.Stamp.TotalNs);
    }

    /// <summary>Each reading counts once. Only a noiseless sensor at rest, as in a simulation, truly reads the same again.</summary>
    private bool IsRepeat()
    {
        if (_reading != _previousReading)
        {
            _previousReading = _reading;
            _changedAt = (Diagnoser.History.Seconds, Diagnoser.History.Turn);
            return false;
        }

        double seconds = Diagnoser.History.Seconds - _changedAt.Seconds;
        if (seconds <= LongestRepeatSeconds)
        {
            return true;
        }

        double rate = (Diagnoser.History.Turn - _changedAt.Turn).Cross(Latest?.Normalized() ?? default).Length / seconds;
        if (rate > TurningRate && seconds > 2 * LongestRepeatSeconds)
        {
            Skip(_stuck);
        }

        return rate > RestingRate;
    }

    private bool HasUsableSize(in Vec3 field)
    {
        double size = field.Length;
        bool isSpike = _size > 0 && (size > SpikeFactor * _size || size < _size / SpikeFactor);
        _spikes = isSpike ? _spikes + 1 : 0;
        bool isAbsurd = size is not (> 10 * AttitudeFilter.SmallestField and < AttitudeFilter.LargestField / 10);
        if (isAbsurd || _spikes is > 0 and < SpikesToBelieve)
        {
            Skip(_invalid);
            return false;
        }

        _size = _size == 0 || isSpike ? size : _size + (0.05 * (size - _size));

        // The sensors that measure the Earth's field saturate at a few mT. Only a weak one cannot be put down to iron that is still to be learnt.
        bool hasHugeBias = _bias.Length > SpikeFactor * _reading.Length;
        bool isOtherUnit = _size is < 1e-6 or > 5e-3 && !hasHugeBias;
        _strongest = Math.Max(_strongest, _size);
        _sizeWhenOdd = isOtherUnit || _strongest < WeakestField ? _size : _sizeWhenOdd;
        _hugeBias.SuspectIf(hasHugeBias);
        _notTesla.SuspectIf(isOtherUnit);
        _oddSize.SuspectIf(_strongest < WeakestField && !isOtherUnit);
        return true;
    }
}
