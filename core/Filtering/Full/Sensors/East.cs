namespace MfAttitude.Full;

/// <summary>East as a free horizontal vector of the world. A world velocity is linear in it, so heading needs no first guess.</summary>
internal struct East
{
    /// <summary>A negative μ widens every state that is correlated with east, so larger steps can swing out of hand.</summary>
    private const double MostWidening = 0.1;

    private bool _isSought;

    public int Block { readonly get; private set; }

    /// <summary>A velocity's horizontal part in the belief's axes, for each unit of east.</summary>
    public static Mat3 Jacobian(in Vec3 velocity) => new(new(velocity.X, -velocity.Y, 0), new(velocity.Y, velocity.X, 0), default);

    public readonly bool IsKnown(Gaussian x) => Heading.BearingVariance(x, Block) < JointBelief.SmallHeading;

    public readonly North? North(Gaussian x) =>
        _isSought && Heading.BearingVariance(x, Block) < Curvature.LooseHeading ? new(Block, -Math.Atan2(x[Block].Y, x[Block].X), 0, 0) : null;

    public void Forget() => _isSought = false;

    /// <summary>Starts from the moments of the uniform distribution on the unit circle.</summary>
    public void Seek(JointBelief belief)
    {
        if (!_isSought)
        {
            Block = Block == 0 ? belief.AddWorldVector() : Block;
            belief.X.Restart(Block, Vec3.Zero, 0.5 * SensorModel.Horizontal);
            _isSought = true;
        }
    }

    public readonly void Predict(Gaussian x)
    {
        if (_isSought)
        {
            x[Block] = x[Block].Horizontal;
            x.Evolve(Block, new(Block, SensorModel.Horizontal), new(JointBelief.TurnError, SensorModel.Horizontal * Mat3.Hat(-x[Block])));
        }
    }

    /// <summary>
    /// East lies on the unit circle, where exp(−μ|east|²/2) is the same all round. So that factor changes nothing of the belief about
    /// heading, and μ can be chosen to give the Gaussian the circle's mean square. This takes one Newton step towards that μ.
    /// Returns false if no heading fits, as after a change of speed that only one of the source and the IMU saw.
    /// </summary>
    public readonly bool Constrain(JointBelief belief)
    {
        if (!_isSought)
        {
            return true;
        }

        Vec3 east = belief.X[Block].Horizontal;
        Mat3 covariance = belief.X.Covariance(Block);
        if (!IsKnown(belief.X) && SensorModel.Square(1 - east.Length) > Innovation.Gate * covariance.Trace)
        {
            return false;
        }

        double excess = east.LengthSquared + covariance.Trace - 1;
        double mu = Math.Max(excess / ((2 * east.Dot(covariance * east)) + covariance.Dot(covariance)), -MostWidening / covariance.Trace);
        if (Math.Abs(mu) > 1e-6)
        {
            belief.X.Observe(-east, Mat3.Scalar(1 / mu), new Term(Block, SensorModel.Horizontal));
            belief.Commit();
        }

        return true;
    }
}
