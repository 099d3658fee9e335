using MfAttitude.Diagnosis;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>Takes the valid rate and force out of IMU messages, and joins messages that each carry only one of them.</summary>
internal sealed class ImuReader
{
    /// <summary>Beyond the fastest gyros made, which reach 20,000°/s.</summary>
    private const double AbsurdRate = 400;

    /// <summary>In any unit: GravityCheck sets the physical bound.</summary>
    private const double AbsurdForce = 1e7;

    /// <summary>Of so many messages in a row without a rate, none is taken for half of a pair any more.</summary>
    private const int MaxForcesPerRate = 64;

    private readonly bool _ignoresMarks;
    private readonly bool _usesForce;
    private readonly bool _hasForceTopic;
    private readonly Axes _gyroAxes;
    private readonly Axes _forceAxes;
    private readonly SensorMount _forceMount;
    private readonly Finding _badRate;
    private readonly Finding _rateAbsent;
    private readonly Finding _badForce;
    private readonly Finding _forceAbsent;
    private readonly Finding _forceZero;
    private double _gyroScale;
    private Vec3 _forceSum;
    private int _forcesWaiting;
    private string _forceFrame = "";
    private int _halvesExpected;

    public ImuReader(NodeSettings settings, SensorFindings gyro, SensorFindings accelerometer, SensorMount forceMount)
    {
        _ignoresMarks = settings.Get(InputParameters.UseAbsentFields);
        _usesForce = settings.Get(ImuKind.UseAccel);
        _hasForceTopic = accelerometer.Topic != gyro.Topic;
        _gyroAxes = settings.GetAxes(ImuKind.GyroAxes);
        _forceAxes = settings.GetAxes(ImuKind.AccelAxes);
        _forceMount = forceMount;
        settings.Follow(ImuKind.GyroScale, scale => _gyroScale = scale);
        _badRate = gyro.Declare("invalid rates", count =>
            $"{Plural.Of(count, "sample")} skipped, for a rate that is not finite or is over {AbsurdRate} rad/s. "
            + "If it is in degrees per second, set gyro_scale to 0.0174533.");
        _rateAbsent = gyro.Declare("rates marked absent", count =>
            $"{Plural.Of(count, "sample")} ignored, as the rate is marked absent (covariance -1). "
            + "If it is good, set use_absent_fields to true.");
        _badForce = accelerometer.Declare("invalid accelerations", count =>
            $"{Plural.Of(count, "acceleration")} skipped as not finite or absurd.");
        _forceAbsent = accelerometer.Declare("accelerations marked absent", count =>
            $"{Plural.Of(count, "acceleration")} ignored as marked absent (covariance -1). "
            + "If they are good, set use_absent_fields to true; if they come on another topic, set accel_topic.");
        _forceZero = accelerometer.Declare("zero accelerations", count =>
            $"{Plural.Of(count, "acceleration")} skipped as zero or missing, without gravity. "
            + "If they come on another topic, set accel_topic; if there are none, set use_accel to false.");
    }

    public long RatesReceived { get; private set; }

    public long ForcesReceived { get; private set; }

    public bool RateIsInvalid { get; private set; }

    /// <summary>Whether the latest sample's rate and force came in different messages.</summary>
    public bool ComesInHalves => _hasForceTopic || _halvesExpected > 0;

    /// <summary>Keeps a force for the next rate.</summary>
    public void ReadForce(Imu message)
    {
        if (ValidForce(message) is { } force)
        {
            bool hasRoom = _forcesWaiting < MaxForcesPerRate;
            _forceSum = hasRoom ? _forceSum + force : force;
            _forcesWaiting = hasRoom ? _forcesWaiting + 1 : 1;
            _forceFrame = message.Header.FrameId;
            _forceAbsent.Withdraw();
            _forceZero.Withdraw();
        }
    }

    /// <summary>The message's rate in rad/s; null if it has none to step on.</summary>
    public Vec3? ReadRate(Imu message)
    {
        Vec3 rate = _gyroScale * (_gyroAxes * message.AngularVelocity.Value);
        bool lacksForce = IsMarkedAbsent(message.LinearAccelerationCovariance) || message.LinearAcceleration.Value == default;

        // RealSense marks nothing, and just leaves the other half zero.
        // A noiseless gyro at rest reads zero too, but not among messages that lack a force.
        bool isMarked = IsMarkedAbsent(message.AngularVelocityCovariance);
        if (isMarked || (rate == default && !lacksForce && _halvesExpected > 0))
        {
            _halvesExpected = Math.Max(_halvesExpected - 1, 0);
            RateIsInvalid = _halvesExpected == 0 && isMarked;
            _rateAbsent.SuspectIf(RateIsInvalid);
            if (!lacksForce)
            {
                ReadForce(message);
            }

            return null;
        }

        RatesReceived++;
        _halvesExpected = lacksForce && (rate != default || message.LinearAccelerationCovariance[0] == -1) ? MaxForcesPerRate : 0;
        if (_forcesWaiting > 0 && lacksForce)
        {
            _rateAbsent.Withdraw();
        }

        RateIsInvalid = !(rate.LengthSquared <= AbsurdRate * AbsurdRate);
        if (RateIsInvalid)
        {
            _badRate.Note();
            return null;
        }

        return rate;
    }

    /// <summary>The force that goes with the rate just read, in the unit that it came in; null if there is none.</summary>
    public Vec3? TakeForce(Imu message)
    {
        Vec3 sum = _forceSum;
        int waiting = _forcesWaiting;
        _forceSum = default;
        _forcesWaiting = 0;
        if (ComesInHalves && waiting > 0)
        {
            return _forceMount.ImuFrom(_forceFrame) * (sum / waiting);
        }

        if (_hasForceTopic && _usesForce)
        {
            _forceZero.Suspect();
        }

        return _hasForceTopic ? null : ValidForce(message);
    }

    /// <summary>The end of the input may fall between two halves.</summary>
    public void Finish(bool forcesAreComing)
    {
        if (ComesInHalves && forcesAreComing)
        {
            _forceAbsent.Withdraw();
            _forceZero.Withdraw();
        }
    }

    public void NoteAbsurdForce() => _badForce.Note();

    private bool IsMarkedAbsent(double[] covariance) => covariance[0] == -1 && !_ignoresMarks;

    private Vec3? ValidForce(Imu message)
    {
        Vec3 force = _forceAxes * message.LinearAcceleration.Value;
        Finding? fault = IsMarkedAbsent(message.LinearAccelerationCovariance) ? _forceAbsent
            : force == default ? _forceZero
            : force.LengthSquared <= AbsurdForce * AbsurdForce ? null : _badForce;
        if (fault is null)
        {
            ForcesReceived++;
            return force;
        }

        if (_usesForce && fault == _badForce)
        {
            fault.Note();
        }
        else if (_usesForce)
        {
            fault.Suspect();
        }

        return null;
    }
}
