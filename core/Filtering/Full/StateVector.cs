using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MfAttitude.Full;

/// <summary>Where each part of x, the Gaussian vector of sensor errors and motion, begins.</summary>
internal static class X
{
    /// <summary>b in rad/s, where the true rate is (I − S)(reading − b).</summary>
    public const int GyroBias = 0;

    /// <summary>S, row by row.</summary>
    public const int GyroScale = 3;

    /// <summary>In m/s², in the body.</summary>
    public const int AccelBias = 12;

    /// <summary>In m/s, in the world.</summary>
    public const int Velocity = 15;

    /// <summary>Rotor drag, in 1/s.</summary>
    public const int Drag = 18;

    /// <summary>What the accelerometer reads for gravity, in m/s².</summary>
    public const int Gravity = 19;

    /// <summary>In the body, as a share of the field's strength.</summary>
    public const int HardIron = 20;

    /// <summary>The local field in the world, as a share of its strength. Its east part is the disturbance of heading.</summary>
    public const int Field = 23;

    /// <summary>How long the magnetometer lags the gyro, in seconds.</summary>
    public const int FieldLatency = 26;

    /// <summary>Rounded up to whole SIMD lanes.</summary>
    public const int Count = 28;

    /// <summary>Whether real sensors could be like this. False for NaN.</summary>
    public static bool IsPlausible(in StateVector x, in Calibration start) =>
        (x.Get3(GyroBias) - start.GyroBias).LengthSquared < 0.5 * 0.5
        && (x.Get3x3(GyroScale) - start.GyroScaleError).Norm < 0.15
        && x.Get3(AccelBias).LengthSquared < 2 * 2
        && x.Get3(Velocity).LengthSquared < 500 * 500
        && x[Gravity] is > 7 and < 13
        && x.Get3(HardIron).LengthSquared < 1
        && x[Field + 1] is >= 0 and < 3
        && Math.Abs(x[FieldLatency]) < 0.3;
}

/// <summary>One number for each element of x.</summary>
[InlineArray(X.Count)]
internal struct StateVector
{
    private double _element;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vec3 Get3(int index) => new(this[index], this[index + 1], this[index + 2]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Mat3 Get3x3(int index) => new(Get3(index), Get3(index + 3), Get3(index + 6));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set3(int index, in Vec3 value) => (this[index], this[index + 1], this[index + 2]) = value;

    /// <summary>An element, unchecked.</summary>
    [UnscopedRef]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly ref double At(nuint index) => ref Unsafe.Add(ref Unsafe.AsRef(in _element), index);

    /// <summary>Four elements from 4·lane on. The caller keeps within the vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector256<double> Lane(int lane) => Vector256.LoadUnsafe(in _element, (nuint)(4 * lane));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetLane(int lane, Vector256<double> value) => value.StoreUnsafe(ref _element, (nuint)(4 * lane));

    /// <summary>this += scale·other, unrolled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double scale, in StateVector other)
    {
        var s = Vector256.Create(scale);
        SetLane(0, Vector256.MultiplyAddEstimate(s, other.Lane(0), Lane(0)));
        SetLane(1, Vector256.MultiplyAddEstimate(s, other.Lane(1), Lane(1)));
        SetLane(2, Vector256.MultiplyAddEstimate(s, other.Lane(2), Lane(2)));
        SetLane(3, Vector256.MultiplyAddEstimate(s, other.Lane(3), Lane(3)));
        SetLane(4, Vector256.MultiplyAddEstimate(s, other.Lane(4), Lane(4)));
        SetLane(5, Vector256.MultiplyAddEstimate(s, other.Lane(5), Lane(5)));
        SetLane(6, Vector256.MultiplyAddEstimate(s, other.Lane(6), Lane(6)));
    }
}

/// <summary>A matrix with one row for each element of x and one column for each axis.</summary>
internal struct StateByAxis
{
    public StateVector X;
    public StateVector Y;
    public StateVector Z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vec3 Row(int index) => new(X[index], Y[index], Z[index]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetRow(int index, in Vec3 value) => (X[index], Y[index], Z[index]) = value;

    /// <summary>this += column·rowᵀ.</summary>
    public void AddOuter(in StateVector column, in Vec3 row)
    {
        X.Add(row.X, column);
        Y.Add(row.Y, column);
        Z.Add(row.Z, column);
    }

    /// <summary>this += left·right.</summary>
    public void AddProduct(in StateByAxis left, in Mat3 right)
    {
        AddOuter(left.X, right.Row0);
        AddOuter(left.Y, right.Row1);
        AddOuter(left.Z, right.Row2);
    }
}

/// <summary>Part of a linear function of x: the weights of the three elements from <paramref name="Index"/> on.</summary>
internal readonly record struct Term(int Index, Vec3 Weights)
{
    /// <summary>The weight of one element.</summary>
    public Term(int index, double weight)
        : this(index, new Vec3(weight, 0, 0))
    {
    }
}
