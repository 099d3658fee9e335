using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// One sensor's, or one motion model's, part of the full filter: its states, their priors and its measurement.
/// Each update calls <see cref="Predict"/> on all models, then <see cref="Observe"/>, <see cref="Conclude"/> and <see cref="Begin"/>.
/// </summary>
internal abstract class SensorModel
{
    /// <summary>The noise of an axis that a measurement leaves out.</summary>
    protected const double Unmeasured = 1e12;

    /// <summary>The memories of running means: of what is happening now, of how the body has lately moved, and of what no motion confirms.</summary>
    public const double BriefSeconds = 0.5;
    public const double RecentSeconds = 2;
    public const double LongSeconds = 600;

    private static readonly FailureMode[] OnlyLost = [FailureMode.Lost];

    /// <summary>Keeps a vector's horizontal part; or as a covariance, a tilt about any horizontal axis.</summary>
    public static Mat3 Horizontal => Mat3.Diagonal(1, 1, 0);

    /// <summary>How badly the belief explains the recent readings. From 1 on, it is challenged.</summary>
    public virtual double Misfit => 0;

    /// <summary>What a misfit of this sensor may mean.</summary>
    public virtual ReadOnlySpan<FailureMode> Faults => OnlyLost;

    /// <summary>The covariance about world axes of the errors that this model knows it leaves out of the belief.</summary>
    public virtual Mat3 Inflation => default;

    /// <summary>Where its sensor says that north is, if it does.</summary>
    public virtual North? North => null;

    /// <summary>Those of its sensor's calibration.</summary>
    public virtual Prior[] Priors => [];

    /// <summary>What the misfit counts for a fault, per second.</summary>
    public virtual double Loss(FailureMode fault) => 0;

    /// <summary>How far, from 0 to 1, a challenger has found the fault that it suspects. It gains on the leader only so far.</summary>
    public virtual double Confirms(FailureMode fault) => 1;

    /// <summary>Forgets everything. The belief has just done so too.</summary>
    public abstract void Reset();

    public abstract void CopyFrom(SensorModel other);

    /// <summary>Forgets what the fault would make wrong.</summary>
    public virtual void Assume(FailureMode fault)
    {
    }

    /// <summary>Forgets what it has learnt of its sensor's errors.</summary>
    public virtual void Unlearn()
    {
    }

    /// <summary>Time is about to run the other way, so velocities change sign.</summary>
    public virtual void ReverseTime()
    {
    }

    /// <summary>Carries its states over the time since the last update.</summary>
    public virtual void Predict()
    {
    }

    /// <summary>Gives the belief what it measured in that time.</summary>
    public virtual void Observe()
    {
    }

    /// <summary>Acts on the corrected belief in ways that need not be small.</summary>
    public virtual void Conclude()
    {
    }

    /// <summary>Starts the next span of time, from the belief as it now is.</summary>
    public virtual void Begin()
    {
    }

    /// <summary>How far a first-order low-pass filter moves towards its input in one step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Share(double stepSeconds, double memorySeconds) => stepSeconds / (stepSeconds + memorySeconds);

    /// <summary>Rises from 0 to 1, so that no reading counts without bound.</summary>
    public static double Saturated(double misfit) => 1 - (1 / (1 + misfit));

    /// <summary>From 0 to 1: how clear of the gyro's noise even a gentle turn is.</summary>
    public static double Turning(double moving) => Saturated(Square(Square(8 * moving)));

    public static double Square(double value) => value * value;
}

/// <summary>A model that keeps all that changes in one value, so that a checkpoint or a challenger is one copy.</summary>
internal abstract class SensorModel<TState>(JointBelief belief) : SensorModel
    where TState : struct
{
    private protected TState _state;

    protected JointBelief Belief => belief;

    protected Gaussian X { get; } = belief.X;

    public override void Reset() => _state = default;

    public override void CopyFrom(SensorModel other) => _state = ((SensorModel<TState>)other)._state;
}
