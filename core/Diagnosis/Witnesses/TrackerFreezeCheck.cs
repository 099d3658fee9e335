namespace MfAttitude.Diagnosis;

/// <summary>
/// Notices a tracker that has lost its target and sends the last pose on: it stays within its own noise while the gyro turns,
/// or it was noisy and now repeats itself to the bit.
/// </summary>
/// <param name="imu">The gyro's turns.</param>
/// <param name="isYawOnly">A yaw may truly stand while the body tumbles, so then only a repeat to the bit counts.</param>
internal sealed class TrackerFreezeCheck(ImuHistory imu, bool isYawOnly = false)
{
    private const double MemorySeconds = 2;
    private const int JitterSteps = 20;

    /// <summary>A slow source may be published at a faster rate, and a late one starts to move after the gyro.</summary>
    private const double LongestStandstillSeconds = 1.1;

    // A turn in radians, and a rate in rad/s for the gyro's bias, beyond which a standing pose is out of date, or is sure to be.
    private const double StaleAngle = 0.01;
    private const double StaleRate = 0.02;
    private const double FrozenAngle = 0.05;
    private const double FrozenRate = 0.1;

    /// <summary>In radians. A source that is rougher than this cannot be seen to stand, and one that has come this far has moved.</summary>
    private const double LargestNoise = 0.3;

    private FreezeCheck _repeats = new();
    private Rotation? _anchor;
    private Rotation _first;
    private Rotation _previous;
    private Vec3 _previousStep;
    private double _jitter;
    private int _steps;
    private double _standingSeconds;
    private double _readSeconds;
    private bool _hasMoved;
    private bool _isLeftBehind;

    /// <summary>Whether the latest reading is one of a freeze that is worth a warning.</summary>
    public bool IsFrozen => _isLeftBehind
        ? _standingSeconds > LongestStandstillSeconds
        : _repeats.IsFrozen && _repeats.RepeatSeconds > LongestStandstillSeconds;

    /// <returns>Whether the reading is an earlier one, which no longer holds.</returns>
    public bool IsStale(in Rotation attitude, bool trustsGyro)
    {
        double step = Math.Max(imu.Seconds - _readSeconds, 0);
        _readSeconds = imu.Seconds;
        _repeats.Add(attitude.Imaginary, step);
        _standingSeconds += step;
        double noise = FollowNoise(attitude);
        bool stands = _anchor is { } anchor && (_repeats.IsRepeat || (noise < LargestNoise && Step(anchor, attitude).Length <= noise));
        if (!stands)
        {
            _hasMoved = _hasMoved || (_anchor is not null && _first.AngleTo(attitude) > LargestNoise);
            _first = _anchor is null ? attitude : _first;
            _anchor = attitude;
            _standingSeconds = 0;
            _isLeftBehind = false;
            return false;
        }

        // Beside a source that has never moved, it may as well be the gyro that is wrong.
        double seconds = Math.Min(_standingSeconds, MemorySeconds);
        double angle = ((_hasMoved && !isYawOnly) || _repeats.IsRepeat) && trustsGyro ? GyroAngle(attitude, seconds) : 0;
        _isLeftBehind |= angle > (3 * noise) + FrozenAngle + (FrozenRate * seconds);
        return _isLeftBehind || _repeats.IsFrozen || angle > (2 * noise) + StaleAngle + (StaleRate * seconds);
    }

    public void Reset()
    {
        _repeats = new();
        _anchor = null;
        _previousStep = default;
        _steps = 0;
        _hasMoved = false;
    }

    /// <summary>The rotation vector between two attitudes, for small angles.</summary>
    private static Vec3 Step(in Rotation from, in Rotation to) => 2 * (from.Inverse() * to.SignedLike(from)).Imaginary;

    /// <returns>How far noise may put two readings of one attitude apart, going by how the steps between readings differ.</returns>
    private double FollowNoise(in Rotation attitude)
    {
        if (_anchor is not null && !_repeats.IsRepeat)
        {
            Vec3 step = Step(_previous, attitude);

            // Once the noise is known, a flipped pose must not count for much.
            double most = _steps < JitterSteps ? double.MaxValue : (3 * _jitter) + 0.02;
            _steps = Math.Min(_steps + 1, JitterSteps);
            _jitter += (Math.Min((step - _previousStep).Length, most) - _jitter) / _steps;
            _previousStep = step;
        }

        _previous = attitude;
        return 2 * _jitter;
    }

    /// <summary>How far the gyro has turned lately. Wheel odometry gives yaw alone, and is blind to any other turn.</summary>
    private double GyroAngle(in Rotation attitude, double seconds)
    {
        Vec3 turn = imu.Turn - imu.TurnAt(Math.Max(imu.Seconds - seconds, imu.WholeSince));
        return attitude is { X: 0, Y: 0 } ? Math.Abs(turn.Dot(imu.MeanForce(MemorySeconds))) / Estimator.Gravity : turn.Length;
    }
}
