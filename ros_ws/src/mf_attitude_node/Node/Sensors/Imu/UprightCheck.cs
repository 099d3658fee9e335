using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>A vehicle stands on its wheels or hangs on its rotors, so over a few seconds the force must point along its z axis.</summary>
internal sealed class UprightCheck
{
    private const double WindowSeconds = 4;

    /// <summary>The cosine of 60°.</summary>
    private const double UprightCosine = 0.5;

    private readonly PublishedFrames _frames;
    private readonly Finding _finding;
    private Vec3 _impulse;
    private double _seconds;
    private double _cosine;
    private Vec3 _upInImu;

    public UprightCheck(NodeSettings settings, SensorFindings findings, PublishedFrames frames)
    {
        _frames = frames;
        Setting Reversed() => new(ImuKind.AccelAxes, (-settings.GetAxes(ImuKind.AccelAxes)).ToString()) { IsGuess = true };
        _finding = findings.Declare(
            "spells not upright",
            _ => $"the body is {(IsUpsideDown ? "upside down" : "on its side")}, which motion_model rules out. "
                + $"If the IMU is mounted so, set body_frame and publish the mounting on /tf_static, or set {Mounting()}, "
                + "whose yaw gravity cannot show. "
                + (IsUpsideDown ? $"If it is upright, gravity has the wrong sign: set {Reversed()}." : "If not, check accel_axes."),
            advise: () => IsUpsideDown ? [Reversed()] : [Mounting()]);
    }

    private bool IsUpsideDown => _cosine < -UprightCosine;

    /// <summary>The roll and pitch that make the body upright. Most mountings are square, and the ground is seldom quite level.</summary>
    private Setting Mounting()
    {
        static double Squared(double angle) =>
            Math.Round(Math.Abs(Math.IEEERemainder(angle, Math.PI / 2)) < 0.1 ? angle - Math.IEEERemainder(angle, Math.PI / 2) : angle, 4) + 0.0;
        double pitch = Squared(Math.Atan2(-_upInImu.X, double.Hypot(_upInImu.Y, _upInImu.Z)));
        double roll = Math.Abs(pitch) > 1.57 ? 0 : Squared(Math.Atan2(_upInImu.Y, _upInImu.Z));
        return new(FrameParameters.ImuMounting, (double[])[roll < -3.14 ? -roll : roll, pitch, 0]) { IsGuess = true };
    }

    /// <param name="forceInImu">In m/s².</param>
    /// <param name="seconds">The step that it holds over.</param>
    /// <param name="isExplained">Whether the accelerometer's axes have been found wrong, which says more.</param>
    public void Add(in Vec3 forceInImu, double seconds, bool isExplained)
    {
        _impulse += seconds * forceInImu;
        _seconds += seconds;
        if (_seconds < WindowSeconds)
        {
            return;
        }

        double cosine = (_frames.ImuFromBody.Inverse() * _impulse).Z / _impulse.Length;
        if (isExplained)
        {
            _finding.Retract();
        }
        else if (cosine < UprightCosine && !_frames.LacksBody)
        {
            _cosine = cosine;
            _upInImu = _impulse;
            _finding.Note();
        }

        _impulse = default;
        _seconds = 0;
    }
}
