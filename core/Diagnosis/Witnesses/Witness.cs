namespace MfAttitude.Diagnosis;

/// <summary>
/// A sensor that is held against the gyro. Whatever the attitude is, it must turn as the gyro says, so running sums tell how well each
/// choice of axes, and each scale, would make it do so. It speaks only when some choice explains most of what it has seen.
/// </summary>
internal abstract class Witness
{
    /// <summary>In rad/s. Slower spans are left out, so that a rest forgets nothing.</summary>
    protected const double MovingRate = 0.06;

    /// <summary>The sums fade over this much motion.</summary>
    protected const double MemorySeconds = 30;

    /// <summary>Axes are judged apart from a scale error of up to this factor.</summary>
    protected const double ScaleSlack = 1.25;

    private const double ShortestMotionSeconds = 3;

    /// <summary>A choice is refuted when it misfits this many times as much as the best.</summary>
    private const double RefutingRatio = 2.5;

    private double _leastMisfit;

    /// <summary>Whether its readings can refute anything yet.</summary>
    public bool IsCredible { get; private set; }

    protected double AssumedScale { get; private set; } = 1;

    protected double MotionSeconds { get; set; }

    /// <summary>The misfit if the gyro said nothing: the mean square of the sensor's own change.</summary>
    protected double Energy { get; set; }

    /// <summary>The misfit of no fault, for a witness that has <see cref="IsBeyondAnyMotion"/>.</summary>
    protected virtual double MisfitAsItIs => 0;

    public virtual void Reset()
    {
        MotionSeconds = 0;
        Energy = 0;
        IsCredible = false;
    }

    /// <summary>Brings the misfits up to date.</summary>
    /// <param name="isUrgent">Whether a fault is suspected, so that even a little new motion counts.</param>
    public abstract void Refresh(bool isUrgent);

    /// <summary>Whether it needs no fault, with the IMU's axes as they are.</summary>
    public abstract bool Agrees();

    /// <summary>The factor on the gyro that it clearly asks for; null if it does as well without.</summary>
    public double? WantedScale() => BestScale() is > 0 and double scale && Prefers(scale, to: 1) ? scale : null;

    /// <summary>Whether it is clearly better off with one factor on the gyro than with another.</summary>
    public bool Prefers(double scale, double to)
    {
        double misfit = LeastMisfit(scale, slack: 1);
        double other = LeastMisfit(to, slack: 1);

        // A disturbance that goes with the turn passes for a scale more easily than for other axes.
        return (CanTellScale() && IsExplained(2 * misfit) && other > Tolerance(misfit, scale))
            || (misfit < 0.7 * Energy && IsBeyondAnyMotion(other, misfit));
    }

    /// <summary>Takes the gyro to need this factor, from now until the next call.</summary>
    public void Assume(double scale)
    {
        AssumedScale = scale;
        _leastMisfit = LeastMisfit(scale, ScaleSlack);
        IsCredible = IsExplained(_leastMisfit) || IsBeyondAnyMotion(MisfitAsItIs, _leastMisfit);
    }

    /// <summary>The factor on the gyro that fits best; 0 if there is none.</summary>
    protected abstract double BestScale();

    /// <summary>That of the best axes, with the best factor that is within a slack of the given one.</summary>
    protected abstract double LeastMisfit(double scale, double slack);

    /// <summary>The misfit that even sound sensors may have, and steadily so.</summary>
    protected abstract double Imperfection(double scale);

    protected virtual bool CanTellScale() => true;

    /// <summary>Whether a misfit is so far above the least that it counts, however little of the sensor's change is explained.</summary>
    protected virtual bool IsBeyondAnyMotion(double misfit, double least) => false;

    protected bool Allows(double misfit) => !IsCredible || misfit <= Tolerance(_leastMisfit, AssumedScale);

    /// <summary>A short motion is easily fitted by chance, so it must be fitted better.</summary>
    private bool IsExplained(double misfit) =>
        MotionSeconds >= ShortestMotionSeconds && misfit < 0.3 * Energy * MotionSeconds / (MotionSeconds + 15);

    private double Tolerance(double least, double scale) => (RefutingRatio * least) + Imperfection(scale);
}
