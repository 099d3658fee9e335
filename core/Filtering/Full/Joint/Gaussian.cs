namespace MfAttitude.Full;

/// <summary>Part of a linear function of the states: a Jacobian on one block of three.</summary>
internal readonly struct Term(int block, in Mat3 jacobian)
{
    public readonly int Block = block;
    public readonly Mat3 Jacobian = jacobian;

    public static Term Of(int block) => new(block, Mat3.Identity);
}

/// <summary>A measurement less its prediction, and the covariance of that prediction.</summary>
internal readonly record struct Innovation(Vec3 Residual, Mat3 Covariance)
{
    /// <summary>The 99.9% point of χ² with three degrees of freedom.</summary>
    public const double Gate = 16;

    /// <summary>The normalised innovation squared, a χ², for a measurement with this noise.</summary>
    public double Nis(in Mat3 noise) => Residual.Dot((Covariance + noise).Inverse() * Residual);
}

/// <summary>
/// A Gaussian vector that grows by blocks of three states. Measurements gather in a correction, so that all of
/// one update's are linearised at the same mean, and <see cref="Commit"/> moves the mean.
/// </summary>
internal sealed class Gaussian
{
    /// <summary>The most states of an IMU, a magnetometer and the motion models.</summary>
    private const int UsualStates = 54;

    private readonly RowMatrix _covariance = new(UsualStates);
    private readonly RowMatrix _cross = new(3);
    private readonly RowMatrix _gain = new(3);
    private readonly RowMatrix _mean = new(1);
    private readonly RowMatrix _correction = new(1);

    public int Size { get; private set; }

    /// <summary>A block's mean.</summary>
    public ref Vec3 this[int block] => ref _mean.Three(0, block);

    /// <summary>Whether rounding, after readings beyond all sense, has left a variance negative.</summary>
    public bool IsBroken { get; private set; }

    /// <summary>Is told of each step, while the smoother wants them.</summary>
    public TapeWriter? TapeWriter { get; set; }

    public void Clear()
    {
        Size = 0;
        IsBroken = false;
    }

    public void MakeRoomForSources() => _covariance.Grow();

    public void CopyFrom(Gaussian other)
    {
        Size = other.Size;
        IsBroken = other.IsBroken;
        _mean.CopyFrom(other._mean, Size);
        _correction.ClearFrom(0, Size);
        _covariance.CopyFrom(other._covariance, Size);
        if (other.TapeWriter is { } writer)
        {
            TapeWriter?.BranchFrom(writer);
        }
    }

    /// <summary>Returns a new block, whose mean is zero.</summary>
    public int Add(in Mat3 covariance = default)
    {
        // The kernels check no bounds.
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Size + 3, _covariance.Rows);
        int block = Size;
        Size += 3;
        _covariance.ClearFrom(block, Size);
        _mean.ClearFrom(block, Size);
        _correction.ClearFrom(block, Size);
        TapeWriter?.NoteNew(block);
        AddNoise(block, covariance);
        return block;
    }

    /// <summary>Forgets a block, and believes a new value that is independent of all else.</summary>
    public void Restart(int block, in Vec3 mean, in Mat3 covariance)
    {
        Evolve(block);
        AddNoise(block, covariance);
        this[block] = mean;
    }

    /// <summary>Multiplies a block by a number.</summary>
    public void Scale(int block, double factor)
    {
        _covariance.ScaleRowsAndColumns(block, factor, Size);
        this[block] *= factor;
        _correction.Three(0, block) *= factor;
        TapeWriter?.NoteScaled(block, factor);
    }

    /// <summary>A step of a Gauss–Markov process with this variance on each axis, which forgets a share of the block.</summary>
    public void Fade(int block, double share, double variance)
    {
        Scale(block, 1 - share);
        AddNoise(block, Mat3.Scalar(share * (2 - share) * variance));
    }

    public Mat3 Covariance(int rowBlock, int columnBlock) => _covariance.Block(rowBlock, columnBlock);

    public Mat3 Covariance(int block) => Covariance(block, block);

    public void AddNoise(int block, in Mat3 covariance) => _covariance.SetSymmetricBlock(block, Covariance(block) + covariance);

    /// <summary>Replaces a block's error by the terms, which may name the block itself. The caller moves its mean.</summary>
    public void Evolve(int block, params ReadOnlySpan<Term> terms)
    {
        Adopt(block, _cross, Project(terms));
        TapeWriter?.NoteAdopted(block, Mat3.Identity);
    }

    /// <summary>Replaces a block's error by a multiple of the terms that were just projected, which gives it this covariance.</summary>
    public void AdoptProjected(int block, in Mat3 scaling, in Mat3 covariance)
    {
        _gain.SetCombination(_cross, [new(0, scaling)], Size);
        Adopt(block, _gain, covariance);
        TapeWriter?.NoteAdopted(block, scaling);
    }

    /// <summary>The covariance of the terms.</summary>
    public Mat3 Project(params ReadOnlySpan<Term> terms)
    {
        TapeWriter?.NoteProjected(terms);
        _cross.SetCombination(_covariance, terms, Size);
        Mat3 covariance = default;
        foreach (ref readonly Term term in terms)
        {
            ref readonly Mat3 jacobian = ref term.Jacobian;
            covariance += new Mat3(jacobian * _cross.Three(0, term.Block), jacobian * _cross.Three(1, term.Block), jacobian * _cross.Three(2, term.Block));
        }

        return covariance;
    }

    /// <summary>A Kalman update by a measurement of the terms. The residual is taken at the mean.</summary>
    /// <remarks>A noise that outweighs the terms' covariance and is negative takes back an earlier measurement.</remarks>
    public void Observe(in Vec3 residual, in Mat3 noise, params ReadOnlySpan<Term> terms) => Update(Innovate(residual, terms), noise);

    /// <summary>
    /// The first half of <see cref="Observe"/>, for a noise that depends on the innovation. <see cref="Update"/> must come next, if at all.
    /// </summary>
    public Innovation Innovate(Vec3 residual, params ReadOnlySpan<Term> terms)
    {
        foreach (ref readonly Term term in terms)
        {
            residual -= term.Jacobian * _correction.Three(0, term.Block);
        }

        return new(residual, Project(terms));
    }

    /// <summary>The covariance of the terms that were just projected with a block.</summary>
    public Mat3 ProjectedWith(int block) => _cross.Block(0, block);

    public void Update(in Innovation innovation, in Mat3 noise)
    {
        Vec3 residual = innovation.Residual;
        Mat3 covariance = innovation.Covariance + noise;
        double sign = Math.CopySign(1, covariance.Trace);
        IsBroken |= sign < 0 && noise.Trace > 0;
        Mat3 whitening = (sign * covariance).Cholesky().InverseOfLower();
        if (whitening.IsFinite)
        {
            _gain.SetCombination(_cross, [new(0, whitening)], Size);
            _gain.AddWeightedRowsTo(_correction, sign * (whitening * residual), Size);
            _covariance.AddGram(-sign, _gain, Size);
            TapeWriter?.NoteMeasured(whitening, residual, sign, _gain, Size);
        }
    }

    /// <summary>Corrects the states as their covariance says, given that a block is known to have moved.</summary>
    public void Follow(int block, in Vec3 change)
    {
        Vec3 weights = Project(Term.Of(block)).Inverse() * change;
        _cross.AddWeightedRowsTo(_correction, weights, Size);
        TapeWriter?.NoteFollowed(block, weights);
    }

    /// <summary>A block's pending correction and its covariance, for <see cref="Withhold"/>.</summary>
    public (Vec3 Correction, Mat3 Covariance) Mark(int block) => (_correction.Three(0, block), Covariance(block));

    /// <summary>Takes back a part of what a block has been taught since a mark. That part is Schmidt's consider state.</summary>
    public void Withhold(int block, in Mat3 part, in (Vec3 Correction, Mat3 Covariance) mark)
    {
        _correction.Three(0, block) -= part * (_correction.Three(0, block) - mark.Correction);
        AddNoise(block, part * (mark.Covariance - Covariance(block)) * part.Transposed());
    }

    public void Commit()
    {
        for (int block = 0; block < Size; block += 3)
        {
            this[block] += _correction.Three(0, block);
            _correction.Three(0, block) = Vec3.Zero;
        }
    }

    /// <summary>Ends an update on the tape. The turns lead to this belief's mean from the published ones, and the terms are its error.</summary>
    public void NoteUpdated(in Rotation fromBefore, in Rotation fromAfter, ReadOnlySpan<Term> error)
    {
        _cross.SetCombination(_covariance, error, Size);
        TapeWriter?.NoteUpdated(fromBefore, fromAfter, _cross, error.IsEmpty ? 0 : Size);
    }

    private void Adopt(int block, RowMatrix crossCovariance, in Mat3 covariance)
    {
        _covariance.SetRowsAndColumns(block, crossCovariance, Size);
        _covariance.SetSymmetricBlock(block, covariance);
    }
}
