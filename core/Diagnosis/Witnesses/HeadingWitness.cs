namespace MfAttitude.Diagnosis;

/// <summary>A heading source. Its change must be the gyro's turn about the vertical, less its delay times the change of that rate.</summary>
internal sealed class HeadingWitness(ImuHistory imu)
{
    private const double ShortestStepSeconds = 0.39;
    private const double LongestStepSeconds = 1.5;
    private const int FewestTurns = 5;
    private const double Keep = 0.98;
    private const double SmallestDelaySeconds = 0.04;

    private (double Seconds, double Yaw) _previous;

    /// <summary>Fading sums of the products of its turn, the gyro's, and the change of the gyro's rate.</summary>
    private Mat3 _products;
    private int _count;

    public SensorFinding? Fault { get; private set; }

    public void Reset() => (_products, _count, Fault) = (default, 0, null);

    public void Add(double seconds, double yaw, in Vec3 axisInImu)
    {
        (double from, double fromYaw) = _previous;
        if (Math.Abs(seconds - from) < ShortestStepSeconds)
        {
            return;
        }

        // The slope is a secant over the delay found so far, which makes that exact.
        _previous = (seconds, yaw);
        double lag = Math.Clamp(Fault?.Value ?? 0, SmallestDelaySeconds, ShortestStepSeconds);
        if (seconds - from is > 0 and < LongestStepSeconds && imu.Covers(from - lag, seconds))
        {
            double turn = Turn(from, seconds, axisInImu);
            Vec3 terms = new(Math.IEEERemainder(yaw - fromYaw, 2 * Math.PI), turn, (turn - Turn(from - lag, seconds - lag, axisInImu)) / lag);

            // A jump is no turn, and a rest forgets nothing.
            if (terms.IsFinite && Math.Abs(terms.X) < 0.2 + (2 * Math.Abs(turn)) && Math.Abs(turn) + Math.Abs(terms.X) > 0.05)
            {
                _products = (Keep * _products) + Mat3.Outer(terms, terms);
                Fault = ++_count > FewestTurns ? Judge() : null;
            }
        }
    }

    /// <summary>The change of an axis's yaw by the gyro; NaN if it points so steeply that an error of the vertical would matter.</summary>
    private double Turn(double from, double to, in Vec3 axis)
    {
        Vec3 up = (imu.CarriedAt(imu.Seconds) * imu.MeanForce(5)).Normalized();
        (Vec3 before, Vec3 after) = (up.Cross(imu.CarriedAt(from) * axis), up.Cross(imu.CarriedAt(to) * axis));
        return Math.Min(before.Length, after.Length) > 0.9 ? Math.Atan2(up.Dot(before.Cross(after)), before.Dot(after)) : double.NaN;
    }

    private SensorFinding? Judge()
    {
        double Misfit(double sign, double delay) => new Vec3(1, -sign, delay) is var weights ? weights.Dot(_products * weights) : 0;
        double delay = (_products.Row1.Z - _products.Row0.Z) / _products.Row2.Z;
        double energy = _products.Row1.Y;
        return energy > 0.05 && Misfit(-1, 0) < 0.3 * energy ? new(SensorType.Source, SensorFault.Axes) { Axes = "y,x,-z" }
            : _products.Row2.Z > 0.1 && Math.Abs(delay) > SmallestDelaySeconds && Misfit(1, delay) < Math.Min(0.5 * Misfit(1, 0) * _count / (_count + 10), 0.2 * energy)
                ? new(SensorType.Source, SensorFault.Delay, delay)
            : null;
    }
}
