namespace MfAttitude.Diagnosis;

/// <summary>
/// The last seconds of the IMU on an even grid, so that another sensor can be held against it at its own stamps.
/// The carried frame is the one that the gyro says does not turn.
/// </summary>
internal sealed class ImuHistory
{
    private const double GridSeconds = 0.025;
    private const int Capacity = 256;

    /// <summary>Another sensor's reading often comes just before the IMU's sample of the same time.</summary>
    private const double LongestLeadSeconds = 0.06;

    private readonly Moment[] _grid = new Moment[Capacity];
    private Moment _latestOnGrid = new(default, Rotation.Identity, default, default);
    private Vec3 _gained;
    private Vec3 _carriedForce;
    private Vec3 _rate;
    private long _next;

    /// <summary>The time of the latest sample, and the integral of the rate up to it. Only differences of that mean anything.</summary>
    public double Seconds { get; private set; }

    public Vec3 Turn { get; private set; }

    /// <summary>The time since which there has been no gap.</summary>
    public double WholeSince { get; private set; }

    /// <summary>Starts again at this time.</summary>
    public void Break(double seconds)
    {
        Seconds = seconds;
        _next = (long)(seconds / GridSeconds) + 1;
        WholeSince = _next * GridSeconds;
    }

    /// <summary>Adds the readings of the step that ends at this time. A missing force is zero.</summary>
    public void Add(double seconds, in Vec3 rate, in Vec3 force)
    {
        double step = seconds - Seconds;
        Vec3 turnToMiddle = Turn + (0.5 * step * rate) - _latestOnGrid.Turn;
        _carriedForce = _latestOnGrid.Carried * (force + turnToMiddle.Cross(force));
        for (; _next * GridSeconds <= seconds; _next++)
        {
            double part = (_next * GridSeconds) - Seconds;
            Vec3 turn = Turn + (part * rate);
            _latestOnGrid = new(turn, _latestOnGrid.Carried * Rotation.Exp(turn - _latestOnGrid.Turn), force, _gained + (part * _carriedForce));
            _grid[_next % Capacity] = _latestOnGrid;
        }

        _gained += step * _carriedForce;
        Turn += step * rate;
        (_rate, Seconds) = (rate, seconds);
    }

    public bool Covers(double from, double to) =>
        from >= Math.Max(WholeSince, Seconds - ((Capacity - 2) * GridSeconds)) && to <= Seconds + LongestLeadSeconds;

    public Vec3 TurnAt(double seconds) =>
        Around(seconds) is var (before, after, share) ? before.Turn + (share * (after.Turn - before.Turn)) : Turn + ((seconds - Seconds) * _rate);

    public Vec3 RateAt(double seconds) => (TurnAt(seconds) - TurnAt(seconds - GridSeconds)) / GridSeconds;

    /// <summary>In m/s: the integral of the force in the carried frame.</summary>
    public Vec3 GainedAt(double seconds) => Around(seconds) is var (before, after, share)
        ? before.Gained + (share * (after.Gained - before.Gained))
        : _gained + ((seconds - Seconds) * _carriedForce);

    /// <summary>From the IMU to the carried frame.</summary>
    public Rotation CarriedAt(double seconds)
    {
        ref readonly Moment before = ref _grid[Math.Min((long)(seconds / GridSeconds), _next - 1) % Capacity];
        return before.Carried * Rotation.Exp(TurnAt(seconds) - before.Turn);
    }

    public Vec3 ForceAt(double seconds) => _grid[Math.Min((long)Math.Round(seconds / GridSeconds), _next - 1) % Capacity].Force;

    /// <summary>The mean force over up to so many of the last seconds, in the IMU's present axes; zero before there is any.</summary>
    public Vec3 MeanForce(double seconds)
    {
        double from = Math.Max(Seconds - seconds, WholeSince);
        return from < Seconds ? CarriedAt(Seconds).Inverse() * (_gained - GainedAt(from)) / (Seconds - from) : default;
    }

    /// <summary>Null beyond the grid's end.</summary>
    private (Moment Before, Moment After, double Share)? Around(double seconds)
    {
        long before = (long)(Math.Max(seconds, 0) / GridSeconds);
        return before + 1 < _next ? (_grid[before % Capacity], _grid[(before + 1) % Capacity], (seconds / GridSeconds) - before) : null;
    }

    private readonly record struct Moment(Vec3 Turn, Rotation Carried, Vec3 Force, Vec3 Gained);
}
