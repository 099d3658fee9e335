using MfAttitude.Diagnosis;
using MfAttitude.Ros;
using static MfAttitude.SensorFault;
using static MfAttitude.SensorType;

namespace MfAttitude.Node;

/// <summary>Words what the diagnosis finds in the IMU's readings on their own.</summary>
internal sealed class ImuFindings
{
    /// <summary>In m/s²: the vibration from which autopilots expect trouble, and how far gravity reads off on no calibrated IMU.</summary>
    private const double HarshVibration = 30;
    private const double OddGravity = 0.4;
    private const double WindowSeconds = 4;

    private readonly SensorContext _context;
    private readonly Diagnoser _diagnoser;
    private readonly Dictionary<(SensorType, SensorFault), Finding> _damage;
    private readonly Finding _inDegrees, _inG, _inCounts, _noGravity, _oddGravity, _harsh, _notUpright;
    private Vec3 _up, _lastForce;
    private double _countsPerG, _gravity, _sway, _dueSeconds;
    private bool _frozeWhole, _wasUpright;

    public ImuFindings(SensorContext context, SensorFindings gyro, SensorFindings force)
    {
        (_context, _diagnoser) = (context, context.Diagnostician.Diagnoser);
        _damage = new()
        {
            [(Gyro, Frozen)] = gyro.Declare("frozen rates", count =>
                $"the {(_frozeWhole ? "IMU" : "gyro")} is frozen: {Plural.Of(count, "sample")} repeated a noisy reading to the bit, "
                + "under fresh stamps. That is taken as a gap, so the belief widens. Check the sensor's wiring and its driver."),
            [(Accelerometer, Frozen)] = force.Declare("frozen accelerations", count =>
                $"the accelerometer is frozen: {Plural.Of(count, "acceleration")} skipped, for repeating a noisy reading to the bit. "
                + "Check the sensor's wiring and its driver."),
            [(Gyro, DeadBand)] = gyro.Declare("rates in a dead band", _ =>
                "the gyro has a dead band: it reads exactly zero for a while, and is noisy otherwise. "
                + "Its bias is then hidden at rest, and slow turns are lost. If the driver can, switch that off."),
            [(Gyro, Zero)] = gyro.Declare("zero rates", count =>
                $"{Plural.Of(count, "rate")} skipped as all zeros in the middle of a turn. Look for failed reads in the driver."),
            [(Gyro, Spike)] = gyro.Declare("wild rates", count =>
                $"{Plural.Of(count, "rate")} skipped as a lone spike that the accelerometer did not feel. Look for bit errors on the bus."),
            [(Accelerometer, Spike)] = force.Declare("wild accelerations", count =>
                $"{Plural.Of(count, "acceleration")} skipped as a lone spike that the gyro did not feel. Look for bit errors on the bus."),
            [(Gyro, MixedStreams)] = gyro.Declare("samples of mixed streams", _ =>
                "two streams are mixed: the readings alternate between two IMUs, so neither attitude can be followed. "
                + "Give each robot its own namespace, or remap one publisher."),
            [(Accelerometer, Aliasing)] = force.Declare("samples with aliased vibration", _ =>
                $"vibration seems to be aliased: the force sways sideways by up to {_sway:0.0} m/s² a few times a second, as no multirotor does. "
                + "The belief is widened. Damp the IMU's mount, or switch on its low-pass filter."),
        };
        _inDegrees = gyro.Declare("rates that look like degrees", _ =>
            "the rate looks like degrees per second, not rad/s. It is used as it is: if so, set gyro_scale to 0.0174533.",
            advise: () => [new(ImuKind.GyroScale, 0.0174533)]);
        _inG = force.Declare("accelerations in g", _ => "the acceleration is in g, not m/s². It is converted, in imu/data too; better, fix the driver.");
        _inCounts = force.Declare("accelerations in another unit", _ =>
            $"the acceleration is not in m/s²: gravity reads {_countsPerG:0}. It is scaled to fit, in imu/data too; better, fix the driver.");
        _noGravity = force.Declare("accelerations without gravity", _ =>
            $"gravity is missing from the acceleration, which has a mean size of {_gravity:G2}, so it gives no tilt. "
            + "Publish the raw acceleration, or set use_accel to false.");
        _oddGravity = force.Declare("rests with odd gravity", _ =>
            $"gravity reads {_gravity:0.0} m/s² at rest, so the accelerometer is not calibrated, and tilt may be degrees off. "
            + "Rest it on several sides, and keep the calibration.");
        _harsh = force.Declare("spells of harsh vibration", _ =>
            $"vibration has reached {_diagnoser.Imu.Vibration.HighestForceLevel:0} m/s². Balance what turns, or damp the IMU's mount.");
        _notUpright = force.Declare("spells not upright", _ =>
            $"the body is {(IsUpsideDown ? "upside down" : "on its side")}, which motion_model rules out. "
            + $"If the IMU is mounted so, set body_frame and publish the mounting on /tf_static, or set {Mounting()}, whose yaw gravity cannot show. "
            + (IsUpsideDown ? $"If it is upright, gravity has the wrong sign: set {Reversed()}." : "If not, check accel_axes."),
            advise: () => IsUpsideDown ? [Reversed()] : [Mounting()]);
    }

    private bool IsUpsideDown => (_context.Frames.ImuFromBody.Inverse() * _up).Z < -0.5 * _up.Length;

    /// <summary>Call once the diagnosis has had a sample.</summary>
    public void Note(bool usesForce)
    {
        (ImuCheck imu, GravityCheck gravity) = (_diagnoser.Imu, _diagnoser.Imu.Gravity);
        _frozeWhole = imu.RateIsFrozen ? imu.ForceIsFrozen : _frozeWhole;
        _gravity = gravity.HasGravity ? _gravity : gravity.MeanSize;
        _countsPerG = gravity.Scale < 1 ? Estimator.Gravity / gravity.Scale : _countsPerG;
        foreach (SensorFinding finding in imu.Findings)
        {
            _sway = Math.Max(_sway, finding.Value);
            _damage[(finding.Sensor, finding.Fault)].Note();
        }

        _inG.SuspectIf(usesForce && gravity.Scale > 1);
        _inCounts.SuspectIf(usesForce && gravity.Scale < 1);
        _noGravity.SuspectIf(usesForce && !gravity.HasGravity);
        _harsh.SuspectIf(imu.Vibration.ForceLevel > HarshVibration);
        if (_diagnoser.HasMeasuredScale)
        {
            _inDegrees.Retract();
        }
        else if (_diagnoser.SeesDegrees)
        {
            _inDegrees.Note();
        }

        if (Math.Abs(_diagnoser.History.Seconds - _dueSeconds) >= WindowSeconds)
        {
            _dueSeconds = _diagnoser.History.Seconds;
            NoteMeanForce(_diagnoser.History.MeanForce(WindowSeconds));
        }
    }

    /// <summary>A vehicle stands on its wheels or hangs on its rotors. One that once did so has tumbled, and its IMU is not to blame.</summary>
    private void NoteMeanForce(in Vec3 force)
    {
        AttitudeFilter filter = _context.Driver.Filter;
        _wasUpright |= (_context.Frames.ImuFromBody.Inverse() * force).Z > 0.5 * force.Length && !_context.Frames.LacksBody;
        if (_diagnoser.Verdict?.Condemns(_diagnoser.Check.Accelerometer) == true)
        {
            _notUpright.Retract();
        }
        else if (!_wasUpright && force != default && filter.Options.MotionModel != MotionModel.General && !_context.Frames.LacksBody)
        {
            _up = force;
            _notUpright.Note();
        }

        double size = filter.Options.InitialCalibration.CorrectForce(force).Length;
        bool staysPut = (force - _lastForce).Length < 0.1 * OddGravity && (filter.IsAtRest || _diagnoser.History.RateAt(_dueSeconds).Length < 0.02);
        _lastForce = force;
        if (force != default && staysPut && Math.Abs(size - Estimator.Gravity) > OddGravity)
        {
            _gravity = size;
            _oddGravity.Note();
        }
    }

    private Setting Reversed() => new(ImuKind.AccelAxes, (-_context.Settings.GetAxes(ImuKind.AccelAxes)).ToString()) { IsGuess = true };

    /// <summary>The roll and pitch that make the body upright. Most mountings are square, and the ground is seldom quite level.</summary>
    private Setting Mounting()
    {
        static double Squared(double angle) =>
            Math.Round(Math.Abs(Math.IEEERemainder(angle, Math.PI / 2)) < 0.1 ? angle - Math.IEEERemainder(angle, Math.PI / 2) : angle, 4) + 0.0;
        double pitch = Squared(Math.Atan2(-_up.X, double.Hypot(_up.Y, _up.Z)));
        double roll = Math.Abs(pitch) > 1.57 ? 0 : Squared(Math.Atan2(_up.Y, _up.Z));
        return new(FrameParameters.ImuMounting, (double[])[roll < -3.14 ? -roll : roll, pitch, 0]) { IsGuess = true };
    }
}
