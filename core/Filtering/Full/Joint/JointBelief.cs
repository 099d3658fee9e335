namespace MfAttitude.Full;

/// <summary>
/// The whole belief: R is matrix Fisher, and x is a Gaussian vector of sensor errors and motion.
/// While tilt is concentrated, x's first block is the turn δ about world axes from F's mean to R, with F's covariance,
/// and ties the two together. Otherwise they are independent, and R follows the paper's filter alone.
/// </summary>
/// <remarks>
/// Vectors of the world, such as the velocity and the field, are held in the mean's axes and turn with each correction of it.
/// So no reading in the body depends on δ, however large it is.
/// </remarks>
internal sealed class JointBelief
{
    /// <summary>The blocks of δ, and of the angle by which the gyro overstated the latest turn.</summary>
    public const int Error = 0;
    public const int TurnError = 3;

    /// <summary>In rad²: beyond this variance a heading is only a choice of axes.</summary>
    public const double UniformHeading = 1e6;

    /// <summary>The variances in rad² up to which tilt and heading count as small turns.</summary>
    private const double SmallTilt = 0.04;
    public const double SmallHeading = 0.02;

    /// <summary>In rad²: sources that know tilt or heading this well hold it.</summary>
    private const double HeldVariance = 0.001;

    private State _state;

    public Gaussian X { get; } = new();

    public Rotation Mean => _state.Mean;

    /// <summary>F, less <see cref="HeadingExcess"/>. It is found from δ's covariance only when it is needed.</summary>
    public Belief Attitude => _state.Attitude ??= Belief.OfCovariance(Mean, Covariance);

    /// <summary>That F's covariance, about world axes.</summary>
    public ref readonly Mat3 Covariance => ref _state.Covariance;

    public bool IsCoupled => _state.IsCoupled;

    /// <summary>
    /// The variance of heading that is too large for δ, and is kept apart from F. It is infinite while heading is only a choice of axes.
    /// </summary>
    public double HeadingExcess => _state.HeadingExcess;

    public double HeadingVariance => Covariance.Row2.Z + HeadingExcess;

    public double TiltVariance => 0.5 * (Covariance.Row0.X + Covariance.Row1.Y);

    /// <summary>In 1/rad² about each world axis: what the attitude sources have said in about the last second.</summary>
    public Vec3 SourceInformation => _state.SourceInformation;

    public bool SourcesHoldHeading => SourceInformation.Z * HeldVariance > 1;

    /// <summary>From 0 to 1: how far the sources, rather than the motion model, hold tilt.</summary>
    public double Aiding => SensorModel.Saturated(HeldVariance * Math.Min(_state.TiltInformation.X, _state.TiltInformation.Y));

    /// <summary>The curvature of the log density about world axes.</summary>
    public Mat3 Concentration => Curvature.Widen(Attitude, HeadingExcess);

    /// <summary>F with all of heading's variance.</summary>
    public Belief Whole => HeadingExcess > 0 ? Belief.Of(Curvature.Spread(Concentration) * Mean.ToMatrix()) : Attitude;

    /// <summary>Forgets x too.</summary>
    public void Reset(in Belief belief, in Rotation near)
    {
        X.Clear();
        X.Add();
        X.Add();
        _state = new() { Mean = near };
        Replace(belief);
    }

    public void CopyFrom(JointBelief other)
    {
        _state = other._state;
        X.CopyFrom(other.X);
    }

    /// <summary>Declares a block to be a vector of the world.</summary>
    public int AddWorldVector()
    {
        int block = X.Add();
        _state.WorldBlocks |= 1ul << (block / 3);
        return block;
    }

    /// <summary>Believes an attitude that owes nothing to x.</summary>
    public void Replace(in Belief belief)
    {
        _state.IsCoupled = false;
        _state.HeadingExcess = 0;
        _state.SourceInformation = _state.TiltInformation = default;
        Set(belief);
    }

    /// <summary>
    /// Carries F to the gyro's new mean. The caller has set the <see cref="TurnError"/>, and gives the part of its covariance that is noise.
    /// </summary>
    public void Propagate(Propagator propagator, in Rotation newMean, in Mat3 noise, double seconds)
    {
        _state.SourceInformation /= 1 + seconds;
        _state.TiltInformation /= 1 + seconds;

        Mat3 grown = IsCoupled ? X.Project(Term.Of(Error), new(TurnError, Mat3.Scalar(-1))) : default;
        if (IsCoupled && grown.Trace < 0.2 * SmallTilt)
        {
            // For so sharp a belief, both of the paper's predictions are the Gaussian one to a few thousandths.
            X.AdoptProjected(Error, Mat3.Identity, grown);
            (_state.Mean, _state.Covariance, _state.Attitude) = (newMean.Normalized(), grown, null);
            return;
        }

        // Uncoupled, the gyro's unknown errors can only count as noise, with a memory of a second.
        Mat3 growth = IsCoupled ? grown - Covariance : noise + (Math.Max(1 / seconds, 1) * (X.Covariance(TurnError) - noise));
        Mat3 axes = Mean.ToMatrix();
        Rotation turn = (Mean.Inverse() * newMean).Normalized();
        Belief predicted = Propagation.Step(propagator, Attitude, turn, axes.Transposed() * growth * axes);
        _state.Mean = newMean;
        Set(predicted);
        ScaleErrorToF(grown);
    }

    /// <summary>Adds evidence to F as the paper does, and lets x follow.</summary>
    public void AddEvidence(in Mat3 evidence)
    {
        Rotation before = Mean;
        Set(Attitude.Plus(evidence));
        Rotation turn = Mean * before.Inverse();
        if (IsCoupled)
        {
            ProperSvd alone = ProperSvd.Of(evidence, Attitude.Svd);
            Vec3 roots = new(Math.Sqrt(Math.Abs(alone.Kappa.X)), Math.Sqrt(alone.Kappa.Y), Math.Sqrt(alone.Kappa.Z));
            X.Follow(Error, turn.Log());
            X.Commit();
            X[Error] = Vec3.Zero;
            X.Observe(Vec3.Zero, Mat3.Identity, new Term(Error, alone.U.ToMatrix().TimesDiagonal(roots).Transposed()));
            ScaleErrorToF(X.Project(Term.Of(Error)));
        }

        TurnWorldVectors(turn);
    }

    /// <summary>Ends an update: x takes its correction, and F the moments that δ now has.</summary>
    public void Commit()
    {
        X.Commit();
        if (IsCoupled && X[Error] != Vec3.Zero)
        {
            Rotation turn = Rotation.Exp(X[Error]);
            _state.Mean = (turn * Mean).Normalized();
            TurnWorldVectors(turn);
        }

        X[Error] = Vec3.Zero;
    }

    /// <summary>Couples R and x or parts them, as F's width allows, and gives F the covariance that δ now has.</summary>
    public void Settle()
    {
        if (IsCoupled)
        {
            LimitHeading();
            (_state.Covariance, _state.Attitude) = (X.Covariance(Error), null);
            if (!(TiltVariance < 2 * SmallTilt))
            {
                Replace(Whole);
            }
        }
        else if (TiltVariance < SmallTilt)
        {
            Couple();
        }
    }

    /// <summary>Keeps a share of the attitude's concentration, and then adds a variance about each axis while it is coupled.</summary>
    public void Loosen(double keptShare, double addedVariance)
    {
        if (IsCoupled)
        {
            X.AddNoise(Error, (((1 / keptShare) - 1) * X.Covariance(Error)) + Mat3.Scalar(addedVariance));
            _state.HeadingExcess /= keptShare;
        }
        else
        {
            Set(Belief.Of(new ProperSvd(Attitude.U, Attitude.V, keptShare * Attitude.Kappa)));
        }
    }

    /// <summary>Turns the world's axes about the vertical, by any angle.</summary>
    public void TurnHeading(double angle)
    {
        Rotation turn = Rotation.Exp(new(0, 0, angle));
        _state.Mean = turn * Mean;
        TurnWorldVectors(turn);
        if (!IsCoupled)
        {
            Set(Attitude with { U = turn * Attitude.U });
        }
        else
        {
            X.Evolve(Error, new Term(Error, turn.ToMatrix()));
        }
    }

    /// <summary>
    /// Multiplies the belief about heading by exp(along·cos ψ + across·sin ψ), for a turn ψ of the mean.
    /// Heading alone is von Mises, so this is a sum of phasors, and exact from a uniform heading.
    /// </summary>
    public void AddHeading(double along, double across)
    {
        along += 1 / HeadingVariance;
        TurnHeading(Math.Atan2(across, along));
        RestartHeading(1 / double.Hypot(along, across));
        Settle();
    }

    /// <summary>Believes a heading with this variance, which owes nothing to x.</summary>
    public void RestartHeading(double variance)
    {
        X.Evolve(Error, new Term(Error, SensorModel.Horizontal));
        X.AddNoise(Error, Mat3.Diagonal(0, 0, Math.Min(variance, SmallHeading) + Belief.LeastVariance));
        _state.HeadingExcess = Math.Max(variance - SmallHeading, 0);
    }

    /// <summary>Makes F uniform about the vertical.</summary>
    public void ForgetHeading()
    {
        _state.HeadingExcess = IsCoupled ? double.PositiveInfinity : 0;
        _state.SourceInformation = SourceInformation.Horizontal;
    }

    public void NoteSourceInformation(in Vec3 information)
    {
        _state.SourceInformation += information;
        _state.TiltInformation += information;
    }

    /// <summary>Takes a velocity's inverse covariance in the world. A tilt δ shows in it as gδ times a brief time.</summary>
    public void NoteVelocityInformation(in Mat3 information) =>
        _state.TiltInformation += SensorModel.Square(Estimator.Gravity * SensorModel.BriefSeconds) * new Vec3(information.Row1.Y, information.Row0.X, 0);

    /// <summary>What is left of the covariance of a lasting error, once the attitude sources have measured for a minute as they do now.</summary>
    public Mat3 BoundedBySources(in Mat3 covariance) =>
        SourceInformation == Vec3.Zero ? covariance : Curvature.Inflated(covariance, Mat3.Diagonal(60 * SourceInformation));

    private void Couple()
    {
        double concentration = Concentration.Row2.Z;
        _state.IsCoupled = true;
        X.Restart(Error, Vec3.Zero, Covariance);
        if (Covariance.Row2.Z > SmallHeading)
        {
            RestartHeading(concentration * UniformHeading > 1 ? Math.Max(1 / concentration, SmallHeading) : double.PositiveInfinity);
            Settle();
        }
    }

    private void LimitHeading()
    {
        double variance = X.Covariance(Error).Row2.Z;
        if (HeadingExcess is > Math.PI * Math.PI and var excess)
        {
            // A heading that is all but uniform follows the gyro, and is not corrected after the fact.
            RestartHeading(Math.Min(TiltVariance, SmallHeading));
            _state.HeadingExcess = excess;
        }
        else if (variance > SmallHeading)
        {
            X.Evolve(Error, new Term(Error, Mat3.Diagonal(1, 1, Math.Sqrt(SmallHeading / variance))));
            _state.HeadingExcess += variance - SmallHeading;
        }
    }

    /// <summary>Makes δ what was just projected, scaled to F's covariance. The two differ only in the second order.</summary>
    private void ScaleErrorToF(in Mat3 projected)
    {
        if (IsCoupled)
        {
            Mat3 scaling = Covariance.Cholesky() * projected.Cholesky().InverseOfLower();
            X.AdoptProjected(Error, scaling.IsFinite ? scaling : Mat3.Identity, scaling.IsFinite ? Covariance : projected);
        }
    }

    private void TurnWorldVectors(in Rotation turn)
    {
        Mat3 matrix = turn.ToMatrix();
        for (ulong blocks = _state.WorldBlocks; blocks != 0; blocks &= blocks - 1)
        {
            int block = 3 * System.Numerics.BitOperations.TrailingZeroCount(blocks);
            X[block] = matrix * X[block];
            X.Evolve(block, new Term(block, matrix));
        }
    }

    /// <summary>Where F has many means, the one nearest to the last is kept.</summary>
    private void Set(in Belief belief)
    {
        (Rotation u, Rotation v, Vec3 kappa) = belief.Svd;
        double rounding = 1e-9 + (1e-13 * kappa.Z);
        Rotation mean = kappa.X > rounding ? belief.Mean
            : kappa.Y > rounding ? Rotation.Between(Mean * (v * Vec3.UnitX), u * Vec3.UnitX) * Mean
            : Mean;
        _state.Attitude = belief;
        _state.Covariance = belief.CovarianceInWorld;
        _state.Mean = mean.Normalized();
    }

    private struct State
    {
        public Belief? Attitude;
        public Rotation Mean;
        public Mat3 Covariance;
        public double HeadingExcess;
        public Vec3 SourceInformation;

        /// <summary>The same, with that of the velocity sources.</summary>
        public Vec3 TiltInformation;
        public ulong WorldBlocks;
        public bool IsCoupled;
    }
}
