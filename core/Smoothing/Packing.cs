using System.Numerics;

namespace MfAttitude;

/// <summary>An IMU sample, with the field of the same stamp, in single precision, which is finer than any sensor.</summary>
internal readonly record struct PackedSample(
    long StampNs, long MeasurementsBefore, Vector3 Rate, Vector3 Force, Vector3 Field, bool HasForce, bool HasField, float RateNoiseDensity);

/// <summary>
/// A belief: its mean, and the symmetric curvature of its log density about world axes. That keeps all its digits, or rounding
/// would pass for knowledge about a free axis. Conflict, from 0 to 1, is how far it was widened to hold two beliefs that conflict.
/// </summary>
internal readonly record struct PackedBelief(long StampNs, Quaternion Attitude, Vec3 Diagonal, Vec3 OffDiagonal, float Conflict, bool HeadingKnown)
{
    public Rotation Mean => Attitude.ToRotation();

    public Mat3 Concentration => Mat3.Symmetric(Diagonal, OffDiagonal);

    public static PackedBelief Of(long stampNs, in Rotation mean, in Mat3 concentration, bool headingKnown) =>
        new(stampNs, mean.ToQuaternion(), concentration.DiagonalPart, concentration.OffDiagonalPart, Conflict: 0, headingKnown);
}
