namespace MfAttitude;

/// <summary>Joins what the past says of an attitude with what the future says.</summary>
internal static class Fusion
{
    /// <summary>Both have the same calibration and the same unseen errors, so each counts for half.</summary>
    private const double Share = 0.5;

    /// <summary>The χ² from which the two cannot both be right, as beside a turn that the gyro lost.</summary>
    private const double ConflictNis = 12;

    /// <summary>This share of the concentration holds the mean about an axis that neither knows.</summary>
    private const double Tie = 1e-10;

    public static PackedBelief Join(in Rotation pastMean, in Mat3 past, bool pastKnowsHeading, in PackedBelief fromFuture)
    {
        Mat3 future = fromFuture.Concentration;
        if (!(pastKnowsHeading && fromFuture.HeadingKnown))
        {
            return JoinExactly(pastMean, past, pastKnowsHeading, fromFuture);
        }

        Vec3 turn = (fromFuture.Mean * pastMean.Inverse()).Log();
        Mat3 sum = past + future;
        Vec3 step = sum.Inverse() * (future * turn);
        if (!(turn.LengthSquared < 0.04 && step.IsFinite))
        {
            return JoinExactly(pastMean, past, pastKnowsHeading, fromFuture);
        }

        var joined = PackedBelief.Of(fromFuture.StampNs, Rotation.Exp(step) * pastMean, Share * sum, headingKnown: true);
        return HoldingBoth(joined, turn, conflict: turn.Dot(past * step));
    }

    /// <summary>
    /// Moves a joined belief to the mean from the <see cref="Tape"/>. That is better, as the past and the future must also agree on
    /// velocity, field and calibration. But it is linear in the turn. So where it conflicts with the belief, as after a gap, the belief stays.
    /// </summary>
    public static PackedBelief Recentred(in PackedBelief joined, in Rotation mean)
    {
        Rotation from = joined.Mean;
        Vec3 turn = (mean * from.Inverse()).Log();
        double conflict = turn.Dot(joined.Concentration * turn) / ConflictNis;
        Vec3 step = turn / (1 + Math.Pow(conflict, 4));
        if (!step.IsFinite)
        {
            return joined;
        }

        PackedBelief moved = joined with { Attitude = (Rotation.Exp(step) * from).ToQuaternion() };
        return joined.Conflict > 0 ? Widened(moved, step) : moved;
    }

    /// <summary>The sum of the two F, which holds at any angle and any width.</summary>
    private static PackedBelief JoinExactly(in Rotation pastMean, in Mat3 past, bool pastKnowsHeading, in PackedBelief fromFuture)
    {
        Mat3 future = fromFuture.Concentration;
        Mat3 relative = Curvature.Spread(past) + (Curvature.Spread(future) * (fromFuture.Mean * pastMean.Inverse()).ToMatrix());
        double trace = past.Trace + future.Trace;
        double tie = Tie * (trace + 1);
        var svd = ProperSvd.Of(relative + Mat3.Scalar(tie));
        double Untied(double kappa) => kappa < 3 * tie ? 0 : kappa;
        Vec3 kappa = new(Untied(svd.Kappa.X), Untied(svd.Kappa.Y), Untied(svd.Kappa.Z));
        Mat3 axes = svd.U.ToMatrix();
        Mat3 sum = axes.TimesDiagonal(kappa) * axes.Transposed();
        bool headingKnown = pastKnowsHeading || fromFuture.HeadingKnown;
        if (past.Row2.Z + future.Row2.Z < Tie * trace)
        {
            // Heading stays exactly uniform.
            sum = Mat3.Diagonal(1, 1, 0) * sum.TimesDiagonal(new(1, 1, 0));
        }

        var joined = PackedBelief.Of(fromFuture.StampNs, svd.Mean * pastMean, Share * sum, headingKnown);
        return HoldingBoth(joined, 2 * svd.Mean.Log(), conflict: trace - kappa.Sum);
    }

    /// <summary>Where the two conflict, a turn apart, the belief is wide enough to hold both.</summary>
    private static PackedBelief HoldingBoth(in PackedBelief joined, in Vec3 turn, double conflict) =>
        conflict > ConflictNis ? Widened(joined with { Conflict = (float)(1 - (ConflictNis / conflict)) }, 0.5 * turn) : joined;

    /// <summary>Blurs a belief along a turn, as far as it is in doubt. Without a heading, a tilt has no known direction.</summary>
    private static PackedBelief Widened(in PackedBelief belief, in Vec3 turn)
    {
        Mat3 inflation = belief.HeadingKnown ? Mat3.Outer(turn, turn) : turn.Horizontal.LengthSquared * Mat3.Diagonal(1, 1, 0);
        Mat3 wider = Curvature.Inflated(belief.Concentration, belief.Conflict * inflation);
        return belief with { Diagonal = wider.DiagonalPart, OffDiagonal = wider.OffDiagonalPart };
    }
}
