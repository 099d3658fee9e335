namespace MfAttitude.Diagnosis;

/// <summary>
/// The accelerometer, as a sensor of gravity. Motion averages out of the force only in a frame that does not turn, so each choice of
/// axes, and each of a ladder of scales, carries its own low-passed force along the gyro. The right one stays steady, at 1 g.
/// </summary>
/// <remarks>
/// Over small angles a motion can mimic a fault: a pendulum seems to turn less than it does, and a multirotor not at all.
/// So it is believed on the gyro's scale, or on having stood still, only after wide turns.
/// </remarks>
internal sealed class GravityWitness : Witness
{
    private const double SmoothingSeconds = 1;
    private const double WarmUpSeconds = 1.5;
    private const double LongestStepSeconds = 0.2;
    private const double LargestStepAngle = 0.2;

    /// <summary>In g. A wild reading counts as no more, or it would outweigh minutes of sound ones.</summary>
    private const double LargestForce = 8;

    // The choices: all axes, then the scales, which are powers of a rung, and last a gyro that says nothing.
    private const double Rung = 1.2;
    private const int RungsEachWay = 7;
    private const int Unscaled = Axes.Count + RungsEachWay;
    private const int Still = Unscaled + RungsEachWay + 1;

    /// <summary>In radians: further than a multirotor leans.</summary>
    private const double WideTurn = 2;

    /// <summary>The mean of unit vectors is this short once they are spread by about 20°.</summary>
    private const double WideSpread = 0.94;

    private static readonly Mat3[] Matrices = Array.ConvertAll(Axes.All, axes => axes.ToMatrix());
    private static readonly double[] Scales = [.. Enumerable.Range(-RungsEachWay, Still - Axes.Count).Select(rung => Math.Pow(Rung, rung))];

    private readonly Carried[] _choices = new Carried[Still + 1];
    private Vec3 _impulse;
    private Vec3 _turn;
    private Vec3 _previousTurn;
    private double _seconds;
    private double _carriedSeconds;
    private Vec3 _directionSum;
    private Vec3 _claimedTurn;
    private bool _hasTurnedFar;
    private bool _isSettled;

    /// <summary>The force in the first moments, when most robots stand upright.</summary>
    public Vec3 FirstForce { get; private set; }

    protected override double MisfitAsItIs => Misfit(Axes.Identity.Index);

    /// <summary>Adds the readings of one step. A missing force is zero.</summary>
    public void Add(double seconds, in Vec3 rate, in Vec3 force)
    {
        if (_isSettled)
        {
            return;
        }

        _impulse += seconds * force;
        _turn += seconds * rate;
        _seconds += seconds;
        if (_seconds >= LongestStepSeconds || _turn.LengthSquared > LargestStepAngle * LargestStepAngle)
        {
            Vec3 mean = _impulse / (_seconds * Estimator.Gravity);
            CloseStep(mean / Math.Max(mean.Length / LargestForce, 1));
            _impulse = default;
            _turn = default;
            _seconds = 0;
        }
    }

    /// <summary>Goes on without knowing how the body has turned.</summary>
    public void Break()
    {
        _carriedSeconds = 0;
        _isSettled = false;
    }

    /// <summary>Wiring does not change while a driver runs. So once all other axes are refuted, it rests until the next gap.</summary>
    public void SettleIfSure()
    {
        int allowed = 0;
        for (int choice = 0; choice < Axes.Count; choice++)
        {
            allowed += Allows(Misfit(choice)) ? 1 : 0;
        }

        _isSettled = allowed == 1 && CanTellScale() && MotionSeconds > 0.6 * MemorySeconds;
    }

    public bool Allows(Axes own, Axes gyro) => !IsCredible || Allows(Misfit(own.TurnFrom(gyro).Index));

    public override bool Agrees() => Allows(Axes.Identity, Axes.Identity);

    public override void Refresh(bool isUrgent) => Energy = Misfit(Still);

    public override void Reset()
    {
        base.Reset();
        Array.Clear(_choices);
        FirstForce = default;
        Break();
        _directionSum = default;
        _claimedTurn = default;
        _hasTurnedFar = false;
    }

    protected override double BestScale()
    {
        int best = Unscaled;
        for (int choice = Axes.Count + 1; choice < Still - 1; choice++)
        {
            best = Misfit(choice) < Misfit(best) ? choice : best;
        }

        (double slope, double curvature) = Parabola(best);
        return curvature > Math.Abs(slope) ? Math.Pow(Rung, best - Unscaled - (slope / curvature)) : 0;
    }

    /// <summary>Other axes are only tried unscaled, and other scales only with the axes as they are.</summary>
    protected override double LeastMisfit(double scale, double slack)
    {
        if (scale > ScaleSlack || scale < 1 / ScaleSlack || (scale != 1 && slack == 1))
        {
            return slack == 1 ? LadderMisfit(scale) : double.MaxValue;
        }

        double least = double.MaxValue;
        for (int choice = 0; choice < Axes.Count; choice++)
        {
            least = Math.Min(least, Misfit(choice));
        }

        return least;
    }

    protected override double Imperfection(double scale) => 0.001 + (0.005 * Energy);

    protected override bool CanTellScale() => _directionSum.Length < WideSpread * MotionSeconds;

    protected override bool IsBeyondAnyMotion(double misfit, double least) =>
        _hasTurnedFar && misfit < double.MaxValue && misfit > 0.02 + (6 * least);

    private double Misfit(int choice) => _choices[choice].Misfit / (MotionSeconds + 1e-12);

    private (double Slope, double Curvature) Parabola(int choice) =>
        (0.5 * (Misfit(choice + 1) - Misfit(choice - 1)), Misfit(choice + 1) - (2 * Misfit(choice)) + Misfit(choice - 1));

    private double LadderMisfit(double scale)
    {
        double rung = Math.Log(scale, Rung);
        if (Math.Abs(rung) > RungsEachWay)
        {
            return double.MaxValue;
        }

        int nearest = Math.Clamp((int)Math.Round(rung), 1 - RungsEachWay, RungsEachWay - 1);
        (double slope, double curvature) = Parabola(Unscaled + nearest);
        double shift = rung - nearest;
        return Math.Max(Misfit(Unscaled + nearest) + (shift * slope) + (0.5 * shift * shift * curvature), 0);
    }

    /// <param name="force">The step's mean, in g.</param>
    private void CloseStep(in Vec3 force)
    {
        if (force == default)
        {
            Break();
            return;
        }

        // At first the stages hold the plain mean, so that no one jolt is remembered.
        FirstForce = FirstForce == default ? force : FirstForce;
        _carriedSeconds += _seconds;
        bool isWarm = _carriedSeconds > WarmUpSeconds;
        bool moves = isWarm && (_turn.Length > MovingRate * _seconds || _choices[Still].Rate.Length > MovingRate);
        double gain = isWarm ? 1 - Math.Exp(-_seconds / SmoothingSeconds) : _seconds / _carriedSeconds;
        var step = new Step(force, gain, isWarm ? gain : 1, moves ? _seconds : 0);

        // A mean force belongs to the middle of its step, so the stages are carried from middle to middle.
        Vec3 back = -0.5 * (_previousTurn + _turn);
        Rotation turn = Rotation.Exp(back);
        _previousTurn = _turn;
        for (int choice = 0; choice < Axes.Count; choice++)
        {
            (double x, double y, double z) = Matrices[choice] * turn.Imaginary;
            _choices[choice].Follow(new(x, y, z, turn.W), step);
        }

        for (int rung = 0; rung < Scales.Length; rung++)
        {
            _choices[Axes.Count + rung].Follow(Rotation.Exp(Scales[rung] * back), step);
        }

        _choices[Still].Follow(Rotation.Identity, step);
        if (moves)
        {
            MotionSeconds = (step.Fade * MotionSeconds) + _seconds;
            _directionSum = (step.Fade * _directionSum) + (_seconds * force.Normalized());
            _claimedTurn = (step.Fade * step.Fade * _claimedTurn) + _turn;
            _hasTurnedFar |= _claimedTurn.Length > WideTurn;
        }
    }

    private readonly record struct Step(Vec3 Force, double Gain, double SecondGain, double MotionSeconds)
    {
        public double Fade { get; } = Math.Max(1 - (MotionSeconds / MemorySeconds), 0);
    }

    /// <summary>The force after one and after two low-pass stages, as one choice carries it along.</summary>
    private struct Carried
    {
        private Vec3 _once;
        private Vec3 _twice;

        public double Misfit { get; private set; }

        /// <summary>How fast it changes, in g/s.</summary>
        public readonly Vec3 Rate => (_once - _twice) / SmoothingSeconds;

        public void Follow(in Rotation turn, in Step step)
        {
            _once = ((1 - step.Gain) * (turn * _once)) + (step.Gain * step.Force);
            _twice = ((1 - step.SecondGain) * (turn * _twice)) + (step.SecondGain * _once);

            // A force that whirls quickly also seems steady, but short.
            double shortfall = 0.5 * (1 - _twice.LengthSquared);
            Misfit = (step.Fade * Misfit) + (step.MotionSeconds * (Rate.LengthSquared + (shortfall * shortfall)));
        }
    }
}
