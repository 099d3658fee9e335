using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// Rows of numbers, one for each state, and the few operations that a Kalman filter needs of them.
/// The full filter spends most of its time here, so the loops use the processor's vectors and do without bounds checks.
/// Each works on the first <c>size</c> columns, rounded up to whole vectors.
/// </summary>
internal sealed unsafe class RowMatrix
{
    /// <summary>The most states. It is a multiple of three and of any vector's length.</summary>
    public const int Capacity = 144;

    private const int LongestVector = 8;

    /// <summary>The cells lie within an array that never moves, from a cache line's start on.</summary>
    private double[] _memory;
    private double* _cells;

    public RowMatrix(int rows) => Allocate(rows);

    public int Rows => _memory.Length / Capacity;

    public void Grow()
    {
        double[] old = _memory;
        var cells = new ReadOnlySpan<double>(_cells, Rows * Capacity);
        Allocate(Capacity);
        cells.CopyTo(new(_cells, cells.Length));
        GC.KeepAlive(old);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Vec3 Three(int row, int column) => ref *(Vec3*)(Row(row) + column);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Mat3 Block(int row, int column) => new(Three(row, column), Three(row + 1, column), Three(row + 2, column));

    /// <summary>Takes the upper triangle, so that rounding cannot make the matrix lopsided.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetSymmetricBlock(int block, in Mat3 value)
    {
        Three(block, block) = value.Row0;
        Three(block + 1, block) = new(value.Row0.Y, value.Row1.Y, value.Row1.Z);
        Three(block + 2, block) = new(value.Row0.Z, value.Row1.Z, value.Row2.Z);
    }

    public void CopyFrom(RowMatrix other, int size)
    {
        for (int row = 0; row < Math.Min(size, Rows); row++)
        {
            for (int column = 0; column < size; column += Vector<double>.Count)
            {
                Vector.Load(other.Row(row) + column).Store(Row(row) + column);
            }
        }
    }

    /// <summary>Zeroes the rows and columns from the first given on.</summary>
    public void ClearFrom(int first, int size)
    {
        for (int row = 0; row < Math.Min(size, Rows); row++)
        {
            new Span<double>(Row(row), Capacity)[(row < first ? first : 0)..Padded(size)].Clear();
        }
    }

    /// <summary>This matrix's three rows become Σ slope·(the three rows of the source that the term names).</summary>
    public void SetCombination(RowMatrix source, ReadOnlySpan<Term> terms, int size)
    {
        double* sum = _cells;
        for (int column = 0; column < size; column += Vector<double>.Count)
        {
            Vector<double>.Zero.Store(sum + column);
            Vector<double>.Zero.Store(sum + Capacity + column);
            Vector<double>.Zero.Store(sum + (2 * Capacity) + column);
        }

        foreach (ref readonly Term term in terms)
        {
            Weights first = new(term.Jacobian.Row0), second = new(term.Jacobian.Row1), third = new(term.Jacobian.Row2);
            double* from = source.Row(term.Block);
            for (double* to = sum; to < sum + size; to += Vector<double>.Count, from += Vector<double>.Count)
            {
                Vector<double> x = Vector.Load(from), y = Vector.Load(from + Capacity), z = Vector.Load(from + (2 * Capacity));
                first.AddTo(to, x, y, z);
                second.AddTo(to + Capacity, x, y, z);
                third.AddTo(to + (2 * Capacity), x, y, z);
            }
        }
    }

    /// <summary>Copies three rows into a block's rows, and into its columns.</summary>
    public void SetRowsAndColumns(int block, RowMatrix three, int size)
    {
        double* from = three._cells, rows = Row(block);
        for (int column = 0; column < size; column += Vector<double>.Count)
        {
            Vector.Load(from + column).Store(rows + column);
            Vector.Load(from + Capacity + column).Store(rows + Capacity + column);
            Vector.Load(from + (2 * Capacity) + column).Store(rows + (2 * Capacity) + column);
        }

        for (double* to = _cells + block, end = from + size; from < end; from++, to += Capacity)
        {
            to[0] = from[0];
            to[1] = from[Capacity];
            to[2] = from[2 * Capacity];
        }
    }

    public void ScaleRowsAndColumns(int block, double factor, int size)
    {
        for (double* rows = Row(block), end = rows + size; rows < end; rows += Vector<double>.Count)
        {
            (factor * Vector.Load(rows)).Store(rows);
            (factor * Vector.Load(rows + Capacity)).Store(rows + Capacity);
            (factor * Vector.Load(rows + (2 * Capacity))).Store(rows + (2 * Capacity));
        }

        for (int row = 0; row < size; row++)
        {
            Three(row, block) *= factor;
        }
    }

    /// <summary>sum += weightsᵀ·(this matrix's three rows).</summary>
    public void AddWeightedRowsTo(RowMatrix sum, in Vec3 weights, int size)
    {
        Weights each = new(weights);
        for (double* from = _cells, to = sum._cells; from < _cells + size; from += Vector<double>.Count, to += Vector<double>.Count)
        {
            each.AddTo(to, Vector.Load(from), Vector.Load(from + Capacity), Vector.Load(from + (2 * Capacity)));
        }
    }

    /// <summary>this += sign·GᵀG for three rows G, which is symmetric to the last bit. It takes a block of rows at a time.</summary>
    public void AddGram(double sign, RowMatrix three, int size)
    {
        for (int row = 0; row < size; row += 3)
        {
            Weights first = new(sign * three.Column(row)), second = new(sign * three.Column(row + 1)), third = new(sign * three.Column(row + 2));
            double* to = Row(row);
            for (double* from = three._cells, end = from + size; from < end; from += Vector<double>.Count, to += Vector<double>.Count)
            {
                Vector<double> x = Vector.Load(from), y = Vector.Load(from + Capacity), z = Vector.Load(from + (2 * Capacity));
                first.AddTo(to, x, y, z);
                second.AddTo(to + Capacity, x, y, z);
                third.AddTo(to + (2 * Capacity), x, y, z);
            }
        }
    }

    private static int Padded(int size) => (size + LongestVector - 1) & -LongestVector;

    /// <summary>Not zeroed, so that the many copies that a filter holds cost memory only as far as they are used.</summary>
    [MemberNotNull(nameof(_memory))]
    private void Allocate(int rows)
    {
        _memory = GC.AllocateUninitializedArray<double>((rows * Capacity) + LongestVector, pinned: true);
        _cells = (double*)(((nint)Unsafe.AsPointer(ref _memory[0]) + 63) & -64);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* Row(int row) => _cells + (uint)(row * Capacity);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vec3 Column(int column) => new(_cells[column], _cells[Capacity + column], _cells[(2 * Capacity) + column]);

    /// <summary>Three numbers, each spread over a whole vector.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Weights(Vec3 weights)
    {
        private readonly Vector<double> _x = new(weights.X);
        private readonly Vector<double> _y = new(weights.Y);
        private readonly Vector<double> _z = new(weights.Z);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddTo(double* cells, Vector<double> x, Vector<double> y, Vector<double> z)
        {
            Vector<double> sum = Vector.MultiplyAddEstimate(_x, x, Vector.Load(cells));
            sum = Vector.MultiplyAddEstimate(_y, y, sum);
            Vector.MultiplyAddEstimate(_z, z, sum).Store(cells);
        }
    }
}
