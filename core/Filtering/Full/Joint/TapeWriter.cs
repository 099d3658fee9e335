using static MfAttitude.Tape;

namespace MfAttitude.Full;

/// <summary>
/// Writes one <see cref="Gaussian"/>'s steps to a <see cref="Tape"/>, for the smoother. The tape is run backwards, so each step's
/// instructions are written from the last to the first. Noise leaves λ as it is, and needs none.
/// </summary>
internal sealed class TapeWriter(Tape tape)
{
    private readonly List<Term> _projected = [];
    private long _last = Start;

    /// <summary>Takes another's past for its own.</summary>
    public void BranchFrom(TapeWriter other) => _last = other._last;

    public void NoteProjected(ReadOnlySpan<Term> terms)
    {
        _projected.Clear();
        _projected.AddRange(terms);
    }

    /// <summary>A block owes nothing to the past.</summary>
    public void NoteNew(int block) => Write(Code.Take, block, default);

    public void NoteScaled(int block, double factor)
    {
        Write(Code.Spread, block, Mat3.Scalar(factor));
        NoteNew(block);
    }

    /// <summary>A block has become a multiple of the terms that were just projected.</summary>
    public void NoteAdopted(int block, in Mat3 scaling)
    {
        SpreadOverProjected(scaling);
        NoteNew(block);
    }

    /// <summary>The terms H that were just projected were measured: λ += sign·(WH)ᵀ(Wr − Gλ), with the whitening W and G = WHP.</summary>
    public void NoteMeasured(in Mat3 whitening, in Vec3 residual, double sign, RowMatrix gain, int size)
    {
        SpreadOverProjected(-sign * whitening);
        Gather(-(whitening * residual), gain, size);
    }

    /// <summary>The states moved by their covariance with a block, times weights.</summary>
    public void NoteFollowed(int block, in Vec3 weights)
    {
        Write(Code.Spread, block, Mat3.Identity);
        Write(Code.Load, 0, new(weights, default, default));
    }

    /// <summary>Asks for the smoothed δ, given its covariance with the states.</summary>
    public void NoteUpdated(in Rotation fromBefore, in Rotation fromAfter, RowMatrix covariance, int size)
    {
        Write(Code.Yield, 0, new(fromBefore.Log(), fromAfter.Log(), default));
        Gather(Vec3.Zero, covariance, size);
    }

    private void SpreadOverProjected(in Mat3 scaling)
    {
        foreach (Term term in _projected)
        {
            Write(Code.Spread, term.Block, scaling * term.Jacobian);
        }
    }

    /// <summary>μ = first + rows·λ.</summary>
    private void Gather(in Vec3 first, RowMatrix rows, int size)
    {
        for (int block = 0; block < size; block += 3)
        {
            Write(Code.Gather, block, rows.Block(0, block));
        }

        Write(Code.Load, 0, new(first, default, default));
    }

    private void Write(Code code, int block, in Mat3 matrix) => _last = tape.Write(_last, code, block, matrix);
}
