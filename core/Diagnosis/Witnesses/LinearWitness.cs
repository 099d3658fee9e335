namespace MfAttitude.Diagnosis;

/// <summary>How well a sensor's change y follows the gyro's prediction x of it, as mean products.</summary>
internal readonly record struct TurnFit(double YY, double XY, double XX)
{
    /// <summary>The factor on the gyro that fits best.</summary>
    public double Scale => XY > 0 && XX > 0 ? XY / XX : 0;

    public double Misfit(double scale) => Math.Max(YY - (2 * scale * XY) + (scale * scale * XX), 0);

    /// <summary>The misfit with the best factor that is within a slack of the given one.</summary>
    public double Misfit(double scale, double slack) => Misfit(Math.Clamp(Scale, scale / slack, scale * slack));
}

/// <summary>A witness whose change is linear in the gyro's turn, so that least squares gives the scale and takes out the bias.</summary>
/// <param name="choices">How many ways to fit it there are.</param>
/// <param name="imperfectShare">The share of its change that even a sound sensor of its kind may get wrong.</param>
internal abstract class LinearWitness(int choices, double imperfectShare) : Witness
{
    /// <summary>Both sides of the equation pass two low-pass stages of this time. They keep it true, and take out the noise.</summary>
    protected const double SmoothingSeconds = 0.5;

    /// <summary>The gyro's bias costs this share of what it explains. So a steady turn is not all taken for bias.</summary>
    protected const double BiasPenalty = 0.04;

    /// <summary>In rad/s: what that penalty leaves of a poor gyro's bias.</summary>
    private const double BiasLeft = 0.02;

    private double _newSeconds;

    /// <summary>One for each choice.</summary>
    protected TurnFit[] Fits { get; } = new TurnFit[choices];

    /// <summary>The mean square of the gyro's rate.</summary>
    protected double RateEnergy { get; set; }

    public override void Reset()
    {
        base.Reset();
        Array.Clear(Fits);
        _newSeconds = 0;
    }

    /// <summary>The fits move little until a fifth of the sums is new.</summary>
    public sealed override void Refresh(bool isUrgent)
    {
        if (_newSeconds > (isUrgent ? 0 : 0.2 * MotionSeconds))
        {
            _newSeconds = 0;
            Refit();
        }
    }

    protected abstract void Refit();

    /// <summary>Counts a span of motion, and returns what is kept of the sums.</summary>
    protected double CountMotion(double seconds)
    {
        double fade = 1 - (seconds / MemorySeconds);
        MotionSeconds = (fade * MotionSeconds) + seconds;
        _newSeconds += seconds;
        return fade;
    }

    protected override double BestScale()
    {
        TurnFit best = Fits[0];
        foreach (TurnFit fit in Fits)
        {
            best = fit.Misfit(fit.Scale) < best.Misfit(best.Scale) ? fit : best;
        }

        return best.Scale;
    }

    protected override double LeastMisfit(double scale, double slack)
    {
        double least = double.MaxValue;
        foreach (TurnFit fit in Fits)
        {
            least = Math.Min(least, fit.Misfit(scale, slack));
        }

        return least;
    }

    protected override double Imperfection(double scale) =>
        Energy * (imperfectShare + (BiasLeft * BiasLeft / ((scale * scale * RateEnergy) + 1e-12)));

    protected double Misfit(in TurnFit fit) => fit.Misfit(AssumedScale, ScaleSlack);
}
