using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>
/// The Gaussian half of the belief: x | R ~ N(μ + Bδ, Σ), where δ is the turn about world axes from F's mean to R.
/// It holds nothing about R itself. What a measurement of x says about R leaves through <see cref="TakeEvidence"/>, as a term of F.
/// This is the matrix Fisher–Gaussian distribution (Wang and Lee, arXiv 2003.02180), kept in its conditional form, where Σ stays positive.
/// </summary>
internal struct ConditionalGaussian
{
    /// <summary>μ.</summary>
    public StateVector Mean;

    /// <summary>While heading is only a choice of axes, nothing can depend on its error.</summary>
    public bool HeadingIsPinned;

    private StateByAxis _slope;
    private StateCovariance _covariance;
    private Mat3 _information;
    private Vec3 _gradient;

    /// <summary>Whether a measurement has been observed since the last <see cref="TakeEvidence"/>.</summary>
    public readonly bool HasEvidence => _information.Trace > 0;

    /// <summary>The variance of one element, given R.</summary>
    public readonly double Variance(int index) => _covariance.Variance(index);

    /// <summary>Forgets an element, and believes a new value that is independent of all else.</summary>
    public void Restart(int index, double mean, double deviation)
    {
        _covariance.SetRow(index, default);
        _covariance.AddVariance(index, deviation * deviation);
        _slope.SetRow(index, Vec3.Zero);
        Mean[index] = mean;
    }

    public void Restart3(int index, in Vec3 mean, double deviation)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            Restart(index + axis, mean[axis], deviation);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddNoise(int index, int count, double variance)
    {
        for (int i = index; i < index + count; i++)
        {
            _covariance.AddVariance(i, variance);
        }
    }

    /// <summary>Makes x independent of R, and keeps its marginal distribution.</summary>
    public void Decouple(in Mat3 attitudeCovariance)
    {
        StateByAxis cross = default;
        cross.AddProduct(_slope, attitudeCovariance);
        _covariance.AddProduct(1, cross, _slope);
        _slope = default;
        _information = default;
        _gradient = default;
    }

    /// <summary>
    /// Replaces an element by keep·itself + slope·δ + the terms, none of which may name it. The caller moves its mean.
    /// </summary>
    public void Evolve(int index, double keep, in Vec3 slope, params ReadOnlySpan<Term> terms)
    {
        StateVector row = default;
        _covariance.AddRowTo(ref row, keep, index);
        _slope.SetRow(index, (keep * _slope.Row(index)) + Project(ref row, slope, terms));
        row[index] = (keep * row[index]) + Apply(row, terms);
        _covariance.SetRow(index, row);
    }

    /// <summary>
    /// Lets the gyro's errors turn the attitude: δ grows by −turnByBias·(Δb + ΔS·rate) and by noise.
    /// Returns the growth of δ's covariance, which takes the place of hG in the propagator.
    /// </summary>
    public Mat3 Drift(in Mat3 attitudeCovariance, in Mat3 turnByBias, in Vec3 rate, in Mat3 noise)
    {
        StateByAxis rateError = default;
        Mat3 rateSlope = new(RateError(ref rateError.X, 0, rate), RateError(ref rateError.Y, 1, rate), RateError(ref rateError.Z, 2, rate));
        Mat3 a = -1 * (HeadingIsPinned ? turnByBias with { Row2 = Vec3.Zero } : turnByBias), aTransposed = a.Transposed();
        Mat3 rateCovariance = new(RateErrorOf(rateError.X, rate), RateErrorOf(rateError.Y, rate), RateErrorOf(rateError.Z, rate));
        Mat3 transition = Mat3.Identity + (a * rateSlope), transitionTransposed = transition.Transposed();
        Mat3 grown = (transition * attitudeCovariance * transitionTransposed) + (a * rateCovariance * aTransposed) + noise;

        // Cov(x, δ) before and after, then x conditioned on the new δ.
        StateByAxis before = default, after = default, slope = default;
        before.AddProduct(_slope, attitudeCovariance);
        after.AddProduct(before, transitionTransposed);
        after.AddProduct(rateError, aTransposed);
        slope.AddProduct(after, grown.Inverse());
        _covariance.AddProduct(1, before, _slope);
        _covariance.AddProduct(-1, after, slope);
        _slope = slope;
        return grown - attitudeCovariance;
    }

    /// <summary>A Kalman update of x given R, by a measurement of slope·δ + the terms. The residual is taken at δ = 0 and the present μ.</summary>
    public void Observe(double residual, double noiseVariance, in Vec3 slope, params ReadOnlySpan<Term> terms)
    {
        StateVector cross = default;
        Vec3 totalSlope = Project(ref cross, slope, terms);
        double weight = 1 / (Math.Max(Apply(cross, terms), 0) + noiseVariance);
        Mean.Add(weight * residual, cross);
        _slope.AddOuter(cross, -weight * totalSlope);
        _covariance.AddOuter(-weight, cross);
        _information += Mat3.Outer(weight * totalSlope, totalSlope);
        _gradient += weight * residual * totalSlope;
    }

    /// <summary>The variance of slope·δ + the terms, given the covariance of δ.</summary>
    public readonly double Variance(in Mat3 attitudeCovariance, in Vec3 slope, params ReadOnlySpan<Term> terms)
    {
        StateVector cross = default;
        Vec3 totalSlope = Project(ref cross, slope, terms);
        return Math.Max(Apply(cross, terms), 0) + totalSlope.Dot(attitudeCovariance * totalSlope);
    }

    /// <summary>
    /// What the measurements said about R, as the W for which F gains W·mean. Its skew part carries the likelihood's
    /// linear term, and its symmetric part matches the quadratic term at the mean.
    /// </summary>
    public Mat3 TakeEvidence()
    {
        Mat3 evidence = (0.5 * _information.Trace * Mat3.Identity) - _information + Mat3.Hat(0.5 * _gradient);
        _information = default;
        _gradient = default;
        return evidence;
    }

    /// <summary>Measures δ from a new mean, which lies a small turn from the old one.</summary>
    public void Recentre(in Vec3 turn)
    {
        Mean.Add(turn.X, _slope.X);
        Mean.Add(turn.Y, _slope.Y);
        Mean.Add(turn.Z, _slope.Z);
    }

    private static double Apply(in StateVector vector, ReadOnlySpan<Term> terms)
    {
        double sum = 0;
        foreach (ref readonly Term term in terms)
        {
            sum += term.Weights.X * vector[term.Index];
            sum += term.Weights is { Y: 0, Z: 0 } ? 0 : (term.Weights.Y * vector[term.Index + 1]) + (term.Weights.Z * vector[term.Index + 2]);
        }

        return sum;
    }

    private static Vec3 RateErrorOf(in StateVector vector, in Vec3 rate) => vector.Get3(X.GyroBias) + (vector.Get3x3(X.GyroScale) * rate);

    private readonly Vec3 RateError(ref StateVector cross, int axis, in Vec3 rate) =>
        Project(ref cross, Vec3.Zero, [new(X.GyroBias + axis, 1), new(X.GyroScale + (3 * axis), rate)]);

    /// <summary>Adds Cov(x, terms | R) to a vector, and returns the whole slope on δ of slope·δ + the terms.</summary>
    private readonly Vec3 Project(ref StateVector cross, Vec3 slope, scoped ReadOnlySpan<Term> terms)
    {
        foreach (ref readonly Term term in terms)
        {
            Project(ref cross, ref slope, term.Index, term.Weights.X);
            Project(ref cross, ref slope, term.Index + 1, term.Weights.Y);
            Project(ref cross, ref slope, term.Index + 2, term.Weights.Z);
        }

        return HeadingIsPinned ? new(slope.X, slope.Y, 0) : slope;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void Project(ref StateVector cross, ref Vec3 slope, int index, double weight)
    {
        if (weight != 0)
        {
            _covariance.AddRowTo(ref cross, weight, index);
            slope += weight * _slope.Row(index);
        }
    }
}
