namespace MfAttitude.Full;

/// <summary>What is believed of the gyro: the priors and drift of its bias and scale, its noise, and what a rest says of them.</summary>
internal struct GyroModel
{
    public GyroNoise Noise;

    /// <summary>Standard deviations at the start.</summary>
    public const double BiasDeviation = 0.05;
    public const double ScaleDeviation = 0.003;

    /// <summary>Their growth per √s.</summary>
    public const double BiasWalk = 8e-5;
    private const double ScaleWalk = 1e-5;

    /// <summary>The root mean square of S's elements at which their prior stops widening.</summary>
    private const double LargestScaleError = 0.012;

    /// <summary>Noise that only disagreement shows may be a bias that has moved, and loosens the bias over about this time.</summary>
    private const double BlameSeconds = 10;

    /// <summary>The deviation of the bias about the vertical while it is held, and the cosine of the lean that frees it.</summary>
    private const double HeldDeviation = 0.004;
    private const double FreeingLean = 0.85;

    /// <summary>In rad/s: how well the other sensors must know the bias before a steady rate counts as one, unless it is this near to it anyway.</summary>
    private const double SettledDeviation = 0.0015;
    private const double HarmlessRate = 0.005;
    private const double LongestWaitSeconds = 30;

    private RestDetector _rest;
    private Vec3 _heldAxis;
    private bool _wasFreed;
    private Mat3 _firstScale;
    private double _scaleVariance;

    public static GyroModel Start(ref ConditionalGaussian x, in Calibration calibration)
    {
        x.Restart3(X.GyroBias, calibration.GyroBias, BiasDeviation);
        x.Restart3(X.GyroScale, calibration.GyroScaleError.Row0, ScaleDeviation);
        x.Restart3(X.GyroScale + 3, calibration.GyroScaleError.Row1, ScaleDeviation);
        x.Restart3(X.GyroScale + 6, calibration.GyroScaleError.Row2, ScaleDeviation);
        return new() { Noise = GyroNoise.Initial, _firstScale = calibration.GyroScaleError, _scaleVariance = ScaleDeviation * ScaleDeviation };
    }

    public readonly void Age(ref ConditionalGaussian x, double seconds)
    {
        x.AddNoise(X.GyroBias, 3, Math.Min(((BiasWalk * BiasWalk) + (Noise.Hidden / (BlameSeconds * BlameSeconds))) * seconds, BiasDeviation * BiasDeviation));
        x.AddNoise(X.GyroScale, 9, Math.Min(ScaleWalk * ScaleWalk * seconds, ScaleDeviation * ScaleDeviation));
    }

    /// <summary>Reopens the question of the bias, by a share of its prior's deviation.</summary>
    public static void Doubt(ref ConditionalGaussian x, double share) => x.AddNoise(X.GyroBias, 3, Math.Pow(share * BiasDeviation, 2));

    public static double BiasVariance(in ConditionalGaussian x) => (x.Variance(X.GyroBias) + x.Variance(X.GyroBias + 1) + x.Variance(X.GyroBias + 2)) / 3;

    public void Update(ref ConditionalGaussian x, in RawSums raw, in FisherAttitude attitude, in Mat3 axes, bool headingIsMeasured)
    {
        WidenScale(ref x);
        RestDetector.Stillness? still = _rest.Add(raw);
        HoldVerticalBias(ref x, attitude.IsPinned, axes.Row2, frees: still.HasValue);
        if (still is { } rest)
        {
            Noise.MeasureAtRest(rest.DensitySquared);
            MeasureBias(ref x, rest, attitude.Covariance, axes.Row0, turnIsSeen: attitude.IsConcentrated);
            MeasureBias(ref x, rest, attitude.Covariance, axes.Row1, turnIsSeen: attitude.IsConcentrated);
            MeasureBias(ref x, rest, attitude.Covariance, axes.Row2, turnIsSeen: headingIsMeasured);
        }
    }

    /// <summary>A steady turn reads like a bias. So a sensor that can see it has its say first, and a reading that it contradicts is a turn.</summary>
    private static void MeasureBias(ref ConditionalGaussian x, in RestDetector.Stillness rest, in Mat3 attitudeCovariance, in Vec3 axis, bool turnIsSeen)
    {
        (double reading, double bias) = (axis.Dot(rest.Rate), axis.Dot(x.Mean.Get3(X.GyroBias)));
        double squared = (reading - bias) * (reading - bias), variance = x.Variance(attitudeCovariance, Vec3.Zero, [new(X.GyroBias, axis)]);
        bool early = turnIsSeen && variance > SettledDeviation * SettledDeviation && rest.Seconds < LongestWaitSeconds;
        bool contradicted = squared > (12 * (variance + rest.Variance)) + (SettledDeviation * SettledDeviation);

        // With nothing to tell them apart, the smaller of two steady rates is the likelier bias.
        if ((early && squared > HarmlessRate * HarmlessRate) || (contradicted && (turnIsSeen || Math.Abs(reading) >= Math.Abs(bias))))
        {
            return;
        }

        if (contradicted)
        {
            Loosen(ref x, axis, squared);
        }

        x.Observe(reading - bias, rest.Variance + (early ? squared : 0), Vec3.Zero, [new(X.GyroBias, axis)]);
    }

    private static void Loosen(ref ConditionalGaussian x, in Vec3 axis, double variance)
    {
        for (int i = 0; i < 3; i++)
        {
            x.AddNoise(X.GyroBias + i, 1, variance * axis[i] * axis[i]);
        }
    }

    /// <summary>Most gyros are calibrated, but some are percents off. An estimate that outgrows the prior shows one of those, and widens the prior.</summary>
    private void WidenScale(ref ConditionalGaussian x)
    {
        Mat3 learnt = x.Mean.Get3x3(X.GyroScale) - _firstScale;
        if (learnt.Dot(learnt) > 9 * _scaleVariance && _scaleVariance < LargestScaleError * LargestScaleError)
        {
            // The tight prior has held the estimate back, so its deviation is tripled.
            x.AddNoise(X.GyroScale, 9, 8 * _scaleVariance);
            _scaleVariance *= 3;
        }
    }

    /// <summary>
    /// A body that stays nearly level, with no heading sensor, shows almost nothing of its bias about the vertical, and a vehicle that
    /// leans into circles would teach a false one. So that bias is held near its start until a rest, a heading or a real lean can show it.
    /// </summary>
    private void HoldVerticalBias(ref ConditionalGaussian x, bool headingIsPinned, in Vec3 upInBody, bool frees)
    {
        if (_wasFreed)
        {
            return;
        }

        if (_heldAxis == Vec3.Zero && headingIsPinned)
        {
            _heldAxis = upInBody;
            x.Observe(0, HeldDeviation * HeldDeviation, Vec3.Zero, [new(X.GyroBias, _heldAxis)]);
        }
        else if (_heldAxis != Vec3.Zero && (frees || !headingIsPinned || _heldAxis.Dot(upInBody) < FreeingLean))
        {
            _wasFreed = true;
            Loosen(ref x, _heldAxis, BiasDeviation * BiasDeviation);
        }
    }
}
