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

        /// <summary>Null unless the length is near enough to 1 to be meant as a rotation.</summary>
        public Rotation? ToRotation()
        {
            double lengthSquared = (q.X * q.X) + (q.Y * q.Y) + (q.Z * q.Z) + (q.W * q.W);
            return lengthSquared is > 1e-2 and < 1e2 ? Rotation.FromQuaternion(q.X, q.Y, q.Z, q.W) : null;
        }
    }
}
