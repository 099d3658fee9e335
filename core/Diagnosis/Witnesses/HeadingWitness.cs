namespace MfAttitude.Diagnosis;

/// <summary>A heading source. Its change must be the gyro's turn about the vertical, less its delay times the change of that rate.</summary>
internal sealed class HeadingWitness(ImuHistory imu)
{
    private const double ShortestStepSeconds = 0.39;
    private const double LongestStepSeconds = 1.5;
    private const double Keep = 0.98;
    private const double SmallestDelaySeconds = 0.04;

    private (double Seconds, double Yaw) _previous;

    /// <summary>Fading sums of the products of its turn, the gyro's, and the change of the gyro's rate.</summary>
    private Mat3 _products;

    public SensorFinding? Fault { get; private set; }

    public void Reset() => (_products, Fault) = (default, null);

    public void Add(double seconds, double yaw)
    {
        (double from, double fromYaw) = _previous;
        if (Math.Abs(seconds - from) < ShortestStepSeconds)
        {
            return;
        }

        _previous = (seconds, yaw);
        Vec3 up = imu.MeanForce(LongestStepSeconds) / Estimator.Gravity;
        if (seconds - from is > 0 and < LongestStepSeconds && imu.Covers(from - ShortestStepSeconds, seconds))
        {
            // Half the delay found so far keeps the rule second-order.
            double shift = Fault is { Fault: SensorFault.Delay } late ? Math.Clamp(late.Value / 2, 0, 0.3) : 0;
            double turn = up.Dot(imu.TurnAt(seconds) - imu.TurnAt(from));
            Vec3 terms = new(Math.IEEERemainder(yaw - fromYaw, 2 * Math.PI), turn, up.Dot(imu.RateAt(seconds - shift) - imu.RateAt(from - shift)));

            // A jump is no turn, and a rest forgets nothing.
            bool counts = Math.Abs(terms.X) < 0.1 + (2 * Math.Abs(turn)) && Math.Abs(turn) + Math.Abs(terms.X) > 0.02;
            _products = counts ? (Keep * _products) + Mat3.Outer(terms, terms) : _products;
            Fault = counts ? Judge() : Fault;
        }
    }

    private SensorFinding? Judge()
    {
        double Misfit(double sign, double delay) => new Vec3(1, -sign, delay) is var weights ? weights.Dot(_products * weights) : 0;
        double delay = (_products.Row1.Z - _products.Row0.Z) / _products.Row2.Z;
        double energy = _products.Row1.Y;
        return energy > 0.05 && Misfit(-1, 0) < 0.3 * energy ? new(SensorType.Source, SensorFault.Axes) { Axes = "y,x,-z" }
            : _products.Row2.Z > 0.1 && Math.Abs(delay) > SmallestDelaySeconds && Misfit(1, delay) < Math.Min(0.5 * Misfit(1, 0), 0.2 * energy)
                ? new(SensorType.Source, SensorFault.Delay, delay)
            : null;
    }
}
