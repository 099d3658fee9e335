using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MfAttitude.Full;

/// <summary>
/// A symmetric matrix with a row for each element of x. Only the diagonal and what lies above it count,
/// so rounding cannot make it lopsided. Lanes past the last element that was given a variance are skipped.
/// The full filter spends most of its time in these loops, so they do without bounds checks.
/// </summary>
internal struct StateCovariance
{
    private Rows _rows;
    private int _lanes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double Variance(int index) => _rows[index][index];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddVariance(int index, double variance)
    {
        _rows[index][index] += variance;
        _lanes = Math.Max(_lanes, (index >> 2) + 1);
    }

    /// <summary>Sets a row, and so its column.</summary>
    public void SetRow(int index, in StateVector row)
    {
        _rows[index] = row;
        for (int other = 0; other < index; other++)
        {
            _rows[other][index] = row[other];
        }
    }

    /// <summary>sum += weight·row.</summary>
    public readonly void AddRowTo(ref StateVector sum, double weight, int index)
    {
        ref double to = ref sum[0], from = ref Unsafe.AsRef(in _rows[0][index]);
        nuint other = 0;
        for (; other < (nuint)index; other++, from = ref Unsafe.Add(ref from, X.Count))
        {
            Unsafe.Add(ref to, other) += weight * from;
        }

        for (from = ref Unsafe.Subtract(ref from, index); (other & 3) != 0; other++)
        {
            Unsafe.Add(ref to, other) += weight * Unsafe.Add(ref from, other);
        }

        var scale = Vector256.Create(weight);
        for (nuint end = (nuint)(4 * _lanes); other < end; other += 4)
        {
            Vector256.MultiplyAddEstimate(scale, Vector256.LoadUnsafe(ref from, other), Vector256.LoadUnsafe(ref to, other)).StoreUnsafe(ref to, other);
        }
    }

    /// <summary>this += weight·a·aᵀ.</summary>
    public void AddOuter(double weight, in StateVector a)
    {
        for (int lane = 0; lane < _lanes; lane++)
        {
            Vector256<double> scaled = weight * a.Lane(lane);
            for (nuint row = 0, at = (nuint)(4 * lane); row < (nuint)(4 * (lane + 1)); row += 4, at += 4 * X.Count)
            {
                ref double first = ref a.At(row), cell = ref Unsafe.Add(ref _rows[0][0], at);
                AddTo(ref cell, first, scaled);
                AddTo(ref Unsafe.Add(ref cell, X.Count), Unsafe.Add(ref first, 1), scaled);
                AddTo(ref Unsafe.Add(ref cell, 2 * X.Count), Unsafe.Add(ref first, 2), scaled);
                AddTo(ref Unsafe.Add(ref cell, 3 * X.Count), Unsafe.Add(ref first, 3), scaled);
            }
        }
    }

    /// <summary>this += sign·a·bᵀ, which must be symmetric.</summary>
    public void AddProduct(double sign, in StateByAxis a, in StateByAxis b)
    {
        for (int lane = 0; lane < _lanes; lane++)
        {
            Vector256<double> x = sign * b.X.Lane(lane), y = sign * b.Y.Lane(lane), z = sign * b.Z.Lane(lane);
            for (nuint row = 0, at = (nuint)(4 * lane), end = at + 4; row < end; row++, at += X.Count)
            {
                ref double cell = ref Unsafe.Add(ref _rows[0][0], at);
                Vector256<double> sum = Vector256.MultiplyAddEstimate(Vector256.Create(a.X.At(row)), x, Vector256.LoadUnsafe(ref cell));
                sum = Vector256.MultiplyAddEstimate(Vector256.Create(a.Y.At(row)), y, sum);
                Vector256.MultiplyAddEstimate(Vector256.Create(a.Z.At(row)), z, sum).StoreUnsafe(ref cell);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTo(ref double cell, double scale, Vector256<double> lane) =>
        Vector256.MultiplyAddEstimate(Vector256.Create(scale), lane, Vector256.LoadUnsafe(ref cell)).StoreUnsafe(ref cell);

    [InlineArray(X.Count)]
    private struct Rows
    {
        private StateVector _row;
    }
}
