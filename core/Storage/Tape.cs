using System.Numerics;

namespace MfAttitude;

/// <summary>
/// The turns about world axes from the filter's mean to the smoothed one, just before and just after an update.
/// The sample is the first that came after the update.
/// </summary>
internal readonly record struct Hindsight(long Sample, Rotation Before, Rotation After);

/// <summary>
/// The linear steps that the full filter took, which are run backwards to smooth its mean (Bierman's modified Bryson–Frazier form).
/// That needs only a vector λ, such that the smoothed state is the filtered one plus its covariance times λ.
/// Each step is stored as instructions that carry λ from after it to before it, through a register μ of three numbers.
/// </summary>
internal sealed class Tape(Stream scratch)
{
    /// <summary>What the first instruction follows.</summary>
    public const long Start = -1;

    private readonly Spool<Instruction> _instructions = new(scratch);
    private int _blockCount;

    public enum Code : byte
    {
        /// <summary>μ = the matrix's first row.</summary>
        Load,

        /// <summary>μ = λ[block], which becomes zero.</summary>
        Take,

        /// <summary>μ += matrix·λ[block].</summary>
        Gather,

        /// <summary>λ[block] += matrixᵀ·μ.</summary>
        Spread,

        /// <summary>μ is the smoothed δ. The first two rows turn the published means before and after an update to the belief's.</summary>
        Yield,
    }

    /// <summary>How many samples the filter has been read at.</summary>
    public long Samples { get; set; }

    /// <summary>Rival hypotheses share the tape, so each instruction names the one that it follows. Returns its own position.</summary>
    public long Write(long follows, Code code, int block, in Mat3 matrix)
    {
        long position = _instructions.Count;
        int index = code == Code.Yield ? checked((int)Samples) : block / 3;
        _blockCount = Math.Max(_blockCount, (block / 3) + 1);
        _instructions.Add(new((int)(position - follows), index, code, matrix.Row0.ToVector3(), matrix.Row1.ToVector3(), matrix.Row2.ToVector3()));
        return position;
    }

    /// <summary>Follows the hypothesis that wrote last, from its end to its start, and leaves the tape empty.</summary>
    public IEnumerable<Hindsight> Unwind()
    {
        var lambda = new Vec3[_blockCount];
        Vec3 mu = Vec3.Zero;
        for (long position = _instructions.Count - 1; position > Start;)
        {
            Instruction next = _instructions[position];
            position -= next.Distance;
            if (next.Code == Code.Yield)
            {
                Rotation delta = Rotation.Exp(mu);
                yield return new(next.Index, delta * Rotation.Exp(next.Row0.ToVec3()), delta * Rotation.Exp(next.Row1.ToVec3()));
            }
            else
            {
                next.Run(ref mu, ref lambda[next.Index]);
            }
        }

        _instructions.Clear();
        Samples = 0;
    }

    private readonly record struct Instruction(int Distance, int Index, Code Code, Vector3 Row0, Vector3 Row1, Vector3 Row2)
    {
        public void Run(ref Vec3 mu, ref Vec3 lambda)
        {
            Mat3 matrix = new(Row0.ToVec3(), Row1.ToVec3(), Row2.ToVec3());
            switch (Code)
            {
                case Code.Load:
                    mu = matrix.Row0;
                    break;
                case Code.Take:
                    (mu, lambda) = (lambda, Vec3.Zero);
                    break;
                case Code.Gather:
                    mu += matrix * lambda;
                    break;
                default:
                    lambda += matrix.TransposeTimes(mu);
                    break;
            }
        }
    }
}
