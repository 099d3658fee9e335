using System.Numerics;

namespace MfAttitude;

internal static class SinglePrecision
{
    public static Vector3 ToVector3(this in Vec3 vector) => new((float)vector.X, (float)vector.Y, (float)vector.Z);

    public static Vec3 ToVec3(this Vector3 vector) => new(vector.X, vector.Y, vector.Z);

    public static Quaternion ToQuaternion(this in Rotation turn) => new((float)turn.X, (float)turn.Y, (float)turn.Z, (float)turn.W);

    public static Rotation ToRotation(this Quaternion turn) => new Rotation(turn.X, turn.Y, turn.Z, turn.W).Normalized();
}
