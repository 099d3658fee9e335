namespace MfAttitude.Diagnosis;

/// <summary>A heading source. Its change must be that of the same axis as the gyro carries it, and not the opposite.</summary>
internal sealed class HeadingWitness(ImuHistory imu)
{
    private const double ShortestStepSeconds = 0.39;
    private const double LongestStepSeconds = 1.5;
    private const double SmallestDelaySeconds = 0.05;
    private const double Keep = 0.95;

    private (double Seconds, double Yaw) _previous;

    /// <summary>In rad²: fading sums of the squares of the gyro's turns, and of what a mirrored source misses of them.</summary>
    private double _turns;
    private double _mirroredMisfit;

    public bool IsMirrored => _turns > 0.1 && _mirroredMisfit < 0.2 * _turns;

    public void Reset() => (_turns, _mirroredMisfit) = (0, 0);

    /// <summary>What is wrong with it, given what the filter has learnt.</summary>
    public SensorFinding? Fault(in SensorCheck check) =>
        IsMirrored ? new(SensorType.Source, SensorFault.Axes) { Axes = "y,x,-z" }
        : Math.Abs(check.DelaySeconds) > SmallestDelaySeconds && _turns > 0.1 && _mirroredMisfit > _turns ? new(SensorType.Source, SensorFault.Delay, check.DelaySeconds)
        : null;

    public void Add(double seconds, double yaw, in Vec3 axisInImu)
    {
        (double from, double fromYaw) = _previous;
        _previous = Math.Abs(seconds - from) < ShortestStepSeconds ? _previous : (seconds, yaw);
        if (seconds - from is < ShortestStepSeconds or > LongestStepSeconds || !imu.Covers(from, seconds))
        {
            return;
        }

        Vec3 up = (imu.CarriedAt(imu.Seconds) * imu.MeanForce(5)).Normalized();
        (Vec3 before, Vec3 after) = (up.Cross(imu.CarriedAt(from) * axisInImu), up.Cross(imu.CarriedAt(seconds) * axisInImu));
        double turn = Math.Atan2(up.Dot(before.Cross(after)), before.Dot(after));

        // The yaw of a steep axis depends on the vertical, and a rest forgets nothing.
        if (Math.Min(before.Length, after.Length) > 0.9 && Math.Abs(turn) > 0.02)
        {
            _turns = (Keep * _turns) + (turn * turn);
            _mirroredMisfit = (Keep * _mirroredMisfit) + Math.Pow(Math.IEEERemainder(yaw - fromYaw + turn, 2 * Math.PI), 2);
        }
    }
}
