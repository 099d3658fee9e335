using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>Reads and writes geometry_msgs as the library's vectors and rotations.</summary>
internal static class MessageGeometry
{
    extension(Vector3 vector)
    {
        public Vec3 Value
        {
            get => new(vector.X, vector.Y, vector.Z);
            set => (vector.X, vector.Y, vector.Z) = value;
        }
    }

    extension(Quaternion q)
    {
        public void Set(in Rotation rotation) => (q.X, q.Y, q.Z, q.W) = (rotation.X, rotation.Y, rotation.Z, rotation.W);

        /// <summary>Null if it is no rotation.</summary>
        public Rotation? ToRotation() => ToRotation(q.X, q.Y, q.Z, q.W);
    }

    /// <summary>Null unless the length is near enough to 1 to be meant as a rotation.</summary>
    public static Rotation? ToRotation(double x, double y, double z, double w) =>
        (x * x) + (y * y) + (z * z) + (w * w) is > 1e-2 and < 1e2 ? Rotation.FromQuaternion(x, y, z, w) : null;
}
