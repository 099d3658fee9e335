namespace MfAttitude;

/// <summary>Joins what the past says of an attitude with what the future says.</summary>
internal static class Fusion
{
    /// <summary>Both have the same calibration and the same unseen errors, so each counts for this share.</summary>
    private const double Share = 0.55;

    /// <summary>The χ² from which the two cannot both be right, as beside a turn that the gyro lost.</summary>
    private const double Conflict = 12;

    /// <summary>This share of the concentration holds the mean about an axis that neither knows.</summary>
    private const double Tie = 1e-10;

    public static PackedBelief Join(in Rotation pastMean, in Mat3 past, bool pastKnowsHeading, in PackedBelief fromFuture)
    {
        Mat3 future = fromFuture.Concentration;
        Rotation apart = fromFuture.Mean * pastMean.Inverse();
        if (!(pastKnowsHeading && fromFuture.HeadingKnown))
        {
            return JoinExactly(pastMean, past, pastKnowsHeading, fromFuture);
        }

        Vec3 turn = apart.Log();
        Mat3 sum = past + future;
        Vec3 step = sum.Inverse() * (future * turn);
        if (!(turn.LengthSquared < 0.04 && step.IsFinite))
        {
            return JoinExactly(pastMean, past, pastKnowsHeading, fromFuture);
        }

        Mat3 concentration = Widened(Share * sum, turn, conflict: turn.Dot(past * step));
        return PackedBelief.Of(fromFuture.StampNs, Rotation.Exp(step) * pastMean, concentration, headingKnown: true);
    }

    /// <summary>
    /// Moves a joined belief to the mean from the <see cref="Tape"/>. That is better, as the past and the future must also agree on
    /// velocity, field and calibration. But it is linear in the turn. So where it conflicts with the belief, as after a gap, the belief stays.
    /// </summary>
    public static PackedBelief Recentred(in PackedBelief joined, in Rotation mean)
    {
        Rotation from = joined.Mean;
        Vec3 turn = (mean * from.Inverse()).Log();
        double conflict = turn.Dot(joined.Concentration * turn) / Conflict;
        Vec3 step = turn / (1 + Math.Pow(conflict, 4));
        return step.IsFinite ? joined with { Attitude = (Rotation.Exp(step) * from).ToQuaternion() } : joined;
    }

    /// <summary>The sum of the two F, which holds at any angle and any width.</summary>
    private static PackedBelief JoinExactly(in Rotation pastMean, in Mat3 past, bool pastKnowsHeading, in PackedBelief fromFuture)
    {
        Mat3 future = fromFuture.Concentration;
        Mat3 relative = Blurring.Spread(past) + (Blurring.Spread(future) * (fromFuture.Mean * pastMean.Inverse()).ToMatrix());
        double trace = past.Trace + future.Trace;
        var svd = ProperSvd.Of(relative + Mat3.Scalar(Tie * (trace + 1)));
        Mat3 axes = svd.U.ToMatrix();
        Mat3 sum = axes.TimesDiagonal(svd.Kappa) * axes.Transposed();
        bool headingKnown = pastKnowsHeading || fromFuture.HeadingKnown;
        if (past.Row2.Z + future.Row2.Z < Tie * trace)
        {
            // Heading stays exactly uniform.
            sum = Mat3.Diagonal(1, 1, 0) * sum.TimesDiagonal(new(1, 1, 0));
        }

        Mat3 concentration = Widened(Share * sum, 2 * svd.Mean.Log(), conflict: trace - svd.Kappa.Sum);
        return PackedBelief.Of(fromFuture.StampNs, svd.Mean * pastMean, concentration, headingKnown);
    }

    /// <summary>Where the two conflict, the belief is wide enough to hold both.</summary>
    private static Mat3 Widened(in Mat3 concentration, in Vec3 turn, double conflict)
    {
        if (conflict < Conflict)
        {
            return concentration;
        }

        Mat3 blur = Mat3.Outer(0.25 * (1 - (Conflict / conflict)) * turn, turn);
        return concentration * (Mat3.Identity + (blur * concentration)).Inverse();
    }
}
