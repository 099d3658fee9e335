using CsCheck;

namespace MfAttitude.Tests;

public class RotationTests
{
    private static readonly Gen<Vec3> RotationVectors =
        Gen.Select(Gen.Double[-1, 1], Gen.Double[-1, 1], Gen.Double[0.01, 1], Gen.OneOf(Gen.Double[0, 3.14], Gen.OneOfConst(0, 1e-12, 0.0999, 0.1001, Math.PI - 1e-7)))
            .Select((x, y, z, angle) => angle * new Vec3(x, y, z).Normalized());

    [Fact]
    public void Log_undoes_Exp() => RotationVectors.Sample(v => (Rotation.Exp(v).Log() - v).Length < 1e-14, iter: 2000);

    [Fact]
    public void Quaternions_compose_as_their_matrices_do() => Gen.Select(RotationVectors, RotationVectors).Sample((u, v) =>
    {
        (Rotation a, Rotation b) = (Rotation.Exp(u), Rotation.Exp(v));
        Assert.True(Rotation.FromMatrix(a.ToMatrix() * b.ToMatrix()).AngleTo(a * b) < 1e-14);
        Assert.True(((a * v) - (a.ToMatrix() * v)).Length < 1e-14);
    }, iter: 2000);

    [Theory]
    [InlineData(0.3, -0.7, 2.9)]
    [InlineData(0, Math.PI / 2, 1)]
    public void Roll_pitch_and_yaw_round_trip(double roll, double pitch, double yaw) =>
        Assert.True((Rotation.FromRollPitchYaw(roll, pitch, yaw).ToRollPitchYaw() - new Vec3(roll, pitch, yaw)).Length < 1e-12);

    [Theory]
    [InlineData(-1, "reflection")]
    [InlineData(1.01, "not orthonormal")]
    [InlineData(double.NaN, "not finite")]
    public void A_matrix_that_is_no_rotation_is_refused_with_its_cause(double corner, string cause) =>
        Assert.Contains(cause, Assert.Throws<ArgumentException>(() => Rotation.FromMatrix(Mat3.Diagonal(1, 1, corner))).Message, StringComparison.Ordinal);
}
