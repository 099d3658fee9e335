namespace MfAttitude;

/// <summary>The checks of <see cref="MatrixFisher"/>'s arguments. Each returns what it was given, or throws and names the cause.</summary>
internal static class Checks
{
    public static Mat3 Finite(in Mat3 matrix, string name) =>
        matrix.Norm <= 1e18 ? matrix : throw Refusal(name, matrix, "finite, with a norm of at most 1e18");

    public static Rotation Proper(in Rotation rotation, string name) =>
        Math.Abs(rotation.Dot(rotation) - 1) < 1e-6 ? rotation : throw Refusal(name, rotation, "a rotation");

    public static Vec3 Direction(in Vec3 direction, string name) =>
        double.IsNormal(direction.LengthSquared) ? direction.Normalized() : throw Refusal(name, direction, "finite and not zero");

    public static double Between(double least, double value, double most, string name) =>
        value >= least && value <= most ? value : throw Refusal(name, value, FormattableString.Invariant($"finite, from {least:G3} to {most:G3}"));

    public static ArgumentException Refusal<T>(string name, T value, string rule) =>
        new(FormattableString.Invariant($"{name} must be {rule}, but is {value}."), name);
}
