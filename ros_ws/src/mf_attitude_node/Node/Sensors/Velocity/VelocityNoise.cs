namespace MfAttitude.Node;

/// <summary>Makes a covariance that the filter can use of whatever a driver sends.</summary>
internal static class VelocityNoise
{
    /// <summary>The variance, in m²/s², from which the filter leaves an axis out.</summary>
    public const double LeftOut = 1e6;

    private const double Unknown = 0.2 * 0.2;

    /// <summary>Drivers write 1e-9 to mean "good", and none is that good.</summary>
    private const double Smallest = 0.01 * 0.01;

    /// <param name="reading">Its covariance counts unless a stddev is given.</param>
    /// <param name="stddev">From the settings, in m/s.</param>
    public static Mat3 CovarianceOf(in SentVelocity reading, Vec3? stddev)
    {
        Mat3 sent = 0.5 * (reading.Covariance + reading.Covariance.Transposed());
        double Variance(int axis) => Math.Min(
            LeftOut,
            stddev is { } given ? given[axis] * given[axis] : sent[axis, axis] > 0 ? Math.Max(sent[axis, axis], Smallest) : Unknown);

        // A receiver that knows only speed and course sends a vertical speed of exactly 0.
        bool lacksVertical = !reading.IsInBody && reading.Velocity.Z == 0;
        Vec3 variances = new(Variance(0), Variance(1), lacksVertical ? LeftOut : Variance(2));
        bool keepsCorrelations = variances == sent.DiagonalPart && IsWellConditioned(sent);
        return keepsCorrelations ? sent : Mat3.Diagonal(variances.X, variances.Y, variances.Z);
    }

    /// <summary>The velocity with 0 on the axes that are left out, where a driver may send anything.</summary>
    public static Vec3 UsedPart(in Vec3 velocity, in Mat3 covariance) => new(
        covariance[0, 0] < LeftOut ? velocity.X : 0,
        covariance[1, 1] < LeftOut ? velocity.Y : 0,
        covariance[2, 2] < LeftOut ? velocity.Z : 0);

    public static bool LeavesAllOut(in Mat3 covariance) => covariance.DiagonalPart == new Vec3(LeftOut, LeftOut, LeftOut);

    private static bool IsWellConditioned(in Mat3 m) =>
        m[0, 0] * m[1, 1] > m[0, 1] * m[1, 0] && m.Determinant > 1e-3 * m[0, 0] * m[1, 1] * m[2, 2];
}
