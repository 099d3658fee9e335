using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MfAttitude.Full;

/// <summary>
/// Rows of numbers, one for each state, and the few operations that a Kalman filter needs of them.
/// The full filter spends most of its time here, so the loops use the processor's vectors and do without bounds checks.
/// Each works on the first <c>size</c> columns, rounded up to whole vectors.
/// </summary>
internal sealed class RowMatrix(int rows)
{
    /// <summary>The most states. It is a multiple of three and of any vector's length.</summary>
    public const int Capacity = 120;

    private const int LongestVector = 8;

    /// <summary>Not zeroed, so that the many copies that a filter holds cost memory only as far as they are used.</summary>
    private double[] _cells = GC.AllocateUninitializedArray<double>(rows * Capacity);

    public int Rows => _cells.Length / Capacity;

    public void Grow()
    {
        double[] larger = GC.AllocateUninitializedArray<double>(Capacity * Capacity);
        _cells.CopyTo(larger, 0);
        _cells = larger;
    }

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
        for (int row = 0; row < size; row++)
        {
            other._cells.AsSpan(row * Capacity, Padded(size)).CopyTo(_cells.AsSpan(row * Capacity));
        }
    }

    /// <summary>Zeroes the rows and columns from the first given on.</summary>
    public void ClearFrom(int first, int size)
    {
        for (int row = 0; row < size; row++)
        {
            _cells.AsSpan(row * Capacity, Capacity)[(row < first ? first : 0)..Padded(size)].Clear();
        }
    }

    /// <summary>This matrix's three rows become Σ slope·(the three rows of the source that the term names).</summary>
    public void SetCombination(RowMatrix source, ReadOnlySpan<Term> terms, int size)
    {
        for (int column = 0; column < size; column += Vector<double>.Count)
        {
            Vector<double> first = default, second = default, third = default;
            foreach (ref readonly Term term in terms)
            {
                ref double cell = ref source.Cell(term.Block, column);
                Vector<double> x = Vector.LoadUnsafe(ref cell), y = Vector.LoadUnsafe(ref cell, Capacity), z = Vector.LoadUnsafe(ref cell, 2 * Capacity);
                ref readonly Mat3 slope = ref term.Slope;
                first = AddWeighted(first, slope.Row0, x, y, z);
                second = AddWeighted(second, slope.Row1, x, y, z);
                third = AddWeighted(third, slope.Row2, x, y, z);
            }

            first.StoreUnsafe(ref Cell(0, column));
            second.StoreUnsafe(ref Cell(1, column));
            third.StoreUnsafe(ref Cell(2, column));
        }
    }

    /// <summary>Copies three rows into a block's rows, and into its columns.</summary>
    public void SetRowsAndColumns(int block, RowMatrix three, int size)
    {
        for (int column = 0; column < size; column += Vector<double>.Count)
        {
            three.Load(0, column).StoreUnsafe(ref Cell(block, column));
            three.Load(1, column).StoreUnsafe(ref Cell(block + 1, column));
            three.Load(2, column).StoreUnsafe(ref Cell(block + 2, column));
        }

        for (int row = 0; row < size; row++)
        {
            Three(row, block) = three.Column(row);
        }
    }

    /// <summary>sum += weightsᵀ·(this matrix's three rows).</summary>
    public void AddWeightedRowsTo(double[] sum, in Vec3 weights, int size)
    {
        for (int column = 0; column < size; column += Vector<double>.Count)
        {
            AddWeighted(new(sum, column), weights, Load(0, column), Load(1, column), Load(2, column)).CopyTo(sum, column);
        }
    }

    /// <summary>this += sign·GᵀG for three rows G, which is symmetric to the last bit.</summary>
    public void AddGram(double sign, RowMatrix three, int size)
    {
        for (int column = 0; column < size; column += Vector<double>.Count)
        {
            Vector<double> x = sign * three.Load(0, column), y = sign * three.Load(1, column), z = sign * three.Load(2, column);
            ref double cell = ref Cell(0, column), weight = ref three.Cell(0, 0);
            for (int row = 0; row < size; row++)
            {
                Vector<double> sum = Vector.MultiplyAddEstimate(new(weight), x, Vector.LoadUnsafe(ref cell));
                sum = Vector.MultiplyAddEstimate(new(Unsafe.Add(ref weight, Capacity)), y, sum);
                Vector.MultiplyAddEstimate(new(Unsafe.Add(ref weight, 2 * Capacity)), z, sum).StoreUnsafe(ref cell);
                cell = ref Unsafe.Add(ref cell, row + 1 < size ? Capacity : 0);
                weight = ref Unsafe.Add(ref weight, 1);
            }
        }
    }

    private static int Padded(int size) => (size + LongestVector - 1) & -LongestVector;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> AddWeighted(Vector<double> sum, in Vec3 weights, Vector<double> x, Vector<double> y, Vector<double> z)
    {
        sum = Vector.MultiplyAddEstimate(new(weights.X), x, sum);
        sum = Vector.MultiplyAddEstimate(new(weights.Y), y, sum);
        return Vector.MultiplyAddEstimate(new(weights.Z), z, sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref double Cell(int row, int column) => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_cells), (uint)((row * Capacity) + column));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Vec3 Three(int row, int column) => ref Unsafe.As<double, Vec3>(ref Cell(row, column));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Load(int row, int column) => Vector.LoadUnsafe(ref Cell(row, column));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vec3 Column(int column) => new(Cell(0, column), Cell(1, column), Cell(2, column));
}
