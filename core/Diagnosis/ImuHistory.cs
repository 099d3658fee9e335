namespace MfAttitude.Diagnosis;

/// <summary>The last seconds of the IMU on an even grid, so that another sensor can be held against it at its own stamps.</summary>
internal sealed class ImuHistory
{
    public const double GridSeconds = 0.025;

    private const int Capacity = 256;

    /// <summary>Another sensor's reading often comes just before the IMU's sample of the same time.</summary>
    private const double LongestLeadSeconds = 0.06;

    private readonly Vec3[] _turns = new Vec3[Capacity];
    private readonly Vec3[] _forces = new Vec3[Capacity];
    private readonly Rotation[] _carried = new Rotation[Capacity];
    private Rotation _latestCarried = Rotation.Identity;
    private Vec3 _latestGridTurn;
    private Vec3 _turn;
    private Vec3 _rate;
    private long _next;

    /// <summary>The time of the latest sample.</summary>
    public double Seconds { get; private set; }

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
        for (; _next * GridSeconds <= seconds; _next++)
        {
            Vec3 turn = _turn + (((_next * GridSeconds) - Seconds) * rate);
            _latestCarried *= Rotation.Exp(turn - _latestGridTurn);
            _latestGridTurn = turn;
            _turns[_next % Capacity] = turn;
            _carried[_next % Capacity] = _latestCarried;
            _forces[_next % Capacity] = force;
        }

        _turn += (seconds - Seconds) * rate;
        _rate = rate;
        Seconds = seconds;
    }

    public bool Covers(double from, double to) =>
        from >= Math.Max(WholeSince, Seconds - ((Capacity - 2) * GridSeconds)) && to <= Seconds + LongestLeadSeconds;

    /// <summary>The integral of the rate, up to a time that is covered. Only differences of it mean anything.</summary>
    public Vec3 TurnAt(double seconds)
    {
        double place = seconds / GridSeconds;
        long before = (long)place;
        if (before + 1 >= _next)
        {
            return _turn + ((seconds - Seconds) * _rate);
        }

        Vec3 turn = _turns[before % Capacity];
        return turn + ((place - before) * (_turns[(before + 1) % Capacity] - turn));
    }

    /// <summary>The same as a rotation, in which turns about different axes compose as they should.</summary>
    public Rotation CarriedAt(double seconds)
    {
        long before = Math.Min((long)(seconds / GridSeconds), _next - 1) % Capacity;
        return _carried[before] * Rotation.Exp(TurnAt(seconds) - _turns[before]);
    }

    public Vec3 ForceAt(double seconds) => _forces[Math.Min((long)Math.Round(seconds / GridSeconds), _next - 1) % Capacity];
}
