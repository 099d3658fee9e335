using System.Numerics;

namespace MfAttitude;

/// <summary>A reading in single precision, which is finer than any sensor. An IMU sample may carry the field of the same stamp.</summary>
internal readonly record struct PackedReading(
    long StampNs, ReadingKind Kind, short Source, bool HasField, Vector3 First, Vector3 Second, Vector3 Third, Vector3 Fourth)
{
    public bool IsImu => Kind <= ReadingKind.Rate;

    public Reading Unpacked => new()
    {
        StampNs = StampNs,
        Kind = Kind,
        Source = Source,
        First = First.ToVec3(),
        Second = Second.ToVec3(),
        Third = Third.ToVec3(),
        Fourth = Fourth.ToVec3(),
    };

    public static PackedReading Of(in Reading reading) => new(
        reading.StampNs,
        reading.Kind,
        (short)reading.Source,
        HasField: false,
        reading.First.ToVector3(),
        reading.Second.ToVector3(),
        reading.Third.ToVector3(),
        reading.Fourth.ToVector3());
}

/// <summary>A belief in single precision: its mean, and the symmetric curvature of its log density about world axes.</summary>
internal readonly record struct PackedBelief(long StampNs, Quaternion Attitude, Vector3 Diagonal, Vector3 OffDiagonal, bool HeadingKnown)
{
    public Rotation Mean => Attitude.ToRotation();

    public Mat3 Concentration => Mat3.Symmetric(Diagonal.ToVec3(), OffDiagonal.ToVec3());

    public static PackedBelief Of(long stampNs, in Rotation mean, in Mat3 concentration, bool headingKnown) => new(
        stampNs,
        mean.ToQuaternion(),
        concentration.DiagonalPart.ToVector3(),
        concentration.OffDiagonalPart.ToVector3(),
        headingKnown);
}

internal static class Packing
{
    public static Vector3 ToVector3(this in Vec3 vector) => new((float)vector.X, (float)vector.Y, (float)vector.Z);

    public static Vec3 ToVec3(this Vector3 vector) => new(vector.X, vector.Y, vector.Z);

    public static Quaternion ToQuaternion(this in Rotation turn) => new((float)turn.X, (float)turn.Y, (float)turn.Z, (float)turn.W);

    public static Rotation ToRotation(this Quaternion turn) => new Rotation(turn.X, turn.Y, turn.Z, turn.W).Normalized();
}
